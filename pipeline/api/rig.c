#include "pipeline/api/rig.h"

#include <stdlib.h>
#include <string.h>

void rig_clear(struct rig *rig)
{
    free(rig->joints);
    free(rig->bones);
    free(rig->vertices);
    free(rig->influences);
    free(rig->morphs);
    free(rig->deltas);
    free(rig->expressions);
    free(rig->clips);
    free(rig->channels);
    free(rig->keys);
    *rig = (struct rig){0};
}

size_t rig_bytes(const struct rig *rig, uint32_t vertex_count)
{
    if (!rig->joint_count)
        return 0;
    size_t per_vertex =
        sizeof *rig->vertices + rig->influences_per_vertex * sizeof *rig->influences;
    return vertex_count * per_vertex + rig->joint_count * sizeof *rig->joints +
           rig->bone_count * sizeof *rig->bones + rig->morph_count * sizeof *rig->morphs +
           rig->delta_count * sizeof *rig->deltas +
           rig->expression_count * sizeof *rig->expressions + rig->clip_count * sizeof *rig->clips +
           rig->channel_count * sizeof *rig->channels + rig->key_count * sizeof *rig->keys;
}

int32_t rig_find_role(const struct rig *rig, enum joint_role role)
{
    for (uint32_t i = 0; i < rig->joint_count; i++)
        if (rig->joints[i].role == role)
            return (int32_t)i;
    return -1;
}

void rig_joint_position(const struct rig *rig, uint32_t joint, float position[3])
{
    position[0] = position[1] = position[2] = 0;
    for (int32_t i = (int32_t)joint; i >= 0; i = rig->joints[i].parent) {
        const struct rig_joint *at = &rig->joints[i];
        const float p[3] = {position[0], position[1], position[2]};
        for (int c = 0; c < 3; c++)
            position[c] = at->local[0][c] * p[0] + at->local[1][c] * p[1] + at->local[2][c] * p[2] +
                          at->local[3][c];
    }
}

bool rig_joint_is_under(const struct rig *rig, uint32_t joint, uint32_t ancestor)
{
    int64_t at = joint;
    while (at > ancestor)
        at = rig->joints[at].parent;
    return at == ancestor;
}

float rig_weight_under(const struct rig *rig, uint32_t vertex, uint32_t joint)
{
    const struct rig_influence *influences =
        rig->influences + (size_t)vertex * rig->influences_per_vertex;
    float sum = 0;
    for (uint32_t i = 0; i < rig->influences_per_vertex; i++)
        if (influences[i].weight > 0 &&
            rig_joint_is_under(rig, rig->bones[influences[i].bone].joint, joint))
            sum += influences[i].weight;
    return sum;
}

enum joint_role joint_role_find(const char *name)
{
    static const char *const names[ROLE_COUNT] = {
        "",
        "hips",
        "spine",
        "chest",
        "upperChest",
        "neck",
        "head",
        "jaw",
        "leftEye",
        "rightEye",
        "leftShoulder",
        "rightShoulder",
        "leftUpperArm",
        "rightUpperArm",
        "leftLowerArm",
        "rightLowerArm",
        "leftHand",
        "rightHand",
        "leftUpperLeg",
        "rightUpperLeg",
        "leftLowerLeg",
        "rightLowerLeg",
        "leftFoot",
        "rightFoot",
    };
    for (enum joint_role role = ROLE_HIPS; role < ROLE_COUNT; role++)
        if (strcmp(name, names[role]) == 0)
            return role;
    return ROLE_NONE;
}
