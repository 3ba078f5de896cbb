#!/usr/bin/python3 -B
"""The same strands give the same picture in every format, and real files can be drawn."""

import gzip
import sys
import unittest

import numpy as np

import harness

sys.path.insert(0, str(harness.SOURCE / "tests" / "unit" / "files"))
import alembic_writer as abc  # noqa: E402
import usd_writer as usd  # noqa: E402
import writers  # noqa: E402

DATA = harness.SOURCE.parent / "shared" / "data"
SMALL = {"width": 64, "height": 64}
# A .hair file can carry a width, and the others cannot.
WIDTH = "strand_width=0.001"


class Formats(harness.DaemonTest):
    flags = ("--cache-mb", 0)

    def picture(self, data, query=WIDTH):
        self.daemon.call("PUT", f"/v1/grooms/g?{query}", data)
        return self.daemon.render(grooms=[{"id": "g"}], **SMALL)

    def test_every_format_gives_the_same_picture(self):
        strands = writers.groom(65, 10)
        expected = self.picture(writers.hair(strands))
        self.assertGreater(expected.pixels()[..., 3].sum(), 100)
        self.assertNotEqual(self.picture(writers.hair(strands[1:])).body, expected.body)

        files = [(name, write(strands))
                 for name, write in writers.GROOM_WRITERS + writers.EVEN_GROOM_WRITERS]
        files += [("alembic", abc.archive(abc.curves("hair", strands))),
                  ("usda", usd.layer(usd.curves("hair", strands))),
                  ("npz", writers.npz(positions=strands))]
        wide = writers.obj_segments(strands).decode().encode("utf-16")
        files.append(("obj", gzip.compress(wide)))
        for number, (name, data) in enumerate(files):
            with self.subTest(name=name, number=number):
                self.assertEqual(self.picture(data, WIDTH + "&points_per_strand=10").body,
                                 expected.body)
                self.assertEqual(self.daemon.call("GET", "/v1/grooms/g").json()["format"], name)

    def test_axes_and_scale_are_undone(self):
        strands = writers.groom(65, 10)
        expected = self.picture(writers.usc(strands)).body
        z_up = [strand[:, [0, 2, 1]] * [128, -128, 128] for strand in strands]
        self.assertEqual(self.picture(writers.usc(z_up), f"{WIDTH}&up=z&scale={1 / 128}").body,
                         expected)

    def test_growing_fills_in_between_guides(self):
        guides = writers.hair(writers.groom(60, 10))
        sparse, grown = (self.picture(guides, "strand_width=0.0003" + more).pixels()[..., 3].sum()
                         for more in ("", "&strands=3000"))
        self.assertGreater(grown, 5 * sparse)

    def test_a_file_of_guides_alone_is_grown(self):
        guides = usd.layer(usd.curves("hair", writers.groom(60, 10), 'token purpose = "guide"'))
        groom = self.daemon.call("PUT", "/v1/grooms/g", guides).json()
        self.assertEqual((groom["kind"], groom["strands"]), ("hair_mesh", 50000))
        self.assertRegex(" ".join(groom["warnings"]), "only guides")
        groom = self.daemon.call("PUT", "/v1/grooms/g?strands=700", guides).json()
        self.assertEqual(groom["strands"], 700)

    @unittest.skipUnless(DATA.exists(), "the real files are absent")
    def test_every_real_file_can_be_drawn(self):
        collections = {".tfx": "grooms", ".obj": "meshes", ".glb": "meshes",
                       ".hdr": "environments", ".exr": "environments"}
        self.picture(writers.hair(writers.groom(65, 10)))
        scenes = {"grooms": {"grooms": [{"id": "real"}]},
                  "meshes": {"grooms": [], "meshes": [{"id": "real"}]},
                  "environments": {"grooms": [{"id": "g"}], "lights": [],
                                   "environment": {"id": "real"}}}
        paths = [path for path in sorted(DATA.glob("*/*")) if path.suffix in collections]
        self.assertGreaterEqual(len(paths), 14)
        for path in paths:
            with self.subTest(path.name):
                collection = collections[path.suffix]
                self.daemon.call("PUT", f"/v1/{collection}/real", path.read_bytes())
                pixels = self.daemon.render(**scenes[collection], **SMALL).pixels()
                self.assertGreater(np.sum(pixels[..., :3].max(2) * pixels[..., 3]), 10)


if __name__ == "__main__":
    unittest.main()
