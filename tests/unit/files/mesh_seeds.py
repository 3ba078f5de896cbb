"""Small meshes that use much of their formats, for the fuzzer to start from."""

import io
import zipfile

from test_gltf import PNG, plain, skinned
from test_meshes import textured


def avatars():
    rigged = skinned(joint_names=("LeftArm", "LeftHand"))
    times = rigged.accessor([0, 1], max=[1])
    rigged.add("animations", samplers=[
        {"input": times, "output": rigged.accessor([[0, 0, 0, 1]] * 2)},
        {"input": times, "output": rigged.accessor([0] * 12), "interpolation": "CUBICSPLINE"}],
        channels=[{"sampler": 0, "target": {"node": 1, "path": "rotation"}},
                  {"sampler": 1, "target": {"node": 2, "path": "weights"}}])
    old, new = skinned(), skinned()
    old.json["extensions"] = {"VRM": {
        "humanoid": {"humanBones": [{"bone": "head", "node": 1}]},
        "blendShapeMaster": {"blendShapeGroups": [{"name": "a", "binds": [{"mesh": 0}]}]}}}
    new.json["extensions"] = {"VRMC_vrm": {
        "humanoid": {"humanBones": {"head": {"node": 1}}},
        "expressions": {"preset": {"sad": {"morphTargetBinds": [{"node": 2}]}}}}}
    packed = plain(extensions={"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 0}}})
    packed.json["accessors"][0]["sparse"] = {
        "count": 1, "indices": {"bufferView": 0, "componentType": 5121},
        "values": {"bufferView": packed.view(b"\xa0" + bytes(35))}}
    packed.json["bufferViews"][1]["extensions"] = {"EXT_meshopt_compression": {
        "buffer": 0, "byteOffset": 36, "byteLength": 36, "byteStride": 4, "count": 3,
        "mode": "ATTRIBUTES", "filter": "EXPONENTIAL"}}
    painted = textured(PNG, normalTexture={"index": 0, "texCoord": 1}, alphaMode="MASK")
    return [rigged.text(), *(file.glb() for file in (rigged, old, new, packed, painted))]


def packages():
    file = plain()
    for files in [{"a.gltf": file.text("b%20c.bin"), "b c.bin": file.buffer},
                  {"a.obj": "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 1\nusemtl m\nf 1/1 2 3",
                   "a.mtl": "newmtl m\nKd 1 0 0\nNs 9\nmap_Kd -clamp on a.png", "a.png": PNG}]:
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for name, data in files.items():
                archive.writestr(zipfile.ZipInfo(name), data)
        yield out.getvalue()
