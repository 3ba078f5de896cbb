#!/usr/bin/python3 -B
"""Models that come with other files in a zip archive, and FBX."""

import io
import unittest
import zipfile

import numpy as np

import writers
from decoding import DAMAGED, GROOM, MESH, TOO_LARGE, UNKNOWN_FORMAT, Case, decode
from fbx_writer import fbx
from mesh_sections import BLENDED, names, roles, section
from test_meshes import TRIANGLE, close, picture_file, textured

PIXELS = np.random.default_rng(5).integers(0, 256, (2, 2, 4))
PNG = picture_file(PIXELS, "PNG")


def archive(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in files.items():
            file.writestr(name, data)
    return out.getvalue()


class Archives(Case):
    def test_gltf_with_its_buffer_and_texture(self):
        file = textured(b"")
        file.json["images"] = [{"uri": "../maps/my%20skin.png"}]
        files = {"a/scene.gltf": file.text("scene.bin"), "a/scene.bin": file.buffer,
                 "maps/my skin.png": PNG, "__MACOSX/a/._scene.gltf": b"\0"}
        result = decode(archive(files), MESH)
        self.assertEqual((result.format, result.warnings), ("gltf", []))
        close(result.corners["position"], TRIANGLE)
        close(result.textures[0], PIXELS)
        del files["maps/my skin.png"]
        self.warned(decode(archive(files), MESH), "skin.png. is not in the zip")
        del files["a/scene.bin"]
        self.refused(DAMAGED, '"scene.bin" is not in the zip', archive(files), MESH)

    def test_obj_with_its_materials(self):
        model = writers.obj(TRIANGLE, [
            "mtllib my head.mtl", "vt 0 0", "vt 1 0.25", "o Head", "usemtl skin", "f 1/1 2/2 3/1",
            "o Glasses", "usemtl lens", "f 1 2 3", "o Head", "usemtl skin", "f 3/1 2/1 1/1"])
        materials = ("newmtl lens\nKd 0.5 0.25 0\nd 0.25\nPr 0.125\nmap_Ks gloss.png\n"
                     "newmtl skin\nKd 0.6\nmap_Kd -bm 1 -clamp on C:\\maps\\skin 1.png\n")
        files = {"m.obj": model, "my head.mtl": materials, "skin 1.png": PNG}
        result = decode(archive(files), MESH)
        self.assertEqual(names(result, "PNAM", "all"), ["Head\nskin", "Glasses\nlens"])
        self.assertEqual(result.parts[["count", "texture"]].tolist(), [(6, 0), (3, -1)])
        close(result.parts["color"], [[1, 1, 1, 1], [0.5, 0.25, 0, 0.25]])
        close(result.corners["uv"][0], [[0, 1], [1, 0.75], [0, 1]])
        close(section(result, "SAMP")["wrap"], 1)
        lens = section(result, "MATL")[1]
        self.assertEqual((lens["flags"] & BLENDED, lens["roughness"]), (BLENDED, 0.125))
        self.warned(result, "map_Ks")
        self.warned(decode(archive({"m.obj": model}), MESH), "not in the zip")

    def test_refusals(self):
        self.refused(UNKNOWN_FORMAT, "zip archive", archive({"notes.txt": "a"}), MESH)
        self.refused(TOO_LARGE, "unpacks", archive({"m.obj": " " * 99999}), MESH, max_bytes=9999)
        self.refused(UNKNOWN_FORMAT, "not a groom", archive({"m.fbx": fbx()}), GROOM)


class Fbx(Case):
    def test_units_and_axes(self):
        placed = TRIANGLE + [0, 0.5, 0]
        close(decode(fbx(), MESH).corners["position"][0], placed)
        close(decode(fbx(2.54), MESH).corners["position"][0], placed * 2.54)
        for options in {}, {"up": "z"}:
            close(decode(fbx(z_up=True), MESH, **options).corners["position"][0],
                  placed[:, [0, 2, 1]] * [1, 1, -1])

    def test_the_rig_and_the_material(self):
        result = decode(fbx(), MESH)
        self.assertEqual((roles(result), names(result, "MRPH"), names(result, "CLIP")),
                         ({"head": "mixamorig:Head"}, ["smile"], ["rise"]))
        close(section(result, "CLIP")["seconds"], 2)
        close(section(result, "DLTA")["position"], [0, 0, 10])
        close(result.parts["color"], [0.5, 0.25, 0, 1])
        self.warned(result, "skin.png. is in a separate file")

    def test_its_texture_in_an_archive(self):
        result = decode(archive({"a.fbx": fbx(), "textures/skin.png": PNG}), MESH)
        close(result.textures[0], PIXELS)
        close(result.corners["uv"][0], [[0, 1], [1, 1], [0, 0.25]])

    def test_damage(self):
        self.refused(DAMAGED, "FBX", b"Kaydara FBX Binary  \0\x1a\0" + b"\xff" * 99, MESH)


if __name__ == "__main__":
    unittest.main()
