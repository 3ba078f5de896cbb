"""Copies the evaluated hair and its head out of Blender, in world space."""

import dataclasses
from collections.abc import Generator
from typing import Any

import bpy  # type: ignore[import]
import numpy as np

from . import alembic
from .alembic import Array, Shape

# Blender gives particle hair one point at a time, so the copy pauses after this many.
POINTS_AT_ONCE = 5000


@dataclasses.dataclass
class Capture:
    hair: list[Shape] = dataclasses.field(default_factory=list)
    head: list[Shape] = dataclasses.field(default_factory=list)


def _values(items: Any, field: str, dtype: str, size: int = 1) -> Array:
    values = np.empty(len(items) * size, dtype)
    items.foreach_get(field, values)
    return values.reshape(-1, size) if size > 1 else values


def _placed(points: Array, matrix: Any) -> Array:
    rows = np.array(matrix, "f4")
    placed: Array = points @ rows[:3, :3].T + rows[:3, 3]
    return placed


def _mean_scale(matrix: Any) -> float:
    return float(np.linalg.norm(np.array(matrix)[:3, :3]) / np.sqrt(3))


def _curves(name: str, data: Any, matrix: Any, with_widths: bool) -> Shape:
    points = _values(data.attributes["position"].data, "vector", "f4", 3)
    counts = np.diff(_values(data.curve_offset_data, "value", "i4")[:len(data.curves)],
                     append=len(points))
    radius = data.attributes.get("radius")
    widths = None
    if with_widths and radius and radius.data_type == "FLOAT":
        widths = 2 * _mean_scale(matrix) * _values(radius.data, "value", "f4")
    return alembic.curves(name, _placed(points, matrix), counts, widths)


def _mesh(source: Any) -> list[Shape]:
    data = source.to_mesh()
    try:
        data.calc_loop_triangles()
        triangles = _values(data.loop_triangles, "vertices", "i4", 3)
        points = _placed(_values(data.vertices, "co", "f4", 3), source.matrix_world)
    finally:
        source.to_mesh_clear()
    if source.matrix_world.is_negative:
        triangles = triangles[:, ::-1]
    return [alembic.mesh(source.name, points, triangles)] if len(triangles) else []


def _evaluated(name: str) -> Any:
    """What is evaluated does not outlive a pause, so it is looked up again after each."""
    return bpy.data.objects[name].evaluated_get(bpy.context.evaluated_depsgraph_get())


def _particle_widths(settings: Any, count: int) -> Array:
    """Blender calls these diameters radii."""
    power = 1 + settings.shape if settings.shape < 0 else 1 / max(1 - settings.shape, 1e-3)
    left = np.linspace(1, 0, count) ** power
    widths: Array = settings.radius_scale * (
        settings.tip_radius + left * (settings.root_radius - settings.tip_radius))
    if settings.use_close_tip:
        widths[-1] = 0
    return widths


def _particle_hair(owner: str, name: str, with_widths: bool) -> Generator[None, None, list[Shape]]:
    source = _evaluated(owner)
    system = source.particle_systems[name]
    settings = system.settings
    count = 2 ** settings.display_step + 1
    if settings.kink == "SPIRAL":
        count += settings.kink_extra_steps
    widths = _particle_widths(settings, count) * _mean_scale(source.matrix_world)
    # Children are numbered after their parents, and are drawn in their place.
    parents, children = len(system.particles), len(system.child_particles)
    numbers = range(parents, parents + children) if children else range(parents)
    points = np.zeros((len(numbers), count, 3), "f4")
    batch = POINTS_AT_ONCE // count + 1
    for first in range(0, len(numbers), batch):
        yield
        source = _evaluated(owner)
        point_of = source.particle_systems[name].co_hair
        points[first:first + batch] = [
            [point_of(source, particle_no=number, step=step)[:] for step in range(count)]
            for number in numbers[first:first + batch]]
    # Past the end of a hair that is cut short, and for one that is hidden, Blender gives zeros.
    exists = points.any(axis=2)
    exists[:, 0] = exists[:, 1]
    counts = exists.sum(axis=1)
    if not counts.any():
        return []
    return [alembic.curves(name, points[exists], counts[counts > 0],
                           np.broadcast_to(widths, exists.shape)[exists] if with_widths else None)]


def _hair_systems(source: Any) -> list[str]:
    return [modifier.particle_system.name for modifier in source.modifiers
            if modifier.type == "PARTICLE_SYSTEM" and modifier.show_viewport
            and modifier.particle_system.settings.type == "HAIR"
            and modifier.particle_system.settings.render_type == "PATH"]


def capture(head: Any, with_widths: bool) -> Generator[None, None, Capture]:
    """Takes all the visible hair. Without `head`, the meshes that it grows on are the head.

    It yields now and then, so that Blender can draw. Drop it if the scene changes meanwhile.
    """
    result = Capture()
    surfaces = set()
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        source = instance.object
        if source.type == "CURVES" and len(source.data.points):
            owner = (instance.parent if instance.is_instance else source).original
            result.hair.append(_curves(owner.name, source.data, instance.matrix_world, with_widths))
            surfaces.add(owner.data.surface if owner.type == "CURVES" else owner)
    emitters = {source.name: _hair_systems(source) for source in bpy.context.view_layer.objects
                if source.visible_get()}
    surfaces.update(bpy.data.objects[name] for name, systems in emitters.items() if systems)
    for name in sorted(source.name for source in ([head] if head else surfaces)
                       if source and source.type == "MESH"):
        result.head += _mesh(_evaluated(name))
    for name, systems in emitters.items():
        for system in systems:
            result.hair += yield from _particle_hair(name, system, with_widths)
    return result
