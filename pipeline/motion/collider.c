#include "pipeline/motion/collider.h"

// The head and the torso both reach this far beyond the cut, and taper there, so the neck has
// neither a gap nor a ledge.
static const float neck_overlap = 0.03f;

static float taper(float beyond_cut)
{
    return beyond_cut > 0 ? square(beyond_cut) / neck_overlap : 0;
}

struct collider collider_make(const struct body_field *field, const struct rigid *torso)
{
    return (struct collider){field, *torso, rigid_inverse(torso)};
}

struct contact collider_probe(const struct collider *collider, vec3s point, float reach)
{
    struct contact contact = {.distance = BODY_FIELD_FAR};
    if (!collider->field)
        return contact;
    float height = height_over_neck(point);
    if (height > -neck_overlap)
        contact.distance = body_field_at(collider->field, point, &contact.normal) + taper(-height);

    vec3s on_torso = rigid_apply(&collider->torso_inverse, point), gradient;
    height = height_over_neck(on_torso);
    if (height < neck_overlap) {
        float distance = body_field_at(collider->field, on_torso, &gradient) + taper(height);
        if (distance < contact.distance)
            contact = (struct contact){distance, gradient, true};
    }
    if (contact.distance < reach) {
        vec3s normal = contact.normal;
        contact.normal =
            glms_vec3_normalize(contact.is_torso ? rigid_turn(&collider->torso, normal) : normal);
    }
    return contact;
}
