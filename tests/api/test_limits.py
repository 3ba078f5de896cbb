#!/usr/bin/python3
"""Each limit on one request: its flag sets it, the limit itself passes, a refusal names it."""

import gzip
import json
import re
import subprocess
import unittest

import harness
import samples
from operating import OperatingTest, answer_read, metrics, raw, scene, wait_for_rest
from streaming import connect

LIMITS = {"side": 80, "views": 3, "pixels": 6400, "grooms": 2, "meshes": 2, "lights": 2,
          "scene_bytes": 2048, "upload_bytes": 65536, "document_bytes": 4096, "strands": 100,
          "points": 1000, "triangles": 192}
# These limits' flags have no prefix. Every other limit's flag is --max- followed by its name.
UNPREFIXED = {"queue", "stream_idle_seconds", "deadline_seconds", "idle_seconds", "stall_seconds",
              "drain_seconds", "min_bytes_per_second"}
# This scene is within every other default limit, but would take minutes to draw.
HEAVY = {"grooms": [{"id": "builtin.wavy"}] * 128, "views": [{}] * 15, "layout": "grid",
         "width": 2048, "height": 2048, "samples": 8, "lod": {"mode": "off"}, "format": "png",
         "lights": [{"direction": [i, -1, -1]} for i in range(16)]}
THINNED = {"builtin.wavy": {"strands": 20000}}  # makes a groom that no cache holds


def padded(document, size):
    return json.dumps(document).encode().ljust(size)


class Limits(OperatingTest):
    def test_every_limit_has_a_flag_and_one_row_in_the_manual(self):
        manual = "".join(page.read_text() for page in (harness.SOURCE / "docs").glob("*.md"))
        rows = re.findall(r"^\| `(\w+)` \| `(--[a-z-]+)` \| (\w+) \|", manual, re.MULTILINE)
        text = subprocess.check_output([harness.GROOMD, "--help"], text=True)
        flags, wanted = [], {}
        for number, (name, flag, default) in enumerate(rows):
            self.assertRegex(text, rf"  {flag} .*\n.*\(default {default}\)")
            if name not in UNPREFIXED:
                self.assertEqual(flag, "--max-" + name.replace("_", "-"))
            wanted[name] = 11 if name == "lights" else (300 if name == "connections" else
                                                        4096 if name == "pixels" else 1000 + number)
            flags += [flag, wanted[name]]
        self.assertEqual(len(wanted), len(rows))
        self.assertEqual(self.start(*flags).call("GET", "/v1/info").json()["limits"], wanted)

    def test_sizes_take_units(self):
        daemon = self.start("--max-scene-bytes=3k", "--max-upload-bytes=2G",
                            variables={"GROOMD_MAX_DOCUMENT_BYTES": "5M"})
        limits = daemon.call("GET", "/v1/info").json()["limits"]
        self.assertEqual([limits[f"{name}_bytes"] for name in ("scene", "upload", "document")],
                         [3 << 10, 2 << 30, 5 << 20])
        for wrong in "1T", "1.5M", "M", "1KK", "17179869185G", "0K":
            result = subprocess.run([harness.GROOMD, "--max-scene-bytes", wrong, "--xyzzy"],
                                    capture_output=True, text=True)
            self.assertIn(f'K, M or G may shorten, not "{wrong}"', result.stderr)

    def test_at_and_past_each_limit(self):
        daemon = self.start(*(f"--max-{name.replace('_', '-')}={value}"
                              for name, value in LIMITS.items()))
        tuft = json.loads((samples.DATA / "tuft.json").read_text())
        daemon.call("PUT", "/v1/grooms/a", samples.hair(samples.strands(20)))
        daemon.call("PUT", "/v1/grooms/tuft", {**tuft, "strands": 5})
        daemon.call("PUT", "/v1/meshes/ball", samples.head())

        def render(**fields):
            return "POST", "/v1/render", scene("a", **fields)

        def upload(body):
            return "PUT", "/v1/grooms/b", body

        def thumbnail(query):
            return "GET", f"/v1/grooms/a/thumbnail?{query}"

        lines = b"v 0 0 0\nv 0 1 0\nv 1 1 0\nv 1 2 1\nl 1 2\nl 3 4\n"
        cases = [
            ('"side"', lambda past: render(width=80 + past)),
            ('"side"', lambda past: thumbnail(f"size={80 + past}")),
            ('"views"', lambda past: render(views=[{}] * (3 + past))),
            ('"views"', lambda past: thumbnail(f"size=8&frames={3 + past}")),
            ('"pixels"', lambda past: render(width=80, height=40 + past, views=[{}] * 2)),
            ('"grooms"', lambda past: render(grooms=[{"id": "a"}] * (2 + past))),
            ('"meshes"', lambda past: render(meshes=[{"id": "ball"}] * (2 + past))),
            ('"lights"', lambda past: render(lights=[{"direction": [0, 0, 1]}] * (2 + past))),
            ('"scene_bytes"', lambda past: ("POST", "/v1/render", padded(scene("a"), 2048 + past))),
            ("gunzip.* 2048", lambda past: ("POST", "/v1/render",
                                            gzip.compress(padded(scene("a"), 2048 + past)))),
            ('"upload_bytes"', lambda past: upload(lines.ljust(65536 + past, b"\n"))),
            ('"upload_bytes"', lambda past: upload(iter([lines, b"\n" * (65536 - len(lines)),
                                                         b"\n" * past]))),
            ("gunzip.* 65536",
             lambda past: upload(gzip.compress(lines.ljust(65536 + past, b"\n")))),
            ('"document_bytes"', lambda past: ("PATCH", "/v1/grooms/a", padded({}, 4096 + past))),
            ("mesh JSON.* 4096", lambda past: upload(padded({**tuft, "strands": 5}, 4096 + past))),
            ('"strands"', lambda past: ("PATCH", "/v1/grooms/tuft", {"strands": 100 + past})),
            ('"strands"', lambda past: ("PUT", f"/v1/grooms/b?strands={100 + past}",
                                        {**tuft, "strands": 5})),
            ("strands.* 100", lambda past: upload(samples.hair(samples.strands(100 + past)))),
            ("points.* 1000", lambda past: upload(samples.hair(samples.strands(10, 100 + past)))),
            ("triangles.* 192", lambda past: ("PUT", "/v1/meshes/b", samples.head(8, 12 + past))),
        ]
        for number, (name, case) in enumerate(cases):
            with self.subTest(number=number, name=name):
                daemon.call(*case(0))
                refusal = daemon.request(*case(1))
                self.assertIn(refusal.status, (400, 413, 422))
                self.assertRegex(refusal.json()["detail"], name)
        wait_for_rest(daemon)

    def test_the_lowest_limits_let_the_daemon_start(self):
        lowest = {"pixels": 4096, "points": 2, "scene_bytes": 256, "upload_bytes": 256,
                  "document_bytes": 256}
        self.start(*(f"--max-{name.replace('_', '-')}={lowest.get(name, 1)}"
                     for name in [*LIMITS, "work_seconds"])).call("GET", "/readyz")

    def test_a_huge_body_is_refused_before_it_is_sent(self):
        daemon = self.start()
        answer = answer_read(self.send(daemon, raw("PUT", "/v1/grooms/a", length=1 << 40)))
        self.assert_refused(answer, 413, "too_large", '"upload_bytes"')

    def test_too_much_work_is_refused_without_waiting_for_the_device(self):
        daemon = self.start_faulty()
        held = self.hold(daemon)
        self.assert_refused(daemon.request("POST", "/v1/render", HEAVY), 400, "limit_exceeded",
                            '"work_seconds", which is 30')
        self.assertEqual(metrics(daemon)["queue_pictures"], 1)
        self.release()
        self.assertEqual(answer_read(held).status, 200)


class StreamLimits(OperatingTest, unittest.IsolatedAsyncioTestCase):
    async def test_too_much_work_is_an_error_and_the_stream_goes_on(self):
        async with connect(self.start()) as client:
            await client.start({**HEAVY, "views": [{}] * 2, "layout": "row"})
            self.assertIn('"work_seconds"', (await client.error())["detail"])
            await client.send("scene", seq=2, scene=scene())
            await client.final(2)

    async def test_too_much_work_costs_no_earlier_update(self):
        await self.assert_refused_alone(scene())

    async def test_too_much_work_costs_no_earlier_update_of_an_edited_groom(self):
        await self.assert_refused_alone(scene(edits=THINNED))

    async def test_a_scene_that_needs_loading_is_weighed_without_the_device(self):
        daemon = self.start_faulty()
        async with connect(daemon) as client:
            await client.start(scene())
            await client.final(1)
            self.hold(daemon)
            await client.send("update", seq=2, patch={"width": 20})
            await client.settle()
            await client.send("update", seq=3, patch={**HEAVY, "views": [{}] * 2, "layout": "row",
                                                      "edits": THINNED})
            error = await client.error()
            self.assertEqual((error["seq"], error["code"]), (3, "limit_exceeded"))
            self.release()
            self.assertEqual((await client.final(2)).pixels().shape, (16, 20, 4))

    async def assert_refused_alone(self, first):
        daemon = self.start_faulty()
        async with connect(daemon) as client:
            await client.start(first)
            await client.final(1)
            self.hold(daemon)
            await client.send("update", seq=2, patch={"width": 20})
            await client.send("update", seq=3, patch={**HEAVY, "views": [{}] * 2, "layout": "row"})
            await client.send("update", seq=4, patch={"height": 24})
            await client.settle()
            self.assertEqual([(error["seq"], error["code"]) for error in client.errors],
                             [(3, "limit_exceeded")])
            self.release()
            self.assertEqual((await client.final(4)).pixels().shape, (24, 20, 4))

    async def test_a_groom_that_grows_past_the_limit_is_one_error(self):
        daemon = self.start("--max-work-seconds", 1)
        replica = self.start(store=daemon.store)
        tuft = json.loads((samples.DATA / "tuft.json").read_text())
        for name in "tuft", "clock":
            daemon.call("PUT", f"/v1/grooms/{name}", {**tuft, "strands": 100})
        plain = scene(grooms=[{"id": "tuft"}] * 16, lod={"mode": "off"})
        edited = {**plain, "edits": {"tuft": {"guides": {"4": {"2": [0.1, 0.1, 0]}}}}}
        *clients, clock = [await self.enterAsyncContext(connect(daemon)) for _ in range(3)]
        for client, shown in zip([*clients, clock], [plain, edited, scene("clock")]):
            await client.start(shown)
            await client.final(1)

        replica.call("PATCH", "/v1/grooms/tuft", {"strands": 2000000})
        for client in clients:
            self.assertIn('"work_seconds"', (await client.error())["detail"])
        for tilt in range(3, 7):  # each needs one poll for other replicas' changes
            replica.call("PATCH", "/v1/grooms/clock", {"material": {"tilt": tilt}})
            await clock.final(1)
        for client in clients:
            await client.settle()
            self.assertEqual(len(client.errors), 1)

        daemon.call("PATCH", "/v1/grooms/tuft", {"strands": 100, "material": {"color": "#00f"}})
        for client in clients:
            before = client.frames[1].picture
            while (await client.final(1)).picture == before:
                pass


if __name__ == "__main__":
    unittest.main()
