// A scene's grooms and meshes in scene space: centred on the origin, within a radius of 1. So a
// scene in centimetres, or a kilometre from its origin, is the same scene.
#ifndef GROOMD_PIPELINE_FRAME_INSTANCES_H
#define GROOMD_PIPELINE_FRAME_INSTANCES_H

#include "pipeline/api/scene.h"
#include "pipeline/assets/asset_internal.h"
#include "pipeline/frame/device_cache.h"

#include <cglm/cglm.h>

struct padded_box {
    float center[3], half[3], padding;
};

struct instance {
    struct asset *asset;
    struct geometry *geometry; // never NULL: at rest it is the asset's
    const struct local_space *space;
    // On the device: the asset, the geometry's points, and the sky volume that it bakes or carries.
    const struct resource *resident, *points;
    const struct gpu_image *sky;
    struct padded_box *boxes; // in its own space; together they hold all of it
    uint32_t box_count;

    // Its own point p is at origin + scale x upright x p in the world. Shadow maps depend on these
    // alone, and not on what else is in the scene.
    double origin[3], scale;
    mat3 upright;

    mat4 to_scene, from_scene;
    float scene_scale, radius;
    vec3 center;

    // One of the two is set.
    const struct scene_mesh *mesh;
    const struct scene_groom *groom;
    style_params style;
    fibre_params fibre;
    uint32_t full_segments;
    float strand_width; // in groom space
};

struct instances {
    struct instance *all; // grooms first, in an order that does not depend on the request's
    uint32_t count, groom_count;
    double origin[3], unit;
};

// Expects a zeroed struct, and leaves it for instances_clear even when it fails.
bool instances_init(struct instances *instances, const struct scene *scene,
                    struct failure *failure);
void instances_clear(struct instances *instances);

void to_scene_space(const struct instances *instances, const double world[3], vec3 scene);

// The least and greatest dot(row, (p, 1)) over the object's own points p.
void instance_extent(const struct instance *instance, const vec4 row, float extent[2]);

// At least the most that the object's transform lengthens anything, against its mean scale.
float instance_stretch(const struct instance *instance);

// A linear function of a transformed point, as one of the point itself.
static inline void row_through(const vec4 row, const mat4 transform, vec4 result)
{
    vec4 copy = {row[0], row[1], row[2], row[3]};
    for (int column = 0; column < 4; column++)
        result[column] = copy[0] * transform[column][0] + copy[1] * transform[column][1] +
                         copy[2] * transform[column][2] + copy[3] * transform[column][3];
}

#endif
