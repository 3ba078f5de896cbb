"""Heads whose true shape is known, in any proportions, unit and place, for the tests of wearing."""

import struct

import numpy as np

import avatar

RADII = np.array([0.074, 0.11, 0.093])  # of the avatar's skull
LANDMARKS = {"crown": (0, 0.11, 0), "nose": (0, -0.032, 0.113), "left_ear": (0.073, -0.015, -0.006),
             "right_ear": (-0.073, -0.015, -0.006)}
CHEST = np.array([0, 1.17, -0.01]), np.array([0.17, 0.29, 0.11])
SHOULDERS = np.array([0, 1.38, -0.01]), np.array([0.21, 0.075, 0.085])


def obj(groups):
    """`groups` maps a name to pieces, each of which is points and triangles."""
    lines, count = [], 1
    for name, pieces in groups.items():
        lines.append(f"g {name}")
        for points, triangles in pieces:
            lines += ["v %.8g %.8g %.8g" % tuple(point) for point in points]
            lines += ["f %d %d %d" % tuple(corners) for corners in triangles + count]
            count += len(points)
    return "\n".join(lines + [""]).encode()


class Figure:
    """The test avatar without its rig: stretched about its head, turned, scaled and moved."""

    def __init__(self, stretch=1, yaw=0, unit=1, at=0, parts=("Head", "Eyes", "Shirt", "Trousers")):
        c, s = np.cos(np.radians(yaw)), np.sin(np.radians(yaw))
        self.matrix = unit * np.array([[c, 0, s], [0, 1, 0], [-s, 0, c]]) * stretch
        self.at = at
        self.size = np.cbrt(np.linalg.det(self.matrix))  # its units in a metre
        self.groups = {name: [piece for _, piece in pieces]
                       for name, _, pieces in avatar.parts() if name in parts}

    def place(self, points):
        return (np.asarray(points) - avatar.CENTRE) @ self.matrix.T + self.at

    def undo(self, points):
        """Back to the avatar's own coordinates."""
        return (np.asarray(points) - self.at) @ np.linalg.inv(self.matrix).T + avatar.CENTRE

    def obj(self):
        return obj({name: [(self.place(points), triangles) for points, triangles in pieces]
                    for name, pieces in self.groups.items()})


def height_over(points, centre, radii):
    """The signed distance to an ellipsoid, to first order."""
    scaled = (points - centre) / radii
    size = np.linalg.norm(scaled, axis=-1)
    return size * (size - 1) / np.linalg.norm(scaled / radii, axis=-1)


def strands_of(file):
    """The strands of a .hair file."""
    count, total, flags, segments = struct.unpack_from("<4I", file, 4)
    sizes = np.frombuffer(file, "<u2", count, 128) if flags & 1 else np.full(count, segments)
    points = np.frombuffer(file, "<f4", 3 * total, 128 + 2 * count * (flags & 1)).reshape(-1, 3)
    return np.split(points.astype(float), np.cumsum(sizes.astype(int) + 1)[:-1])
