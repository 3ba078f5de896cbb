#!/usr/bin/python3
"""Finding a mesh's head and hair, and correcting them."""

import unittest

import numpy as np

import avatar
import harness
import samples
from figures import LANDMARKS, Figure, obj

BALL_HEAD = {"crown": [0, 0.09, 0], "chin": [0, -0.08, 0.04], "nose": [0, -0.02, 0.09],
             "left_ear": [0.08, -0.01, 0], "right_ear": [-0.08, -0.01, 0]}


class Heads(harness.DaemonTest):
    def upload(self, file, name="x"):
        return self.daemon.call("PUT", f"/v1/meshes/{name}", file).json()

    def patch(self, patch):
        return self.daemon.request("PATCH", "/v1/meshes/x", patch)

    def assert_landmarks(self, head, figure):
        for name, place in LANDMARKS.items():
            error = np.linalg.norm(figure.undo(head[name]) - avatar.CENTRE - place)
            self.assertLess(error, 0.012, name)

    def test_any_proportions_unit_place_and_direction(self):
        random = np.random.default_rng(4)
        kinds = [("Head",), ("Head", "Shirt"),
                 ("Head", "Eyes", "Hair", "Glasses", "Shirt", "Trousers")]
        for index, yaw in enumerate((0, 0, 0, 90, 180, 40, 270, 0, 200)):
            stretch, unit = random.uniform(0.85, 1.2, 3), 10 ** random.uniform(-2, 3)
            figure = Figure(stretch, yaw, unit, unit * random.uniform(-3, 3, 3), kinds[index % 3])
            with self.subTest(stretch=stretch, yaw=yaw, unit=unit):
                head = self.upload(figure.obj())["head"]
                self.assertEqual(head["found_by"], "shape")
                self.assert_landmarks(head, figure)
                self.assertAlmostEqual(head["units_per_metre"] / figure.size, 1, delta=0.08)

    def test_a_rig_and_named_parts(self):
        description = self.upload(avatar.glb())
        self.assertEqual(description["head"]["found_by"], "rig")
        self.assert_landmarks(description["head"], Figure(at=avatar.CENTRE))
        self.assertEqual(description["parts"], [
            {"name": name, "hair": name == "Hair",
             "triangles": sum(len(triangles) for _, (_, triangles) in pieces)}
            for name, _, pieces in avatar.parts()])
        self.assertEqual(description["warnings"], [])

    def test_things_that_are_not_heads(self):
        corners = np.array([(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)])
        box = corners, np.array([(0, 1, 3), (0, 3, 2), (4, 6, 7), (4, 7, 5), (0, 4, 5), (0, 5, 1),
                                 (2, 3, 7), (2, 7, 6), (0, 2, 6), (0, 6, 4), (1, 5, 7), (1, 7, 3)])
        things = {"ball": samples.head(24, 48), "box": obj({"box": [box]}),
                  "egg": obj({"egg": [avatar.ellipsoid(0, (0.07, 0.11, 0.09), 24)]}),
                  **{f"ball of {rings} by {sectors}": samples.head(rings, sectors)
                     for rings, sectors in ((4, 6), (5, 8), (6, 7), (8, 12))},
                  "triangle": b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
                  "floor": b"v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\n",
                  "headless": Figure(parts=("Shirt", "Trousers")).obj()}
        for name, file in things.items():
            with self.subTest(name):
                self.assertIsNone(self.upload(file)["head"])
                for path in ("meshes/x/thumbnail",
                             "meshes/x/thumbnail?hair=builtin.buzz&frame=body",
                             "grooms/builtin.buzz/export?on=x",
                             "grooms/builtin.buzz/thumbnail?mesh=x&fit=on"):
                    answer = self.daemon.request("GET", f"/v1/{path}")
                    self.assertEqual((answer.status, answer.json()["code"]), (422, "no_head"), path)
                    self.assertIn("PATCH /v1/meshes/x", answer.json()["detail"])
        self.daemon.call("GET", "/v1/meshes/x/thumbnail?frame=body&size=16")

    def test_which_names_mean_hair(self):
        names = {"Wolf3D_Hair": True, "hair001": True, "HairBack": True, "longhair": True,
                 "WIG": True, "F00_000_Hair_00": True, "Chair": False, "armchair": False,
                 "facial_hair": False, "EyebrowHair": False, "HairyLegs": False, "twig": False}
        description = self.upload(obj({name: [avatar.ellipsoid((index, 0, 0), 0.4, 3)]
                                       for index, name in enumerate(names)}))
        self.assertEqual({part["name"]: part["hair"] for part in description["parts"]}, names)
        alone = self.upload(obj({"Hair": [avatar.head()]}))
        self.assertFalse(alone["parts"][0]["hair"])

    def test_hair_that_is_merged_into_the_body(self):
        groups = Figure(parts=("Head", "Hair", "Shirt")).groups
        warnings = self.upload(obj({"Body": sum(groups.values(), [])}))["warnings"]
        self.assertRegex(" ".join(warnings), "merged into the body.*cannot be hidden")
        capped = self.upload(obj({"Body": groups["Head"], "Cap": groups["Hair"]}))
        self.assertEqual(capped["warnings"], [])

    def test_landmarks_can_be_given_moved_and_found_again(self):
        before = self.upload(samples.head())
        missing = self.patch({"head": {"crown": [0, 1, 0]}}).json()
        self.assertEqual((missing["code"], missing["pointer"]), ("missing_field", "/head/chin"))
        swapped = {**BALL_HEAD, "left_ear": BALL_HEAD["right_ear"],
                   "right_ear": BALL_HEAD["left_ear"]}
        self.assertIn("swapped", self.patch({"head": swapped}).json()["detail"])
        for wrong in ({name: [0, 0, 0] for name in BALL_HEAD},
                      {**BALL_HEAD, "units_per_metre": 100},
                      {**BALL_HEAD, "mouth": [0, 9, 0]}, {**BALL_HEAD, "chin": [0, 1]}, 7):
            self.assertEqual(self.patch({"head": wrong}).status, 400, wrong)
        self.assertEqual(self.daemon.call("GET", "/v1/meshes/x").json()["revision"],
                         before["revision"])

        given = self.patch({"head": BALL_HEAD}).json()
        self.assertEqual({name: given["head"][name] for name in BALL_HEAD}, BALL_HEAD)
        self.assertEqual(given["head"]["found_by"], "given")
        self.assertNotEqual(given["revision"], before["revision"])
        moved = self.patch({"head": {"nose": [0, -0.03, 0.09]}}).json()["head"]
        self.assertEqual((moved["nose"], moved["chin"]), ([0, -0.03, 0.09], BALL_HEAD["chin"]))
        with harness.Daemon(store=self.daemon.store) as other:
            self.assertEqual(other.call("GET", "/v1/meshes/x").json()["head"], moved)
        again = self.patch({"head": None}).json()
        self.assertEqual((again["head"], again["revision"]), (None, before["revision"]))

    def test_parts_can_be_corrected(self):
        def hair(answer):
            return [part["name"] for part in answer.json()["parts"] if part["hair"]]

        parts = self.upload(avatar.glb())["parts"]
        self.assertEqual(hair(self.patch({"parts": [{"name": "Glasses", "hair": True}]})),
                         ["Hair", "Glasses"])
        self.assertEqual(hair(self.patch({"parts": [{"name": "Hair", "hair": False}]})),
                         ["Glasses"])
        for wrong in ([{"name": "Hat", "hair": True}], [{**part, "hair": True} for part in parts],
                      [{"name": "Hair"}], {}):
            self.assertEqual(self.patch({"parts": wrong}).status, 400, wrong)
        self.assertEqual(hair(self.daemon.call("GET", "/v1/meshes/x")), ["Glasses"])
        self.assertEqual(hair(self.patch({"parts": None})), ["Hair"])
        self.assertEqual(self.daemon.request("PATCH", "/v1/meshes/builtin.bust", {}).status, 403)


if __name__ == "__main__":
    unittest.main()
