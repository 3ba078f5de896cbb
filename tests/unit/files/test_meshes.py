#!/usr/bin/python3 -B
"""Heads and avatars: OBJ, PLY and glTF, against geometry worked out here."""

import io
import itertools
import tempfile
import unittest

import numpy as np
from PIL import Image

import writers
from decoding import DAMAGED, INVALID, MESH, TOO_LARGE, UNKNOWN_FORMAT, Case, decode
from gltf_writer import TRIANGLE_STRIP, Gltf

TRIANGLE = np.float32([[0, 0, 0], [1, 0, 0], [0, 1, 0]])
UVS = np.float32([[0.125, 0.25], [1, 0.25], [0.5, 2]])
CUBE = np.array(list(itertools.product((-1, 1), repeat=3)))
CUBE_FACES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
QUARTER_TURN_ABOUT_Z = [0, 0, 0.5 ** 0.5, 0.5 ** 0.5]


def close(found, expected, tolerance=1e-5):
    np.testing.assert_allclose(found, np.broadcast_to(expected, np.shape(found)), atol=tolerance)


def areas(result):
    points = result.corners["position"]
    return np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0]) / 2


def picture_file(pixels, kind, **options):
    file = io.BytesIO()
    Image.fromarray(np.uint8(pixels)).save(file, kind, **options)
    return file.getvalue()


def textured(picture, media_type="image/png", reference=None, **material):
    file = Gltf()
    texture = {"index": file.texture(picture, media_type), **(reference or {})}
    index = file.add("materials", pbrMetallicRoughness={"baseColorTexture": texture}, **material)
    primitive = file.primitive(TRIANGLE, material=index, TEXCOORD_0=UVS, TEXCOORD_1=UVS / 2)
    return file.root(mesh=file.mesh(primitive, primitive))


class Polygons(Case):
    def test_smooth_normals_where_the_file_has_none(self):
        file = Gltf()
        split = [CUBE[[f[0], f[i], f[i + 1]]] for f in CUBE_FACES for i in (1, 2)]
        faces = ("face", ["list uchar int vertex_indices"], CUBE_FACES)
        for data in [writers.obj(CUBE, ["f " + writers.words(np.add(f, 1)) for f in CUBE_FACES]),
                     writers.ply("ascii", writers.ply_vertices(CUBE), faces),
                     writers.ply("binary_big_endian", writers.ply_vertices(CUBE), faces),
                     file.root(mesh=file.mesh(file.primitive(np.concatenate(split)))).glb()]:
            result = decode(data, MESH)
            self.assertEqual((len(result.corners), result.has_colors), (12, False))
            close(result.vertices["normal"], result.vertices["position"] / 3 ** 0.5)
            close(result.vertices["color"], 255)

    def test_normals_for_some_faces_only(self):
        data = writers.obj([*TRIANGLE, *(TRIANGLE + 5)], ["vn 0 3 4", "vt 0 0",
                                                          "f 1/1/1 2//1 3//-1", "f -3 -2/1 -1"])
        close(decode(data, MESH).corners["normal"], [[[0, 0.6, 0.8]], [[0, 0, 1]]])
        close(decode(data, MESH, up="z", scale=2).corners["normal"][0], [0, 0.8, -0.6])

    def test_a_concave_face_of_22_corners(self):
        angles = np.arange(22) * np.pi / 11 + 0.01
        star = np.c_[np.cos(angles), np.sin(angles), 0 * angles] * np.resize([1, 0.5], (22, 1))
        result = decode(writers.obj(star, ["mtllib gone.mtl", "usemtl skin",
                                           "f " + writers.words(range(1, 23))]), MESH)
        close(np.abs(areas(result)[:, 2]).sum(), 22 * 0.25 * np.sin(np.pi / 11))
        self.warned(result, "materials are in a separate file")

    def test_vertex_colours(self):
        colors = np.array([[255, 0, 10], [1, 128, 254], [77, 66, 55]])
        for data in [writers.obj(np.c_[TRIANGLE, colors / 255], ["f 1 2 3"]),
                     writers.obj(np.c_[TRIANGLE, colors], ["f 1 2 3"]),
                     writers.ply("binary_little_endian", writers.ply_vertices(TRIANGLE, colors),
                                 ("face", ["list uchar int vertex_index"], [[0, 1, 2]]))]:
            result = decode(data, MESH)
            self.assertTrue(result.has_colors)
            close(result.corners["color"][0], np.c_[colors, [255] * 3])

    def test_hiding_groups_objects_and_materials(self):
        names = ["o Head", "o Hair Cards [2]", "o rest\ng teeth upper", "g\nusemtl Cornea"]
        data = b"".join(writers.obj(TRIANGLE + [0, 0, z], [name, "f -3 -2 -1"])
                        for z, name in enumerate(names))
        for options, kept in [({}, [0, 1, 2, 3]), ({"hide": "hair*"}, [0, 2, 3]),
                              ({"hide": "Hair Cards [2], CORNEA"}, [0, 2]),
                              ({"hide": "upper"}, [0, 1, 3]), ({"show": "h?ad"}, [0]),
                              ({"show": "rest", "hide": "*ee*"}, [3])]:
            with self.subTest(options):
                result = decode(data, MESH, **options)
                self.assertEqual(sorted(set(result.vertices["position"][:, 2])), kept)
                self.assertEqual(result.warnings, [])
        self.warned(decode(data, MESH, hide="hat"), 'no part is named "hat".*"Head"')
        self.refused(INVALID, 'no part.*"Head"', data, MESH, hide="*")

    def test_faults(self):
        self.refused(DAMAGED, "line 4: there is no vertex 4", writers.obj(TRIANGLE, ["f 1 2 4"]),
                     MESH)
        self.refused(UNKNOWN_FORMAT, "as a groom", writers.obj(TRIANGLE, ["l 1 2"]), MESH)
        self.refused(TOO_LARGE, "triangles", writers.obj(CUBE, ["f 1 2 4 3"]), MESH,
                     max_triangles=1)
        result = decode(writers.obj([*TRIANGLE, [np.nan] * 3], ["f 1 2 3", "f 1 2 4", "f 1"]), MESH)
        self.assertEqual(len(result.corners), 1)
        self.warned(result, "left out: 2")

    def test_real_files(self):
        scan = decode(self.real_file("heads/LeePerrySmith.glb"), MESH)
        self.assertEqual(len(scan.corners), 17684)
        close(np.ptp(scan.vertices["position"][:, 1]), 7.9, 0.05)
        body = self.real_file("heads/makehuman_base.obj")
        self.assertEqual(decode(body, MESH).body, decode(body, MESH, show="body").body)
        self.assertEqual(len(decode(body, MESH, show="*").corners), 2 * body.count(b"\nf "))


class Scenes(Case):
    def test_nested_transforms_move_points_and_normals(self):
        file = Gltf()
        mesh = file.mesh(file.primitive(TRIANGLE, NORMAL=[[0.6, 0.8, 0]] * 3))
        child = file.add("nodes", mesh=mesh, scale=[2, 1, 1], translation=[0, 0, 3])
        file.root(children=[child], rotation=QUARTER_TURN_ABOUT_Z, translation=[10, 0, 0])
        for data in file.glb(), file.text():
            corners = decode(data, MESH).corners[0]
            close(corners["position"], [[10, 0, 3], [10, 2, 3], [9, 0, 3]])
            close(corners["normal"], np.array([-0.8, 0.3, 0]) / np.hypot(0.8, 0.3))

    def test_a_mirrored_instance_still_faces_out(self):
        file = Gltf()
        mesh = file.mesh(file.primitive(TRIANGLE, NORMAL=[[0, 0, 1]] * 3))
        result = decode(file.root(mesh=mesh).root(mesh=mesh, scale=[-1, 1, 1]).glb(), MESH)
        close(areas(result), [[0, 0, 0.5]] * 2)
        close(result.vertices["normal"], [0, 0, 1])

    def test_a_strip(self):
        file = Gltf()
        strip = file.primitive([*TRIANGLE, [1, 1, 0]], mode=TRIANGLE_STRIP)
        close(areas(decode(file.root(mesh=file.mesh(strip)).glb(), MESH)), [[0, 0, 0.5]] * 2)

    def test_a_skin_is_placed_by_its_joints_alone(self):
        for names in ("Hips", "Head"), ("Bone", "Bone"):
            file = Gltf()
            head = file.add("nodes", name=names[1], translation=[0, 2, 0])
            file.root(name=names[0], children=[head], translation=[0, 0, 7])
            unbind = np.eye(4)
            unbind[3, 1] = -1  # column-major
            skin = file.add("skins", joints=[head + 1, head],
                            inverseBindMatrices=file.accessor([np.eye(4), unbind]))
            mesh = file.mesh(file.primitive(
                TRIANGLE, JOINTS_0=file.accessor([[0, 1, 0, 0]] * 3, "uint8"),
                WEIGHTS_0=[[1, 0, 0, 0], [0.5, 0.5, 0, 0], [0, 1, 0, 0]]))
            file.root(name="Head", mesh=mesh, skin=skin, translation=[100, 0, 0])
            with self.subTest(names):
                close(decode(file.glb(), MESH).corners["position"][0],
                      [[0, 0, 7], [1, 0.5, 7], [0, 2, 7]])

    def test_morph_targets_have_their_default_weights(self):
        file = Gltf()
        primitive = file.primitive(TRIANGLE)
        primitive["targets"] = [{"POSITION": file.accessor([[0, 0, z]] * 3)} for z in (9, 4)]
        file.root(mesh=file.mesh(primitive, weights=[0, 0.25]))
        close(decode(file.glb(), MESH).corners["position"][0], TRIANGLE + [0, 0, 1])

    def test_hiding_by_node_ancestor_mesh_or_material(self):
        file = Gltf()
        cards = file.primitive(TRIANGLE + 1, material=file.add("materials", name="Strands"))
        child = file.add("nodes", name="Cards", mesh=file.mesh(cards, name="Plane.001"))
        file.root(name="Hair", children=[child]).root(mesh=file.mesh(file.primitive(TRIANGLE)))
        self.assertEqual(len(decode(file.glb(), MESH).corners), 2)
        for name in "cards", "hair", "plane.001", "strands":
            close(decode(file.glb(), MESH, hide=name).vertices["position"], TRIANGLE)
            close(decode(file.glb(), MESH, show=name).vertices["position"], TRIANGLE + 1)

    def test_a_file_cannot_name_another(self):
        file = Gltf()
        file.root(mesh=file.mesh(file.primitive(TRIANGLE)))
        with tempfile.NamedTemporaryFile() as other:
            other.write(file.buffer)
            other.flush()
            self.refused(DAMAGED, "another file.*GLB", file.text(uri=other.name), MESH)

    def test_broken_json_names_its_place(self):
        file = Gltf()
        file.root(mesh=file.mesh(file.primitive(TRIANGLE)))
        text, binary = file.text(), file.glb()
        line = text[:text.index(b'"mode"')].count(b"\n") + 1
        self.refused(DAMAGED, f"line {line}: ", text.replace(b'"mode":', b'"mode";'), MESH)
        offset = binary.index(b'"mode"') + 6
        self.refused(DAMAGED, f"byte {offset}: ", binary.replace(b'"mode":', b'"mode";'), MESH)


class Materials(Case):
    PIXELS = np.random.default_rng(3).integers(0, 256, (2, 3, 4))
    PNG = picture_file(PIXELS, "PNG")

    def test_a_texture_keeps_its_texels_and_is_shared(self):
        result = decode(textured(self.PNG).glb(), MESH)
        np.testing.assert_array_equal(result.textures, [self.PIXELS])
        self.assertEqual(list(result.parts["texture"]), [0, 0])
        self.assertTrue(result.has_colors)
        close(result.corners["uv"], UVS)

    def test_jpeg_and_an_oversized_texture(self):
        jpeg = picture_file(np.full((8, 8192, 3), [200, 100, 50]), "JPEG", quality=95)
        texture, = decode(textured(jpeg, "image/jpeg").text(), MESH).textures
        self.assertEqual(texture.shape, (4, 4096, 4))
        close(texture, [200, 100, 50, 255], 2)

    def test_a_damaged_texture_costs_only_itself(self):
        result = decode(textured(self.PNG[:50]).glb(), MESH)
        self.assertEqual(list(result.parts["texture"]), [-1, -1])
        self.warned(result, "a texture was left out")

    def test_the_second_uv_set(self):
        close(decode(textured(self.PNG, reference={"texCoord": 1}).glb(), MESH).corners["uv"],
              UVS / 2)

    def test_texture_transform(self):
        transform = {"offset": [0.1, 0.2], "rotation": 0.5, "scale": [2, 3]}
        file = textured(self.PNG, reference={"extensions": {"KHR_texture_transform": transform}})
        file.json["extensionsUsed"] = ["KHR_texture_transform"]
        cosine, sine = np.cos(0.5), np.sin(0.5)
        close(decode(file.glb(), MESH).corners["uv"],
              UVS * [2, 3] @ [[cosine, -sine], [sine, cosine]] + [0.1, 0.2])

    def test_cut_outs(self):
        for material, cutoff in [({}, 0), ({"alphaMode": "MASK"}, 0.5),
                                 ({"alphaMode": "MASK", "alphaCutoff": 0.25}, 0.25),
                                 ({"alphaMode": "BLEND"}, 0.5)]:
            close(decode(textured(self.PNG, **material).glb(), MESH).parts["cutoff"], cutoff)

    def test_base_and_vertex_colours(self):
        # Linear 0.2 is sRGB 124.
        for values, dtype, alpha in [([0.2, 0, 1], "float32", 255),
                                     ([0.2, 0, 1, 0.4], "float32", 102),
                                     ([13107, 0, 65535, 65535], "uint16", 255),
                                     ([51, 0, 255, 102], "uint8", 102)]:
            file = Gltf()
            factor = [0.5, 0.25, 0.125, 0.75]
            material = file.add("materials", pbrMetallicRoughness={"baseColorFactor": factor})
            colors = file.accessor([values] * 3, dtype, normalized=dtype != "float32")
            file.root(mesh=file.mesh(file.primitive(TRIANGLE, material=material, COLOR_0=colors)))
            with self.subTest(values):
                result = decode(file.glb(), MESH)
                close(result.parts["color"], factor)
                close(result.vertices["color"], [124, 0, 255, alpha])


if __name__ == "__main__":
    unittest.main()
