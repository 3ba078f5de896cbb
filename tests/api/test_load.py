#!/usr/bin/python3
"""Deadlines, departed and slow clients, shared budgets, and health under all of them."""

import contextlib
import fcntl
import os
import select
import signal
import socket
import struct
import subprocess
import unittest

import harness
import samples
from operating import (FAULTY_GROOMD, UPGRADE, OperatingTest, answer_read, metrics, raw, scene,
                       wait_for, wait_for_rest)

GROOM = samples.hair(samples.strands(50))


def has_news(connection, seconds=0):
    return bool(select.select([connection], [], [], seconds)[0])


def reset(connection):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.close()


def open_files(process):
    names = set()
    for entry in os.scandir(f"/proc/{process.pid}/fd"):
        with contextlib.suppress(FileNotFoundError):
            names.add(os.readlink(entry))
    return names


class Load(OperatingTest):
    def ask(self, daemon, width):
        return self.send(daemon, raw("POST", "/v1/render", scene(width=width)))

    def test_probes_answer_while_the_queue_is_full(self):
        daemon = self.start_faulty("--queue", 3)
        asked = [self.hold(daemon), self.ask(daemon, 1), self.ask(daemon, 2)]
        wait_for(daemon, queue_pictures=3)
        for width in range(3, 40):
            answer = answer_read(self.ask(daemon, width))
            self.assert_refused(answer, 429, "queue_full", '"queue"')
            self.assertGreater(int(answer.headers["Retry-After"]), 0)
        for path in "/healthz", "/readyz", "/metrics", "/v1/info":
            daemon.call("GET", path)
        self.release()
        self.assertEqual([answer_read(each).status for each in asked], [200] * 3)
        wait_for_rest(daemon)

    def start_on_one_core(self, *flags):
        """It then has three encoders, and two more frames may wait for them."""
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {min(cores)})
        try:
            return self.start_faulty(*flags)
        finally:
            os.sched_setaffinity(0, cores)

    def fill_encoders(self, daemon):
        """Asks for ten pictures, and returns once the device rests with the encoders held."""
        self.inject("hold-encodes")
        self.addCleanup(self.inject, "hold-encodes", 0)
        asked = [self.hold(daemon), *(self.ask(daemon, width) for width in range(1, 10))]
        wait_for(daemon, queue_pictures=10)
        self.release()

        def device_rests():
            now = metrics(daemon)
            return now["renders_total"] >= 1 + 5 and now["drawing_seconds"] == 0

        harness.wait_until(device_rests)
        return asked

    def test_the_device_waits_for_the_encoders(self):
        daemon = self.start_on_one_core()
        asked = self.fill_encoders(daemon)
        self.assertEqual(metrics(daemon)["renders_total"], 1 + 5)  # with the warm-up
        self.inject("hold-encodes", 0)
        self.assertEqual([answer_read(each).status for each in asked], [200] * 10)
        wait_for_rest(daemon)

    def test_the_end_of_draining_gives_up_frames_that_wait_to_be_encoded(self):
        daemon = self.start_on_one_core("--drain-seconds", 0)
        self.inject("encodes", 10)
        asked = self.fill_encoders(daemon)
        harness.wait_until(lambda: self.faults_left("encodes") == 7)
        daemon.process.send_signal(signal.SIGTERM)
        self.assertEqual([answer_read(each).status for each in asked], [503] * 10)
        self.inject("hold-encodes", 0)
        self.assertEqual(daemon.process.wait(harness.PATIENCE), 0)
        self.assertEqual(self.faults_left("encodes"), 7)

    def test_the_deadline_counts_the_queue_and_frees_its_place(self):
        daemon = self.start_faulty("--deadline-seconds", 2)
        held = self.hold(daemon)
        waiting = self.ask(daemon, 1)
        for connection in held, waiting:
            self.assert_refused(answer_read(connection), 504, "deadline_exceeded",
                                '"deadline_seconds"')
        self.assertEqual(metrics(daemon)["queue_pictures"], 1)
        self.release()
        wait_for_rest(daemon)
        # The warm-up, and the picture that had begun, which is kept for the client's next try.
        self.assertEqual(metrics(daemon)["renders_total"], 2)
        waiting.sendall(raw("POST", "/v1/render", scene(exposure=0.5)))
        self.assertEqual(answer_read(waiting).headers["Groomd-Cache"], "hit")

    def test_the_work_of_a_client_that_left_is_dropped(self):
        daemon = self.start_faulty()
        held = self.hold(daemon)
        closed, was_reset, sharer, stayer, half = (self.ask(daemon, w) for w in (1, 2, 3, 3, 4))
        wait_for(daemon, queue_pictures=5, cache_misses_total=7)
        half.shutdown(socket.SHUT_WR)
        closed.close()
        sharer.close()
        reset(was_reset)
        left = 'requests_total{method="POST",route="/v1/render",status="499"}'
        wait_for(daemon, queue_pictures=3, **{left: 3})
        reset(held)
        wait_for(daemon, **{left: 4})
        self.release()
        self.assertEqual(answer_read(stayer).pixels().shape, (16, 3, 4))
        self.assertEqual(answer_read(half).pixels().shape, (16, 4, 4))
        wait_for_rest(daemon)
        self.assertEqual(metrics(daemon)["renders_total"], 4)

    def test_the_work_of_a_client_that_left_before_its_load_ended_is_dropped(self):
        daemon = self.start("--host-memory-mb", 0)
        for name in "held", "free":  # the second drives the first out of memory
            daemon.call("PUT", f"/v1/grooms/{name}", GROOM)
        path = next(daemon.store.glob("grooms/held@*"))
        data = path.read_bytes()
        path.unlink()
        os.mkfifo(path)  # which holds the load until it is written
        with open(os.open(path, os.O_RDWR), "wb") as pipe:
            asked = [self.send(daemon, raw("POST", "/v1/render", scene("held", width=width)))
                     for width in range(1, 6)]
            wait_for(daemon, queue_pictures=5)
            for connection in asked:
                connection.close()
            left = 'requests_total{method="POST",route="/v1/render",status="499"}'
            wait_for(daemon, **{left: 5})
            self.assertLessEqual(metrics(daemon)["queue_pictures"], 3)  # the threads that load
            pipe.write(data)
        wait_for_rest(daemon)
        self.assertEqual(metrics(daemon)["renders_total"], 1)  # the warm-up

    def test_an_edit_that_waits_is_dropped_and_one_that_has_begun_is_finished(self):
        daemon = self.start("--deadline-seconds", 2)
        for name in "abc":
            harness.wait_until(lambda: daemon.request("PUT", f"/v1/grooms/{name}", GROOM).status
                               < 300)
        with open(daemon.store / "lock", "rb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            deletes = {self.send(daemon, raw("DELETE", f"/v1/grooms/{name}")): name
                       for name in "abc"}
            harness.wait_until(lambda: sum(map(has_news, deletes)) >= 2)
        statuses = {name: answer_read(connection).status for connection, name in deletes.items()}
        self.assertEqual(sorted(statuses.values()), [204, 504, 504])
        self.assertEqual({path.stem for path in daemon.store.glob("grooms/*.record")},
                         {name for name in statuses if statuses[name] == 504})

    def test_idle_and_slow_clients_are_cut_off(self):
        daemon = self.start("--idle-seconds", 2, "--min-bytes-per-second", 1000)
        silent = self.send(daemon, b"")
        kept_alive = self.send(daemon, raw("GET", "/healthz"))
        self.assertEqual(answer_read(kept_alive).status, 200)
        stopped = self.send(daemon, raw("PUT", "/v1/grooms/a", bytes(10 ** 6), length=10 ** 7))
        headers = self.send(daemon, b"GET /healthz HTTP/1.1\r\nX: ")
        body = self.send(daemon, raw("PUT", "/v1/grooms/a", length=10 ** 6))
        dripping = {headers, body}

        def drip():
            for connection in list(dripping):
                if has_news(connection, 0.1):
                    dripping.remove(connection)
                else:
                    with contextlib.suppress(ConnectionError):
                        connection.send(b"x")
            return not dripping

        harness.wait_until(drip)
        for connection in stopped, body:
            self.assert_refused(answer_read(connection), 408, "too_slow", '"idle_seconds"')
        for connection in silent, kept_alive, headers:
            with contextlib.suppress(ConnectionResetError):
                self.assertEqual(connection.recv(1), b"")
        wait_for_rest(daemon)

    def test_a_sender_that_leaves_with_its_last_bytes_is_noticed(self):
        daemon = self.start()
        daemon.process.send_signal(signal.SIGSTOP)  # so that the two arrive together
        for data in b"GET /heal", raw("PUT", "/v1/grooms/a", GROOM[:9], len(GROOM)):
            self.send(daemon, data).close()
        daemon.process.send_signal(signal.SIGCONT)
        left = 'requests_total{method="PUT",route="/v1/grooms/{id}",status="499"}'
        wait_for(daemon, connections=1, upload_bytes_in_flight=0, **{left: 1})

    def test_uploads_share_a_budget_that_every_ending_gives_back(self):
        daemon = self.start("--max-upload-budget-bytes", 2 * len(GROOM))
        first, second = (self.send(daemon, raw("PUT", f"/v1/grooms/{name}", GROOM[:9], len(GROOM)))
                         for name in "ab")
        wait_for(daemon, upload_bytes_in_flight=2 * len(GROOM))
        for method, body in ("PUT", GROOM), ("PUT", iter([GROOM])), ("PATCH", b"{}"):
            self.assert_refused(daemon.request(method, "/v1/grooms/c", body), 429, "queue_full",
                                '"upload_budget_bytes"')
        daemon.render(**scene())
        first.close()
        wait_for(daemon, upload_bytes_in_flight=len(GROOM))
        self.assertEqual(daemon.request("PUT", "/v1/grooms/c", GROOM[:-5]).status, 422)
        daemon.call("PUT", "/v1/grooms/c", GROOM)
        second.sendall(GROOM[9:])
        self.assertEqual(answer_read(second).status, 201)
        daemon.call("PUT", "/v1/grooms/alone", samples.hair(samples.strands(200)))
        wait_for_rest(daemon)
        self.assertEqual(list(daemon.store.glob("tmp/*")), [])

    def test_an_export_holds_its_place_until_it_is_read(self):
        daemon = self.start("--max-exports", 1)
        daemon.call("PUT", "/v1/grooms/a", GROOM)
        unread = self.send(daemon, raw("GET", "/v1/grooms/builtin.wavy/export"))  # megabytes
        self.assertTrue(has_news(unread, harness.PATIENCE))
        self.assert_refused(daemon.request("GET", "/v1/grooms/a/export"), 429, "queue_full",
                            '"exports"')
        unread.close()
        wait_for_rest(daemon)
        daemon.call("GET", "/v1/grooms/a/export")

    def test_probes_get_through_a_crowd(self):
        daemon = self.start_faulty("--max-connections", 4)
        asked = [self.hold(daemon), *(self.ask(daemon, 1) for _ in range(3))]
        harness.wait_until(lambda: b"\ngroomd_requests_in_flight 4\n"
                           in self.patiently(daemon, "/metrics").body)
        self.assert_refused(self.patiently(daemon, "/v1/stream", UPGRADE), 429, "queue_full",
                            '"connections"')
        for _ in range(100):  # more than the daemon accepts at once
            self.send(daemon, b"")
        self.assertEqual(self.patiently(daemon, "/healthz").status, 200)
        self.release()
        self.assertEqual([answer_read(each).status for each in asked], [200] * 4)
        self.assertEqual(self.patiently(daemon, "/readyz").status, 200)

    @staticmethod
    def patiently(daemon, path, headers=None):
        """In a crowd, a client that takes a second to send its request is cut off."""
        for _ in range(20):
            with contextlib.suppress(ConnectionError):
                return daemon.request("GET", path, None, headers)
        raise AssertionError(f"{path} was never answered")

    def test_a_stuck_render_thread_is_unhealthy_and_cannot_keep_the_daemon_alive(self):
        daemon = self.start_faulty("--stall-seconds", 1, "--drain-seconds", 1)
        held = self.hold(daemon)
        wait_for(daemon, healthy=0, ready=0)
        for path in "/healthz", "/readyz":
            self.assert_refused(daemon.request("GET", path), 503, "stuck", '"stall_seconds"')
        self.release()
        self.assertEqual(answer_read(held).status, 200)
        daemon.call("GET", "/healthz")

        self.hold(daemon, width=1)
        daemon.process.send_signal(signal.SIGTERM)
        self.assertEqual(daemon.process.wait(harness.PATIENCE), 1)
        self.assertIn("exiting without the render thread", self.log.read_text())

    def test_readiness_waits_for_the_warm_up(self):
        self.inject("hold")
        self.inject("held")
        process = self.enterContext(subprocess.Popen(
            [FAULTY_GROOMD, "--listen", "127.0.0.1:0", "--store", self.folder / "store"],
            stdout=subprocess.PIPE, env={**os.environ, "FAULTS": str(self.folder)}))
        self.addCleanup(process.terminate)
        self.addCleanup(self.release)
        harness.wait_until(lambda: not self.faults_left("held"))
        self.assertFalse(has_news(process.stdout))
        process.port = self.port_of(process)
        self.assertEqual(answer_read(self.send(process, raw("GET", "/healthz"))).status, 200)
        self.assert_refused(answer_read(self.send(process, raw("GET", "/readyz"))), 503,
                            "not_ready")
        self.release()
        self.assertIn(b"listening", process.stdout.readline())
        self.assertEqual(answer_read(self.send(process, raw("GET", "/readyz"))).status, 200)

    @staticmethod
    def port_of(process):
        own = open_files(process)
        with open("/proc/net/tcp") as table:
            port, = (int(row[1].split(":")[1], 16) for row in map(str.split, table)
                     if f"socket:[{row[9]}]" in own)
        return port

    def test_sigterm_finishes_an_upload_and_closes_streams(self):
        daemon = self.start()
        upload = self.send(daemon, raw("PUT", "/v1/grooms/a", GROOM[:9], len(GROOM)))
        stream = self.send(daemon, raw("GET", "/v1/stream", more="".join(
            f"{name}: {value}\r\n" for name, value in UPGRADE.items())))
        self.assertEqual(answer_read(stream).status, 101)
        wait_for(daemon, requests_in_flight=2, streams=1)
        daemon.process.send_signal(signal.SIGTERM)
        close = stream.recv(4, socket.MSG_WAITALL)
        self.assertEqual((close[0], int.from_bytes(close[2:])), (0x88, 1001))
        upload.sendall(GROOM[9:])
        self.assertEqual(answer_read(upload).status, 201)
        self.assertEqual(daemon.process.wait(harness.PATIENCE), 0)

    def test_draining_has_an_end(self):
        daemon = self.start("--drain-seconds", 1)
        self.send(daemon, raw("PUT", "/v1/grooms/a", length=99))
        wait_for(daemon, requests_in_flight=1)
        daemon.stop()

    def test_the_end_of_draining_does_not_wait_for_the_draw_to_answer(self):
        daemon = self.start_faulty("--drain-seconds", 0)
        asked = [self.hold(daemon), self.ask(daemon, 1)]
        wait_for(daemon, queue_pictures=2)
        daemon.process.send_signal(signal.SIGTERM)
        for connection in asked:
            self.assert_refused(answer_read(connection), 503, "shutting_down")
        self.release()
        self.assertEqual(daemon.process.wait(harness.PATIENCE), 0)

    def test_the_end_of_draining_gives_up_a_write_that_waits_for_the_lock(self):
        daemon = self.start("--drain-seconds", 0)
        daemon.call("PUT", "/v1/grooms/a", GROOM)
        daemon.call("PATCH", "/v1/grooms/a", {})  # waits for the start-up sweep to end
        path = (daemon.store / "lock").resolve()
        with open(path, "rb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            delete = self.send(daemon, raw("DELETE", "/v1/grooms/a"))
            harness.wait_until(lambda: str(path) in open_files(daemon.process))
            daemon.stop()
        self.assert_refused(answer_read(delete), 503, "shutting_down")
        self.assertTrue((daemon.store / "grooms/a.record").exists())

    def test_a_sweep_that_waits_for_the_lock_does_not_delay_the_exit(self):
        store = self.folder / "store"
        store.mkdir()
        with open(store / "lock", "wb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.start("--drain-seconds", 86400, store=store).stop()


if __name__ == "__main__":
    unittest.main()
