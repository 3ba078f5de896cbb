#!/usr/bin/python3 -B
"""Poses, against positions that are worked out here by glTF's formulas."""

import pathlib
import sys
import unittest

import numpy as np

import writers
from fbx_writer import fbx
from posing import Refusal, posed
from test_gltf import plain, skinned
from test_meshes import TRIANGLE, close

sys.path.append(str(pathlib.Path(__file__).resolve().parents[2] / "api"))
import avatar  # noqa: E402

AVATAR = avatar.glb()
PLACED = TRIANGLE + [0, 5, 0]


def rotation(x=0, y=0, z=0):
    """About X, then Y, then Z."""
    (cx, cy, cz), (sx, sy, sz) = np.cos(np.radians([x, y, z])), np.sin(np.radians([x, y, z]))
    return (np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]])
            @ [[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]] @ [[1, 0, 0], [0, cx, -sx], [0, sx, cx]])


def turned(points, pivot, **degrees):
    return (np.asarray(points) - pivot) @ rotation(**degrees).T + pivot


def animated(node, path, times, values, interpolation="LINEAR"):
    file = skinned()
    sampler = {"input": file.accessor(times), "output": file.accessor(values),
               "interpolation": interpolation}
    file.add("animations", name="Play", samplers=[sampler],
             channels=[{"sampler": 0, "target": {"node": node, "path": path}}])
    return file.glb()


def played(data, time):
    return posed(data, "animation=play", f"time={time}")


class Clips(unittest.TestCase):
    def test_linear_keys_hold_before_the_first_and_repeat_after_the_last(self):
        data = animated(1, "translation", [1, 2, 4], [[1, 0, 0], [3, 0, 0], [3, 8, 0]])
        for time, place in [(0, [1, 0, 0]), (1.25, [1.5, 0, 0]), (3, [3, 4, 0]), (4, [3, 8, 0]),
                            (7, [3, 4, 0]), (-1, [3, 4, 0])]:
            close(played(data, time).points, TRIANGLE + place)

    def test_steps(self):
        data = animated(1, "scale", [0, 1, 2], [[1] * 3, [2] * 3, [3] * 3], "STEP")
        close(played(data, 1.9).points, 2 * TRIANGLE + [0, 5, 0])

    def test_a_rotation_takes_the_short_way_at_an_even_pace(self):
        half = np.radians(60)
        result = played(animated(0, "rotation", [0, 1],
                                 [[0, 0, 0, 1], [-np.sin(half), 0, 0, -np.cos(half)]]), 0.25)
        close(result.points, turned(PLACED, 0, x=30))
        close(result.normals, rotation(x=30)[:, 2])

    def test_cubic_weights(self):
        # Each key has in-tangents, values and out-tangents for both morphs.
        data = animated(2, "weights", [0, 2], [9, 9, 0, 0.5, 1, 0, 3, 0, 1, 0.5, 9, 9],
                        "CUBICSPLINE")
        t = 0.25
        smile = 2 * (t**3 - 2 * t**2 + t) + (-2 * t**3 + 3 * t**2) + 2 * (t**3 - t**2) * 3
        close(played(data, 0.5).points[1], [1, 5, smile + 0.5 * 2])

    def test_fbx_in_metres(self):
        close(posed(fbx(), "animation=rise", "time=1", "morph=1,smile").points,
              [[0, 0.6, 0], [1, 0.6, 0.1], [0, 1.6, 0]])


class Joints(unittest.TestCase):
    def test_a_joint_turns_about_the_meshs_axes_whatever_its_own_are(self):
        file = skinned()
        file.json["nodes"][1]["rotation"] = [0.6, 0, 0, 0.8]
        result = posed(file.glb(), "joint=10,20,30,head", "scale=2")
        close(result.points, turned(result.rest, [0, 10, 0], x=10, y=20, z=30))

    def test_a_parent_carries_its_childs_axes(self):
        close(posed(skinned().glb(), "joint=40,0,0,Head", "joint=0,0,90,Hips").points,
              turned(turned(PLACED, [0, 5, 0], x=40), 0, z=90))

    def test_a_turn_is_shared_by_the_neck_and_leaves_the_body(self):
        result = posed(AVATAR, "turn=10,40,-5")
        close(result.head[:3, :3], rotation(10, 40, -5))
        skull, legs = result.rest[:, 1] > 1.62, result.rest[:, 1] < 1.3
        close(result.points[skull], result.rest[skull] @ result.head[:3, :3].T + result.head[:3, 3])
        close(result.points[legs], result.rest[legs])
        neck = (abs(result.rest[:, 1] - 1.48) < 0.02) & (abs(result.rest[:, 0]) < 0.06)
        self.assertGreater(np.linalg.norm(result.points - result.rest, axis=1)[neck].mean(), 0.005)

    def test_relaxed_arms_hang_beside_the_body(self):
        result = posed(AVATAR, "preset=1")
        for side in 1, -1:
            hand = result.points[side * result.rest[:, 0] > 0.68].mean(0)
            self.assertTrue(0.22 < side * hand[0] < 0.36 and hand[1] < 0.92 and hand[2] > 0, hand)
        close(result.head, np.eye(4))

    def test_a_head_with_no_rig_turns_at_its_neck(self):
        pieces = [piece for name, _, own in avatar.parts() if name in ("Head", "Shirt")
                  for _, piece in own]
        corners = np.concatenate([points[faces] for points, faces in pieces]).reshape(-1, 3)
        faces = [f"f {i} {i + 1} {i + 2}" for i in range(1, len(corners), 3)]
        result = posed(writers.obj(corners, faces), "turn=0,35,0")
        close(result.head[:3, :3], rotation(y=35))
        x, y, z = result.rest.T
        face, body = (y > 1.57) | ((y > 1.49) & (z > 0.06)), (y < 1.4) | (abs(x) > 0.12)
        close(result.points[face], result.rest[face] @ result.head[:3, :3].T + result.head[:3, 3],
              0.001)
        close(result.points[body], result.rest[body], 0.001)
        with self.assertRaisesRegex(Refusal, "no head"):
            posed(plain().glb(), "turn=0,35,0")


class Expressions(unittest.TestCase):
    def lift(self, names, *arguments, extensions=None):
        """The first morph's weight plus twice the second's."""
        file = skinned()
        file.json["meshes"][0]["extras"]["targetNames"] = names
        file.json["extensions"] = extensions or {}
        return posed(file.glb(), *arguments).points[1, 2]

    def test_morphs_by_name(self):
        close(self.lift(["a", "A"], "morph=0.25,A"), 0.5)
        close(self.lift(["a", "b"], "morph=0.5,A", "morph=-1,b"), -1.5)

    def test_usual_names_over_each_set_of_morphs(self):
        for names in (["mouthSmileLeft", "other"], ["shapes.mouthSmile_R", "other"],
                      ["mouthSmile", "other"]):
            whole = self.lift(names, "morph=1,happy")
            self.assertTrue(0.5 < whole <= 1)
            close(self.lift(names, "morph=0.5,happy"), whole / 2)
        close(self.lift(["eyeBlinkLeft", "eyeBlinkRight"], "morph=1,wink"), 1)
        close(self.lift(["mouthSmile", "b"], "morph=0.125,mouthSmile", "morph=1,happy"), 0.125)

    def test_vrm_expressions(self):
        vrm = {"VRMC_vrm": {"expressions": {"preset": {
            name: {"morphTargetBinds": [{"node": 2, "index": index, "weight": 0.5}]}
            for index, name in enumerate(["sad", "blinkLeft"])}}}}
        close(self.lift(["a", "b"], "morph=1,sad", extensions=vrm), 0.5)
        close(self.lift(["a", "b"], "morph=1,wink", extensions=vrm), 1)

    def test_an_unknown_name_lists_those_that_the_mesh_has(self):
        for argument, pattern in [("morph=1,sad", '"sad"; it has "happy".*"wink".*"jawOpen"'),
                                  ("joint=0,0,1,Tail", '"Tail"; it has "Hips" "Spine"'),
                                  ("animation=run", '"run"; it has "nod"$')]:
            with self.assertRaisesRegex(Refusal, pattern):
                posed(AVATAR, argument)
        with self.assertRaisesRegex(Refusal, "it has none"):
            posed(plain().glb(), "morph=1,happy")


if __name__ == "__main__":
    unittest.main()
