"""Sends the hair, once or whenever it changes, in steps that leave Blender free to draw."""

import concurrent.futures
import math
import time
import webbrowser
from collections.abc import Generator
from typing import Any, Optional

import bpy  # type: ignore[import]

from . import capture, upload

QUIET_SECONDS = 0.3  # a brush stroke is sent when it pauses for this long
IDLE_SECONDS = 0.1
BUSY_SECONDS = 0.005


def destination() -> upload.Destination:
    preferences = bpy.context.preferences.addons[__package__].preferences
    scene = bpy.context.scene
    return upload.Destination(preferences.server.strip(), preferences.token.strip(),
                              scene.groomd.groom_id, scene.unit_settings.scale_length)


def _panel_redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


class Link:
    def __init__(self) -> None:
        self.outcome = upload.Outcome(True, [])
        self._follows = False
        self._opens_viewer = False
        self._changed_at: Optional[float] = None
        self._capturing: Optional[Generator[None, None, capture.Capture]] = None
        self._sending: Optional[concurrent.futures.Future[upload.Outcome]] = None
        self._uploader = upload.Uploader()
        # With one thread, uploads arrive in order.
        self._thread = concurrent.futures.ThreadPoolExecutor(1)

    @property
    def is_live(self) -> bool:
        # Opening another file removes the timer and the handlers.
        return self._follows and bool(bpy.app.timers.is_registered(tick))

    @property
    def is_busy(self) -> bool:
        return bool(self._changed_at is not None or self._capturing or self._sending)

    def start(self, follows: bool) -> None:
        """Sends everything. If it follows, it then opens the viewer, and sends each change."""
        self.stop()
        self._follows = self._opens_viewer = follows
        self._uploader = upload.Uploader()
        self._changed_at = -math.inf
        self.outcome = upload.Outcome(True, ["Sending"])
        bpy.app.handlers.depsgraph_update_post.append(_scene_updated)
        bpy.app.handlers.frame_change_post.append(_scene_updated)
        bpy.app.timers.register(tick)

    def stop(self) -> None:
        self._follows = False
        self._changed_at = self._capturing = self._sending = None
        for handlers in bpy.app.handlers.depsgraph_update_post, bpy.app.handlers.frame_change_post:
            if _scene_updated in handlers:
                handlers.remove(_scene_updated)
        if bpy.app.timers.is_registered(tick):
            bpy.app.timers.unregister(tick)

    def note_change(self) -> None:
        if self._follows or self._capturing:
            self._changed_at = time.monotonic()

    def _capture_step(self, capturing: Generator[None, None, capture.Capture]) -> None:
        try:
            next(capturing)
        except StopIteration as finished:
            self._capturing = None
            self._sending = self._thread.submit(self._uploader.send, destination(),
                                                finished.value.hair, finished.value.head)
        except (KeyError, ReferenceError):
            # An object was renamed or removed during a pause.
            self._changed_at = time.monotonic()

    def step(self) -> Optional[float]:
        """Gives the seconds until the next step, or None when there is nothing more to do."""
        if self._sending and self._sending.done():
            self.outcome, self._sending = self._sending.result(), None
            _panel_redraw()
            if self._opens_viewer and self.outcome.ok:
                self._opens_viewer = False
                webbrowser.open(destination().viewer_url())
        if self._changed_at is not None:
            self._capturing = None
            if not self._sending and time.monotonic() - self._changed_at >= QUIET_SECONDS:
                settings = bpy.context.scene.groomd
                self._changed_at = None
                self._capturing = capture.capture(settings.head, settings.use_widths)
        if self._capturing:
            self._capture_step(self._capturing)
            return BUSY_SECONDS
        return IDLE_SECONDS if self._follows or self.is_busy else None


link = Link()


def tick() -> Optional[float]:
    return link.step()


def _scene_updated(_scene: Any, depsgraph: Any) -> None:
    # Showing or hiding an object updates only the scene. What has not changed is not sent again.
    if any(update.is_updated_geometry or update.is_updated_transform
           or isinstance(update.id, bpy.types.Scene) for update in depsgraph.updates):
        link.note_change()
