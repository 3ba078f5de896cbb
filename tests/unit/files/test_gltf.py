#!/usr/bin/python3 -B
"""glTF beyond plain triangles: its encodings, materials, rigs and extensions, and VRM."""

import pathlib
import subprocess
import tempfile
import unittest

import numpy as np

import mesh_sections as sections
from decoding import DAMAGED, MESH, TOO_LARGE, UNKNOWN_FORMAT, Case, decode
from gltf_writer import Gltf
from mesh_sections import names, roles, section
from test_meshes import TRIANGLE, UVS, areas, close, picture_file, textured

PNG = picture_file(np.full((2, 2, 4), 255), "PNG")


def plain(**node):
    file = Gltf()
    return file.root(mesh=file.mesh(file.primitive(TRIANGLE)), **node)


def skinned(weights=(1, 0, 0, 0), dtype="float32", joint_names=("Hips", "Head")):
    """The triangle follows the second joint, which is 5 up. There is no inverse bind matrix."""
    file = Gltf()
    file.root(name=joint_names[0], children=[1])
    file.add("nodes", name=joint_names[1], translation=[0, 5, 0])
    primitive = file.primitive(
        TRIANGLE, JOINTS_0=file.accessor([[1, 0, 0, 0]] * 3, "uint8"),
        WEIGHTS_0=file.accessor([weights] * 3, dtype, normalized=dtype != "float32"))
    primitive["targets"] = [{"POSITION": file.accessor([[0, 0, 0], [0, 0, z], [0, 0, 0]])}
                            for z in (1, 2)]
    mesh = file.mesh(primitive, extras={"targetNames": ["smile", "frown"]})
    return file.root(name="Face", mesh=mesh, skin=file.add("skins", joints=[0, 1]))


def converted(data, *command):
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, "in.glb").write_bytes(data)
        subprocess.run([*command, "-i", "in.glb", "-o", "out.glb"], cwd=folder, check=True,
                       stdout=subprocess.DEVNULL)
        return pathlib.Path(folder, "out.glb").read_bytes()


class Encodings(Case):
    def test_weights_may_be_integers_and_bind_matrices_absent(self):
        for weights, dtype in [((1, 0, 0, 0), "float32"), ((255, 0, 0, 0), "uint8"),
                               ((65535, 0, 0, 0), "uint16")]:
            close(decode(skinned(weights, dtype).glb(), MESH).corners["position"][0],
                  TRIANGLE + [0, 5, 0])

    def test_a_second_set_of_weights(self):
        file = skinned((0.25, 0, 0, 0))
        file.json["meshes"][0]["primitives"][0]["attributes"].update(
            JOINTS_1=file.accessor([[0] * 4] * 3, "uint16"),
            WEIGHTS_1=file.accessor([[0, 0, 0.75, 0]] * 3))
        close(decode(file.glb(), MESH).corners["position"][0], TRIANGLE + [0, 1.25, 0])

    def test_quantized_attributes(self):
        file = textured(PNG)
        file.json["meshes"][0]["primitives"][0]["attributes"].update(
            POSITION=file.accessor(TRIANGLE * -1000, "int16"),
            NORMAL=file.accessor([[0, -128, 0]] * 3, "int8", normalized=True),
            TEXCOORD_0=file.accessor([[0, 65535], [13107, 0], [0, 0]], "uint16", normalized=True))
        file.json["nodes"][0]["scale"] = [0.001] * 3
        file.json["extensionsRequired"] = ["KHR_mesh_quantization"]
        corners = decode(file.glb(), MESH).corners[0]
        close(corners["position"], -TRIANGLE)
        close(corners["normal"], [0, -1, 0])
        close(corners["uv"], [[0, 1], [0.2, 0], [0, 0]])

    def test_interleaved_and_sparse_accessors(self):
        file = plain()
        view = file.view(np.c_[UVS, TRIANGLE].tobytes(), byteStride=20)
        file.json["accessors"][0].update(bufferView=view, byteOffset=8, sparse={
            "count": 1, "indices": {"bufferView": file.view(b"\2"), "componentType": 5121},
            "values": {"bufferView": file.view(np.float32([7, 8, 9]).tobytes())}})
        close(decode(file.glb(), MESH).corners["position"][0], [*TRIANGLE[:2], [7, 8, 9]])
        del file.json["accessors"][0]["bufferView"]
        close(decode(file.glb(), MESH).corners["position"][0], [[0] * 3, [0] * 3, [7, 8, 9]])

    def test_a_fan(self):
        file = Gltf()
        fan = file.primitive([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], mode=6)
        close(areas(decode(file.root(mesh=file.mesh(fan)).glb(), MESH)), [[0, 0, 0.5]] * 2)

    def test_instances(self):
        file = plain(translation=[0, 0, 1])
        file.json["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {
            "TRANSLATION": file.accessor([[0, 0, 0], [3, 0, 0]]),
            "SCALE": file.accessor([[1] * 3, [2] * 3])}}}
        close(decode(file.glb(), MESH).corners["position"],
              [TRIANGLE + [0, 0, 1], 2 * TRIANGLE + [3, 0, 1]])

    def test_meshopt_and_draco(self):
        grid = np.float32([[x, y, np.sin(x * y)] for y in range(5) for x in range(5)])
        faces = [[i, i + a, i + b] for i in range(19) if i % 5 < 4 for a, b in ((1, 6), (6, 5))]
        file = skinned()
        points = file.accessor(grid, min=grid.min(0).tolist(), max=grid.max(0).tolist())
        primitive = file.primitive(grid, faces, NORMAL=[[0, 0.6, 0.8]] * 25,
                                   JOINTS_0=file.accessor([[1, 0, 0, 0]] * 25, "uint8"),
                                   WEIGHTS_0=[[1, 0, 0, 0]] * 25)
        primitive["attributes"]["POSITION"] = points
        file.json["meshes"] = [{"primitives": [primitive]}]
        file.json["skins"][0]["inverseBindMatrices"] = file.accessor([np.eye(4)] * 2)
        for command, extension in [(["gltfpack", "-cc"], b"EXT_meshopt_compression"),
                                   (["gltfpack", "-c", "-noq"], b"EXT_meshopt_compression"),
                                   (["draco_transcoder"], b"KHR_draco_mesh_compression")]:
            with self.subTest(command):
                data = converted(file.glb(), *command)
                self.assertIn(extension, data)
                result = decode(data, MESH)
                centres = result.corners["position"].mean(1)[:, None] - [0, 5, 0]
                close(np.linalg.norm(centres - grid[faces].mean(1), axis=2).min(0), 0, 0.005)
                close(result.vertices["normal"], [0, 0.6, 0.8], 0.02)
                self.assertEqual((len(result.corners), result.warnings), (32, []))
                start = data.index(b"BIN\0") + 4
                wiped = data[:start] + bytes(len(data) - start)
                self.refused(DAMAGED, "meshopt|Draco", wiped, MESH)

    def test_names_that_are_not_utf_8(self):
        file = plain(name="NAME")
        self.assertEqual(names(decode(file.glb().replace(b"NAME", b"t\xeate"), MESH), "PNAM"),
                         ["tête"])
        self.refused(DAMAGED, "Shift JIS.*UTF-8",
                     file.text().replace(b"NAME", "表情".encode("cp932")), MESH)


class Faults(Case):
    def test_a_fault_names_its_field(self):
        for kind, change, pattern in [
                ("nodes", {"translation": [None, 0, 0]}, r'nodes\[0\]: "translation" must be 3 n'),
                ("nodes", {"mesh": 1}, r'nodes\[0\]: "mesh" must be the index'),
                ("nodes", {"children": [0]}, "loop"),
                ("accessors", {"count": 4}, r"accessors\[0\]: its 4 elements run past"),
                ("accessors", {"type": "VEC2"}, "does not suit POSITION"),
                ("accessors", {"componentType": 1}, "componentType"),
                ("bufferViews", {"byteOffset": 4}, r"bufferViews\[0\]: it ends at byte 40")]:
            file = plain()
            file.json[kind][0].update(change)
            self.refused(DAMAGED, pattern, file.glb(), MESH)

    def test_a_small_file_cannot_ask_for_endless_work(self):
        file = plain()
        file.json["accessors"][0] = {"count": 4e9, "type": "VEC3", "componentType": 5126}
        self.refused(TOO_LARGE, "values", file.glb(), MESH)
        file = plain(children=[1])
        for depth in range(2, 600):
            file.add("nodes", children=[depth] if depth < 599 else [])
        self.refused(TOO_LARGE, "levels of nodes", file.glb(), MESH)

    def test_unknown_extensions(self):
        file = plain()
        file.json["extensionsUsed"] = ["ACME_bends"]
        self.warned(decode(file.glb(), MESH), "ACME_bends was ignored")
        file.json["extensionsRequired"] = ["ACME_bends"]
        self.refused(UNKNOWN_FORMAT, "requires ACME_bends.*gltf-transform", file.glb(), MESH)

    def test_a_damaged_material_or_animation_costs_only_itself(self):
        file = textured(PNG, emissiveFactor="bright")
        file.add("animations", channels=[{"sampler": 3, "target": {"node": 0, "path": "scale"}}])
        result = decode(file.glb(), MESH)
        self.warned(result, r'material was left out.*materials\[0\]: "emissiveFactor"')
        self.warned(result, "animation was left out.*sampler")
        self.assertEqual((len(result.textures), list(section(result, "CLIP")["count"])), (1, [0]))


class Materials(Case):
    def test_textures_of_extensions(self):
        file = textured(picture_file(np.full((2, 2, 3), [0, 200, 0]), "WEBP", lossless=True))
        file.json["textures"] = [{"extensions": {"EXT_texture_webp": {"source": 0}}}]
        close(decode(file.glb(), MESH).textures[0], [0, 200, 0, 255])
        file.json["textures"] = [{"extensions": {"KHR_texture_basisu": {"source": 0}}}]
        file.json["extensionsRequired"] = ["KHR_texture_basisu"]
        self.warned(decode(file.glb(), MESH), "KTX2.*gltf-transform")

    def test_factors_and_flags(self):
        lit, single = sections.HAS_ROUGHNESS, sections.SINGLE_SIDED
        for given, expected in [
                ({}, {"flags": lit | single, "metallic": 1, "roughness": 1, "specular": 0.04}),
                ({"doubleSided": True, "alphaMode": "BLEND"}, {"flags": lit | sections.BLENDED}),
                ({"extensions": {"KHR_materials_unlit": {}}}, {"flags": single | sections.UNLIT}),
                ({"extensions": {"VRMC_materials_mtoon": {}}}, {"flags": single | sections.UNLIT}),
                ({"emissiveFactor": [1, 0.5, 0], "extensions": {
                    "KHR_materials_emissive_strength": {"emissiveStrength": 4},
                    "KHR_materials_ior": {"ior": 3},
                    "KHR_materials_transmission": {"transmissionFactor": 0.5}}},
                 {"emissive": [4, 2, 0], "specular": 0.25, "transmission": 0.5}),
                ({"extensions": {
                    "KHR_materials_pbrSpecularGlossiness": {"glossinessFactor": 0.25}}},
                 {"metallic": 0, "roughness": 0.75})]:
            material = section(decode(textured(PNG, **given).glb(), MESH), "MATL")[0]
            for field, value in expected.items():
                close(material[field], value)

    def test_maps_keep_their_meaning_when_one_is_damaged(self):
        file = textured(PNG, normalTexture={"index": 1, "scale": 2}, emissiveFactor=[1, 1, 1],
                        emissiveTexture={"index": 2},
                        occlusionTexture={"index": 3, "texCoord": 1, "strength": 0.5})
        file.texture(PNG[:45], "image/png")
        for level in 20, 30:
            file.texture(picture_file(np.full((1, 1, 4), level), "PNG"), "image/png")
        file.json["textures"][3]["sampler"] = file.add("samplers", wrapS=33071, wrapT=33648)
        result = decode(file.glb(), MESH)
        material, samplers = section(result, "MATL")[0], section(result, "SAMP")
        _, normal, occlusion, glow = material["maps"].astype(int) - 1
        self.assertEqual((normal, material["second"], material["occlusion_strength"]), (-1, 4, 0.5))
        close([result.textures[glow][0, 0, 0], result.textures[occlusion][0, 0, 0]], [20, 30])
        close(samplers["linear"][[glow, occlusion]], [0, 1])
        close(samplers["wrap"][[glow, occlusion]], [[0, 0], [1, 2]])
        close(section(result, "UVS2")["uv"][:3], UVS / 2)


class Rigs(Case):
    def test_names_of_parts_joints_morphs_and_clips(self):
        file = skinned()
        sampler = {"input": file.accessor([0, 2.5]), "output": file.accessor([0, 0, 1, 1])}
        file.add("animations", name="talk", samplers=[sampler],
                 channels=[{"sampler": 0, "target": {"node": 2, "path": "weights"}}])
        result = decode(file.glb(), MESH)
        self.assertEqual([names(result, tag) for tag in ("PNAM", "JOIN", "MRPH", "CLIP")],
                         [["Face"], ["", "Hips", "Head", ""], ["smile", "frown"], ["talk"]])
        close(section(result, "DLTA")["position"], [[0, 0, 1], [0, 0, 2]])
        self.assertEqual(section(result, "CLIP")[["seconds", "count"]].tolist(), [(2.5, 2)])

    def test_only_parts_answer_to_hide(self):
        file = skinned(joint_names=("Hips", "BackHair")).root(name="HairTarget")
        self.warned(decode(file.glb(), MESH, hide="*hair*"), 'names are: "Face"$')

    def test_usual_skeletons_are_recognised(self):
        for joint, role in [("mixamorig:LeftArm", "leftUpperArm"), ("J_Bip_C_Head", "head"),
                            ("lowerarm_r", "rightLowerArm"), ("Bip01 L Thigh", "leftUpperLeg"),
                            ("DEF-upper_arm.R", "rightUpperArm"), ("HeadTop_End", None)]:
            found = roles(decode(skinned(joint_names=("Root", joint)).glb(), MESH))
            self.assertEqual(found, {role: joint} if role else {})

    def test_vrm_0_is_turned_round(self):
        file = skinned(joint_names=("a", "b"))
        file.json["extensions"] = {"VRM": {
            "humanoid": {"humanBones": [{"bone": "neck", "node": 1}, {"bone": "jaw", "node": -1}]},
            "blendShapeMaster": {"blendShapeGroups": [
                {"presetName": "joy", "binds": [{"mesh": 0, "index": 1, "weight": 50}]}]}}}
        for options in {}, {"forward": "-z"}:
            result = decode(file.glb(), MESH, **options)
            close(result.corners["position"][0], TRIANGLE * [-1, 1, 1] + [0, 5, 0])
            close(section(result, "JOIN")["local"][0], np.diag([-1, 1, -1, 1]))
        self.assertEqual((roles(result), names(result, "EXPR")), ({"neck": "b"}, ["happy"]))
        self.assertEqual(section(result, "EXPR")[["morph", "weight"]].tolist(), [(1, 0.5)])

    def test_vrm_1(self):
        file = skinned(joint_names=("a", "b"))
        file.json["extensions"] = {"VRMC_vrm": {
            "humanoid": {"humanBones": {"hips": {"node": 0}, "head": {"node": 1}}},
            "expressions": {"custom": {"smug": {"morphTargetBinds": [
                {"node": 2, "index": 0, "weight": 0.25}]}}}}}
        result = decode(file.glb(), MESH)
        close(result.corners["position"][0], TRIANGLE + [0, 5, 0])
        self.assertEqual((roles(result), names(result, "EXPR")),
                         ({"hips": "a", "head": "b"}, ["smug"]))


if __name__ == "__main__":
    unittest.main()
