// All lengths are in head space, and so in the metres of a life-sized head.
#include "pipeline/pose/steps.h"

static const float pivot_place[3] = {0, -0.085f, -0.02f};
// The head ends at a plane through the chin that rises to the base of the skull at this slope.
static const float jaw_slope = 0.35f;
// The neck bends over these lengths below that plane.
static const float throat_length = 0.065f, nape_length = 0.13f;
// Past these distances from the neck's axis, what is as high as the head is a raised arm or a prop.
static const float head_reach = 0.25f, arm_reach = 0.35f;

// How much of the turn a point takes.
static float share_find(vec3s point, vec3s chin)
{
    float jaw = chin.y - 0.012f + jaw_slope * (chin.z - glm_clamp(point.z, -0.07f, chin.z));
    float below = ramp(-0.07f, -0.15f, point.y);
    // Low down, only the neck turns, and the collar and the shoulders beside it do not.
    float aside = below * ramp(0.07f, 0.11f, fabsf(point.x));
    float length = mix(throat_length, nape_length, ramp(0.05f, -0.05f, point.z));
    return ramp(jaw - length, jaw, point.y) * (1 - aside) *
           ramp(arm_reach, head_reach, hypotf(point.x, point.z));
}

void neck_turn(const struct triangles *mesh, const struct head *head, versors turn,
               struct posed_mesh *out)
{
    struct space space = head_space(head);
    vec3s chin = space_enter(&space, vector_of(head->landmarks[LANDMARK_CHIN]));
    vec3s pivot = space_leave(&space, vector_of(pivot_place));
    const struct affine body = out->head_motion;
    affine_apply(&body, pivot.raw);
    struct affine whole = turn_about(turn, pivot, &body);
    out->head_motion = affine_multiply(&whole, &body);
    for (uint32_t i = 0; out->positions && i < mesh->vertex_count; i++) {
        float share = share_find(space_enter(&space, vector_of(mesh->vertices[i].position)), chin);
        if (share <= 0)
            continue;
        struct affine part = share < 1 ? turn_about(turn_scale(turn, share), pivot, &body) : whole;
        affine_apply(&part, out->positions[i]);
        affine_apply_to_normal(&part, out->normals[i]);
        direction_normalize(out->normals[i]);
    }
}
