#!/usr/bin/python3
"""Metrics and the log, and that a client's text cannot break out of either, or of a path."""

import datetime
import fcntl
import json
import os
import re
import subprocess
import unittest
import urllib.parse

import harness
import samples
from operating import UPGRADE, OperatingTest, answer_read, metrics, raw, scene, wait_for_rest

DEPLOY = harness.SOURCE / "server/deploy"
HOSTILE = [b"a\r\nInjected: 1", b'a"} 1\ninjected{x="', b"a\x1b[2Jinjected",
           b"a status=200 injected", b"a\xff\xc2\x85\xe2\x80\xa8injected", b"a\0injected",
           b"../injected", b"..", b"a\\injected", b"%s%n%0Ainjected", b"injected" * 500]


class Observing(OperatingTest):
    def assert_promtool_accepts(self, daemon):
        answer = daemon.call("GET", "/metrics")
        self.assertEqual(answer.headers.get_content_type(), "text/plain")
        result = subprocess.run(["promtool", "check", "metrics"], input=answer.body,
                                capture_output=True)
        self.assertEqual((result.returncode, result.stdout + result.stderr), (0, b""))
        return answer.body.decode()

    def test_metrics_count_what_happened(self):
        daemon = self.start()
        self.assert_promtool_accepts(daemon)
        before = metrics(daemon)
        daemon.call("PUT", "/v1/grooms/a", samples.hair(samples.strands(50)))
        answers = [daemon.render(**scene("a", width=width)) for width in (8, 9, 8)]
        daemon.request("POST", "/v1/render", scene("nobody"))
        daemon.request("GET", "/v1/stream", None, UPGRADE)
        wait_for_rest(daemon)
        after = metrics(daemon)
        render = 'method="POST",route="/v1/render"'
        for name, change in [
                (f'requests_total{{{render},status="200"}}', 3), ("renders_total", 2),
                (f'requests_total{{{render},status="404"}}', 1), ("cache_hits_total", 1),
                (f"request_duration_seconds_count{{{render}}}", 4), ("cache_misses_total", 2),
                ('requests_total{method="PUT",route="/v1/grooms/{id}",status="201"}', 1),
                ('requests_total{method="GET",route="/v1/stream",status="101"}', 1),
                ("cache_pictures", 2), ("device_assets", 1), ("streams_opened_total", 1)]:
            self.assertEqual(after[name] - before.get(name, 0), change, name)

        timings = [dict(re.findall(r"(\w+);dur=([\d.]+)", answer.headers["Server-Timing"]))
                   for answer in answers[:2]]
        for stage in timings[0].keys() - {"total"}:
            seconds = [float(timing[stage]) / 1000 for timing in timings]
            name = f'stage_duration_seconds_sum{{stage="{stage}"}}'
            self.assertAlmostEqual(after[name] - before[name], sum(seconds), delta=2e-5)
            buckets = [(name, float(found[1])) for name in after
                       if (found := re.search(f'stage="{stage}",le="(.*)"', name))]
            self.assertEqual(buckets[-1][1], float("inf"))
            for name, bound in buckets:  # the header is rounded
                self.assertTrue(sum(s <= bound - 1e-5 for s in seconds)
                                <= after[name] - before[name]
                                <= sum(s <= bound + 1e-5 for s in seconds), name)

        text = self.assert_promtool_accepts(daemon)
        for page in DEPLOY / "alerts.yml", harness.SOURCE / "docs/operations.md":
            for name in re.findall(r"\bgroomd_\w+", page.read_text()):
                self.assertIn(f"# TYPE {name} ", text)
        subprocess.run(["promtool", "check", "config", DEPLOY / "prometheus.yml"], check=True)

    def test_each_request_has_one_line_with_its_id(self):
        daemon = self.start("--log-requests", "all")
        answers = [daemon.render(**scene()), daemon.request("GET", "/v1/grooms/nobody?v=private"),
                   daemon.call("GET", "/healthz", None, {"X-Request-Id": "from-the.proxy"}),
                   daemon.call("GET", "/healthz", None, {"X-Request-Id": "not an id"})]
        daemon.stop()
        ids = [answer.headers["X-Request-Id"] for answer in answers]
        self.assertEqual((len(set(ids)), ids[2]), (4, "from-the.proxy"))
        self.assertRegex(ids[3], "^[0-9a-f]{16}$")
        lines = re.findall(r"^groomd: (id=.*)", self.log.read_text(), re.MULTILINE)
        entries = [dict(field.split("=") for field in line.split()) for line in lines]
        self.assertEqual([entry.pop("id") for entry in entries], ids)
        self.assertGreater(float(entries[0].pop("ms")), 0)
        self.assertEqual(entries[0], {"client": "127.0.0.1", "method": "POST", "path": "/v1/render",
                                      "status": "200", "cache": "miss",
                                      "received": str(len(json.dumps(scene())))})
        self.assertEqual([entries[1][name] for name in ("path", "status", "code")],
                         ["/v1/grooms/nobody", "400", "unknown_field"])

    def test_json_on_request(self):
        daemon = self.start("--log-requests", "failed", "--log-format", "json")
        daemon.call("GET", "/healthz")
        answer = daemon.request("DELETE", '/v1/grooms/"%0A')
        daemon.stop()
        started, failed = map(json.loads, self.log.read_text().splitlines())
        self.assertIn("drawing on", started["message"])
        self.assertEqual([failed[name] for name in ("id", "path", "status")],
                         [answer.headers["X-Request-Id"], "/v1/grooms/%22%0A", 400])
        age = datetime.datetime.now(datetime.UTC) - datetime.datetime.fromisoformat(failed["time"])
        self.assertLess(abs(age.total_seconds()), harness.PATIENCE)

    def test_a_log_that_nobody_reads_does_not_stop_the_daemon(self):
        reader, writer = os.pipe()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, writer)
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 8192)
        daemon = self.start("--log-requests", "all", log=writer)
        for _ in range(300):
            daemon.call("GET", "/healthz")
        self.assertGreater(metrics(daemon)["log_lines_dropped_total"], 0)
        (daemon.store / "grooms/a.record").write_text("rubbish")
        for _ in range(100):  # each has a message of its own
            self.assertEqual(daemon.request("GET", "/v1/grooms/a").status, 500)

    def test_a_clients_text_stays_inside(self):
        store = self.folder / "deep/store"
        daemon = self.start("--log-requests", "all", "--allow-origin", "*", store=store)
        groom = samples.hair(samples.strands(5))
        count = 0
        for text in HOSTILE:
            quoted = urllib.parse.quote(text, safe="")
            header = re.sub(rb"\r?\n", b"\r\n ", text).replace(b"\0", b" ")  # a folded line
            for request in [
                    raw("GET", f"/{quoted}"), raw("PUT", f"/v1/grooms/{quoted}/", groom),
                    raw("PUT", f"/v1/grooms/.{quoted}", groom),
                    raw("PUT", f"/v1/grooms/a?mesh={quoted}", groom),
                    raw("GET", f"/v1/grooms/{quoted}/export?format={quoted}"),
                    raw("GET", f"/v1/stream?room={quoted}&{quoted}=1"),
                    raw("POST", "/v1/render", scene(text.decode("latin-1"))),
                    re.sub(rb"[\s\0]", b"", text) + raw("", "/healthz"),
                    *(b"GET /nothing HTTP/1.1\r\n%s: %s\r\n\r\n" % (name, header)
                      for name in (b"X-Request-Id", b"Origin", b"Host"))]:
                with self.send(daemon, request) as connection:
                    answer = answer_read(connection)
                count += 1
                self.assertIn(answer.status, range(400, 500), request[:200])
                self.assertNotIn("injected", str(answer.headers).lower())
                answer.json()
        self.assertNotIn("injected", self.assert_promtool_accepts(daemon))
        daemon.stop()
        self.assertEqual({path.name for path in self.folder.rglob("*") if path.is_file()},
                         {"lock", "log"})
        lines = self.log.read_bytes().decode("ascii").splitlines()[1:]
        self.assertEqual(len(lines), count + 1)
        for line in lines:
            self.assertRegex(line, r"^groomd:( [a-z]+=[!#-<>-\[\]-~]*){7,8}$")


if __name__ == "__main__":
    unittest.main()
