#!/usr/bin/python3
"""POST /v1/render and the thumbnail: formats, layouts and defaults, measured in the pictures."""

import email
import gzip
import io
import json
import unittest

import numpy as np
from PIL import Image

import harness
import samples

SMALL = {"width": 40, "height": 32, "grooms": [{"id": "g"}], "lod": {"mode": "off"}}
VIEWS = [{"yaw": 0}, {"yaw": 120}, {"yaw": 240, "pitch": 30}]
LAMP = [{"direction": [0, -1, -1]}]


def mean_color(pixels):
    return (pixels[..., :3] * pixels[..., 3:]).sum((0, 1)) / pixels[..., 3].sum()


class Render(harness.DaemonTest):
    flags = ("--cache-mb", 0)

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.daemon.call("PUT", "/v1/meshes/ball", samples.head())
        cls.daemon.call("PUT", "/v1/grooms/g?mesh=ball", samples.hair(samples.strands()))

    def small(self, **changes):
        return self.daemon.render(**{**SMALL, **changes})

    def test_a_new_colour_is_that_of_all_the_hair(self):
        def redness(**material):
            """The most by which a pixel's red passes its blue, in a picture that resolves tips."""
            pixels = self.small(grooms=[{"id": "dyed", "material": material}], meshes=[],
                                lights=LAMP, width=240, height=192).pixels()
            return ((pixels[..., 0] - pixels[..., 2]) * (pixels[..., 3] > 0.5)).max()

        red = {"color": "#f00"}
        self.daemon.call("PUT", "/v1/grooms/dyed", samples.hair(samples.strands()))
        self.daemon.call("PATCH", "/v1/grooms/dyed", {"material": {
            "color": "#00f", "tip": {**red, "amount": 1}, "streaks": {**red, "fraction": 1}}})
        self.assertLess(redness(color="#00f"), 0.01)
        for kept in {}, {"color": "#00f", "tip": {}}, {"color": "#00f", "streaks": {}}:
            self.assertGreater(redness(**kept), 0.2, kept)

    def test_hair_under_a_white_sky_shows_the_colour_that_was_asked_for(self):
        asked = [0.3, 0.15, 0.07]
        pixels = self.daemon.render(
            width=96, height=96, grooms=[{"id": "builtin.straight", "material": {"color": asked}}],
            meshes=[{"id": "builtin.bust", "holdout": True}], lights=[], tonemap="none",
            environment={"color": [1, 1, 1], "intensity": 1}).pixels()
        seen = (((pixels[pixels[..., 3] > 0.95][:, :3] + 0.055) / 1.055) ** 2.4).mean(0)
        # A fibre's surface also reflects about 4% of the light, whatever its pigment.
        np.testing.assert_allclose(seen - 0.04, asked, atol=0.04)

    def test_a_thumbnail_of_several_meshes(self):
        meshes = ["ball", "builtin.bust"]
        found = self.daemon.call(
            "GET", f"/v1/grooms/g/thumbnail?size=32&format=png&mesh={','.join(meshes)}").body
        self.assertEqual(found, self.daemon.call("POST", "/v1/render", {
            "grooms": [{"id": "g"}], "meshes": [{"id": name} for name in meshes], "width": 32,
            "height": 32, "format": "png"}).body)

    def test_a_skin_tone_is_the_colour_of_the_skin(self):
        def face(**fields):
            """Linear colours of the forehead and the lower lip, under an even white sky."""
            pixels = self.daemon.render(
                width=64, height=64, grooms=[], lights=[], environment={"intensity": 1},
                tonemap="none", camera={"position": [0, 0, 0.5], "target": [0, 0, 0]},
                meshes=[{"id": "builtin.bust", "material": {"specular": 0}, **fields}]).pixels()
            return ((pixels[[19, 52], 32, :3] + 0.055) / 1.055) ** 2.4

        forehead, lip = face(skin=[0.2, 0.1, 0.05])
        np.testing.assert_allclose(forehead, [0.2, 0.1, 0.05], rtol=0.08)
        self.assertGreater(lip[0] / lip[1], 1.2 * forehead[0] / forehead[1])
        np.testing.assert_allclose(face(skin="light"), face(), atol=0.01)
        np.testing.assert_array_equal(face(skin="brown"), face(skin="#805841"))

    def test_only_the_mannequin_takes_a_skin_tone(self):
        path = "/v1/grooms/g/thumbnail?size=32&format=png&fit=off&skin="
        scene = {"grooms": [{"id": "g"}], "width": 32, "height": 32, "format": "png"}
        bust = {"id": "builtin.bust", "skin": "dark"}
        self.assertEqual(self.daemon.call("GET", path + "dark").body,
                         self.daemon.render(**scene, meshes=[bust]).body)
        for query, word in ("dark&mesh=ball", "builtin.bust"), ("green", "olive"):
            answer = self.daemon.request("GET", path + query)
            self.assertEqual(answer.status, 400)
            self.assertIn(word, answer.body.decode())
        for mesh in {**bust, "id": "ball"}, {**bust, "material": {"albedo": "#fff"}}:
            answer = self.daemon.request("POST", "/v1/render", {**scene, "meshes": [mesh]})
            self.assertEqual(answer.status, 400)
            self.assertIn("/meshes/0/skin", answer.body.decode())

    def test_the_smallest_scene(self):
        scene = {"grooms": [{"id": "builtin.wavy"}]}
        answer = self.daemon.call("POST", "/v1/render", scene)
        self.assertEqual(answer.headers["Content-Type"], "image/webp")
        alpha = answer.pixels()[..., 3]
        self.assertEqual(alpha.shape, (512, 512))
        self.assertTrue(0.25 < alpha.mean() < 0.9, alpha.mean())
        self.assertEqual((alpha[0].max(), alpha[256, 256]), (0, 1))
        timing = dict(part.split(";dur=") for part in answer.headers["Server-Timing"].split(", "))
        self.assertEqual(list(timing), ["queue", "shadows", "meshes", "lod", "strands", "shade",
                                        "filter", "encode", "total"])
        self.assertTrue(0 < float(timing["strands"]) < float(timing["total"]))
        self.small()
        self.assertEqual(self.daemon.call("POST", "/v1/render", scene).body, answer.body)

    def test_the_papers_lod_draws_under_a_third_far_away(self):
        strands = self.daemon.call("GET", "/v1/grooms/builtin.wavy").json()["strands"]
        self.assertGreaterEqual(strands, 100000)
        drawn = {mode: int(self.daemon.render(grooms=[{"id": "builtin.wavy"}], lod={"mode": mode},
                                              camera={"zoom": 0.08})
                           .headers["Groomd-Strands-Drawn"]) for mode in ("off", "paper")}
        self.assertEqual(drawn["off"], strands)
        self.assertTrue(0 < drawn["paper"] < strands / 3, drawn)

    def test_formats(self):
        truth = self.small(background="#336699").pixels()
        self.assertEqual(list(truth[0, 0] * 255), [0x33, 0x66, 0x99, 255])
        for name, tolerance, more in (("webp", 0, {"lossless": True}), ("webp", 0.03, {}),
                                      ("jpeg", 0.03, {})):
            answer = self.small(background="#336699", format=name, **more)
            self.assertEqual(answer.headers["Content-Type"], f"image/{name}")
            self.assertEqual(Image.open(io.BytesIO(answer.body)).format, name.upper())
            self.assertLessEqual(abs(answer.pixels() - truth).mean(), tolerance)
        answer = self.daemon.call("POST", "/v1/render", SMALL, {"Accept": "image/jpeg"})
        self.assertEqual(answer.headers["Content-Type"], "image/jpeg")

    def test_each_layout_holds_the_single_views(self):
        singles = [self.small(camera=view).pixels() for view in VIEWS]
        np.testing.assert_array_equal(self.small(views=VIEWS).pixels(), np.hstack(singles))
        np.testing.assert_array_equal(
            self.small(views=VIEWS, layout="grid").pixels(),
            np.vstack([np.hstack(singles[:2]), np.hstack([singles[2], 0 * singles[2]])]))

        answer = self.small(views=VIEWS, layout="multipart")
        head = f"Content-Type: {answer.headers['Content-Type']}\r\n\r\n".encode()
        message = email.message_from_bytes(head + answer.body)
        self.assertEqual((message.get_content_type(), message.defects), ("multipart/mixed", []))
        parts = message.get_payload()
        self.assertEqual([part.get_content_type() for part in parts], ["image/png"] * 3)
        np.testing.assert_array_equal(
            [harness.pixels(part.get_payload(decode=True)) for part in parts], singles)

        answer = self.small(views=VIEWS, layout="animation", format="webp", lossless=True,
                            frame_ms=250)
        film = Image.open(io.BytesIO(answer.body))
        self.assertEqual(film.n_frames, 3)
        for index, single in enumerate(singles):
            film.seek(index)
            frame = np.asarray(film.convert("RGBA")) / 255
            np.testing.assert_array_equal(frame * frame[..., 3:], single * single[..., 3:])
            self.assertEqual(film.info["duration"], 250)

    def test_a_thumbnail_is_a_scene(self):
        path = "/v1/grooms/g/thumbnail?size=24&yaw=10&pitch=0&color=ff8000&frames=2"
        scene = self.daemon.render(
            width=24, height=24, grooms=[{"id": "g", "material": {"color": "#ff8000"}}],
            views=[{"yaw": 10, "pitch": 0}, {"yaw": 190, "pitch": 0}])
        self.assertEqual(self.daemon.call("GET", path + "&format=png").body, scene.body)
        film = self.daemon.call("GET", path, headers={"Accept": "image/png"})
        self.assertEqual(Image.open(io.BytesIO(film.body)).n_frames, 2)

    def test_defaults(self):
        plain = self.small().body
        rig = self.daemon.call("GET", "/v1/info").json()["rigs"][0]
        self.assertEqual(self.small(lights=rig, meshes=[{"id": "ball"}]).body, plain)
        self.assertNotEqual(self.small(environment=None).body, plain)
        self.assertNotEqual(self.small(meshes=[]).body, plain)
        self.assertEqual(self.small(lights=LAMP).body,
                         self.small(lights=LAMP, environment=None).body)
        self.assertEqual(self.small(lights=[]).pixels()[..., :3].max(), 0)

    def test_a_files_colours_show_unless_a_pigment_is_given(self):
        colors = np.linspace([0.05, 0.6, 0.05], [0.05, 0.9, 0.1], 8)
        self.daemon.call("PUT", "/v1/grooms/green", samples.hair(samples.strands(), colors))
        for material, channel in ({}, 1), ({"color": "#2020e0"}, 2):
            picture = self.small(grooms=[{"id": "green", "material": material}], lights=LAMP)
            self.assertEqual(mean_color(picture.pixels()).argmax(), channel)

    def test_an_uploaded_environment_shows_its_radiance(self):
        self.daemon.call("PUT", "/v1/environments/sky", samples.sky((32, 64, 128)))
        picture = self.small(environment={"id": "sky"}, background="environment", tonemap="none")
        encoded = 1.055 * np.array([0.125, 0.25, 0.5]) ** (1 / 2.4) - 0.055
        np.testing.assert_allclose(picture.pixels()[0, 0], [*encoded, 1], atol=0.01)

    def test_each_debug_output_is_a_picture_of_its_own(self):
        names = "color depth tangent uvw occlusion lod center conservative".split()
        self.assertEqual(len({self.small(output=name).body for name in names}), len(names))

    def test_a_built_in_groom_goes_round_as_a_document(self):
        document = self.daemon.call("GET", "/v1/grooms/builtin.bob/export?format=json").body
        self.daemon.call("PUT", "/v1/grooms/bob", document)
        ours, built_in = (self.daemon.render(width=48, height=48, grooms=[{"id": name}]).pixels()
                          for name in ("bob", "builtin.bob"))
        self.assertLess(abs(ours - built_in).mean(), 0.002)

    def test_json_as_people_save_it(self):
        scene = {**SMALL, "format": "png", "background": "#a0b0c0"}
        clean = self.daemon.call("POST", "/v1/render", scene).body
        text = json.dumps(scene, indent="\t") + "\n\n"
        bodies = [text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")]
        bodies += [text.replace(old, new).encode() for old, new in (
            ("\n", "\r\n"), ("\n", "\r"), ("a0b0c0", "A0B0C0"), ("png", "PNG"), ("40", "4.0e1"))]
        for body in [*bodies, gzip.compress(text.encode("utf-16"))]:
            self.assertEqual(self.daemon.call("POST", "/v1/render", body).body, clean, body)


if __name__ == "__main__":
    unittest.main()
