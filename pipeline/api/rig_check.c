#include "pipeline/api/source_rules.h"

static bool joints_fit(const struct rig *rig, const struct name_table *names)
{
    bool taken[ROLE_COUNT] = {0};
    for (uint32_t i = 0; i < rig->joint_count; i++) {
        const struct rig_joint *joint = &rig->joints[i];
        if (joint->parent < -1 || joint->parent >= (int64_t)i || !name_fits(names, joint->name) ||
            !all_finite(joint->local, 16) || !all_finite(joint->translation, 3) ||
            !all_finite(joint->rotation, 4) || !all_finite(joint->scale, 3))
            return false;
        // A role from a later version is kept, and nothing here looks for it.
        if (joint->role == ROLE_NONE || joint->role >= ROLE_COUNT)
            continue;
        if (taken[joint->role])
            return false;
        taken[joint->role] = true;
    }
    return rig->joint_count <= RIG_MAX_JOINTS;
}

static bool skin_fits(const struct rig *rig, uint32_t vertex_count)
{
    if (!rig->vertices || !rig->influences_per_vertex ||
        rig->influences_per_vertex > RIG_MAX_INFLUENCES)
        return false;
    for (uint32_t i = 0; i < rig->bone_count; i++)
        if (rig->bones[i].joint >= rig->joint_count || !all_finite(rig->bones[i].inverse_bind, 16))
            return false;
    for (size_t i = 0; i < (size_t)vertex_count * rig->influences_per_vertex; i++)
        if (rig->influences[i].bone >= rig->bone_count ||
            !all_within(&rig->influences[i].weight, 1, 0, 1))
            return false;
    for (uint32_t i = 0; i < vertex_count; i++)
        if (!all_finite(rig->vertices[i].position, 3) || !all_finite(rig->vertices[i].normal, 3))
            return false;
    return true;
}

// Morphs may not share deltas, so that posing costs no more than the rig's size.
static bool morphs_fit(const struct rig *rig, const struct triangles *mesh)
{
    uint64_t end = 0;
    for (uint32_t i = 0; i < rig->morph_count; i++) {
        const struct rig_morph *morph = &rig->morphs[i];
        if (morph->first_delta < end || !name_fits(&mesh->names, morph->name) ||
            !all_finite(&morph->default_weight, 1))
            return false;
        end = (uint64_t)morph->first_delta + morph->delta_count;
    }
    for (uint32_t i = 0; i < rig->delta_count; i++) {
        const struct rig_delta *delta = &rig->deltas[i];
        if (delta->vertex >= mesh->vertex_count || !all_finite(delta->position, 3) ||
            !all_finite(delta->normal, 3))
            return false;
    }
    for (uint32_t i = 0; i < rig->expression_count; i++) {
        const struct rig_expression *expression = &rig->expressions[i];
        if (expression->morph >= rig->morph_count || !name_fits(&mesh->names, expression->name) ||
            !all_finite(&expression->weight, 1))
            return false;
    }
    return end <= rig->delta_count;
}

static bool channel_fits(const struct rig *rig, const struct rig_channel *channel)
{
    uint64_t keys = channel->key_count;
    uint64_t values =
        keys * channel_width(channel) * (channel->interpolation == INTERPOLATE_CUBIC ? 3 : 1);
    return keys && channel->path < PATH_COUNT && channel->interpolation < INTERPOLATE_COUNT &&
           channel->target <
               (channel->path == PATH_MORPH_WEIGHT ? rig->morph_count : rig->joint_count) &&
           channel->first_time + keys <= rig->key_count &&
           channel->first_value + values <= rig->key_count;
}

static bool clips_fit(const struct rig *rig, const struct name_table *names)
{
    for (uint32_t i = 0; i < rig->clip_count; i++) {
        const struct rig_clip *clip = &rig->clips[i];
        if ((uint64_t)clip->first_channel + clip->channel_count > rig->channel_count ||
            !name_fits(names, clip->name) || !all_within(&clip->seconds, 1, 0, FLT_MAX))
            return false;
    }
    for (uint32_t i = 0; i < rig->channel_count; i++)
        if (!channel_fits(rig, &rig->channels[i]))
            return false;
    return all_finite(rig->keys, rig->key_count);
}

bool rig_validate(const struct triangles *mesh, struct failure *failure)
{
    const struct rig *rig = &mesh->rig;
    if (!rig->joint_count && !rig->bone_count && !rig->morph_count && !rig->expression_count &&
        !rig->clip_count)
        return true;
    const char *fault = !joints_fit(rig, &mesh->names)        ? "a joint"
                        : !skin_fits(rig, mesh->vertex_count) ? "a bone or weight"
                        : !morphs_fit(rig, mesh)              ? "a morph"
                        : !clips_fit(rig, &mesh->names)       ? "a clip"
                                                              : NULL;
    return !fault || fail_rule(failure, fault);
}
