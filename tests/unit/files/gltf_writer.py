"""Builds glTF 2.0 files from the specification, with no library."""

import base64
import json
import struct

import numpy as np

LINES, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP = 1, 3, 4, 5
COMPONENTS = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125,
              "float32": 5126}
SHAPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}


class Gltf:
    def __init__(self):
        self.json = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": []}]}
        self.buffer = b""

    def add(self, kind, **item):
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def view(self, data, **more):
        offset = len(self.buffer)
        self.buffer += data + bytes(-len(data) % 4)
        return self.add("bufferViews", buffer=0, byteOffset=offset, byteLength=len(data), **more)

    def accessor(self, values, dtype="float32", **more):
        rows = np.asarray(values, dtype).reshape(len(values), -1)
        return self.add("accessors", bufferView=self.view(rows.tobytes()), count=len(rows),
                        componentType=COMPONENTS[dtype], type=SHAPES[rows.shape[1]], **more)

    def primitive(self, points, indices=None, mode=TRIANGLES, material=None, **attributes):
        """An attribute is an accessor's index, or floats."""
        primitive = {"mode": mode, "attributes": {"POSITION": self.accessor(points)}}
        for name, values in attributes.items():
            is_index = isinstance(values, int)
            primitive["attributes"][name] = values if is_index else self.accessor(values)
        if indices is not None:
            primitive["indices"] = self.accessor(np.ravel(indices), "uint32")
        if material is not None:
            primitive["material"] = material
        return primitive

    def mesh(self, *primitives, **more):
        return self.add("meshes", primitives=list(primitives), **more)

    def texture(self, picture, media_type):
        image = self.add("images", bufferView=self.view(picture), mimeType=media_type)
        return self.add("textures", source=image)

    def root(self, **node):
        self.json["scenes"][0]["nodes"].append(self.add("nodes", **node))
        return self

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(
            self.buffer).decode()
        buffers = [{"byteLength": len(self.buffer), "uri": uri}]
        return json.dumps({"buffers": buffers, **self.json}, indent=1).encode()

    def glb(self):
        text = json.dumps({"buffers": [{"byteLength": len(self.buffer)}], **self.json}).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self.buffer), b"BIN") + self.buffer
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
