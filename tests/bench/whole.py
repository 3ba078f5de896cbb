#!/usr/bin/python3
"""Times whole requests over HTTP with the picture cache off. Run it in the build folder."""

import concurrent.futures
import contextlib
import json
import pathlib
import shutil
import statistics
import sys
import tempfile
import time
from functools import partial

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "api"))
import harness  # noqa: E402
import references  # noqa: E402

WAVY = {"grooms": [{"id": "builtin.wavy"}]}
STYLES = ("straight", "wavy", "curly", "afro", "bob", "ponytail", "buzz", "beard")


def daemon_start(*flags):
    return harness.Daemon("--cache-mb", 0, "--max-work-seconds", 900, *flags, validate=False,
                          quick_start=False)


def request_ms(daemon, scene):
    began = time.monotonic()
    daemon.call("POST", "/v1/render", scene)
    return 1000 * (time.monotonic() - began)


def medians(measures, rounds=15):
    """After a round that loads the assets and builds the shadow maps. The measures take turns, so
    that a change in the machine's speed falls on all alike."""
    results = [[measure() for measure in measures] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*results[1:])]


def stage_ms(daemon, scene, stage):
    timing = daemon.call("POST", "/v1/render", scene).headers["Server-Timing"]
    return float(timing.split(f"{stage};dur=")[1].split(",")[0])


def memory_mb(daemon, field):
    lines = pathlib.Path(f"/proc/{daemon.process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def row(measure, value):
    print(f"| {measure} | {value} |", flush=True)


def four_lamp_map():
    """A Radiance file of a dim sky with as many lamps as a map gives lights."""
    lamps = [(20, 16), (52, 20), (84, 24), (116, 18)]
    texels = (b"\x80\x80\x80" + (b"\x86" if any(abs(x - u) < 3 and abs(y - v) < 3 for u, v in lamps)
                                 else b"\x7e") for y in range(64) for x in range(128))
    return b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 64 +X 128\n" + b"".join(texels)


def under_a_map(daemon):
    daemon.call("PUT", "/v1/environments/lamps", four_lamp_map())
    rig = {**WAVY, "width": 512, "height": 512}
    lamps = {**rig, "lights": [], "environment": {"id": "lamps"}}
    by_rig, by_map = medians([partial(request_ms, daemon, scene) for scene in (rig, lamps)])
    row("At 512 px under a map with four lamps", f"{by_map / by_rig:.2f} of the default rig's time")


def everyday():
    began = time.monotonic()
    with daemon_start() as daemon:
        started = time.monotonic() - began
        info = daemon.call("GET", "/v1/info").json()
        print(f"{json.dumps(info['device'])}, rasterizer {info['rasterizer']}\n")
        print("| Measure | Result |\n|---|---|")
        row("Start-up, until it listens", f"{started:.1f} s")
        for side in (128, 256, 512):
            [took] = medians([partial(request_ms, daemon, {**WAVY, "width": side, "height": side})])
            row(f"`builtin.wavy` at {side} px", f"{took:.0f} ms")
        under_a_map(daemon)
        light = {"type": "directional", "direction": [1, -1, -1]}
        shadows = stage_ms(daemon, {**WAVY, "lights": [light]}, "shadows")
        row("Its shadow maps for one new light", f"{shadows:.0f} ms")

        paths = [f"/v1/grooms/builtin.wavy/thumbnail?size=256&yaw={yaw}" for yaw in range(120)]
        began = time.monotonic()
        with concurrent.futures.ThreadPoolExecutor(4) as clients:
            list(clients.map(lambda path: daemon.call("GET", path), paths))
        row("Different 256 px thumbnails, 4 clients",
            f"{len(paths) / (time.monotonic() - began):.0f} a second")
        for style in STYLES:
            daemon.call("GET", f"/v1/grooms/builtin.{style}/thumbnail?size=512")
        row("Peak memory after eight built-in grooms at 512 px",
            f"{memory_mb(daemon, 'VmHWM'):.0f} MB")


def beside_a_heavy_picture():
    heavy = {"grooms": [{"id": "builtin.curly"}], "width": 4096, "height": 4096, "samples": 8,
             "format": "jpeg"}
    small = {**WAVY, "width": 128, "height": 128}
    with daemon_start() as daemon, concurrent.futures.ThreadPoolExecutor(1) as client:
        request_ms(daemon, {**heavy, "width": 64, "height": 64})
        [alone] = medians([partial(request_ms, daemon, small)])
        pending, times = client.submit(request_ms, daemon, heavy), []
        while not pending.done():
            times.append(request_ms(daemon, small))
            time.sleep(0.2)
    row("A 128 px picture during one of 4096 px and 8 samples",
        f"{statistics.median(times):.0f} ms, and {alone:.0f} ms alone; the slowest took "
        f"{max(times):.0f} ms, {max(times) / pending.result():.1%} of the large one's "
        f"{pending.result() / 1000:.1f} s")


def crowd(count, columns, spacing, names=("wavy",)):
    return [{"id": f"builtin.{names[i % len(names)]}", "transform": {"translate": [
        spacing * (i % columns - (columns - 1) / 2), -spacing * (i // columns), 0]}}
        for i in range(count)]


def series(measure, scenes, prepare=lambda daemon: None):
    """Each scene gets a daemon of its own, for its peak memory."""
    with contextlib.ExitStack() as stack:
        daemons = [stack.enter_context(daemon_start()) for _ in scenes]
        for daemon in daemons:
            prepare(daemon)
        times = medians([partial(request_ms, *pair) for pair in zip(daemons, scenes)])
        row(measure, "; ".join(
            f"{took:.0f} ms ({took / times[0]:.1f}x), {memory_mb(daemon, 'VmHWM'):.0f} MB"
            for took, daemon in zip(times, daemons)))


def views(count, **settings):
    return {**WAVY, "width": 256, "height": 256, **settings,
            "views": [{"yaw": 25 + 4 * i} for i in range(count)]}


def second_view(rasterizer):
    """Only the strand stage has work that views can share."""
    with daemon_start("--rasterizer", rasterizer) as daemon:
        name = daemon.call("GET", "/v1/info").json()["rasterizer"]
        one, two = medians([partial(stage_ms, daemon, views(count), "strands") for count in (1, 2)])
    row(f"A second view's strand stage, {name}", f"{two / one - 1:.2f} of the first's {one:.0f} ms")


def scaling():
    series("1, 2 and 8 views at 256 px", [views(count) for count in (1, 2, 8)])
    for rasterizer in ("auto", "vulkan"):
        second_view(rasterizer)
    far = {"width": 1024, "height": 1024,
           "camera": {"position": [0, -2.7, 12], "target": [0, -2.7, 0]}}
    series("1, 10 and 100 heads, 80 px tall",
           [{**far, "grooms": crowd(count, 10, 0.6)} for count in (1, 10, 100)])

    def upload(daemon):
        document = daemon.call("GET", "/v1/grooms/builtin.wavy/export?format=json").json()
        for strands in (50000, 500000):
            daemon.call("PUT", f"/v1/grooms/of{strands}", {**document, "strands": strands})

    series("50,000 and 500,000 strands, LOD off",
           [{"grooms": [{"id": f"of{strands}"}], "lod": {"mode": "off"}}
            for strands in (50000, 500000)], upload)
    series("512 and 1619 px, which is ten times the pixels",
           [{**WAVY, "width": side, "height": side} for side in (512, 1619)])
    series("Five styles at 3840 x 2160",
           [{"width": 3840, "height": 2160, "grooms": crowd(5, 5, 0.4, STYLES[:5]),
             "camera": {"position": [0, 0, 2.3], "target": [0, -0.08, 0]}}])


def against_cycles(scene_path, groom_path, mesh_path):
    scene = json.loads(scene_path.read_text())
    groom, mesh = scene["grooms"][0]["id"], scene["meshes"][0]["id"]
    with daemon_start() as daemon, tempfile.TemporaryDirectory() as name:
        daemon.call("PUT", f"/v1/grooms/{groom}", groom_path.read_bytes())
        daemon.call("PUT", f"/v1/meshes/{mesh}", mesh_path.read_bytes())
        [ours] = medians([partial(request_ms, daemon, scene)], 31)
        row(f"`{scene_path.name}`", f"{ours:.0f} ms")
        if not shutil.which("blender"):
            return
        folder = pathlib.Path(name)
        exported = daemon.call("GET", f"/v1/grooms/{groom}/export?format=hair").body
        (folder / f"{groom}.hair").write_bytes(exported)
        shutil.copy(mesh_path, folder / f"{mesh}.obj")
        scenes = [shutil.copy(scene_path, folder)] * 3
        theirs = 1000 * statistics.median(references.path_trace(folder, 16, scenes))
        row("The same in Cycles, 16 samples", f"{theirs:.0f} ms ({theirs / ours:.0f}x)")


if __name__ == "__main__":
    if len(sys.argv) not in (1, 4):
        sys.exit("Usage: whole.py [SCENE.json GROOM MESH.obj]")
    everyday()
    beside_a_heavy_picture()
    scaling()
    if sys.argv[1:]:
        against_cycles(*map(pathlib.Path, sys.argv[1:]))
