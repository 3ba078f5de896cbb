#!/usr/bin/python3
"""The unit file, and the daemon's side of it. No service manager runs: a socket stands in."""

import ctypes
import errno
import os
import re
import socket
import subprocess
import sys
import unittest

import harness
import samples
from operating import OperatingTest, wait_for

UNIT = (harness.SOURCE / "server/deploy/groomd.service").read_text()


def setting(name):
    return " ".join(re.findall(rf"^{name}=(.*)", UNIT, re.MULTILINE)).split()


def system_calls(names):
    for name in names:
        if name.startswith("@"):
            text = subprocess.check_output(["systemd-analyze", "syscall-filter", name], text=True)
            yield from system_calls(re.findall(r"^ +([@\w-]+)$", text, re.MULTILINE))
        else:
            yield name


def confine():
    """Loads the unit's system call filter, as systemd would."""
    allow, fail = 0x7fff0000, 0x50000 | getattr(errno, *setting("SystemCallErrorNumber"))
    library = ctypes.CDLL("libseccomp.so.2")
    library.seccomp_init.restype = ctypes.c_void_p
    rules = ctypes.c_void_p(library.seccomp_init(fail))
    for name in set(system_calls(setting("SystemCallFilter"))):
        number = library.seccomp_syscall_resolve_name(name.encode())
        assert number < 0 or library.seccomp_rule_add(rules, allow, number, 0) == 0
    assert library.seccomp_load(rules) == 0


class Systemd(OperatingTest):
    def test_systemd_accepts_the_unit_and_finds_it_hardened(self):
        path = self.folder / "groomd.service"
        path.write_text(UNIT.replace("/usr/local/bin/groomd", f'"{harness.GROOMD}"'))
        result = subprocess.run(["systemd-analyze", "verify", "--man=no", path],
                                capture_output=True, text=True)
        self.assertEqual((result.returncode, result.stdout + result.stderr), (0, ""))
        subprocess.run(["systemd-analyze", "security", "--offline=yes", "--threshold=25", path],
                       check=True)

    def test_shaders_and_the_decoding_child_work_under_its_filter(self):
        self.assertEqual(setting("MemoryDenyWriteExecute"), ["no"])
        launcher = self.folder / "launcher"
        launcher.write_text(f'#!/bin/sh\nexec /usr/bin/python3 "{__file__}" --confined "$@"\n')
        launcher.chmod(0o700)
        daemon = self.start("--rasterizer", "vulkan", program=launcher)
        with open(f"/proc/{daemon.process.pid}/status") as status:
            self.assertIn("Seccomp:\t2", status.read())
        daemon.call("PUT", "/v1/meshes/a", samples.head())
        daemon.call("PUT", "/v1/environments/a", samples.sky())
        daemon.call("PUT", "/v1/grooms/a?mesh=a", samples.hair(samples.strands()))
        picture = daemon.render(grooms=[{"id": "a"}], environment={"id": "a"}, width=16, height=16)
        self.assertGreater(picture.pixels()[..., 3].mean(), 0.1)
        daemon.call("GET", "/v1/grooms/a/export")
        daemon.call("DELETE", "/v1/grooms/a")

    def test_the_manager_hears_of_readiness_health_and_the_end(self):
        manager = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        manager.bind(str(self.folder / "notify"))
        manager.settimeout(harness.PATIENCE)
        heard = []

        def hear(state):
            def is_heard():
                heard.append(manager.recv(99))
                return heard[-1] == state
            harness.wait_until(is_heard)

        daemon = self.start_faulty("--stall-seconds", 1,
                                   variables={"NOTIFY_SOCKET": str(self.folder / "notify")})
        hear(b"READY=1")
        hear(b"WATCHDOG=1")
        self.hold(daemon)
        wait_for(daemon, healthy=0)
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as marker:
            marker.sendto(b"stuck", str(self.folder / "notify"))
        hear(b"stuck")
        manager.settimeout(2.5)
        self.assertRaises(TimeoutError, manager.recv, 99)
        manager.settimeout(harness.PATIENCE)
        self.release()
        hear(b"WATCHDOG=1")
        daemon.stop()
        hear(b"STOPPING=1")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--confined"]:
        # In a sanitizer build, the leak check needs ptrace, which the filter forbids.
        os.environ["ASAN_OPTIONS"] = os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"
        confine()
        os.execv(harness.GROOMD, [harness.GROOMD, *sys.argv[2:]])
    unittest.main()
