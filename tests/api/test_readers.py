#!/usr/bin/python3
"""Reading the store stays quick while it is locked, and when it is large."""

import fcntl
import unittest

import harness
import samples
from operating import OperatingTest, answer_read, raw, scene

HAIR = samples.hair(samples.strands(50))


class Readers(OperatingTest):
    def test_no_reader_waits_for_the_lock(self):
        daemon = self.start("--host-memory-mb", 0)
        for name in "damaged", "whole":  # the second drives the first out of memory
            daemon.call("PUT", f"/v1/grooms/{name}", HAIR)
        next(daemon.store.glob("grooms/damaged@*")).write_bytes(b"rubbish")
        with open(daemon.store / "lock", "rb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            uploads = [self.send(daemon, raw("PUT", f"/v1/grooms/{name}", HAIR)) for name in "abc"]
            # An upload has written two drafts by the time that it waits for the lock.
            harness.wait_until(lambda: len(list(daemon.store.glob("tmp/*.draft"))) >= 4)
            self.assertEqual(daemon.call("GET", "/v1/grooms/whole/export").body[:4], b"HAIR")
            daemon.render(**scene("whole"))
            self.assert_refused(daemon.request("GET", "/v1/grooms/damaged/export"), 500,
                                "stored_asset_damaged")
            self.assertFalse(list(daemon.store.glob("grooms/[abc].record")))
        self.assertEqual([answer_read(upload).status for upload in uploads], [201] * 3)

    @staticmethod
    def walk(daemon):
        """The stored meshes' ids, by pages of two."""
        ids, query = [], ""
        while True:
            page = daemon.call("GET", f"/v1/meshes?limit=2{query}").json()
            ids += [item["id"] for item in page["items"] if not item["id"].startswith("builtin.")]
            if not page["next"]:
                return ids
            assert len(page["items"]) == 2
            query = f"&cursor={page['next']}"

    def test_pages_do_not_read_the_folder_again_until_it_changes(self):
        daemon = self.start_faulty()
        replica = self.start(store=daemon.store)
        names = list("acegikm")
        for name in names:
            replica.call("PUT", f"/v1/meshes/{name}", samples.head())

        def walks_without_reading():
            self.inject("folder-reads")
            self.assertEqual(self.walk(daemon), names)
            return self.faults_left("folder-reads")

        harness.wait_until(walks_without_reading)
        for name in "dfh":
            replica.call("PUT", f"/v1/meshes/{name}", samples.head())
            names = sorted([*names, name])
            self.assertEqual(self.walk(daemon), names)
            replica.call("DELETE", f"/v1/meshes/{names.pop()}")
            self.assertEqual(self.walk(daemon), names)
        for name in names[2:5]:
            (daemon.store / f"meshes/{name}.record").write_bytes(b"rubbish")
        self.assertEqual(self.walk(daemon), names[:2] + names[5:])


if __name__ == "__main__":
    unittest.main()
