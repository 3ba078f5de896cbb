#include "pipeline/frame/lights.h"

#include "pipeline/assets/asset_internal.h"

#include <cglm/cglm.h>

_Static_assert(SCENE_MAX_LIGHTS + MAX_MAP_LIGHTS <= MAX_LIGHTS, "a frame holds all of its lights");

static struct light light_from_map(const struct scene_environment *sky,
                                   const struct map_light *source)
{
    double turn = glm_rad(sky->rotation);
    const float *towards = source->direction;
    struct light light = {
        .kind = LIGHT_DIRECTIONAL,
        .vector = {-cos(turn) * towards[0] - sin(turn) * towards[2], -towards[1],
                   sin(turn) * towards[0] - cos(turn) * towards[2]},
        // A surface that faces a disc meets its rim at a slant.
        .intensity =
            sky->intensity * sky->asset->environment->scale * (1 + cosf(source->radius)) / 2,
        .shadows = true,
        .angle = glm_deg(2 * source->radius),
    };
    glm_vec3_mul((float *)source->energy, (float *)sky->color, light.color);
    return light;
}

uint32_t lights_list(const struct scene *scene, struct light lights[MAX_LIGHTS])
{
    uint32_t count = 0;
    for (; count < scene->light_count && count < SCENE_MAX_LIGHTS; count++)
        lights[count] = scene->lights[count];
    const struct scene_environment *sky = &scene->environment;
    if (!sky->asset || !sky->asset->environment || !(sky->intensity > 0))
        return count;
    const struct map_lights *from_map = &sky->asset->environment->lights;
    for (uint32_t i = 0; i < from_map->count; i++)
        lights[count++] = light_from_map(sky, &from_map->all[i]);
    return count;
}
