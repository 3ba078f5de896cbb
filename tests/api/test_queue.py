#!/usr/bin/python3
"""Requests in flight. A pipe in place of a data file holds its load for as long as we like."""

import concurrent.futures
import os
import signal
import unittest

import harness
import samples


class Queue(unittest.TestCase):
    def setUp(self):
        self.clients = self.enterContext(concurrent.futures.ThreadPoolExecutor(16))
        self.daemon = self.enterContext(
            harness.Daemon("--queue", 2, "--cache-mb", 0, "--host-memory-mb", 0))
        for name in ("held", "free"):  # the second drives the first out of memory
            self.daemon.call("PUT", f"/v1/grooms/{name}", samples.hair(samples.strands(50)))
        self.pipe = next(self.daemon.store.glob("grooms/held@*"))
        self.data = self.pipe.read_bytes()
        self.pipe.unlink()
        os.mkfifo(self.pipe)
        self.end = self.enterContext(open(os.open(self.pipe, os.O_RDWR), "wb"))

    def ask(self, *queries):
        """Returns once the daemon has taken them all."""
        seen = self.daemon.usage()["cache"]["misses"] + len(queries)
        asked = [self.clients.submit(self.daemon.request, "GET",
                                     f"/v1/grooms/held/thumbnail?format=png&{query}")
                 for query in queries]
        harness.wait_until(lambda: self.daemon.usage()["cache"]["misses"] == seen)
        return asked

    def release(self):
        self.end.write(self.data)
        self.end.flush()

    def test_identical_requests_share_a_place_and_the_queue_is_bounded(self):
        renders = self.daemon.usage()["renders"]
        same = self.ask(*["size=16"] * 8)
        self.daemon.call("GET", "/v1/grooms/free/thumbnail?size=16")  # is not held up
        self.daemon.call("PUT", "/v1/meshes/ball", samples.head())
        other, = self.ask("size=17")

        full = self.daemon.request("GET", "/v1/grooms/free/thumbnail?size=18")
        self.assertEqual((full.status, full.json()["code"]), (429, "queue_full"))
        self.assertGreater(int(full.headers["Retry-After"]), 0)
        self.daemon.call("GET", "/healthz")

        self.release()
        self.assertEqual({answer.result().status for answer in [*same, other]}, {200})
        self.assertEqual(len({answer.result().body for answer in same}), 1)
        usage = self.daemon.usage()
        self.assertEqual((usage["renders"] - renders, usage["queued"]), (3, 0))

    def test_a_groom_that_is_replaced_while_it_loads_is_drawn_anew(self):
        asked, = self.ask("size=16")
        harness.wait_until(self.pipe_is_open)
        self.daemon.call("PUT", "/v1/grooms/held", samples.hair(samples.strands(seed=5)))
        self.end.close()
        new = self.daemon.call("GET", "/v1/grooms/held/thumbnail?format=png&size=16")
        self.assertEqual(asked.result().body, new.body)
        self.assertEqual(asked.result().headers["ETag"], new.headers["ETag"])

    def test_sigterm_lets_requests_finish_and_takes_no_new_one(self):
        idle = self.daemon.connect()
        self.addCleanup(idle.close)
        idle.request("GET", "/readyz")
        idle.getresponse().read()
        asked, = self.ask("size=16")
        self.daemon.process.send_signal(signal.SIGTERM)
        harness.wait_until(self.port_is_closed)
        idle.request("GET", "/readyz")
        self.assertEqual(idle.getresponse().status, 503)
        self.release()
        self.assertEqual(asked.result().pixels().shape, (16, 16, 4))
        self.assertEqual(self.daemon.process.wait(harness.PATIENCE), 0)

    def pipe_is_open(self):
        folder = f"/proc/{self.daemon.process.pid}/fd"
        try:
            return any(os.path.samefile(f"{folder}/{fd}", self.pipe) for fd in os.listdir(folder))
        except FileNotFoundError:
            return False

    def port_is_closed(self):
        try:
            self.daemon.request("GET", "/healthz")
        except ConnectionError:
            return True
        return False


if __name__ == "__main__":
    unittest.main()
