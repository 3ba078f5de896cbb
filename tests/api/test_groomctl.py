#!/usr/bin/python3
"""groomctl against a real daemon. What it did is checked by plain HTTP."""

import contextlib
import gzip
import io
import json
import os
import pathlib
import pty
import re
import subprocess
import tempfile
import unittest
import urllib.parse

import numpy as np
from PIL import Image

import avatar
import samples
from harness import GROOMCTL, PATIENCE, DaemonTest


class Groomctl(DaemonTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.daemon.call("PUT", "/v1/meshes/ball", samples.head())
        cls.daemon.call("PUT", "/v1/meshes/worn", avatar.glb())
        cls.daemon.call("PUT", "/v1/grooms/sample", samples.hair(samples.strands()))

    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        samples.write_all(self.folder)

    def groomctl(self, *arguments, status=0, **streams):
        environment = {**os.environ, "no_proxy": "*", "GROOMD_URL": self.daemon.url,
                       "GROOMD_TOKEN_FILE": ""}
        streams = {"input": b"", "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        result = subprocess.run([GROOMCTL, *map(str, arguments)], cwd=self.folder, env=environment,
                                timeout=PATIENCE, **streams)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def on_terminal(self, *arguments, status=0):
        master, terminal = pty.openpty()
        shown = b""
        with open(master, "rb", buffering=0) as screen:
            with open(terminal, "wb") as stream:
                self.groomctl(*arguments, status=status, stdout=stream, stderr=stream)
            with contextlib.suppress(OSError):  # a terminal's end of file
                while block := screen.read(4096):
                    shown += block
        return shown.decode()

    def get(self, path):
        return self.daemon.call("GET", "/v1/" + path)

    def read(self, name):
        return (self.folder / name).read_bytes()

    def test_upload_describe_replace_remove(self):
        self.assertRegex(self.groomctl("upload", "anna", "groom.hair").stdout,
                         rb"^Uploaded groom anna: 600 strands, \d+ bundles\n$")
        self.assertRegex(self.groomctl("info", "anna").stdout, rb"(?m)^strands +600$")
        self.assertEqual(json.loads(self.groomctl("info", "anna", "--json").stdout),
                         self.get("grooms/anna").json())
        self.assertRegex(self.groomctl("upload", "anna", "groom.tfx").stdout,
                         rb"^Replaced groom anna: 400 strands, \d+ bundles\n$")
        self.assertRegex(self.groomctl("list").stdout, rb"(?m)^anna +strands +400 ")

        result = self.groomctl("rm", "absent", "anna", "builtin.wavy", status=3)
        self.assertEqual(result.stdout, b"Removed groom anna\n")
        self.assertRegex(result.stderr, rb"absent.*HTTP 404.*\n.*read-only.*HTTP 403")
        self.assertEqual(self.daemon.request("GET", "/v1/grooms/anna").status, 404)

    def test_meshes_and_environments(self):
        for kind, route, name in (("mesh", "meshes", "head.obj"),
                                  ("environment", "environments", "sky.hdr")):
            stem = name.split(".")[0]
            uploaded = json.loads(self.groomctl("upload", "-k", kind, name, "--json").stdout)
            self.assertEqual(uploaded["revision"], self.get(f"{route}/{stem}").json()["revision"])
            self.assertIn(f"\n{stem} ".encode(), self.groomctl("list", "-k", route).stdout)
            self.assertEqual(json.loads(self.groomctl("rm", "-k", kind, stem, "--json").stdout),
                             {"removed": stem})
            self.groomctl("info", "-k", kind, stem, status=3)

    def test_every_way_in_gives_the_same_groom(self):
        (self.folder / "packed.v2.hair.GZ").write_bytes(gzip.compress(self.read("groom.hair")))
        self.assertEqual(self.groomctl("upload", "-q", self.folder / "packed.v2.hair.GZ").stdout,
                         b"")
        self.groomctl("upload", "piped", "-", input=self.read("groom.hair"))
        with open(self.folder / "groom.hair", "rb") as file:
            self.groomctl("upload", "redirected", "-", input=None, stdin=file)
        for name in ("packed.v2", "piped", "redirected"):
            self.assertEqual(self.get(f"grooms/{name}/export").body,
                             self.get("grooms/sample/export").body)

    def test_upload_options_are_the_query(self):
        for route, name, query in [
            ("grooms", "guides.tfx", {"up": "z", "forward": "-y", "scale": 2, "mesh": "ball",
                                      "strands": 300, "strand_width": 0.001, "units_per_metre": 3}),
            ("meshes", "head.obj", {"hide": "hat", "show": "b*"}),
        ]:
            options = [f"--{key.replace('_', '-')}={value}" for key, value in query.items()]
            text = "&".join(f"{key}={value}" for key, value in query.items())
            expected = self.daemon.call("PUT", f"/v1/{route}/options?{text}", self.read(name))
            result = self.groomctl("upload", "--json", "-k", route, "options", name, *options)
            self.assertEqual(json.loads(result.stdout), expected.json())

    def test_upload_shows_warnings(self):
        points = samples.strands()
        points[3] = 0
        result = self.groomctl("upload", "warned", "-", input=samples.tressfx(points))
        [warning] = self.get("grooms/warned").json()["warnings"]
        self.assertEqual(result.stderr.decode(), f"groomctl: warning: {warning}\n")

    def test_refused_uploads(self):
        before = self.get("grooms/sample").json()["revision"]
        damaged = self.read("groom.hair")[:999]
        problem = self.daemon.request("PUT", "/v1/grooms/sample", damaged).json()
        result = self.groomctl("upload", "sample", "-", input=damaged, status=4)
        self.assertIn(f"{problem['detail']} (HTTP 422 damaged_file", result.stderr.decode())

        with open(self.folder / "huge", "wb") as huge:
            huge.truncate(self.get("info").json()["limits"]["upload_bytes"] + 1)
        self.assertIn(b"HTTP 413", self.groomctl("upload", "sample", "huge", status=4).stderr)
        self.assertIn(b"invalid_id", self.groomctl("upload", "a b", "groom.hair", status=4).stderr)
        self.groomctl("upload", "builtin.mine", "groom.hair", status=6)
        self.assertEqual(self.get("grooms/sample").json()["revision"], before)

    def test_progress_bar_is_for_terminals(self):
        (self.folder / "full.tfx").write_bytes(samples.tressfx(samples.strands()))
        self.assertRegex(self.on_terminal("upload", "shown", "full.tfx"),
                         r"\[#+\] 100%  0\.1 of 0\.1 MB.*\r\x1b\[KUploaded groom shown")
        self.assertEqual(self.on_terminal("upload", "shown", "full.tfx", "--quiet"), "")
        self.assertEqual(self.groomctl("upload", "shown", "full.tfx").stderr, b"")
        self.assertIn("-o FILE", self.on_terminal("thumbnail", "sample", status=2))

    def test_list_of_several_pages(self):
        names = [f"many{number:03}" for number in range(101)]
        for name in names:
            self.daemon.call("PUT", f"/v1/grooms/{name}", samples.hair(samples.strands(2)))
        self.assertIsNotNone(self.get("grooms").json()["next"])
        items = json.loads(self.groomctl("list", "--json").stdout)["items"]
        self.assertEqual([item["id"] for item in items if item["id"].startswith("many")], names)
        self.groomctl("rm", *names)
        self.assertNotIn(b"many", self.get("grooms?limit=1000").body)

    def test_info_of_the_server(self):
        version = self.groomctl("--version").stdout.split()[1]
        self.assertRegex(self.groomctl("info").stdout, rb"(?m)^version +%s$" % re.escape(version))

    def test_render(self):
        scene = {"grooms": [{"id": "sample"}], "width": 48, "height": 32}
        (self.folder / "scene.json").write_text(json.dumps(scene), encoding="utf-16")
        for name, kind in (("a.png", "png"), ("a.JPG", "jpeg"), ("a.webp", "webp"), ("a", "webp")):
            expected = self.daemon.render(**scene, format=kind)
            result = json.loads(self.groomctl("render", "scene.json", "-o", name, "--json").stdout)
            self.assertEqual(self.read(name), expected.body)
            self.assertGreater(result.pop("seconds"), 0)
            self.assertEqual(result, {
                "file": name, "content_type": f"image/{kind}", "bytes": len(expected.body),
                "strands_drawn": int(expected.headers["Groomd-Strands-Drawn"])})

        body = json.dumps({**scene, "format": "webp"}).encode()
        self.assertEqual(self.groomctl("render", "-", input=body).stdout, self.read("a.webp"))
        self.assertIn(b"despite its name, b.png holds image/webp",
                      self.groomctl("render", "-", "-o", "b.png", input=body).stderr)

    def test_an_unknown_extension_gets_a_warning(self):
        self.assertIn(b"despite its name, c.gif holds image/webp", self.groomctl(
            "thumbnail", "builtin.buzz", "--size", "16", "-o", "c.gif").stderr)

    def test_refused_scene_leaves_the_old_picture(self):
        (self.folder / "a.png").write_bytes(b"old")
        result = self.groomctl("render", "-", "-o", "a.png", status=4,
                               input=b'{"grooms": [{"id": "sample"}], "widht": 9}')
        self.assertRegex(result.stderr, rb"width.* \(HTTP 400 unknown_field, at /widht\)\n")
        self.assertEqual(self.read("a.png"), b"old")

    def test_thumbnail(self):
        self.groomctl("thumbnail", "sample", "-s", 40, "--yaw", -30, "--pitch", 5, "--zoom", 0.8,
                      "--color", "#b5651d", "--background", "#102030", "--mesh", "ball",
                      "--quality", 50, "-o", "a.jpeg")
        self.assertEqual(self.read("a.jpeg"), self.get(
            "grooms/sample/thumbnail?size=40&yaw=-30&pitch=5&zoom=0.8&color=%23b5651d"
            "&background=%23102030&mesh=ball&quality=50&format=jpeg").body)
        self.assertIn(b"lighting", self.groomctl("thumbnail", "sample", "--lighting", "none such",
                                                 status=4).stderr)

    def assert_options_are_the_query(self, command, path, query):
        """Each option must also change the answer, or the comparison would show nothing of it."""
        def answer(fields):
            return self.get(f"{path}?{urllib.parse.urlencode(fields)}").body

        options = [f"--{key}={value}" for key, value in query.items()]
        output = self.groomctl(*command, *options).stdout
        self.assertTrue(output == answer(query))
        for key in query.keys() - {"on", "mesh", "size"}:
            others = {name: value for name, value in query.items() if name != key}
            self.assertTrue(output != answer(others), key)

    def test_thumbnail_of_a_mesh(self):
        self.assert_options_are_the_query(("thumbnail", "worn"), "meshes/worn/thumbnail", {
            "size": 48, "hair": "builtin.buzz,builtin.goatee", "hide": "glasses", "show": "hair",
            "frame": "face", "environment": "builtin.sunset"})
        self.assertEqual(self.groomctl("thumbnail", "-k", "mesh", "worn", "-s", 16).stdout,
                         self.get("meshes/worn/thumbnail?size=16").body)
        self.assertIn(b"no_head", self.groomctl("thumbnail", "ball", "--hair", "builtin.buzz",
                                                status=4).stderr)

    def test_fitting(self):
        self.assert_options_are_the_query(
            ("thumbnail", "builtin.buzz"), "grooms/builtin.buzz/thumbnail",
            {"size": 32, "mesh": "worn", "fit": "off"})
        exported = self.groomctl("export", "builtin.eyebrows", "--on", "worn", "-f", "obj").stdout
        heights = [float(line.split()[2]) for line in exported.splitlines() if line[:2] == b"v "]
        self.assertAlmostEqual(np.mean(heights), avatar.CENTRE[1], delta=0.05)

    def test_poses(self):
        self.assert_options_are_the_query(
            ("thumbnail", "-k", "mesh", "worn"), "meshes/worn/thumbnail",
            {"size": 64, "pose": "file", "turn": "0,20,10", "expression": "jawOpen:1",
             "animation": "nod", "time": 0.5})
        self.assertIn(b"nod", self.groomctl("thumbnail", "-k", "mesh", "worn", "--animation", "run",
                                            status=4).stderr)
        self.assert_options_are_the_query(
            ("export", "builtin.goatee"), "grooms/builtin.goatee/export",
            {"on": "worn", "turn": "0,20,10", "expression": "jawOpen:1"})

    def test_animate(self):
        self.groomctl("animate", "builtin.bob,builtin.goatee", "--on", "worn", "-s", 32, "--yaw", 9,
                      "--frames", 3, "--fps", 5, "--animation", "nod", "--wind", "4,0,-1",
                      "--color", "b5651d", "--hide", "glasses,shirt", "--frame", "face",
                      "--pose", "relaxed", "--turn", "0,10,0", "--expression", "jawOpen:0.5,happy",
                      "-o", "a.webp")
        groom = {"on": "worn", "material": {"color": "b5651d"}}
        self.assertTrue(self.read("a.webp") == self.daemon.render(
            grooms=[{"id": "builtin.bob", **groom}, {"id": "builtin.goatee", **groom}],
            meshes=[{"id": "worn", "hide": ["glasses", "shirt"],
                     "pose": {"preset": "relaxed", "turn": [0, 10, 0], "animation": "nod"},
                     "expression": {"jawOpen": 0.5, "happy": 1}}],
            width=32, height=32, format="webp", camera={"yaw": 9, "frame": "face"},
            wind=[4, 0, -1], motion={"frames": 3, "fps": 5}).body)
        self.assertEqual(Image.open(io.BytesIO(self.read("a.webp"))).n_frames, 3)

        self.groomctl("animate", "builtin.buzz", "-s", 16, "--frames", 4, "-o", "a.png")
        self.assertEqual(Image.open(io.BytesIO(self.read("a.png"))).size, (32, 32))
        self.assertIn(b"/wind", self.groomctl("animate", "builtin.buzz", "--wind", "1,,fast",
                                              status=4).stderr)

    def test_export_in_the_wind(self):
        self.daemon.call("PUT", "/v1/grooms/windy?mesh=ball", samples.hair(samples.strands(200)))
        for query in {"wind": "9,0,0"}, {"turn": "0,0,40", "physics": "off"}:
            self.assert_options_are_the_query(("export", "windy"), "grooms/windy/export",
                                              {"on": "worn", **query})

    def test_stream_on_an_avatar(self):
        def green_pixels(*options):
            recording = self.groomctl("stream", "builtin.buzz,builtin.goatee", "--on", "worn", "-s",
                                      48, "--frames", 2, "--frame", "face", "-o", "-", *options)
            red, green, _ = np.asarray(Image.open(io.BytesIO(recording.stdout)).convert("RGB")).T
            return (green > red + 40.0).sum()

        self.assertEqual(green_pixels(), 0)
        self.assertGreater(green_pixels("--show", "hair"), 20)

    def test_patch(self):
        self.groomctl("upload", "dyed", "groom.hair")
        result = self.groomctl("patch", "dyed", "-", input=b'{"material": {"grey": 0.5}}')
        self.assertRegex(result.stdout, rb"^Changed groom dyed")
        self.assertEqual(self.get("grooms/dyed").json()["material"]["grey"], 0.5)

        self.groomctl("upload", "-k", "mesh", "given", "head.obj")
        head = {"crown": [0, 0.09, 0], "chin": [0, -0.08, 0.05], "nose": [0, -0.02, 0.09],
                "left_ear": [0.09, 0, 0], "right_ear": [-0.09, 0, 0]}
        (self.folder / "head.json").write_text(json.dumps({"head": head}))
        result = self.groomctl("patch", "-k", "mesh", "given", "head.json", "--json")
        self.assertEqual(json.loads(result.stdout)["head"]["found_by"], "given")
        self.assertEqual(self.get("meshes/given").json()["head"]["nose"], head["nose"])
        self.groomctl("patch", "-k", "mesh", "given", "-", input=b'{"haed": {}}', status=4)

    def test_turntable(self):
        animation = Image.open(io.BytesIO(self.groomctl("turntable", "sample", "-s", 24).stdout))
        self.assertEqual((animation.format, animation.n_frames), ("WEBP", 24))
        self.groomctl("turntable", "sample", "-s", 24, "--frames", 3, "--frame-ms", 50,
                      "--layout", "row", "-o", "a.png")
        self.assertEqual(Image.open(io.BytesIO(self.read("a.png"))).size, (72, 24))

    def test_export(self):
        self.groomctl("upload", "tuft.json")
        for name, kind in (("a.hair", "hair"), ("a.obj", "obj"), ("a.json", "json")):
            self.groomctl("export", "tuft", "-o", name)
            self.assertEqual(self.read(name), self.get(f"grooms/tuft/export?format={kind}").body)

        lines = self.groomctl("export", "sample", "--format", "obj").stdout.decode().splitlines()
        points = np.array([line.split()[1:4] for line in lines if line.startswith("v ")], float)
        np.testing.assert_allclose(points.mean(0), samples.strands().mean((0, 1)), atol=1e-4)


if __name__ == "__main__":
    unittest.main()
