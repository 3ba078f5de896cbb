#include "pipeline/assets/map_lights.h"

#include <cglm/cglm.h>
#include <stdlib.h>

// The remainder keeps radiance up to this many times its own mean.
static const float ceiling_ratio = 3;
// A light costs shadow maps, so it must have this share of the map's energy.
static const float least_share = 0.03f;
// Its cone must also be this many times brighter than the remainder, or its shadow would not show.
static const float least_contrast = 3.5f;
// Angles from a light's middle, in radians: the most that it gathers from, and the least.
static const float widest_cone = 0.5f, narrowest_cone = 0.12f;

// A cell that is above the ceiling.
struct bright_cell {
    struct sky_cell *cell;
    float excess; // of its energy; 0 once that is taken
};

struct bright_cells {
    struct bright_cell *all;
    size_t count;
};

static float brightness_of(const struct sky_cell *cell)
{
    return (cell->radiance[0] + cell->radiance[1] + cell->radiance[2]) / 3;
}

// The mean brightness, with every cell held to the ceiling.
static float mean_below(const struct sky_cell *cells, float ceiling)
{
    double sum = 0;
    for (int i = 0; i < SKY_CELLS; i++)
        sum += glm_min(brightness_of(&cells[i]), ceiling) * cells[i].solid_angle;
    return (float)(sum / (4 * GLM_PI));
}

// The excess within a cone, and its sum as a vector.
static float excess_within(struct bright_cells bright, vec3 axis, float cosine, vec3 sum)
{
    float total = 0;
    glm_vec3_zero(sum);
    for (const struct bright_cell *at = bright.all; at < bright.all + bright.count; at++) {
        if (glm_vec3_dot(at->cell->direction, axis) < cosine)
            continue;
        total += at->excess;
        glm_vec3_muladds(at->cell->direction, at->excess, sum);
    }
    return total;
}

// Moves the axis to the middle of the excess in its cone, and returns that excess.
static float cone_settle(struct bright_cells bright, vec3 axis, float cone)
{
    vec3 sum;
    for (int step = 0; step < 3; step++)
        if (excess_within(bright, axis, cosf(cone), sum) > 0)
            glm_vec3_normalize_to(sum, axis);
    return excess_within(bright, axis, cosf(cone), sum);
}

// The direction with the most excess near it. The weight falls with the angle, so that a lamp wins
// over the gap between two.
static void peak_find(struct bright_cells bright, vec3 axis)
{
    float most = -1, edge = cosf(widest_cone);
    for (size_t i = 0; i < bright.count; i++) {
        float *direction = bright.all[i].cell->direction, sum = 0;
        for (size_t k = 0; k < bright.count && bright.all[i].excess > 0; k++) {
            float nearness = glm_vec3_dot(bright.all[k].cell->direction, direction) - edge;
            sum += nearness > 0 ? bright.all[k].excess * nearness * nearness : 0;
        }
        if (sum > most) {
            most = sum;
            glm_vec3_copy(direction, axis);
        }
    }
}

// A disc has half of its energy within 1 / sqrt 2 of its radius. Unlike a mean, that is not led
// astray by the glow around a sun.
static float radius_of(struct bright_cells bright, vec3 axis, float cone)
{
    vec3 sum;
    float total = excess_within(bright, axis, cosf(cone), sum), low = 0, high = cone;
    for (int step = 0; step < 12; step++) {
        float angle = (low + high) / 2, within = 0;
        for (const struct bright_cell *at = bright.all; at < bright.all + bright.count; at++)
            if (glm_vec3_distance2(at->cell->direction, axis) + at->cell->spread < angle * angle)
                within += at->excess;
        *(within < total / 2 ? &low : &high) = angle;
    }
    return GLM_SQRT2f * high;
}

static void cone_take(struct bright_cells bright, float cone, struct map_light *light)
{
    float cosine = cosf(cone);
    for (struct bright_cell *at = bright.all; at < bright.all + bright.count; at++) {
        struct sky_cell *cell = at->cell;
        if (glm_vec3_dot(cell->direction, light->direction) < cosine || !(at->excess > 0))
            continue;
        float taken = fminf(at->excess / (brightness_of(cell) * cell->solid_angle), 1);
        glm_vec3_muladds(cell->radiance, taken * cell->solid_angle, light->energy);
        glm_vec3_scale(cell->radiance, 1 - taken, cell->radiance);
        at->excess = 0;
    }
}

bool map_lights_take(struct sky_cell cells[SKY_CELLS], struct map_lights *lights)
{
    *lights = (struct map_lights){0};
    struct bright_cells bright = {calloc(SKY_CELLS, sizeof *bright.all), 0};
    if (!bright.all)
        return false;
    float mean = mean_below(cells, INFINITY), remainder = mean;
    for (int step = 0; step < 4; step++)
        remainder = mean_below(cells, ceiling_ratio * remainder);
    for (struct sky_cell *cell = cells; cell < cells + SKY_CELLS; cell++) {
        float excess = (brightness_of(cell) - ceiling_ratio * remainder) * cell->solid_angle;
        if (excess > 0)
            bright.all[bright.count++] = (struct bright_cell){cell, excess};
    }
    float least = least_share * 4 * GLM_PIf * mean;
    while (bright.count && lights->count < MAX_MAP_LIGHTS) {
        struct map_light light = {0};
        peak_find(bright, light.direction);
        cone_settle(bright, light.direction, narrowest_cone);
        float cone = glm_clamp(3 * radius_of(bright, light.direction, widest_cone), narrowest_cone,
                               widest_cone);
        float excess = cone_settle(bright, light.direction, cone);
        light.radius = radius_of(bright, light.direction, cone);
        if (!(excess > least) ||
            excess < least_contrast * remainder * GLM_PIf * glm_pow2(light.radius))
            break;
        cone_take(bright, cone, &light);
        lights->all[lights->count++] = light;
    }
    free(bright.all);
    return true;
}
