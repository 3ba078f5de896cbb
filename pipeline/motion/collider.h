// What hair collides with: a body whose torso moves against its head. Everything is in head space.
#ifndef GROOMD_PIPELINE_MOTION_COLLIDER_H
#define GROOMD_PIPELINE_MOTION_COLLIDER_H

#include "pipeline/motion/rigid.h"
#include "pipeline/wear/body_field.h"

struct collider {
    const struct body_field *field; // of the body at rest; NULL for nothing to collide with
    struct rigid torso;             // from where the torso rests to where it is
    struct rigid torso_inverse;
};

struct contact {
    float distance; // negative inside
    vec3s normal;   // a unit vector, or zero where the field gives no direction
    bool is_torso;
};

struct collider collider_make(const struct body_field *field, const struct rigid *torso);

// The normal is only set if the distance is below `reach`.
struct contact collider_probe(const struct collider *collider, vec3s point, float reach);

// How far a point is above the cut between head and torso, which runs from the nape to the throat.
static inline float height_over_neck(vec3s point)
{
    return point.y + 0.11f + 0.35f * point.z;
}

// How far from the body a point must stay, given how far it is at rest. Outer hair stays outside
// inner hair by this, and curls have room. It is never more than at rest, so nothing moves then.
static inline float clearance_of(float rest_distance, float most)
{
    float share = 0.004f + 0.5f * rest_distance, all = rest_distance - 0.0002f;
    return glm_min(glm_min(share, all), most);
}

#endif
