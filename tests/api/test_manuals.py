#!/usr/bin/python3
"""Checks that the man pages agree with the programs' own help."""

import re
import subprocess
import unittest

from harness import GROOMCTL, GROOMD, SOURCE

OPTION = r"--[a-z][a-z0-9-]*"


def help_text(*command):
    return subprocess.run([*command, "--help"], check=True, capture_output=True, text=True).stdout


def help_options(text):
    return set(re.findall(rf"^ {{2,6}}(?:-\w, )?({OPTION})", text, re.MULTILINE))


def entries(page, section):
    """The tag and the text of each .TP paragraph of a section, without markup."""
    source = (SOURCE / "docs/man" / page).read_text()
    source = re.sub(r"\\f[BIRP]|\\(?=-)|^\.B ", "", source, flags=re.MULTILINE)
    body = source.split(f"\n.SH {section}\n")[1].split("\n.SH ")[0]
    return [entry.split("\n", 1) for entry in ("\n" + body).split("\n.TP\n")[1:]]


def page_options(page):
    return {option: " ".join(text.split()) for tag, text in entries(page, "OPTIONS")
            for option in re.findall(OPTION, tag)}


class Manuals(unittest.TestCase):
    def test_groomd_options(self):
        options = help_options(help_text(GROOMD))
        self.assertIn("--listen", options)
        self.assertEqual(options, set(page_options("groomd.1")))

    def test_groomd_defaults(self):
        defaults = re.findall(rf"^  ({OPTION}).*\n.*\(default ([^$)]+)\)$", help_text(GROOMD),
                              re.MULTILINE)
        self.assertIn(("--listen", "127.0.0.1:8080"), defaults)
        for option, default in defaults:
            with self.subTest(option):
                self.assertRegex(page_options("groomd.1").get(option, ""),
                                 rf"The default is {re.escape(default)}(?![0-9])")

    def test_groomctl_commands_and_options(self):
        overview = help_text(GROOMCTL)
        commands = re.findall(r"^  (\w+)", overview.split("Commands:")[1].split("\n\n")[0],
                              re.MULTILINE)
        self.assertIn("upload", commands)
        self.assertEqual(commands, [tag.split()[0] for tag, _ in entries("groomctl.1", "COMMANDS")])
        options = set().union(*(help_options(help_text(GROOMCTL, name)) for name in commands))
        self.assertEqual(options, set(page_options("groomctl.1")))

    def test_groomctl_exit_statuses(self):
        self.assertEqual(re.findall(r"^  (\d+)  (.*)", help_text(GROOMCTL).lower(), re.MULTILINE),
                         [(tag, text.lower().rstrip(".\n"))
                          for tag, text in entries("groomctl.1", "EXIT STATUS")])


if __name__ == "__main__":
    unittest.main()
