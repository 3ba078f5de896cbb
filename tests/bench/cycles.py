"""Path-traces groomd scenes with Blender Cycles, as references for pictures and for speed.

    blender -b --python tests/bench/cycles.py -- ASSETS SAMPLES SCENE.json...

ASSETS holds ID.hair for each groom, ID.obj for each mesh and ID.exr for each map. Each SCENE.json
gives SCENE.png, SCENE.npy with its linear and premultiplied values, and a line "cycles NAME
SECONDS". Only what the comparisons use is understood: one explicit camera, absorption, directional
lights and an environment. Scenes in a row that have the same objects load them once.
"""
import itertools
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
    bpy.context.view_layer.objects.active.data.materials.append(material)
    return node


def set_hair_material(node, look):
    node.parametrization = "ABSORPTION"
    node.inputs["Absorption Coefficient"].default_value = look["absorption"]
    node.inputs["Roughness"].default_value = look["roughness"]
    node.inputs["Radial Roughness"].default_value = look["azimuthal_roughness"]
    node.inputs["Offset"].default_value = math.radians(look["tilt"])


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
    data.materials.append(material)
    return link("mesh", data), node


def aimed(forward):
    back = -Vector(forward).normalized()
    right = Vector((0, 1, 0)).cross(back).normalized()
    return Matrix((right, back.cross(right), back)).transposed().to_4x4()


def add_camera_and_lights(request):
    scene, camera = bpy.context.scene, request["camera"]
    for placed in [old for old in scene.objects if old.type in ("CAMERA", "LIGHT")]:
        bpy.data.objects.remove(placed)
    lens = bpy.data.cameras.new("camera")
    lens.sensor_fit, lens.clip_start = "VERTICAL", 0.001
    lens.angle_y = math.radians(camera["fov"])
    scene.camera = link("camera", lens)
    position = Vector(camera["position"])
    forward = Vector(camera["target"]) - position
    scene.camera.matrix_world = Matrix.Translation(position) @ aimed(forward)
    for light in request["lights"]:
        sun = bpy.data.lights.new("sun", "SUN")
        sun.energy, sun.angle = light["intensity"], math.radians(light.get("angle", 0))
        sun.color = light.get("color", [1, 1, 1])
        link("sun", sun).matrix_world = aimed(light["direction"])


def set_environment(assets, sky):
    world = bpy.context.scene.world = bpy.data.worlds.new("sky")
    world.use_nodes = True
    nodes, links = world.node_tree.nodes, world.node_tree.links
    background = nodes["Background"].inputs
    background["Color"].default_value = sky.get("color", [1, 1, 1]) + [1]
    background["Strength"].default_value = sky["intensity"]
    if "id" not in sky:
        return
    world.cycles.sampling_method, world.cycles.sample_map_resolution = "MANUAL", 512
    place, turn, image = (nodes.new(f"ShaderNode{kind}")
                          for kind in ("TexCoord", "Mapping", "TexEnvironment"))
    image.image = bpy.data.images.load(str(assets / f"{sky['id']}.exr"), check_existing=True)
    # The middle of Blender's map is +X, with +Z up. groomd's is -Z, with +Y up.
    axes = Matrix(((0, 0, -1), (-1, 0, 0), (0, 1, 0)))
    undone = Matrix.Rotation(-math.radians(sky.get("rotation", 0)), 3, "Y")
    turn.inputs["Rotation"].default_value = (axes @ undone).to_euler()
    links.new(place.outputs["Generated"], turn.inputs["Vector"])
    links.new(turn.outputs[0], image.inputs["Vector"])
    links.new(image.outputs["Color"], background["Color"])


def save_linear(path):
    scene, exr = bpy.context.scene, path.with_suffix(".exr")
    scene.render.image_settings.file_format = "OPEN_EXR"
    bpy.data.images["Render Result"].save_render(str(exr))
    scene.render.image_settings.file_format = "PNG"
    image = bpy.data.images.load(str(exr))
    width, height = image.size
    np.save(path, np.array(image.pixels, "f4").reshape(height, width, 4)[::-1])
    exr.unlink()


def objects_of(path):
    request = json.loads(path.read_text())
    return ([(groom["id"], groom["strand_width"]) for groom in request["grooms"]],
            [mesh["id"] for mesh in request["meshes"]])


def render_alike(assets, samples, paths):
    first = json.loads(paths[0].read_text())
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.use_persistent_data = len(paths) > 1
    grooms = [add_groom(assets, groom) for groom in first["grooms"]]
    meshes = [add_mesh(assets, mesh) for mesh in first["meshes"]]
    for path in paths:
        request = json.loads(path.read_text())
        for node, groom in zip(grooms, request["grooms"]):
            set_hair_material(node, groom["material"])
        for (placed, node), mesh in zip(meshes, request["meshes"]):
            node.inputs["Color"].default_value = mesh["material"]["albedo"] + [1]
            placed.is_holdout = mesh.get("holdout", False)
        add_camera_and_lights(request)
        set_environment(assets, request["environment"] or {"intensity": 0})
        render(request, samples, path)


def render(request, samples, path):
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
    print(f"cycles {path.stem} {time.monotonic() - began:.3f}", flush=True)
    save_linear(path.with_suffix(".npy"))


if __name__ == "__main__":
    folder, sample_count, *scenes = sys.argv[sys.argv.index("--") + 1:]
    for _, alike in itertools.groupby((Path(name).resolve() for name in scenes), objects_of):
        render_alike(Path(folder).resolve(), int(sample_count), list(alike))
