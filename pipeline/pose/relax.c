// Lowers the arms of a T pose or an A pose. It works from where the joints are, and not from their
// own axes, which differ from rig to rig.
#include "pipeline/pose/steps.h"

// In degrees. The arms stay far enough out to clear the hips.
static const float arm_spread = 14, elbow_bend = 12;
// How much of the arm's drop the collar bone takes, so that the shoulder slopes.
static const float collar_share = 0.1f;

static vec3s joint_place(const struct posing *posing, int32_t joint)
{
    return vector_of(posing->joints[joint].rest.m[3]);
}

static vec3s direction_between(const struct posing *posing, int32_t from, int32_t to)
{
    return glms_vec3_normalize(glms_vec3_sub(joint_place(posing, to), joint_place(posing, from)));
}

// +Y, unless the figure's back clearly runs another way.
static vec3s up_find(const struct posing *posing)
{
    int32_t hips = rig_find_role(posing->rig, ROLE_HIPS),
            head = rig_find_role(posing->rig, ROLE_HEAD);
    vec3s back = hips >= 0 && head >= 0 ? direction_between(posing, hips, head) : xyz(0, 1, 0);
    return back.y < 0.8f && glms_vec3_norm2(back) > 0 ? back : xyz(0, 1, 0);
}

static void arm_lower(struct posing *posing, uint32_t right, vec3s up)
{
    const struct rig *rig = posing->rig;
    int32_t collar = rig_find_role(rig, ROLE_LEFT_SHOULDER + right);
    int32_t upper = rig_find_role(rig, ROLE_LEFT_UPPER_ARM + right);
    int32_t lower = rig_find_role(rig, ROLE_LEFT_LOWER_ARM + right);
    int32_t hand = rig_find_role(rig, ROLE_LEFT_HAND + right);
    if (upper < 0 || (lower < 0 && hand < 0) || posing->joints[upper].is_turned_by_clip)
        return;
    vec3s arm = direction_between(posing, upper, lower >= 0 ? lower : hand);
    vec3s axis = glms_vec3_normalize(glms_vec3_cross(up, arm));
    float drop = acosf(glm_clamp(-glms_vec3_dot(arm, up), -1, 1)) - glm_rad(arm_spread);
    if (drop <= 0 || glms_vec3_norm2(axis) == 0)
        return;
    bool has_collar = collar >= 0 && rig_joint_is_under(rig, (uint32_t)upper, (uint32_t)collar) &&
                      !posing->joints[collar].is_turned_by_clip;
    float share = has_collar ? collar_share : 0;
    if (has_collar)
        posing->joints[collar].turn = glms_quatv(share * drop, axis);
    posing->joints[upper].turn = glms_quatv((1 - share) * drop, axis);
    if (lower < 0 || hand < 0 || posing->joints[lower].is_turned_by_clip)
        return;

    vec3s forward = glms_vec3_scale(axis, right ? 1 : -1);
    float bend =
        asinf(glm_clamp(glms_vec3_dot(direction_between(posing, lower, hand), forward), -1, 1));
    posing->joints[lower].turn =
        glms_quatv(glm_rad(elbow_bend) - bend, glms_vec3_cross(arm, forward));
}

void posing_relax(struct posing *posing)
{
    vec3s up = up_find(posing);
    arm_lower(posing, 0, up);
    arm_lower(posing, 1, up);
}
