"""Runs the pose program."""

import subprocess
import types

import numpy as np


class Refusal(Exception):
    pass


def posed(data, *arguments):
    run = subprocess.run(["tests/unit/files/pose", *arguments], input=data, capture_output=True)
    if run.returncode:
        raise Refusal(run.stderr.decode())
    values = np.frombuffer(run.stdout, "<f4")
    rest, points, normals = values[16:].reshape(-1, 3, 3).transpose(1, 0, 2)
    return types.SimpleNamespace(head=values[:16].reshape(4, 4).T, rest=rest, points=points,
                                 normals=normals)
