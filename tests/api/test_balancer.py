#!/usr/bin/python3
"""Two replicas on one store, behind the real HAProxy with the configuration that we ship."""

import collections
import concurrent.futures
import http.client
import itertools
import json
import os
import re
import shutil
import socket
import ssl
import subprocess
import threading
import unittest

import websockets

import harness
import samples
from operating import OperatingTest, metrics, scene, wait_for
from streaming import connect

HAPROXY = shutil.which("haproxy", path=f"{os.environ['PATH']}:/usr/sbin")
NAMES = [f"groom-{number}" for number in range(8)]


class Balancer:
    """HAProxy, with the same request methods as harness.Daemon."""

    connect, request, call = harness.Daemon.connect, harness.Daemon.request, harness.Daemon.call

    def __init__(self, port, tls_port):
        self.port, self.tls_port = port, tls_port


class Replicas(OperatingTest, unittest.IsolatedAsyncioTestCase):
    def setUp(self):
        super().setUp()
        self.replicas = [self.start_faulty("--cache-mb", 0, store=self.folder / "store")
                         for _ in range(2)]

    def balancer_start(self, **variables):
        """Only the addresses and the user change, and the health checks wait longer."""
        plain, tls = (self.enterContext(socket.create_server(("127.0.0.1", 0))) for _ in range(2))
        text = (harness.SOURCE / "server/deploy/haproxy.cfg").read_text()
        for old, new in [("bind :80", f"bind fd@{plain.fileno()}"),
                         ("bind :443", f"bind fd@{tls.fileno()}"),
                         ("192.0.2.11:8080", f"127.0.0.1:{self.replicas[0].port}"),
                         ("192.0.2.12:8080", f"127.0.0.1:{self.replicas[1].port}"),
                         ("user haproxy\n    group haproxy", "maxconn 200"),
                         ("timeout connect 2s", "timeout connect 100s\n    timeout check 100s")]:
            self.assertEqual(text.count(old), 1, old)
            text = text.replace(old, new)
        for address in re.findall(r"^ *(?:bind|server \S+) (\S+)", text, re.MULTILINE):
            self.assertRegex(address, r"^(fd@|127\.0\.0\.1:)")
        path = self.folder / "haproxy.cfg"
        path.write_text(text)
        command = [HAPROXY, "-dW", "-f", path]  # a warning is an error
        options = {"pass_fds": [plain.fileno(), tls.fileno()], "env": variables}
        subprocess.run([*command, "-c"], check=True, **options)
        log = self.enterContext(open(self.log, "ab"))
        process = self.enterContext(subprocess.Popen([*command, "-db"], stdout=log, **options))
        self.addCleanup(process.terminate)
        return Balancer(plain.getsockname()[1], tls.getsockname()[1])

    def grooms_upload(self, balancer):
        for seed, name in enumerate(NAMES):
            balancer.call("PUT", f"/v1/grooms/{name}", samples.hair(samples.strands(50, seed=seed)))

    def test_a_change_through_one_is_seen_by_the_other(self):
        one, other = self.replicas
        url = "/v1/grooms/a/thumbnail?size=16&format=png"
        seen = set()
        for method, body in [("PUT", samples.hair(samples.strands(50))),
                             ("PATCH", {"material": {"color": "#f00"}}),
                             ("PUT", samples.hair(samples.strands(50, seed=1)))]:
            one.call(method, "/v1/grooms/a", body)
            theirs, ours = other.call("GET", url), one.call("GET", url)
            self.assertEqual((theirs.body, theirs.headers["ETag"]),
                             (ours.body, ours.headers["ETag"]))
            seen.add(theirs.body)
            one, other = other, one
        self.assertEqual(len(seen), 3)
        one.call("DELETE", "/v1/grooms/a")
        self.assertEqual(other.request("GET", url).status, 404)

    def test_an_avatar_stays_on_one_replica_whatever_it_wears(self):
        balancer = self.balancer_start()
        self.grooms_upload(balancer)
        homes = set()
        for index, name in enumerate(NAMES):
            balancer.call("PUT", f"/v1/meshes/{name}", samples.head())
            balancer.call("GET", f"/v1/meshes/{name}/thumbnail?size=8&frame=body")
            groom = {"id": NAMES[index - 1], "fit": "off", "physics": {"mode": "off"}}
            for more in ({"grooms": [{**groom, "on": name}]},
                         {"grooms": [{**groom, "on": 0}], "meshes": [{"id": name}]}):
                balancer.call("POST", "/v1/render", {"width": 8, "height": 8, **more})
            homes.add(tuple(replica.call("GET", f"/v1/meshes/{name}").json()["resident"]
                            for replica in self.replicas))
        self.assertEqual(homes, {(True, False), (False, True)})

    async def test_a_groom_and_a_room_each_stay_on_one_replica(self):
        balancer = self.balancer_start()
        self.grooms_upload(balancer)
        homes = collections.Counter()
        for name in NAMES:
            for size in 8, 9:
                balancer.call("GET", f"/v1/grooms/{name}/thumbnail?size={size}&v=private")
                balancer.call("POST", "/v1/render", scene(name, width=size))
            homes[tuple(replica.call("GET", f"/v1/grooms/{name}").json()["resident"]
                        for replica in self.replicas)] += 1
        self.assertEqual(set(homes), {(True, False), (False, True)})
        self.assertNotIn("private", self.log.read_text())

        for room in NAMES:
            first, second = [await self.enterAsyncContext(connect(balancer, room)) for _ in "12"]
            await first.start(scene(NAMES[0]))
            self.assertEqual((await first.final(1)).picture,
                             (await second.frame(final=True)).picture)
        rooms = [metrics(replica)["stream_rooms"] for replica in self.replicas]
        self.assertEqual((sum(rooms), all(rooms)), (len(NAMES), True))

    def test_no_thumbnail_fails_when_a_replica_is_killed(self):
        self.lose_a_replica_under_load(harness.Daemon.kill)

    def test_nor_when_one_is_stopped(self):
        def stop(replica):
            self.release()
            replica.stop()

        self.lose_a_replica_under_load(stop)

    def lose_a_replica_under_load(self, end):
        balancer = self.balancer_start()
        self.grooms_upload(balancer)
        urls = [f"/v1/grooms/{name}/thumbnail?size=16&format=png" for name in NAMES]
        pictures = {url: balancer.call("GET", url).body for url in urls}
        ended = threading.Event()

        def client_run(url):
            after = 0
            for _ in itertools.takewhile(lambda _: after < 10, range(2000)):
                after += ended.is_set()
                self.assertEqual(balancer.call("GET", url).body, pictures[url])
            return after

        with concurrent.futures.ThreadPoolExecutor(len(urls)) as pool:
            clients = [pool.submit(client_run, url) for url in urls]
            try:
                # So that it certainly dies with requests in hand.
                self.inject("hold")
                harness.wait_until(lambda: sum(metrics(replica)["queue_pictures"]
                                               for replica in self.replicas) == len(urls))
                self.assertGreater(metrics(self.replicas[0])["queue_pictures"], 0)
                end(self.replicas[0])
            finally:
                self.release()
                ended.set()
            self.assertEqual([client.result() for client in clients], [10] * len(urls))
        harness.wait_until(lambda: "replicas/one is DOWN" in self.log.read_text())

    def test_a_departure_reaches_the_replica(self):
        balancer = self.balancer_start()
        held = self.hold(balancer)
        busy, = (replica for replica in self.replicas if metrics(replica)["queue_pictures"])
        waiting = balancer.connect()
        waiting.request("GET", "/v1/grooms/builtin.wavy/thumbnail?size=8")
        wait_for(busy, queue_pictures=2)
        waiting.close()
        left = 'requests_total{method="GET",route="/v1/grooms/{id}/thumbnail",status="499"}'
        wait_for(busy, queue_pictures=1, **{left: 1})
        held.close()

    async def test_tls(self):
        pem = self.folder / "site.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=test", "-addext",
                        "subjectAltName=IP:127.0.0.1", "-keyout", f"{pem}.key", "-out", pem],
                       check=True, capture_output=True)
        balancer = self.balancer_start(TLS_CERTIFICATE=str(pem))
        self.assertEqual(balancer.request("GET", "/v1/info").status, 308)
        context = ssl.create_default_context(cafile=pem)
        site = f"127.0.0.1:{balancer.tls_port}"
        balancer.connect = lambda: http.client.HTTPSConnection(site, context=context)
        answer = balancer.call("POST", "/v1/render", scene(), {"Origin": f"https://{site}"})
        self.assertEqual(answer.pixels().shape, (16, 16, 4))
        async with websockets.connect(f"wss://{site}/v1/stream", ssl=context, open_timeout=None,
                                      origin=f"https://{site}") as stream:
            await stream.send(json.dumps({"type": "scene", "scene": scene()}))
            self.assertEqual(json.loads(await stream.recv())["type"], "frame")


if __name__ == "__main__":
    unittest.main()
