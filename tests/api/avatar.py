"""A small rigged avatar in a T pose, as GLB.

It is 1.73 m tall, and faces +Z. It has the parts Head, Eyes, Hair, Glasses, Shirt and Trousers,
four of ARKit's morphs, and a clip "nod" of one second. Its own hair is green and its glasses are
red, so that a test can tell whether they show.
"""

import pathlib
import sys

import numpy as np

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "unit/files"))
from gltf_writer import Gltf  # noqa: E402

CENTRE = np.array([0, 1.62, 0])  # of the head
# Each joint's parent, and its place in the world.
JOINTS = {"Hips": (None, (0, 0.95, 0)), "Spine": ("Hips", (0, 1.2, 0)),
          "Neck": ("Spine", (0, 1.46, -0.01)), "Head": ("Neck", (0, 1.56, -0.01))}
for side, x in ("Left", 1), ("Right", -1):
    JOINTS |= {f"{side}Eye": ("Head", (0.032 * x, 1.616, 0.074)),
               f"{side}Arm": ("Spine", (0.17 * x, 1.39, -0.01)),
               f"{side}ForeArm": (f"{side}Arm", (0.44 * x, 1.39, -0.01)),
               f"{side}Hand": (f"{side}ForeArm", (0.68 * x, 1.39, -0.01))}


def ellipsoid(centre, radii, rings=10, top=np.pi):
    """Points and triangles, from the upper pole down to the polar angle `top`."""
    sectors = 2 * rings
    polar, angle = np.meshgrid(np.linspace(0.01, top - 0.01, rings + 1),
                               np.arange(sectors) * 2 * np.pi / sectors, indexing="ij")
    unit = np.stack([np.sin(polar) * np.sin(angle), np.cos(polar), np.sin(polar) * np.cos(angle)])
    a = np.arange(rings * sectors)
    b = a - a % sectors + (a + 1) % sectors
    triangles = np.stack([a, a + sectors, b + sectors, a, b + sectors, b], 1).reshape(-1, 3)
    return unit.reshape(3, -1).T * radii + centre, triangles


def bump(points, centre, radii):
    """1 at a place on the head, and falling to 0 around it."""
    return np.exp(-(((points - CENTRE - centre) / radii) ** 2).sum(1))[:, None]


def head():
    points, triangles = ellipsoid(CENTRE, (0.074, 0.11, 0.093), rings=32)
    points += bump(points, (0, -0.032, 0.09), (0.012, 0.02, 0.03)) * (0, 0, 0.024)  # the nose
    points += bump(points, (0, -0.09, 0.05), (0.04, 0.035, 0.05)) * (0, -0.018, 0.036)  # the chin
    for x in 1, -1:
        points += bump(points, (0.073 * x, -0.015, -0.006), (0.02, 0.02, 0.01)) * (0.018 * x, 0, 0)
    return points, triangles


def morphs(points):
    corners = [bump(points, (0.03 * x, -0.06, 0.08), 0.025) * (0.01 * x, 0.02, 0) for x in (1, -1)]
    return {"mouthSmileLeft": corners[0], "mouthSmileRight": corners[1],
            "jawOpen": bump(points, (0, -0.11, 0.07), 0.05) * (0, -0.04, 0),
            "eyeBlinkLeft": bump(points, (0.032, 0, 0.08), 0.018) * (0, 0, 0.012)}


def parts():
    """Each part's name, colour and pieces. A piece follows one joint."""
    yield "Head", (0.6, 0.36, 0.26), [
        ("Head", head()), ("Neck", ellipsoid((0, 1.5, -0.015), (0.05, 0.11, 0.05)))]
    yield "Eyes", (0.03, 0.02, 0.02), [
        (name, ellipsoid(JOINTS[name][1], 0.013, 6)) for name in ("LeftEye", "RightEye")]
    yield "Hair", (0, 0.6, 0), [
        ("Head", ellipsoid(CENTRE + (0, 0.01, -0.005), (0.1, 0.15, 0.12), top=1.3))]
    yield "Glasses", (0.8, 0, 0), [
        ("Head", ellipsoid(CENTRE + (x, -0.002, 0.102), (0.027, 0.018, 0.003), 6))
        for x in (0.034, -0.034)]
    yield "Shirt", (0.1, 0.16, 0.3), [
        ("Spine", ellipsoid((0, 1.17, -0.01), (0.17, 0.29, 0.11))),
        ("Spine", ellipsoid((0, 1.38, -0.01), (0.21, 0.075, 0.085))),
        *((name, ellipsoid(np.add(place, (np.sign(place[0]) * 0.13, 0, 0)), (0.17, 0.045, 0.045)))
          for name, (_, place) in JOINTS.items() if name.endswith("Arm"))]
    yield "Trousers", (0.05, 0.05, 0.06), [
        ("Hips", ellipsoid((x, 0.53, -0.01), (0.08, 0.53, 0.08))) for x in (0.08, -0.08)]


def skeleton_add(file):
    """The joints are the file's first nodes."""
    for name, (parent, place) in JOINTS.items():
        offset = np.subtract(place, JOINTS[parent][1] if parent else 0).tolist()
        children = [index for index, (above, _) in enumerate(JOINTS.values()) if above == name]
        file.add("nodes", name=name, translation=offset, **({"children": children} if children
                                                            else {}))
    file.json["scenes"][0]["nodes"].append(0)
    binds = [[*np.eye(4)[:3].flat, -x, -y, -z, 1] for _, (x, y, z) in JOINTS.values()]
    file.add("skins", joints=list(range(len(JOINTS))), inverseBindMatrices=file.accessor(binds))
    nod = [(np.sin(half), 0, 0, np.cos(half)) for half in np.radians([0, 15, 0])]
    file.add("animations", name="nod",
             samplers=[{"input": file.accessor([0, 0.5, 1], min=[0], max=[1]),
                        "output": file.accessor(nod)}],
             channels=[{"sampler": 0,
                        "target": {"node": list(JOINTS).index("Head"), "path": "rotation"}}])


def part_add(file, name, color, pieces):
    points, triangles, joints = [], [], []
    for joint, (own_points, own_triangles) in pieces:
        triangles.extend(own_triangles + len(points))
        points.extend(own_points)
        joints.extend([(list(JOINTS).index(joint), 0, 0, 0)] * len(own_points))
    material = file.add("materials", pbrMetallicRoughness={
        "baseColorFactor": [*color, 1], "metallicFactor": 0, "roughnessFactor": 0.7})
    points, triangles = np.array(points), np.array(triangles)
    a, b, c = points[triangles.T]
    normals = np.zeros_like(points)
    np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
    primitive = file.primitive(points, triangles, material=material,
                               NORMAL=normals / np.linalg.norm(normals, axis=1, keepdims=True),
                               JOINTS_0=file.accessor(joints, "uint8"),
                               WEIGHTS_0=[(1, 0, 0, 0)] * len(points))
    more = {}
    if name == "Head":
        targets = morphs(points)
        primitive["targets"] = [{"POSITION": file.accessor(each)} for each in targets.values()]
        more["extras"] = {"targetNames": list(targets)}
    file.root(name=name, mesh=file.mesh(primitive, name=name, **more), skin=0)


def glb():
    file = Gltf()
    skeleton_add(file)
    for part in parts():
        part_add(file, *part)
    return file.glb()
