#include "pipeline/builtin/sky.h"

#include "pipeline/builtin/shape.h"

#include <stdlib.h>

enum { SKY_WIDTH = 256, SKY_HEIGHT = 128, SKY_GLOWS = 4 };

// A soft source: a lamp's diffuser, or the bright sky around the sun. The sun itself is a light.
struct glow {
    vec3s toward;
    float radius; // in radians; 0 ends the list
    vec3s color;
};

struct sky {
    vec3s ground, horizon, zenith;
    float haze; // the sine of the elevation up to which the horizon's colour reaches
    vec3s cloud;
    float cloudiness;
    struct glow glows[SKY_GLOWS];
};

const struct sky sky_studio = {
    .ground = {{0.50f, 0.46f, 0.43f}},
    .horizon = {{0.56f, 0.57f, 0.60f}},
    .zenith = {{0.80f, 0.82f, 0.86f}},
    .haze = 0.9f,
    .glows = {{{{-0.5f, 0.5f, 0.7f}}, 0.45f, {{2.2f, 2.1f, 2.0f}}},
              {{{0.9f, 0.25f, 0.4f}}, 0.5f, {{1.5f, 1.55f, 1.7f}}},
              {{{-0.9f, 0.45f, -0.4f}}, 0.4f, {{2.0f, 2.05f, 2.2f}}},
              {{{0.4f, 0.7f, -0.6f}}, 0.35f, {{1.5f, 1.5f, 1.5f}}}},
};

const struct sky sky_daylight = {
    .ground = {{0.52f, 0.56f, 0.42f}},
    .horizon = {{0.88f, 1.00f, 1.15f}},
    .zenith = {{0.42f, 0.68f, 1.20f}},
    .haze = 0.22f,
    .cloud = {{1.5f, 1.5f, 1.5f}},
    .cloudiness = 0.7f,
    .glows = {{{{0.55f, 0.65f, 0.55f}}, 0.4f, {{2.6f, 2.4f, 2.0f}}}},
};

const struct sky sky_sunset = {
    .ground = {{0.20f, 0.16f, 0.24f}},
    .horizon = {{0.95f, 0.42f, 0.26f}},
    .zenith = {{0.22f, 0.27f, 0.62f}},
    .haze = 0.2f,
    .cloud = {{0.9f, 0.42f, 0.42f}},
    .cloudiness = 0.55f,
    .glows = {{{{-0.85f, 0.15f, -0.5f}}, 0.3f, {{4.5f, 2.1f, 0.6f}}},
              {{{0.3f, 0.7f, 0.7f}}, 0.6f, {{1.1f, 1.15f, 1.5f}}}},
};

static float cloud_cover(vec3s direction)
{
    vec3s place = glms_vec3_mul(direction, xyz(5, 16, 5));
    float billow = noise_at(place, 1) + 0.45f * noise_at(glms_vec3_scale(place, 2.3f), 2);
    return ramp(-0.1f, 0.9f, billow) * ramp(0, 0.15f, direction.y);
}

static vec3s sky_radiance(const struct sky *sky, vec3s direction)
{
    vec3s color = glms_vec3_lerp(sky->horizon, sky->zenith, ramp(-0.1f, sky->haze, direction.y));
    color = glms_vec3_lerp(color, sky->ground, ramp(0, -sky->haze, direction.y));
    color = glms_vec3_lerp(color, sky->cloud, sky->cloudiness * cloud_cover(direction));
    for (int i = 0; i < SKY_GLOWS && sky->glows[i].radius > 0; i++) {
        const struct glow *glow = &sky->glows[i];
        float angle = glms_vec3_angle(direction, glow->toward);
        color = point_moved(color, glow->color, bump(angle / glow->radius, 0));
    }
    return color;
}

bool sky_generate(const struct sky *sky, struct radiance_map *out, struct failure *failure)
{
    const size_t count = (size_t)SKY_WIDTH * SKY_HEIGHT;
    *out = (struct radiance_map){SKY_WIDTH, SKY_HEIGHT, calloc(count, sizeof *out->texels)};
    if (!out->texels)
        return fail_no_memory(failure);
    double luminance = 0, solid_angle = 0;
    for (int row = 0; row < SKY_HEIGHT; row++) {
        float polar = GLM_PIf * ((float)row + 0.5f) / SKY_HEIGHT, ring = sinf(polar);
        for (int column = 0; column < SKY_WIDTH; column++) {
            float azimuth = 2 * GLM_PIf * (((float)column + 0.5f) / SKY_WIDTH - 0.5f);
            vec3s color =
                sky_radiance(sky, xyz(ring * sinf(azimuth), cosf(polar), -ring * cosf(azimuth)));
            glm_vec3_copy(color.raw, out->texels[row * SKY_WIDTH + column]);
            luminance += ring * glms_vec3_dot(color, xyz(0.2126f, 0.7152f, 0.0722f));
            solid_angle += ring;
        }
    }
    for (size_t i = 0; i < count; i++)
        glm_vec3_scale(out->texels[i], (float)(solid_angle / luminance), out->texels[i]);
    return true;
}
