#!/usr/bin/python3 -B
"""USD layers and packages, from an independent writer."""

import unittest

import numpy as np

import writers
from decoding import DAMAGED, TOO_LARGE, UNKNOWN_FORMAT, Case, decode
from usd_writer import crate_curves, curves, layer, package

STRANDS = writers.groom(20, [2, 3, 9])
HAIR = curves("hair", STRANDS)
LINEAR = 'uniform token type = "linear"\n'
WIDTHS = np.resize([0.25, 0.5, 0.125], sum(map(len, STRANDS)))


def arrow(name="arrow", z=0, body=""):
    return curves(name, [np.array([[1, 0, z], [1, 2, z]])], LINEAR + body)


def depths(data):
    return [strand[0, 2] for strand in decode(data).strands]


class Grooms(Case):
    def test_text_alone_and_in_a_package(self):
        text = layer(HAIR)
        for name, data in [("usda", text), ("usda", text.decode().encode("utf-16")),
                           ("usdz", package({"a.usda": text})),
                           ("usdz", package({"b.usdz": package({"a.usd": text})}))]:
            result = decode(data)
            self.assertEqual((result.format, result.warnings), (name, []))
            self.same_arrays(result.strands, STRANDS)

    def test_binary(self):
        data = crate_curves(STRANDS, WIDTHS)
        x, y, z = np.concatenate(STRANDS).T
        for name, file in ("usdc", data), ("usdz", package({"a.usdc": data})):
            result = decode(file)
            self.assertEqual(result.format, name)
            np.testing.assert_allclose(np.concatenate(result.strands).T,
                                       np.array([z + 1, y - 2, 3 - x]) / 2, atol=1e-6)
            np.testing.assert_allclose(result.widths, WIDTHS / 2, rtol=1e-6)

    def test_the_query_replaces_the_files_axes_and_unit(self):
        data = layer(arrow(z=4), 'upAxis = "Z"\nmetersPerUnit = 0.5')
        self.assertEqual(decode(data).strands[0][1].tolist(), [0.5, 2, -1])
        self.assertEqual(decode(data, up="y").strands[0][1].tolist(), [0.5, 1, 2])
        self.assertEqual(decode(data, scale=2).strands[0][1].tolist(), [2, 8, -4])
        result = decode(layer(arrow(z=400), ""))
        self.assertAlmostEqual(result.strands[0][0, 2], 4, 5)
        self.warned(result, "centimetres")

    def test_transforms(self):
        attributes = """
            double3 xformOp:translate:pivot = (1, 0, 0)
            float3 xformOp:rotateZYX = (90, 0, 90)
            float xformOp:rotateZ = 90
            half3 xformOp:scale = (2, 3, 1)
            quatf xformOp:orient = (0.70710678, 0.70710678, 0, 0)
            matrix4d xformOp:transform = ((0, 1, 0, 0), (1, 0, 0, 0), (0, 0, 1, 0), (7, 8, 9, 1))
        """
        for order, tip in [("rotateZ scale", [-6, 2, 100]), ("rotateZYX", [-2, 0, 101]),
                           ("translate:pivot rotateZ !translate:pivot", [-1, 0, 100]),
                           ("orient", [1, 0, 102]), ("scale reset transform", [9, 9, 9])]:
            names = ["!resetXformStack!" if name == "reset" else "!invert!" * ("!" in name)
                     + "xformOp:" + name.lstrip("!") for name in order.split()]
            data = layer('def Xform "t" {\nfloat3 xformOp:translate = (0, 0, 100)\n'
                         'token[] xformOpOrder = ["xformOp:translate"]\n'
                         + arrow(body=f"{attributes}token[] xformOpOrder = {names}") + "}")
            np.testing.assert_allclose(decode(data).strands[0][1], tip, atol=1e-5, err_msg=order)

    def test_what_is_not_drawn(self):
        self.assertEqual(depths(layer(
            f'class "a" {{ {arrow(z=1)} }} over "b" {{ {arrow(z=2)} }} '
            f'def "c" (active = false) {{ {arrow(z=3)} }} '
            f'def "d" {{ token visibility = "invisible"\n{arrow(z=4)} }} '
            f'def "e" {{ uniform token purpose = "guide"\n{arrow(z=5)} }} '
            f'def "f" {{ uniform token purpose = "proxy"\n{arrow(z=6)} }} {arrow(z=7)}')), [7])

    def test_primvars_samples_and_comments(self):
        result = decode(layer(arrow(body="""
            float[] widths = [9, 9] /* a ] in a comment */
            float[] primvars:widths.timeSamples = { 5: [8, 8], -1.5: [1, 3], }
            int[] primvars:widths:indices = None  # blocked
            color3f[] primvars:displayColor = [(1, 0, 0), (0, 0.2158605, 0)] (
                interpolation = "vertex"; doc = '''a ) in a string''')
            int[] primvars:displayColor:indices = [1, 0]
            string primvars:groom_group_name = "brows"
        """)))
        self.assertEqual(result.widths.tolist(), [1, 3])
        self.assertEqual(result.colors[0].tolist(), [[0, 128, 0], [255, 0, 0]])
        self.assertEqual(result.groups, ["brows"])

    def test_composition(self):
        part = layer(f'def "wig" {{ {arrow(z=1)} }} def "other" {{ {arrow(z=2)} }}',
                     'defaultPrim = "wig"')
        root = layer(f"""
            def "a" (prepend references = @./parts/wig.usda@) {{}}
            def "b" (payload = @parts/wig.usda@</other>) {{}}
            def "c" (references = </a>) {{
                over "arrow" {{ point3f[] points = [(0, 0, 3), (0, 1, 3)] }}
            }}
            def "d" (variants = {{ string cut = "long" }}) {{
                variantSet "cut" = {{ "short" {{ {arrow(z=9)} }} "long" {{ {arrow(z=4)} }} }}
            }}
            class "kind" {{ {arrow(z=5)} }}
            def "e" (inherits = </kind>) {{}}
        """, "metersPerUnit = 1\nsubLayers = [@under.usda@]")
        self.assertEqual(depths(package({"root.usda": root, "parts/wig.usda": part,
                                         "under.usda": layer(arrow(z=6))})), [1, 2, 3, 4, 5, 6])

    def test_a_missing_file_is_named(self):
        reference = 'def "a" (references = @../wig.usdc@) {}\n'
        self.warned(decode(layer(reference + HAIR)), r'"\.\./wig.usdc", which is not in the upload')
        self.refused(DAMAGED, "no curves.*wig.usdc", layer(reference))


class Damage(Case):
    def test_text_gives_the_line(self):
        for body, pattern in [('def "a" {\nfloat x = [1, 2\n}', r'line 7: expected \], .*"}"'),
                              ('def "a {', 'line 5: a " is not closed'),
                              (arrow().replace("2.0", "2.x"), 'line 7: .*number.*"2.x"'),
                              ('def "a" {' * 200, "nest over 128"),
                              ('def "a" { int x = ' + "[" * 200, "nest over 64")]:
            self.refused(DAMAGED, pattern, layer(body))
        self.refused(DAMAGED, "metersPerUnit", layer(HAIR, "metersPerUnit = -1"))

    def test_binary_gives_the_byte(self):
        data = crate_curves(STRANDS, WIDTHS)
        for size in range(8, len(data), 97):
            self.refused(DAMAGED, r"USD, byte \d+", data[:size])
        self.refused(UNKNOWN_FORMAT, "version 1.8", data[:8] + b"\1" + data[9:])

    def test_loops(self):
        self.refused(DAMAGED, "/a: references nest over 32",
                     layer('def "a" (references = </b>) {} def "b" (references = </a>) {}'))
        self.refused(DAMAGED, "sublayers nest",
                     package({"a.usda": layer("", "subLayers = [@a.usda@]")}))

    def test_references_cannot_multiply_without_end(self):
        levels = "".join(f'def "n{i + 1}" {{ def "a" (references = </n{i}>) {{}} '
                         f'def "b" (references = </n{i}>) {{}} }}\n' for i in range(30))
        self.refused(TOO_LARGE, "instances or shared data", layer('def "n0" {}' + levels),
                     max_points=1000)


if __name__ == "__main__":
    unittest.main()
