"""Reads the sections of a decoded mesh, by the structs of pipeline/api/source.h and rig.h."""

import numpy as np

HAS_ROUGHNESS, SINGLE_SIDED, UNLIT, BLENDED = 1, 2, 4, 8
ROLES = ("none hips spine chest upperChest neck head jaw leftEye rightEye leftShoulder "
         "rightShoulder leftUpperArm rightUpperArm leftLowerArm rightLowerArm leftHand rightHand "
         "leftUpperLeg rightUpperLeg leftLowerLeg rightLowerLeg leftFoot rightFoot").split()

LAYOUTS = {
    "PNAM": [("name", "<u4"), ("all", "<u4")],
    "MATL": [("flags", "<u4"), ("metallic", "<f4"), ("roughness", "<f4"), ("specular", "<f4"),
             ("emissive", "<f4", 3), ("transmission", "<f4"), ("normal_scale", "<f4"),
             ("occlusion_strength", "<f4"), ("maps", "<u4", 4), ("second", "<u4")],
    "SAMP": [("linear", "u1"), ("wrap", "u1", 2)],
    "UVS2": [("uv", "<f4", 2)],
    "JOIN": [("name", "<u4"), ("parent", "<i4"), ("role", "<u4"), ("local", "<f4", (4, 4)),
             ("parts", "<f4", 10)],
    "MRPH": [("name", "<u4"), ("weight", "<f4"), ("first", "<u4"), ("count", "<u4")],
    "DLTA": [("vertex", "<u4"), ("position", "<f4", 3), ("normal", "<f4", 3)],
    "EXPR": [("name", "<u4"), ("morph", "<u4"), ("weight", "<f4")],
    "CLIP": [("name", "<u4"), ("seconds", "<f4"), ("first", "<u4"), ("count", "<u4")],
}


def section(result, tag):
    return np.frombuffer(result.sections[tag].tobytes() if tag in result.sections else b"",
                         LAYOUTS[tag])


def names(result, tag, field="name"):
    text = result.sections["NAME"].tobytes()
    return [text[start:text.index(0, start)].decode() for start in section(result, tag)[field]]


def roles(result):
    return {ROLES[role]: name for name, role in
            zip(names(result, "JOIN"), section(result, "JOIN")["role"]) if role}
