"""The add-on's settings, buttons and panel."""
# Blender has no type stubs.
# mypy: disallow-subclassing-any=False

import textwrap
import webbrowser
from typing import Any

import bpy  # type: ignore[import]

from .live import destination, link

CHARACTER_PIXELS = 7


def _setting_changed(_settings: Any, _context: Any) -> None:
    link.note_change()


# Blender takes properties from a class's annotations, where a type checker expects types.
class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__
    __annotations__ = {
        "server": bpy.props.StringProperty(name="Server", default="http://127.0.0.1:8080"),
        "token": bpy.props.StringProperty(name="Token", subtype="PASSWORD",
                                          description="Only for a server that asks for one"),
    }

    def draw(self, _context: Any) -> None:
        self.layout.prop(self, "server")
        self.layout.prop(self, "token")


class Settings(bpy.types.PropertyGroup):
    __annotations__ = {
        "groom_id": bpy.props.StringProperty(
            name="Name", default="blender", update=_setting_changed,
            description="The id of the groom, its head and its room. It replaces any of that id"),
        "head": bpy.props.PointerProperty(
            name="Head", type=bpy.types.Object, update=_setting_changed,
            poll=lambda _settings, candidate: candidate.type == "MESH",
            description="By default, the meshes that the hair grows on"),
        "use_widths": bpy.props.BoolProperty(
            name="Send Widths", default=True, update=_setting_changed,
            description="Otherwise groomd chooses a width that suits the hair's density"),
    }


class Send(bpy.types.Operator):
    """Send the visible hair and its head once"""

    bl_idname = "groomd.send"
    bl_label = "Send"

    @classmethod
    def poll(cls, _context: Any) -> bool:
        return not link.is_live

    def execute(self, _context: Any) -> set[str]:
        link.start(follows=False)
        return {"FINISHED"}


class ToggleLive(bpy.types.Operator):
    """Open the viewer, and send the hair again whenever it changes"""

    bl_idname = "groomd.toggle_live"
    bl_label = "Live"

    def execute(self, _context: Any) -> set[str]:
        if link.is_live:
            link.stop()
        else:
            link.start(follows=True)
        return {"FINISHED"}


class OpenViewer(bpy.types.Operator):
    """Open the groom's room in a browser. Others can watch at the same address"""

    bl_idname = "groomd.open_viewer"
    bl_label = "Open Viewer"

    def execute(self, _context: Any) -> set[str]:
        webbrowser.open(destination().viewer_url())
        return {"FINISHED"}


class Panel(bpy.types.Panel):
    bl_idname = "VIEW3D_PT_groomd"
    bl_label = bl_category = "groomd"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"

    def draw(self, context: Any) -> None:
        for name in Settings.__annotations__:
            self.layout.prop(context.scene.groomd, name)
        row = self.layout.row(align=True)
        row.operator(Send.bl_idname)
        row.operator(ToggleLive.bl_idname, depress=link.is_live)
        self.layout.operator(OpenViewer.bl_idname)
        column = self.layout.column(align=True)
        column.alert = not link.outcome.ok
        # A label does not wrap.
        width = context.region.width / (CHARACTER_PIXELS * context.preferences.system.ui_scale)
        for line in link.outcome.lines:
            for part in textwrap.wrap(line, max(int(width), 20)):
                column.label(text=part)


CLASSES = Preferences, Settings, Send, ToggleLive, OpenViewer, Panel


def register() -> None:
    for item in CLASSES:
        bpy.utils.register_class(item)
    bpy.types.Scene.groomd = bpy.props.PointerProperty(type=Settings)


def unregister() -> None:
    del bpy.types.Scene.groomd
    for item in reversed(CLASSES):
        bpy.utils.unregister_class(item)
