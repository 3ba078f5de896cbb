#!/usr/bin/python3 -B
"""A groom's groups are listed, can be hidden, and survive an export."""

import sys
import unittest

import numpy as np

import harness

sys.path.insert(0, str(harness.SOURCE / "tests" / "unit" / "files"))
import usd_writer as usd  # noqa: E402

PIXEL = 0.005
CAMERA = {"position": [0, 0, 1], "target": [0, 0, 0],
          "fov": np.degrees(2 * np.arctan(32 * PIXEL))}


def posts(name, columns, width):
    """Upright strands that are 40 pixels long. The columns count from the picture's middle."""
    strands = [PIXEL * np.array([[x, 20, 0], [x, -20, 0]]) for x in columns]
    return usd.curves(name, strands, f'token type = "linear"\nfloat[] widths = [{width * PIXEL}]')


FILE = usd.layer(posts("left", [-20], 4) + posts("right", [10, 20], 1))


class Groups(harness.DaemonTest):
    def setUp(self):
        self.groom = self.daemon.call("PUT", "/v1/grooms/g", FILE).json()

    def halves(self, **groom):
        alpha = self.daemon.render(grooms=[{"id": "g", **groom}], width=64, height=64,
                                   camera=CAMERA, lod={"mode": "off"}).pixels()[..., 3]
        return alpha[:, :32].sum(), alpha[:, 32:].sum()

    def test_they_are_listed(self):
        groups = [{"name": "left", "strands": 1}, {"name": "right", "strands": 2}]
        self.assertEqual(self.groom["groups"], groups)
        with harness.Daemon(store=self.daemon.store) as other:
            self.assertEqual(other.call("GET", "/v1/grooms/g").json()["groups"], groups)

    def test_a_scene_hides_them_and_the_rest_keep_their_widths(self):
        for choice, areas in [({}, (160, 80)), ({"hide": ["nothing"]}, (160, 80)),
                              ({"hide": ["L*"]}, (0, 80)),
                              ({"hide": ["*"], "show": ["left"]}, (160, 0)),
                              ({"hide": ["left"], "strand_width": 4 * PIXEL}, (0, 160))]:
            np.testing.assert_allclose(self.halves(**choice), areas, rtol=0.05, err_msg=str(choice))
        answer = self.daemon.request("POST", "/v1/render", {"grooms": [{"id": "g", "hide": ["*"]}]})
        self.assertEqual((answer.status, answer.json()["pointer"]), (400, "/grooms/0/hide"))

    def test_an_upload_leaves_them_out(self):
        for query in "hide=left", "show=right":
            groom = self.daemon.call("PUT", "/v1/grooms/g?" + query, FILE).json()
            self.assertEqual(groom["groups"], [{"name": "right", "strands": 2}])

    def test_exports_keep_them_with_the_taper(self):
        self.daemon.call("PATCH", "/v1/grooms/g", {"style": {"taper": {"amount": 1, "start": 0}}})
        files = [self.daemon.call("GET", f"/v1/grooms/g/export?format={name}").body
                 for name in ("usda", "abc")]
        for file in files:
            groom = self.daemon.call("PUT", "/v1/grooms/g?scale=1", file).json()
            self.assertEqual(groom["groups"], self.groom["groups"])
            np.testing.assert_allclose(self.halves(), (80, 40), rtol=0.05)


if __name__ == "__main__":
    unittest.main()
