#!/usr/bin/python3
"""The store under SIGKILL, and with 10,000 grooms that are written here by docs/store.md."""

import hashlib
import http.client
import itertools
import json
import os
import pathlib
import shutil
import tempfile
import threading
import unittest

import harness
import samples


def digest(data):
    return hashlib.sha256(data).hexdigest()[:32]


class Writer(threading.Thread):
    """Uploads, edits and deletes one groom without pause, until the daemon is gone."""

    def __init__(self, daemon, name):
        super().__init__()
        self.server, self.path = daemon, f"/v1/grooms/{name}"
        self.acknowledged, self.attempted, self.count, self.error = None, None, 0, None

    def change(self, state, method, body=None):
        self.attempted = state
        self.server.call(method, self.path, body)
        self.acknowledged = state
        self.count += 1

    def run(self):
        try:
            for strands in itertools.count(300):
                self.change((strands, 0), "PUT", samples.hair(samples.strands(strands)))
                for seed in range(1, 20):
                    self.change((strands, seed), "PATCH", {"style": {"seed": seed}})
                if strands % 3 == 0:
                    self.change(None, "DELETE")
        except (OSError, http.client.HTTPException):
            pass
        except AssertionError as error:
            self.error = error


class Durability(unittest.TestCase):
    def setUp(self):
        self.store = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def start(self):
        return harness.Daemon(store=self.store, validate=False)

    def files(self):
        return sorted(path.name for path in self.store.glob("*/*"))

    def assert_survived(self, daemon, writer):
        self.assertIsNone(writer.error)
        answer, state = daemon.request("GET", writer.path), None
        if answer.status != 404:
            state = answer.json()["strands"], answer.json()["style"]["seed"]
            exported = daemon.call("GET", writer.path + "/export").body
            self.assertEqual(int.from_bytes(exported[4:8], "little"), state[0])
        self.assertIn(state, (writer.acknowledged, writer.attempted))
        return state is not None

    def test_a_kill_loses_nothing_that_was_acknowledged(self):
        writers = []
        for turn, changes in enumerate((1, 19, 45, 70, None)):
            with self.start() as daemon:
                alive = sum(self.assert_survived(daemon, writer) for writer in writers)
                harness.wait_until(lambda: len(self.files()) == 2 * alive)
                if changes is None:
                    break
                new = [Writer(daemon, f"g{turn}-{i}") for i in range(4)]
                for writer in new:
                    writer.start()
                harness.wait_until(lambda: new[0].count >= changes or not new[0].is_alive())
                daemon.kill()
                for writer in new:
                    writer.join()
                writers += new

    def test_what_each_step_of_a_write_leaves_is_swept(self):
        shutil.copytree(samples.DATA / "store-1", self.store, dirs_exist_ok=True,
                        copy_function=shutil.copyfile)
        for folder in (self.store, *self.store.glob("*/")):
            folder.chmod(0o755)
        (self.store / "tmp").mkdir(exist_ok=True)
        (self.store / "tmp" / "notes.txt").write_text("not ours")
        kept = self.files()
        for name in ("tmp/0123456789abcdef.draft", f"grooms/tuft@{'0' * 32}.data",
                     f"grooms/tuft@{'f' * 32}.data", f"meshes/+gone@{'1' * 32}.data"):
            (self.store / name).write_text("half")
        with self.start() as daemon:
            harness.wait_until(lambda: self.files() == kept)
            daemon.call("GET", "/v1/grooms/tuft/export")

    def test_ten_thousand_grooms_are_not_loaded_at_the_start(self):
        source = samples.DATA / "store-1" / "grooms"
        record = json.loads((source / "tuft.record").read_text().split("\n", 1)[1])
        data = next(source.glob("tuft@*")).read_bytes()
        self.assertEqual(record["data"], digest(data))
        (self.store / "grooms").mkdir()
        (self.store / "original").write_bytes(data)
        names = [f"user-{i:05}" for i in range(10000)]
        for name in names:
            body = json.dumps({**record, "id": name, "from_a_later_version": 1}).encode()
            path = self.store / "grooms" / name
            path.with_suffix(".record").write_bytes(
                f"groomd-record 1 {digest(body)}\n".encode() + body)
            os.link(self.store / "original", f"{path}@{record['data']}.data")

        with self.start() as daemon:
            listed, cursor = [], "user"
            while cursor:
                page = daemon.call("GET", f"/v1/grooms?limit=1000&cursor={cursor}").json()
                listed += [item["id"] for item in page["items"]]
                cursor = page["next"]
            self.assertEqual(listed, names)
            self.assertEqual(daemon.usage()["host"]["bytes"], 0)
            daemon.call("GET", "/v1/grooms/user-07777/thumbnail?size=16")
            self.assertGreater(daemon.usage()["host"]["bytes"], 0)


if __name__ == "__main__":
    unittest.main()
