#!/usr/bin/python3 -B
"""The polygon meshes of Alembic and USD files."""

import io
import unittest

import numpy as np
from PIL import Image

import alembic_writer as abc
import usd_writer as usd
import writers
from decoding import DAMAGED, INVALID, MESH, TOO_LARGE, UNKNOWN_FORMAT, Case, decode

# A square and a triangle that face +Z.
POINTS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0, 0]])
FACES = [[0, 1, 2, 3], [1, 4, 2]]
CLOCKWISE = [face[::-1] for face in FACES]
STRANDS = writers.groom(2, 3)


def area(result):
    """It is negative for triangles that face -Z."""
    a, b, c = result.corners["position"].transpose(1, 0, 2)
    return np.cross(b - a, c - a)[:, 2].sum() / 2


def usd_mesh(body="", rest=""):
    return usd.layer(usd.mesh("head", POINTS, FACES, body) + rest)


def material(name, inputs):
    return f"""def Material "{name}" {{
        token outputs:surface.connect = </{name}/s.outputs:surface>
        asset inputs:picture = @maps/skin.png@
        def Shader "s" {{ uniform token info:id = "UsdPreviewSurface"\n{inputs} }}
        def Shader "t" {{ asset inputs:file.connect = </{name}.inputs:picture> }}
    }}\n"""


class Meshes(Case):
    def test_one_file_is_groom_and_head(self):
        for data in (abc.archive(abc.mesh("head", POINTS, CLOCKWISE), abc.curves("c", STRANDS)),
                     usd_mesh(rest=usd.curves("c", STRANDS))):
            self.same_arrays(decode(data).strands, STRANDS)
            head = decode(data, MESH)
            self.assertEqual((area(head), len(head.vertices), head.has_colors), (1.5, 5, False))
            np.testing.assert_allclose(head.vertices["normal"], [[0, 0, 1]] * 5)

    def test_winding_follows_mirrors_and_orientation(self):
        normals = {"N": abc.Property([[0.6, 0, 0.8]] * 7, "f4", "fvr")}
        result = decode(abc.archive(abc.transform(
            "t", [(0, -2, 1, 1)], abc.mesh("head", POINTS, CLOCKWISE, normals))), MESH)
        self.assertEqual(area(result), 3)
        np.testing.assert_allclose(result.vertices["normal"][0],
                                   np.array([-0.3, 0, 0.8]) / np.hypot(0.3, 0.8), atol=1e-6)
        self.assertEqual(area(decode(usd_mesh('token orientation = "leftHanded"'), MESH)), -1.5)

    def test_colours_of_faces(self):
        colors = abc.Property([[1, 0, 0, 1], [0, 0.2158605, 0, 0]], "f4", "uni;interpretation=rgba")
        result = decode(abc.archive(abc.mesh("head", POINTS, CLOCKWISE, paint=colors)), MESH)
        self.assertEqual(result.corners["color"][..., :3].reshape(-1, 3).tolist(),
                         [[255, 0, 0]] * 6 + [[0, 128, 0]] * 3)

    def test_subsets_can_be_hidden(self):
        faces = {".faceset": {".faces": abc.Property([1], "i4")}}
        for data in (abc.archive(abc.mesh("head", POINTS, CLOCKWISE, children=[
                         abc.Object("ear", "schema=AbcGeom_FaceSet_v1", faces)])),
                     usd_mesh('def GeomSubset "ear" { int[] indices = [1] }')):
            self.assertEqual(len(decode(data, MESH).parts), 2)
            self.assertEqual(area(decode(data, MESH, hide="ear")), 1)
            self.assertEqual(area(decode(data, MESH, show="head/ear")), 0.5)
            self.refused(INVALID, "leave no part", data, MESH, hide="head")

    def test_preview_materials(self):
        picture = io.BytesIO()
        Image.new("RGB", (2, 2), (9, 99, 199)).save(picture, "png")
        text = usd_mesh(
            f"rel material:binding = </skin>\ntexCoord2f[] primvars:st = "
            f'{usd.tuples(POINTS[:, :2] / 4)}\ndef GeomSubset "ear" {{ int[] indices = [1]\n'
            "rel material:binding = </paint> }",
            material("skin", "color3f inputs:diffuseColor.connect = </skin/t.outputs:rgb>")
            + material("paint", "color3f inputs:diffuseColor = (0.5, 0.25, 1)"))
        result = decode(usd.package({"a.usda": text, "maps/skin.png": picture.getvalue()}), MESH)
        self.assertEqual(result.parts["texture"].tolist(), [0, -1])
        self.assertEqual(result.parts["color"].tolist(), [[1, 1, 1, 1], [0.5, 0.25, 1, 1]])
        self.assertEqual(result.textures[0][0, 0].tolist(), [9, 99, 199, 255])
        square = result.corners[:2]
        np.testing.assert_array_equal(square["uv"],
                                      square["position"][..., :2] * [0.25, -0.25] + [0, 1])
        self.warned(decode(text, MESH), "maps/skin.png.*not in the upload")
        self.assertEqual(area(decode(text, MESH, hide="paint")), 1)

    def test_damage_and_limits(self):
        self.refused(DAMAGED, "/head: a corner is not one of its 4 points",
                     usd.layer(usd.mesh("head", POINTS[:4], FACES)), MESH)
        self.refused(DAMAGED, "do not add up", usd_mesh().replace(b"[4, 3]", b"[4, 4]"), MESH)
        self.warned(decode(usd_mesh().replace(b"[4, 3]", b"[4]"), MESH), "corners after")
        self.refused(DAMAGED, '"ear" has a face that is not there',
                     usd_mesh('def GeomSubset "ear" { int[] indices = [2] }'), MESH)
        self.refused(UNKNOWN_FORMAT, "no faces", usd.layer(usd.curves("c", STRANDS)), MESH)
        self.refused(TOO_LARGE, "triangles than the limit of 5",
                     usd_mesh(rest='def "again" (references = </head>) {}'), MESH, max_triangles=5)


if __name__ == "__main__":
    unittest.main()
