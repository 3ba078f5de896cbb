#!/usr/bin/python3 -B
"""What holds for any upload: gzip, refusals, documents and the child's limits."""

import gzip
import unittest

import numpy as np

import writers
from decoding import DAMAGED, INTERNAL, MESH, TOO_LARGE, UNKNOWN_FORMAT, Case, decode

STRANDS = writers.groom(20, 8)
HAIR = writers.hair(STRANDS)


class Uploads(Case):
    def test_known_formats_are_named_with_advice(self):
        for data, pattern in [
            (b"\x89HDF\r\n\x1a\n" + bytes(40), "HDF5.*Ogawa"),
            (b"Kaydara FBX Binary  \0", "FBX"),
            (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
            (b"--------------------------1a2b\r\nContent-Disposition: form-data", "--data-binary"),
            (b"hair.tfx", "--data-binary @FILE"),
            (b"", "empty"),
            (np.random.default_rng(6).bytes(999), "not known: a groom must be .hair"),
            (bytes(999), "not known"),
        ]:
            with self.subTest(pattern):
                self.refused(UNKNOWN_FORMAT, pattern, data)
                self.refused(UNKNOWN_FORMAT, pattern, gzip.compress(data))

    def test_gzip_members_are_joined(self):
        data = gzip.compress(HAIR[:99]) + gzip.compress(HAIR[99:]) + bytes(9)
        self.same_arrays(decode(data).strands, STRANDS)

    def test_damaged_gzip(self):
        data = gzip.compress(HAIR)
        self.refused(DAMAGED, "gzip, byte 500: .*cut short", data[:500])
        self.refused(DAMAGED, "gzip, byte .*check", data[:-8] + bytes(4) + data[-4:])

    def test_the_size_limit_holds_after_gunzip(self):
        for data in HAIR, gzip.compress(HAIR):
            self.same_arrays(decode(data, max_bytes=len(HAIR)).strands, STRANDS)
            self.refused(TOO_LARGE, f"limit of {len(HAIR) - 1}", data, max_bytes=len(HAIR) - 1)

    def test_the_memory_limit(self):
        data = gzip.compress(bytes(1 << 20)) * 200
        self.refused(TOO_LARGE, "more memory than the limit of 64 MB", data, memory=64 << 20)

    def test_cancelling(self):
        self.refused(INTERNAL, "cancelled", HAIR, cancel=1)

    def test_json_comes_back_as_clean_text(self):
        text = ' {"name": "asset", "style": {"asset": "\xe9\xa0\\"{"},\n"guides": []}'
        result = decode(gzip.compress(text.replace("\n", "\r\n").encode("utf-16")))
        self.assertEqual((result.format, result.body), ("json", text.encode()))
        self.refused(DAMAGED, "line 1: .*UTF-8", text.encode("latin-1"))
        self.refused(TOO_LARGE, "hair mesh JSON", text, max_document=10)
        self.refused(UNKNOWN_FORMAT, "not a mesh", text, MESH)

    def test_messages_hold_no_control_characters(self):
        self.refused(DAMAGED, r'found "\?\[2J"', "v 0 0 0\n" * 20 + "v \x1b[2J 0 0\n")


if __name__ == "__main__":
    unittest.main()
