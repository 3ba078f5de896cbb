#!/usr/bin/python3
"""Pictures of avatars: what is hidden, how they are framed, and what is cached."""

import unittest

import numpy as np

import avatar
import harness
from figures import Figure
from streaming import StreamTest

SMALL = "size=48&format=png&yaw=0&pitch=0"


def count(pixels, channel):
    """How many pixels are of nearly pure red, green or blue."""
    others = np.delete(pixels[..., :3], channel, -1).max(-1)
    return int(((pixels[..., channel] > 2 * others + 0.05) & (pixels[..., 3] > 0.5)).sum())


def thinned(daemon, style):
    document = daemon.call("GET", f"/v1/grooms/builtin.{style}/export?format=json").json()
    daemon.call("PUT", f"/v1/grooms/{style}", {**document, "strands": 3000, "strand_width": 0.001})


class Wearing(StreamTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.daemon.call("PUT", "/v1/meshes/ada", avatar.glb())
        for style in "bob", "moustache":
            thinned(cls.daemon, style)

    def thumbnail(self, query, mesh="ada"):
        return self.daemon.call("GET", f"/v1/meshes/{mesh}/thumbnail?{SMALL}&{query}").pixels()

    def scene(self, **mesh):
        return {"width": 48, "height": 48, "format": "png", "meshes": [{"id": "ada", **mesh}],
                "grooms": [{"id": "bob", "on": "ada", "material": {"color": "00f"},
                            "physics": {"mode": "off"}}],
                "camera": {"frame": "portrait", "yaw": 0, "pitch": 0}}

    def test_what_is_hidden(self):
        # The avatar's own hair is green, and its glasses are red.
        for query, shown in {"": (True, True), "hair=bob": (False, True),
                             "hair=moustache": (True, True), "hair=moustache,bob": (False, True),
                             "hair=bob&show=hair": (True, True), "hide=*GLASS*,hat": (True, False),
                             "hide=*s,Ha?r&show=Glasses": (False, True)}.items():
            pixels = self.thumbnail(query + "&color=888")
            self.assertEqual((count(pixels, 1) > 0, count(pixels[15:25], 0) > 8), shown, query)

    def test_frames_do_not_depend_on_unit_place_or_direction(self):
        shapes = []
        for figure in Figure(), Figure(yaw=90, unit=100, at=(500, -20, 3)):
            self.daemon.call("PUT", "/v1/meshes/x", figure.obj())
            shapes.append([self.thumbnail(f"frame={frame}&hair=bob", "x")[..., 3]
                           for frame in ("face", "portrait", "body")])
        self.assertLess(abs(np.subtract(*shapes)).mean(), 0.01)
        face, portrait, body = shapes[0]
        self.assertTrue(face.mean() > portrait.mean() > body.mean() > 0.05)
        self.assertEqual(portrait[0].max(), 0)
        self.assertEqual(max(body[0].max(), body[-1].max(), body[:, [0, -1]].max()), 0)

    def test_a_groom_follows_its_mesh(self):
        moved = self.scene(transform={"translate": [7, 1, -3], "scale": 20})
        here, there = (self.daemon.render(**scene).pixels() for scene in (self.scene(), moved))
        self.assertGreater(count(here, 2), 100)
        self.assertLess(abs(here - there).mean(), 0.01)
        implied = self.scene()
        del implied["meshes"]
        np.testing.assert_array_equal(self.daemon.render(**implied).pixels(), here)

    def test_a_grooms_thumbnail_is_fitted_only_if_it_must_be(self):
        def picture(query):
            return self.daemon.call("GET", f"/v1/grooms/bob/thumbnail?{SMALL}&color=00f&{query}")

        self.assertGreater(count(picture("mesh=ada").pixels(), 0), 0)
        self.assertEqual(count(picture("mesh=ada&fit=off").pixels(), 0), 0)
        self.assertEqual(picture("mesh=builtin.bust").body, picture("fit=off").body)

    def test_errors_name_their_place(self):
        for groom, mesh, pointer in (({"on": 1}, {}, "/grooms/0/on"),
                                     ({"on": "eve"}, {}, "/grooms/0/on"),
                                     ({"on": []}, {}, "/grooms/0/on"),
                                     ({"fit": "on"}, {}, "/grooms/0/on"),
                                     ({"on": 0, "transform": {}}, {}, "/grooms/0/transform"),
                                     ({}, {"hide": ["*"]}, "/meshes/0/hide"),
                                     ({}, {"show": [1]}, "/meshes/0/show"),
                                     ({}, {"hide": ["x" * 600]}, "/meshes/0/hide")):
            answer = self.daemon.request("POST", "/v1/render", {
                "grooms": [{"id": "bob", **groom}], "meshes": [{"id": "ada", **mesh}]})
            self.assertEqual((answer.status, answer.json()["pointer"]), (400, pointer))
        for query, status, parameter in (("hair=nobody", 404, "hair"), ("hide=*", 400, "hide"),
                                         ("environment=none", 404, "environment")):
            answer = self.daemon.request("GET", f"/v1/meshes/ada/thumbnail?{query}")
            self.assertEqual((answer.status, answer.json()["parameter"]), (status, parameter))

    def test_a_fit_is_made_once_for_each_pair_of_revisions(self):
        def look(query=""):
            before = self.daemon.usage()["derived"]["made"]
            answer = self.daemon.call("GET", f"/v1/meshes/eve/thumbnail?size=16&hair=bob&{query}")
            return self.daemon.usage()["derived"]["made"] - before, answer.headers["ETag"]

        self.daemon.call("PUT", "/v1/meshes/eve", Figure().obj())
        made, tag = look()
        self.assertGreater(made, 0)
        self.assertEqual(look("yaw=90&color=f00")[0], 0)
        for path, patch in (("meshes/eve", {"head": {"crown": [0, 0.112, 0]}}),
                            ("grooms/bob", {"strands": 3001})):
            self.daemon.call("PATCH", f"/v1/{path}", patch)
            made, new_tag = look()
            self.assertTrue(made > 0 and new_tag != tag)
            tag = new_tag
        before = self.daemon.usage()["derived"]["bytes"]
        self.daemon.call("DELETE", "/v1/meshes/eve")
        self.assertLess(self.daemon.usage()["derived"]["bytes"], before)

    def test_fits_are_bounded_in_memory(self):
        with harness.Daemon("--host-memory-mb", 8) as daemon:
            thinned(daemon, "bob")
            for index in range(5):
                daemon.call("PUT", f"/v1/meshes/m{index}", Figure(unit=1 + index).obj())
                daemon.call("GET", f"/v1/grooms/bob/export?on=m{index}&format=json")
                usage = daemon.usage()["derived"]
                self.assertLessEqual(usage["bytes"], 4 << 20)
            self.assertLess(usage["values"], usage["made"])

    def test_both_rasterizers_agree(self):
        scene = self.scene(hide=["Glasses"])
        pictures = []
        for rasterizer in "native", "vulkan":
            with harness.Daemon("--rasterizer", rasterizer, store=self.daemon.store) as daemon:
                pictures.append(daemon.render(**scene).pixels())
        self.assertEqual(count(pictures[1], 1), 0)
        self.assertLess(abs(np.subtract(*pictures)).mean(), 0.01)

    async def test_a_stream_changes_what_is_worn(self):
        client = await self.join()
        await client.start(self.scene())
        self.assertEqual((await client.final(1)).picture, self.daemon.render(**self.scene()).body)
        await client.send("update", seq=2, patch={"grooms": [{"id": "moustache", "on": 0}]})
        self.assertGreater(count((await client.final(2)).pixels(), 1), 0)


if __name__ == "__main__":
    unittest.main()
