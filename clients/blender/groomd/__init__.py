"""Sends Blender's hair and its head to groomd, and keeps sending them as they are edited."""

from . import interface, live

bl_info = {
    "name": "groomd",
    "description": "Send hair to a groomd server, and watch it there as it is edited",
    "blender": (3, 4, 0),
    "location": "3D Viewport > Sidebar > groomd",
    "category": "Import-Export",
}


def register() -> None:
    interface.register()


def unregister() -> None:
    live.link.stop()
    interface.unregister()
