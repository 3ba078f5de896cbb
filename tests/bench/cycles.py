"""Path-traces groomd scenes with Blender Cycles, as references for pictures and for speed.

    blender -b --python tests/bench/cycles.py -- ASSETS SAMPLES SCENE.json...

ASSETS holds ID.hair for each groom and ID.obj for each mesh. Each SCENE.json gives SCENE.png, and
a line "cycles NAME SECONDS". Only what the comparisons use is understood: one explicit camera,
absorption, directional lights and a uniform sky.
"""
import json
import math
import sys
import time
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix, Vector


def link(name, data):
    placed = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(placed)
    return placed


def material_with(node_type):
    material = bpy.data.materials.new(node_type)
    material.use_nodes = True
    tree = material.node_tree
    node = tree.nodes.new(node_type)
    tree.links.new(node.outputs[0], tree.nodes["Material Output"].inputs["Surface"])
    return material, node


def read_hair(path):
    data = path.read_bytes()
    strands, points, flags, segments = np.frombuffer(data, "<u4", 4, 4)
    counts = np.full(strands, segments + 1)
    offset = 128
    if flags & 1:
        counts = np.frombuffer(data, "<u2", strands, offset).astype(int) + 1
        offset += 2 * strands
    xyz = np.frombuffer(data, "<f4", 3 * points, offset).reshape(-1, 3)
    return np.split(xyz, np.cumsum(counts)[:-1])


def add_groom(assets, groom):
    curve = bpy.data.curves.new("groom", "CURVE")
    for strand in read_hair(assets / f"{groom['id']}.hair"):
        spline = curve.splines.new("POLY")
        spline.points.add(len(strand) - 1)
        spline.points.foreach_set("co", np.c_[strand, np.ones(len(strand))].ravel())
        spline.points.foreach_set("radius", np.full(len(strand), groom["strand_width"] / 2))
    placed = link("groom", curve)
    bpy.context.view_layer.objects.active = placed
    placed.select_set(True)
    bpy.ops.object.convert(target="CURVES")
    material, node = material_with("ShaderNodeBsdfHairPrincipled")
    look = groom["material"]
    node.parametrization = "ABSORPTION"
    node.inputs["Absorption Coefficient"].default_value = look["absorption"]
    node.inputs["Roughness"].default_value = look["roughness"]
    node.inputs["Radial Roughness"].default_value = look["azimuthal_roughness"]
    node.inputs["Offset"].default_value = math.radians(look["tilt"])
    bpy.context.view_layer.objects.active.data.materials.append(material)


def add_mesh(assets, mesh):
    rows = [line.split() for line in (assets / f"{mesh['id']}.obj").read_text().splitlines()]
    vertices = [[float(x) for x in row[1:4]] for row in rows if row[:1] == ["v"]]
    faces = [[int(x.split("/")[0]) - 1 for x in row[1:]] for row in rows if row[:1] == ["f"]]
    # Corners at one place are one vertex, or the shading would have seams.
    vertices, merged = np.unique(np.array(vertices), axis=0, return_inverse=True)
    data = bpy.data.meshes.new("mesh")
    data.from_pydata(vertices.tolist(), [], [merged[face].tolist() for face in faces])
    data.validate()
    data.polygons.foreach_set("use_smooth", [True] * len(data.polygons))
    material, node = material_with("ShaderNodeBsdfDiffuse")
    node.inputs["Color"].default_value = mesh["material"]["albedo"] + [1]
    data.materials.append(material)
    link("mesh", data).is_holdout = mesh.get("holdout", False)


def aimed(forward):
    back = -Vector(forward).normalized()
    right = Vector((0, 1, 0)).cross(back).normalized()
    return Matrix((right, back.cross(right), back)).transposed().to_4x4()


def add_camera_and_lights(request):
    scene, camera = bpy.context.scene, request["camera"]
    lens = bpy.data.cameras.new("camera")
    lens.sensor_fit, lens.clip_start = "VERTICAL", 0.001
    lens.angle_y = math.radians(camera["fov"])
    scene.camera = link("camera", lens)
    position = Vector(camera["position"])
    forward = Vector(camera["target"]) - position
    scene.camera.matrix_world = Matrix.Translation(position) @ aimed(forward)
    for light in request["lights"]:
        sun = bpy.data.lights.new("sun", "SUN")
        sun.energy, sun.angle = light["intensity"], 0
        sun.color = light.get("color", [1, 1, 1])
        link("sun", sun).matrix_world = aimed(light["direction"])
    sky = request["environment"] or {"color": [0, 0, 0], "intensity": 0}
    scene.world = bpy.data.worlds.new("sky")
    scene.world.color = [channel * sky["intensity"] for channel in sky["color"]]


def render(assets, samples, path):
    request = json.loads(path.read_text())
    bpy.ops.wm.read_factory_settings(use_empty=True)
    for groom in request["grooms"]:
        add_groom(assets, groom)
    for mesh in request["meshes"]:
        add_mesh(assets, mesh)
    add_camera_and_lights(request)
    scene = bpy.context.scene
    output, cycles = scene.render, scene.cycles
    output.engine, output.film_transparent, output.dither_intensity = "CYCLES", True, 0
    output.resolution_x, output.resolution_y = request["width"], request["height"]
    output.filepath = str(path.with_suffix(".png"))
    scene.view_settings.view_transform = "Standard"
    scene.cycles_curves.shape = "THICK"
    cycles.samples, cycles.use_denoising, cycles.use_adaptive_sampling = samples, False, False
    cycles.pixel_filter_type, cycles.sample_clamp_indirect = "BOX", 0
    cycles.max_bounces = cycles.diffuse_bounces = 48
    cycles.glossy_bounces = cycles.transmission_bounces = 48
    began = time.monotonic()
    bpy.ops.render.render(write_still=True)
    print(f"cycles {path.stem} {time.monotonic() - began:.3f}")


if __name__ == "__main__":
    folder, sample_count, *scenes = sys.argv[sys.argv.index("--") + 1:]
    for name in scenes:
        render(Path(folder), int(sample_count), Path(name).resolve())
