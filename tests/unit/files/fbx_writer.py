"""Writes an FBX file as text: a textured triangle with a blend shape, on a joint that moves."""

SECOND = 46186158000  # in FBX's unit of time


def array(name, *values):
    return f"{name}: *{len(values)} {{\n a: {','.join(map(str, values))}\n}}\n"


def properties(**values):
    kinds = {int: '"int", "Integer", ""', float: '"double", "Number", ""',
             tuple: '"Vector3D", "Vector", ""'}
    lines = [f'P: "{name.replace("_", " ")}", {kinds[type(value)]},{str(value).strip("()")}\n'
             for name, value in values.items()]
    return "Properties70: {\n" + "".join(lines) + "}\n"


def fbx(centimetres=1.0, z_up=False):
    """The triangle has legs of 100 units. It is bound at the origin to a joint that is 50 up."""
    axes = dict(UpAxis=2, FrontAxis=1, FrontAxisSign=-1) if z_up else dict(UpAxis=1, FrontAxis=2)
    identity = [int(i % 5 == 0) for i in range(16)]
    objects = [
        ("Geometry", "Geometry::Face", "Mesh",
         array("Vertices", 0, 0, 0, 100, 0, 0, 0, 100, 0) + array("PolygonVertexIndex", 0, 1, -3)
         + 'LayerElementUV: 0 {\nMappingInformationType: "ByPolygonVertex"\n'
         'ReferenceInformationType: "Direct"\n' + array("UV", 0, 0, 1, 0, 0, 0.75) + "}\n"
         'LayerElementMaterial: 0 {\nMappingInformationType: "AllSame"\n'
         'ReferenceInformationType: "IndexToDirect"\n' + array("Materials", 0) + "}\nLayer: 0 {\n"
         + "".join(f'LayerElement: {{\nType: "LayerElement{kind}"\nTypedIndex: 0\n}}\n'
                   for kind in ("UV", "Material")) + "}\n"),
        ("Model", "Model::Face", "Mesh", properties()),
        ("Model", "Model::mixamorig:Head", "LimbNode", properties(Lcl_Translation=(0, 50, 0))),
        ("Deformer", "Deformer::Skin", "Skin", "Version: 101\n"),
        ("Deformer", "SubDeformer::Head", "Cluster",
         array("Indexes", 0, 1, 2) + array("Weights", 1, 1, 1) + array("Transform", *identity)
         + array("TransformLink", *identity)),
        ("Material", "Material::Skin", "",
         'ShadingModel: "phong"\n' + properties(DiffuseColor=(0.5, 0.25, 0))),
        ("Texture", "Texture::skin", "", 'RelativeFilename: "C:\\art\\skin.png"\n'),
        ("Deformer", "Deformer::Shapes", "BlendShape", "Version: 100\n"),
        ("Deformer", "SubDeformer::smile", "BlendShapeChannel", "DeformPercent: 0\n"),
        ("Geometry", "Geometry::smile", "Shape",
         array("Indexes", 1) + array("Vertices", 0, 0, 10) + array("Normals", 0, 0, 0)),
        ("AnimationStack", "AnimStack::rise", "", properties()),
        ("AnimationLayer", "AnimLayer::base", "", "Version: 1\n"),
        ("AnimationCurveNode", "AnimCurveNode::T", "", properties()),
        ("AnimationCurve", "AnimCurve::", "",
         array("KeyTime", 0, 2 * SECOND) + array("KeyValueFloat", 50, 70)),
    ]
    links = [(2, 0), (3, 0), (1, 2), (4, 1), (5, 4), (3, 5), (6, 2), (7, 6, "DiffuseColor"), (8, 1),
             (9, 8), (10, 9), (12, 11), (13, 12), (13, 3, "Lcl Translation"), (14, 13, "d|Y")]
    return ("; FBX 7.4.0 project file\nFBXHeaderExtension: {\nFBXVersion: 7400\n}\n"
            "GlobalSettings: {\n" + properties(UnitScaleFactor=centimetres, **axes)
            + "}\nObjects: {\n"
            + "".join(f'{kind}: {number}, "{name}", "{subkind}" {{\n{body}}}\n'
                      for number, (kind, name, subkind, body) in enumerate(objects, 1))
            + "}\nConnections: {\n"
            + "".join(f'C: "OP",{a},{b}, "{more[0]}"\n' if more else f'C: "OO",{a},{b}\n'
                      for a, b, *more in links) + "}\n").encode()
