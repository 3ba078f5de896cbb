#!/usr/bin/python3 -B
"""What an upload derives from its strands and its head: grown hair, a scale and a strand width."""

import unittest

import numpy as np

import harness
import samples

ALONG = np.linspace(0, 1, 4)[None, :, None]
FEW_STRANDS = "few strands"


def straight(roots, ways):
    return (roots[:, None] + ALONG * np.broadcast_to(ways, roots.shape)[:, None]).astype("<f4")


def brows():
    """Two strips of 80 hairs, 6 mm long, on the mannequin's forehead."""
    x, y = np.random.default_rng(1).uniform([0.012, 0.015], [0.05, 0.021], (160, 2)).T
    side = np.resize([1, -1], 160)
    return straight(np.stack([side * x, y, 0.09 - 8 * x * x], -1),
                    np.stack([side * 0.005, 0 * x + 0.003, 0 * x], -1))


def lashes():
    x = np.resize([1, -1], 200) * np.linspace(0.018, 0.046, 200)
    return straight(np.stack([x, 0 * x - 0.006, 0 * x + 0.078], -1), [0, 0.003, 0.008])


def tail():
    """A lock, 25 cm long, that starts at a tie behind the mannequin's head."""
    disc = np.random.default_rng(2).uniform(-0.012, 0.012, (600, 3)) * [1, 0, 1]
    return straight(disc + [0, 0.02, -0.13], 2 * disc + [0, -0.25, 0])


def fur(count):
    """A coat that is combed round a ball of radius 1. The hairs are 0.06 long."""
    normals = np.random.default_rng(3).normal(size=(count, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    ways = np.cross(normals, [0, 1, 0])
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    return straight(normals, 0.055 * ways + 0.024 * normals)


class Growing(harness.DaemonTest):
    def upload(self, strands, query="", colors=None):
        return self.daemon.call("PUT", f"/v1/grooms/g?{query}",
                                samples.hair(strands, colors)).json()

    def roots(self):
        return np.array(self.daemon.call("GET", "/v1/grooms/g/export?format=json")
                        .json()["guides"])[:, 0]

    def test_guides_are_placed_and_then_grown(self):
        guides = samples.strands(20)
        groom = self.upload(guides, "strands=5000&scale=100", colors=(0.5, 0.2, 0.1))
        self.assertEqual((groom["kind"], groom["strands"]), ("hair_mesh", 5000))
        self.assertIn("does not keep the colours", str(groom["warnings"]))
        apart = np.linalg.norm(self.roots() - 100 * guides[:, :1], axis=2)
        self.assertLess(apart.min(1).max(), 1e-4)

    def test_roots_move_onto_the_head(self):
        # The head wears a cap of its own hair, which is not skin.
        ball = samples.head(32, 64).decode().splitlines()
        cap = ["g hair"]
        for kind, *values in map(str.split, ball[1:]):
            cap.append(" ".join([kind] + [str(1.08 * float(value) if kind == "v" else
                                              int(value) + 33 * 64) for value in values]))
        self.daemon.call("PUT", "/v1/meshes/ball", "\n".join(ball + cap).encode())
        for query, radius in ("", 1.07), ("&mesh=ball", 1):
            self.upload(samples.strands(200), "strands=20000&scale=1.07" + query)
            np.testing.assert_allclose(np.median(np.linalg.norm(self.roots(), axis=1)),
                                       radius * samples.HEAD_RADIUS, rtol=0.015)

    def test_facial_hair_gets_the_scale_and_width_of_real_hair(self):
        for strands in brows(), lashes():
            for query in "", "&strands=1000":
                groom = self.upload(strands, "mesh=builtin.bust" + query)
                self.assertEqual(groom["units_per_metre"], 1)
                self.assertTrue(0.00005 < groom["strand_width"] < 0.00015, groom["strand_width"])
                self.assertNotIn(FEW_STRANDS, str(groom["warnings"]))

    def test_a_tail_gets_the_scale_of_a_head_that_it_is_given_later(self):
        self.assertLess(self.upload(tail())["units_per_metre"], 0.2)
        patched = self.daemon.call("PATCH", "/v1/grooms/g", {"mesh": "builtin.bust"}).json()
        uploaded = self.upload(tail(), "mesh=builtin.bust")
        self.assertEqual(patched["units_per_metre"], 1)
        for field in "units_per_metre", "strand_width":
            self.assertEqual(patched[field], uploaded[field])

    def test_given_sizes_are_kept(self):
        groom = self.upload(brows(), "mesh=builtin.bust&units_per_metre=2&strand_width=0.003")
        self.assertEqual((groom["units_per_metre"], groom["strand_width"]), (2, 0.003))

    def test_a_head_changes_nothing_for_a_whole_scalp_or_for_hair_elsewhere(self):
        for strands in samples.strands(400) * np.float32(1.1), brows() * np.float32(100):
            alone, on_head = (self.upload(strands, query) for query in ("", "mesh=builtin.bust"))
            for field in "units_per_metre", "strand_width":
                self.assertEqual(alone[field], on_head[field])
            self.assertIn(FEW_STRANDS, str(on_head["warnings"]))

    def test_fur_has_no_holes(self):
        self.upload(fur(20000), "strands=60000")
        camera = {"position": [0, 0, 6], "target": [0, 0, 0], "fov": 20}
        alpha = self.daemon.render(grooms=[{"id": "g"}], camera=camera, lights=[], width=48,
                                   height=48).pixels()[12:36, 12:36, 3]
        self.assertGreater(np.percentile(alpha, 1), 0.6)

    def test_odd_guides_are_grown_or_refused(self):
        far = samples.strands(30)
        far[0] += np.float32(1e6)
        for strands in far, far[1:2], far[1:] * np.float32(1e12), far[1:] * np.float32(1e-18):
            answer = self.daemon.request("PUT", "/v1/grooms/odd?strands=500&mesh=builtin.bust",
                                         samples.hair(strands))
            self.assertIn(answer.status, (200, 201, 422), answer.body)


if __name__ == "__main__":
    unittest.main()
