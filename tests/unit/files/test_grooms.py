#!/usr/bin/python3 -B
"""Every groom format, against files from an independent writer."""

import gzip
import itertools
import struct
import unittest

import numpy as np

import writers
from decoding import DAMAGED, INVALID, TOO_LARGE, UNKNOWN_FORMAT, Case, decode
from gltf_writer import LINE_STRIP, Gltf

MIXED = writers.groom(13, [2, 3, 33, 129, 2])
EVEN = writers.groom(7, 100)
FILES = [(name, write(MIXED), MIXED) for name, write in writers.GROOM_WRITERS]
FILES += [(name, write(EVEN), EVEN) for name, write in writers.EVEN_GROOM_WRITERS]
TEXTS = [writers.tressfx_text(MIXED), writers.ply_edges(MIXED), writers.obj_segments(MIXED),
         writers.gltf_lines(MIXED).text()]


class Formats(Case):
    def test_every_format_gives_the_same_points(self):
        for number, (name, data, strands) in enumerate(FILES):
            for packed in data, gzip.compress(data):
                with self.subTest(name=name, number=number, gzipped=packed is not data):
                    result = decode(packed)
                    self.assertEqual(result.format, name)
                    self.same_arrays(result.strands, strands)
                    self.assertIsNone(result.colors)

    def test_one_strand_is_enough(self):
        for name, write in writers.GROOM_WRITERS:
            with self.subTest(name):
                self.same_arrays(decode(write(MIXED[:1])).strands, MIXED[:1])

    def test_text_as_people_save_it(self):
        for data in TEXTS:
            text = data.decode()
            forms = [text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")]
            forms += [text.replace("\n", end).encode() for end in ("\r\n", "\r", " \n\n\t")]
            forms += [text.replace(" ", "\t").encode(), text.rstrip().encode(), b"\n" + data]
            if not text.startswith("{"):
                forms += [data.upper(), "# caf\xe9\n".encode("latin-1") + data,
                          text.replace(" -", "\xa0\u2212").encode()]
            for number, form in enumerate(forms):
                with self.subTest(start=text[:8], form=number):
                    self.same_arrays(decode(form).strands, MIXED)

    def test_magic_in_lower_case(self):
        self.same_arrays(decode(b"hair" + writers.hair(MIXED)[4:]).strands, MIXED)

    def test_binary_ply_with_a_windows_header_and_data_like_white_space(self):
        strands = [np.frombuffer(b"\n\r #" * 3 + b"\\\n\0\x3f" * 3, "<f4").reshape(2, 3)]
        header, body = writers.ply_strands(strands).split(b"end_header\n")
        data = header.replace(b"\n", b"\r\n") + b"end_header\r\n" + body
        self.same_arrays(decode(data).strands, strands)

    def test_points_per_strand(self):
        strands = writers.groom(3, 7)
        data = writers.ply_points(strands)
        self.same_arrays(decode(data, points_per_strand=7).strands, strands)
        self.refused(DAMAGED, "21 points.*points_per_strand",
                     writers.ply_points(writers.groom(1, 21)))
        self.warned(decode(writers.ply_points(EVEN)), "each 100 points")

    def test_shuffled_and_flipped_segments_are_chained(self):
        strands = writers.groom(5, 9)
        pairs = [(b, a) if a % 9 == 3 else (a, b) for a, b in writers.edges(strands)]
        pairs = np.random.default_rng(2).permutation(pairs) + 1
        found = decode(writers.obj(np.concatenate(strands), [f"l {a} {b}" for a, b in pairs]))
        self.assertCountEqual([s.tobytes() for s in found.strands], [s.tobytes() for s in strands])

    def test_loops_branches_and_shared_roots(self):
        points = np.concatenate(writers.groom(1, 5))
        for records, expected in [
            (["l 1 2", "l 2 3", "l 3 1"], [[0, 1, 2, 0]]),
            (["l 1 2", "l 2 3", "l 2 4"], [[0, 1], [1, 2], [1, 3]]),
            (["l 1 2 3", "l 1 4 \\\n 5"], [[0, 1, 2], [0, 3, 4]]),
        ]:
            with self.subTest(records):
                self.same_arrays(decode(writers.obj(points, records)).strands,
                                 [points[run] for run in expected])

    def test_gltf_nodes_move_strands(self):
        file = Gltf()
        mesh = file.mesh(file.primitive([[0, 0, 0], [1, 2, 3]], None, LINE_STRIP))
        file.root(mesh=mesh, translation=[10, 0, 0], scale=[2, 2, 2])
        self.same_arrays(decode(file.glb()).strands, [[[10, 0, 0], [12, 4, 6]]])

    def test_real_files(self):
        for name, count, size in [("sintel/sintel_hair.16points.tfx", 11400, 16),
                                  ("sintel-guides/sintel_hair.tfx", 228, 32),
                                  ("tressfx/TestHair1.tfx", 10027, 4),
                                  ("tressfx/Ratboy_mohawk.tfx", 2227, 32)]:
            self.assertEqual(np.shape(decode(self.real_file(name)).strands), (count, size, 3))


class Values(Case):
    COLORS = [np.random.default_rng(len(s)).integers(0, 256, s.shape) for s in MIXED]

    def test_colours(self):
        flat = np.concatenate(self.COLORS)
        rows = np.hstack([np.concatenate(MIXED), flat / 255])
        for data in [writers.hair(MIXED, colors=self.COLORS),
                     writers.ply_strands(MIXED, colors=flat),
                     writers.obj(rows, [f"l {a + 1} {b + 1}" for a, b in writers.edges(MIXED)])]:
            self.same_arrays(decode(data).colors, self.COLORS)
        plain = decode(writers.hair(MIXED, color=(0.4, 0.2, 0)))
        self.assertTrue((np.concatenate(plain.colors) == [102, 51, 0]).all())

    def test_placeholders_are_ignored(self):
        result = decode(writers.hair(MIXED, thickness=1, color=(1, 1, 1)))
        self.assertEqual((result.width, result.colors), (0, None))
        self.warned(result, "(?s)plain white.*thickness of 1 ")
        self.assertEqual(decode(writers.hair(MIXED, thickness=np.nan)).width, 0)

    def test_a_plausible_thickness_is_scaled_with_the_groom(self):
        self.assertAlmostEqual(decode(writers.hair(MIXED, thickness=2e-4), scale=100).width, 0.02)
        tapered = np.resize([3e-4, 1e-4], 700)
        self.assertAlmostEqual(decode(writers.hair(EVEN, thicknesses=tapered)).width, 2e-4)

    def test_useless_strands_cost_only_themselves(self):
        root = MIXED[0][:1]
        useless = [root, root.repeat(4, 0), np.float32([[0, 0, 0], [1e-7, 0, 0]]),
                   np.float32([[0, 0, 0], [np.nan, 0, 0]]), np.float32([[np.inf, 0, 0], [0, 1, 0]])]
        strands = useless[:3] + [MIXED[0].repeat(2, 0)] + MIXED[1:] + useless[3:]
        colors = [np.zeros(s.shape) for s in strands]
        colors[3:-2] = [self.COLORS[0].repeat(2, 0)] + self.COLORS[1:]
        for write in writers.hair, writers.usc, writers.tressfx_text, writers.ply_strands:
            result = decode(write(strands))
            self.same_arrays(result.strands, MIXED)
            self.warned(result, "(?s)3 strands with no length were left out.*2 strands with a "
                        "point that is not a number.*2 repeated points")
        self.same_arrays(decode(writers.hair(strands, colors=colors)).colors, self.COLORS)
        self.refused(DAMAGED, "no strand that can be drawn", writers.hair(useless[:2]))

    def test_every_orientation_is_a_rotation(self):
        axes = {sign + name: np.eye(3)[i] * (-1 if sign else 1)
                for i, name in enumerate("xyz") for sign in ("", "-")}
        for up, forward in itertools.product(axes, axes):
            if up[-1] == forward[-1]:
                self.refused(INVALID, "different axes", FILES[0][1], up=up, forward=forward)
                continue
            rows = np.array([np.cross(axes[up], axes[forward]), axes[up], axes[forward]])
            self.same_arrays(decode(FILES[0][1], up=up, forward=forward, scale=4).strands,
                             [4 * strand @ rows.T for strand in MIXED])

    def test_z_up_alone_is_blender(self):
        self.same_arrays(decode(FILES[0][1], up="Z").strands,
                         [strand[:, [0, 2, 1]] * [1, 1, -1] for strand in MIXED])

    def test_exports_are_read_by_another_reader(self):
        source = writers.hair(MIXED, thickness=2e-4, colors=self.COLORS)
        data = decode(source, export="hair").body
        magic, count, total, flags, _, width = struct.unpack_from("<4s4If", data)
        self.assertEqual((magic, flags, width), (b"HAIR", 1 + 2 + 16, np.float32(2e-4)))
        starts = np.cumsum(np.frombuffer(data, "<u2", count, 128) + 1)[:-1]
        points, colors = np.frombuffer(data, "<f4", -1, 128 + 2 * count).reshape(2, total, 3)
        self.same_arrays(np.split(points, starts), MIXED)
        self.same_arrays(np.split(np.rint(colors * 255), starts), self.COLORS)

        records = [line.split() for line in decode(source, export="obj").body.decode().splitlines()]
        np.testing.assert_array_equal(np.float32([r[1:4] for r in records if r[0] == "v"]), points)
        self.assertEqual([(int(r[1]) - 1, int(r[2]) - 1) for r in records if r[0] == "l"],
                         writers.edges(MIXED))


class Faults(Case):
    def test_a_cut_file_names_its_place(self):
        for number, (name, data, _) in enumerate(FILES):
            if name != "obj":  # it declares no counts, so a cut between lines cannot be told
                with self.subTest(name=name, number=number):
                    self.refused(DAMAGED, r"(line|byte) \d+: ", data[:len(data) * 3 // 4])

    def test_text_faults_name_their_line(self):
        for text, pattern in [
            ("v 0 0 0\n\nv 1 x 0\nl 1 2", 'OBJ, line 3: .*"x"'),
            ("v 0 0 0\r\nv 1 1\r\nl 1 2", "line 2: .*the line ends"),
            ("v 0 0 0\nv 0,5 1 0\nl 1 2", "line 2: .*decimal point"),
            ("v 0 0 0\nv 1 1 0\nl 1 3", "line 3: there is no vertex 3"),
            ("v 0 0 0\nv 1 1 0\nl 0 1", "line 3: there is no vertex 0"),
            ("v 0 0 0\nv 1 1 0\nl -3 1", "line 3: there is no vertex -3"),
            ("v 0 0 0\n1 1 0\nv 1 1 0\nl 1 2", "line 2: expected a record"),
            ("numStrands 2\nstrand 0 numVerts 2\n0 0 0\n1 1 1", "line 4: .*numStrands is 2"),
            ("ply\nformat ascii 1.0\nelement vertex 1\nproperty real x\n", 'line 4: .*"real"'),
        ]:
            with self.subTest(text):
                self.refused(DAMAGED, pattern, text)

    def test_counts_that_disagree(self):
        data = bytearray(writers.hair(MIXED))
        data[128] += 1
        self.refused(DAMAGED, "byte 8: .*segments need", data)
        self.refused(DAMAGED, "byte 160: ", struct.pack("<f3I144x", 4, 2**32 - 1, 65536, 160))
        self.refused(DAMAGED, "the file goes on", writers.usc(MIXED) + b"xy")
        vertices = writers.ply_vertices(MIXED[1])
        self.refused(DAMAGED, "need 2 vertices.* has 3",
                     writers.ply("ascii", vertices, ("strand", ["int nsegs"], [[1]])))
        self.refused(DAMAGED, "line 15: .*index of 3", writers.ply(
            "ascii", vertices, ("edge", ["int vertex1", "int vertex2"], [[0, 3]])))

    def test_limits_hold_in_every_format(self):
        for name, data, strands in FILES:
            with self.subTest(name):
                count = len(strands)
                self.assertEqual(len(decode(data, max_strands=count).strands), count)
                self.refused(TOO_LARGE, f"strands.*{count - 1}", data, max_strands=count - 1)
                self.refused(TOO_LARGE, "limit of 99", data, max_points=99)

    def test_a_mesh_is_no_groom(self):
        self.refused(UNKNOWN_FORMAT, "as a mesh", writers.obj(np.eye(3), ["f 1 2 3"]))

    def test_a_scale_out_of_range(self):
        self.refused(INVALID, "scale", FILES[0][1], scale=1e30)
        self.refused(INVALID, "scale", FILES[0][1], scale=-1)


if __name__ == "__main__":
    unittest.main()
