"""The add-on's tests, which test_blender.py runs inside Blender."""

import json
import struct
import sys
import threading
import time
import unittest
import urllib.request
from unittest import mock

import bpy
import numpy as np

ZIP, URL, TOKEN = sys.argv[sys.argv.index("--") + 1:]
bpy.ops.preferences.addon_install(filepath=ZIP)
bpy.ops.preferences.addon_enable(module="groomd")
live = sys.modules["groomd.live"]
preferences = bpy.context.preferences.addons["groomd"].preferences


def get(path):
    request = urllib.request.Request(URL + path, headers={"Authorization": f"Bearer {TOKEN}"})
    with urllib.request.urlopen(request) as response:
        return response.read()


def described(collection="grooms"):
    return json.loads(get(f"/v1/{collection}/blender"))


def exported():
    """The stored points, in Blender's axes, and their widths."""
    data = get("/v1/grooms/blender/export?format=hair")
    strands, count = struct.unpack_from("<II", data, 4)
    values = np.frombuffer(data, "<f4", offset=128 + 2 * strands)
    return values[:3 * count].reshape(-1, 3)[:, [0, 2, 1]] * [1, -1, 1], values[3 * count:][:count]


def settle():
    """A headless Blender runs no timers. Gives the number of steps that copied from it."""
    bpy.context.view_layer.update()
    copies = 0
    while live.link.is_busy:
        copies += live.tick() == live.BUSY_SECONDS
        time.sleep(0.002)
    return copies


def particles_add(head, count, **values):
    head.modifiers.new("hair", "PARTICLE_SYSTEM")
    settings = head.particle_systems[-1].settings
    for name, value in {"type": "HAIR", "count": count, "hair_length": 0.05, **values}.items():
        setattr(settings, name, value)
    return settings


class AddOn(unittest.TestCase):
    def setUp(self):
        preferences.server, preferences.token = URL, TOKEN
        bpy.data.batch_remove(bpy.data.objects)
        bpy.context.scene.unit_settings.scale_length = 1
        bpy.ops.mesh.primitive_uv_sphere_add(radius=0.1, location=(1, 2, 3), segments=16,
                                             ring_count=8)
        self.head = bpy.context.object
        self.browser = self.enterContext(mock.patch("webbrowser.open"))
        self.addCleanup(live.link.stop)

    def send(self):
        bpy.ops.groomd.send()
        copies = settle()
        self.assertTrue(live.link.outcome.ok, live.link.outcome.lines)
        return copies

    def curves_add(self):
        particles_add(self.head, 50)
        bpy.ops.curves.convert_from_particle_system()
        self.head.modifiers.clear()
        curves = bpy.context.object
        curves.data.surface = self.head
        return curves

    def test_particle_hair(self):
        particles_add(self.head, 40, radius_scale=0.001, root_radius=2, tip_radius=1,
                      use_close_tip=False, display_step=2)
        self.send()
        points, widths = exported()
        # The hair stands on the faces of the ball, which lie a little inside it.
        heights = np.linalg.norm(points.reshape(40, 5, 3) - [1, 2, 3], axis=2)
        np.testing.assert_allclose(heights[:, [0, -1]], [[0.098, 0.148]] * 40, atol=0.002)
        np.testing.assert_allclose(widths[:5], np.linspace(0.002, 0.001, 5), rtol=1e-4)
        self.assertEqual(described()["mesh"], "blender")
        self.assertNotRegex(" ".join(described()["warnings"]), "not on")
        head = described("meshes")
        self.assertEqual(head["triangles"], 16 * 14)
        np.testing.assert_allclose(head["bounds"]["max"], [1.1, 3.1, -1.9], atol=1e-5)
        self.browser.assert_not_called()

    def test_children_are_copied_in_many_steps(self):
        particles_add(self.head, 100, child_type="INTERPOLATED", child_nbr=50, display_step=3)
        self.assertGreater(self.send(), 8)
        self.assertEqual(described()["strands"], 5000)

    def test_hair_curves_as_their_nodes_leave_them(self):
        curves = self.curves_add()
        count = len(curves.data.points)
        curves.data.attributes.new("radius", "FLOAT", "POINT").data.foreach_set(
            "value", np.linspace(0.001, 0.002, count))
        tree = curves.modifiers.new("lift", "NODES").node_group = bpy.data.node_groups.new(
            "lift", "GeometryNodeTree")
        for sockets in tree.inputs, tree.outputs:
            sockets.new("NodeSocketGeometry", "Geometry")
        first, lift, last = map(tree.nodes.new, ("NodeGroupInput", "GeometryNodeSetPosition",
                                                 "NodeGroupOutput"))
        lift.inputs["Offset"].default_value = 0, 0, 0.01
        tree.links.new(first.outputs[0], lift.inputs[0])
        tree.links.new(lift.outputs[0], last.inputs[0])
        bpy.context.scene.unit_settings.scale_length = 0.5
        self.send()
        points, widths = exported()
        expected = [(curves.matrix_world @ point.position)[:] for point in curves.data.points]
        np.testing.assert_allclose(points, (np.array(expected) + [0, 0, 0.01]) / 2, atol=1e-5)
        np.testing.assert_allclose(widths, np.linspace(0.001, 0.002, count), rtol=1e-4)

    def test_live_sends_each_change_and_only_that(self):
        curves = self.curves_add()
        bpy.ops.groomd.toggle_live()
        settle()
        self.browser.assert_called_once_with(URL + "/#room=blender&groom=blender")
        before = exported()[0]

        puts, real = [], urllib.request.urlopen

        def watched(request, **options):
            puts.append((request.selector.split("/")[2], threading.current_thread().name))
            return real(request, **options)

        with mock.patch("urllib.request.urlopen", watched):
            curves.select_set(False)
            settle()
            curves.location.z += 0.02
            settle()
        self.assertEqual([collection for collection, _ in puts], ["grooms"])
        self.assertNotEqual(puts[0][1], threading.main_thread().name)
        np.testing.assert_allclose(exported()[0] - before, [[0, 0, 0.02]] * len(before), atol=1e-5)

        bpy.ops.groomd.toggle_live()
        revision = described()["revision"]
        curves.location.z += 0.02
        settle()
        self.assertEqual(described()["revision"], revision)

    def test_faults_are_shown(self):
        def outcome():
            bpy.ops.groomd.send()
            settle()
            self.assertFalse(live.link.outcome.ok)
            return live.link.outcome.lines[0]

        self.assertRegex(outcome(), "No hair")
        particles_add(self.head, 5)
        preferences.token = "wrong"
        self.assertRegex(outcome(), "token")
        preferences.server = "nonsense://"
        self.assertRegex(outcome(), "Could not send to nonsense")


passed = unittest.main(argv=["in_blender"], exit=False).result.wasSuccessful()
bpy.ops.preferences.addon_disable(module="groomd")
assert passed
