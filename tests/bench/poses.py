"""Usage: poses.py FILE... Compares poses of glTF files with those of Blender's importer.

For each file it takes the pose at rest, each clip at two times, some morphs, and some turned
joints. It prints the largest distance from one of our vertices to the nearest of Blender's.
Run it from the build folder, after `make tests/unit/files/pose`.
"""

import pathlib
import subprocess
import sys

import numpy as np

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "unit/files"))
from posing import posed  # noqa: E402

FPS = 240


def blender_points():
    """A tree of the posed vertices, in glTF's axes."""
    import bpy
    from mathutils import kdtree
    graph = bpy.context.evaluated_depsgraph_get()
    points = [item.matrix_world @ vertex.co for item in graph.objects if item.type == "MESH"
              for vertex in item.data.vertices]
    tree = kdtree.KDTree(len(points))
    for index, (x, y, z) in enumerate(points):
        tree.insert((x, z, -y), index)
    tree.balance()
    return tree


def file_load(path):
    """Returns the strips of each clip, none of which plays."""
    import bpy
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.fps = FPS
    bpy.ops.import_scene.gltf(filepath=path)
    clips = {}
    for owner in [*bpy.data.objects, *bpy.data.shape_keys]:
        if owner.animation_data:
            owner.animation_data.action = None
            for track in owner.animation_data.nla_tracks:
                clips.setdefault(track.name, []).append((owner, track.strips[0].action))
    return clips


def poses_set(path):
    """Poses Blender's scene in turn, and yields the kind of each pose and our arguments for it."""
    import bpy
    from mathutils import Euler, Matrix
    names = list(file_load(path))
    yield "rest", []
    keys = [block for shape in bpy.data.shape_keys for block in shape.key_blocks[1:]]
    for name in sorted({block.name for block in keys})[::4]:
        before = [block.value for block in keys]
        for block in keys:
            block.value = 0.7 if block.name == name else block.value
        yield "morphs", [f"morph=0.7,{name}"]
        for block, value in zip(keys, before):
            block.value = value
    for armature in [item for item in bpy.data.objects if item.type == "ARMATURE"]:
        for bone in [bone for bone in armature.pose.bones if len(bone.children_recursive) > 1][:8]:
            before, world = bone.matrix_basis.copy(), armature.matrix_world @ bone.matrix
            axes = Matrix.Rotation(np.pi / 2, 4, "X")
            pivot = Matrix.Translation(world.translation) @ axes
            turn = Euler(np.radians([10, 20, 30])).to_matrix().to_4x4()
            bone.matrix = armature.matrix_world.inverted() @ pivot @ turn @ pivot.inverted() @ world
            yield "joints", [f"joint=10,20,30,{bone.name}"]
            bone.matrix_basis = before
            bpy.context.view_layer.update()
    for name in names[:6]:
        strips = file_load(path)[name]
        for owner, action in strips:
            owner.animation_data.action = action
        for share in 0.3, 0.8:
            frame = int(share * max(action.frame_range[1] for _, action in strips))
            bpy.context.scene.frame_set(frame)
            yield "clips", [f"animation={name}", f"time={frame / FPS}"]


def file_compare(path):
    data, gaps, moves = pathlib.Path(path).read_bytes(), {}, {}
    for kind, arguments in poses_set(path):
        tree, ours = blender_points(), posed(data, *arguments)
        gaps.setdefault(kind, []).append(max(tree.find(point)[2] for point in ours.points))
        moves.setdefault(kind, []).append(np.linalg.norm(ours.points - ours.rest, axis=1).max())
    for kind, found in gaps.items():
        print(f"| {pathlib.Path(path).name} | {kind} | {len(found)} | "
              f"{1000 * max(moves[kind]):.1f} | {1000 * max(found):.4f} |")


if "--" in sys.argv:
    np.bool = bool  # Blender 3.4's importer uses this, which NumPy 1.24 dropped.
    for argument in sys.argv[sys.argv.index("--") + 1:]:
        file_compare(argument)
else:
    print("| File | Kind | Poses | Largest movement, mm | Largest gap, mm |\n|---|---|---|---|---|")
    output = subprocess.run(["blender", "-b", "--python-exit-code", "1", "-P", __file__, "--",
                             *sys.argv[1:]], stdout=subprocess.PIPE, text=True, check=True).stdout
    print(*(line for line in output.splitlines() if line.startswith("|")), sep="\n")
