#include "pipeline/assets/environment.h"

#include "pipeline/base/half.h"

#include <cglm/cglm.h>
#include <stdlib.h>

enum { PROBE_TEXELS = PROBE_WIDTH * PROBE_HEIGHT };

struct probe_texel {
    vec3 direction, radiance;
    float solid_angle;
};

// The mean over a probe texel, with each of the map's texels weighted by the area that they share.
static void texel_average(const struct radiance_map *map, int x, int y, vec3 mean)
{
    double left = (double)x * map->width / PROBE_WIDTH,
           right = left + (double)map->width / PROBE_WIDTH;
    double top = (double)y * map->height / PROBE_HEIGHT;
    double bottom = top + (double)map->height / PROBE_HEIGHT, sum[3] = {0}, total = 0;
    for (uint32_t row = (uint32_t)top; row < bottom && row < map->height; row++) {
        double band = cos(GLM_PI * fmax(row, top) / map->height) -
                      cos(GLM_PI * fmin(row + 1, bottom) / map->height);
        for (uint32_t column = (uint32_t)left; column < right && column < map->width; column++) {
            double weight = band * (fmin(column + 1, right) - fmax(column, left));
            for (int channel = 0; channel < 3; channel++)
                sum[channel] += weight * map->texels[(size_t)row * map->width + column][channel];
            total += weight;
        }
    }
    for (int channel = 0; channel < 3; channel++)
        mean[channel] = (float)(sum[channel] / total);
}

// Returns the mean radiance.
static float probe_fill(struct probe_texel *probe, const struct radiance_map *map)
{
    float mean = 0;
    for (int y = 0; y < PROBE_HEIGHT; y++) {
        float polar = GLM_PIf * ((float)y + 0.5f) / PROBE_HEIGHT;
        for (int x = 0; x < PROBE_WIDTH; x++, probe++) {
            float azimuth = GLM_PIf * (2 * ((float)x + 0.5f) / PROBE_WIDTH - 1);
            glm_vec3_copy(
                (vec3){sinf(polar) * sinf(azimuth), cosf(polar), -sinf(polar) * cosf(azimuth)},
                probe->direction);
            probe->solid_angle =
                4 * GLM_PIf / PROBE_WIDTH * sinf(polar) * sinf(GLM_PI_2f / PROBE_HEIGHT);
            texel_average(map, x, y, probe->radiance);
            mean += glm_vec3_max(probe->radiance) * (probe->solid_angle / (4 * GLM_PIf));
        }
    }
    return mean;
}

// Ramamoorthi and Hanrahan's irradiance. Each factor is a band's cosine lobe (1, 2/3, 1/4) times
// the square of the basis function's constant.
static void harmonics_project(struct environment *environment, const struct probe_texel *probe)
{
    const float factors[9] = {1, 2, 2, 2, 3.75f, 3.75f, 0.3125f, 3.75f, 0.9375f};
    for (int i = 0; i < PROBE_TEXELS; i++) {
        float x = probe[i].direction[0], y = probe[i].direction[1], z = probe[i].direction[2];
        const float basis[9] = {1, y, z, x, x * y, y * z, 3 * z * z - 1, x * z, x * x - y * y};
        for (int k = 0; k < 9; k++)
            glm_vec3_muladds((float *)probe[i].radiance,
                             factors[k] * basis[k] * probe[i].solid_angle / (4 * GLM_PIf),
                             environment->harmonics[k]);
    }
}

// Convolves with a GGX lobe that is seen along its own axis.
static void texel_blur(struct environment *environment, struct probe_texel *probe, int index)
{
    float sums[ENVIRONMENT_LEVELS][4] = {0};
    for (int i = 0; i < PROBE_TEXELS; i++) {
        float cosine = glm_vec3_dot(probe[index].direction, probe[i].direction);
        for (int level = 0; cosine > 0 && level < ENVIRONMENT_LEVELS; level++) {
            float roughness = (float)(level + 1) / ENVIRONMENT_LEVELS;
            float alpha_squared = glm_pow2(roughness * roughness);
            float weight = cosine * probe[i].solid_angle /
                           glm_pow2((1 + cosine) / 2 * (alpha_squared - 1) + 1);
            glm_vec3_muladds(probe[i].radiance, weight, sums[level]);
            sums[level][3] += weight;
        }
    }
    for (int level = 0; level < ENVIRONMENT_LEVELS; level++)
        for (int channel = 0; channel < 4; channel++)
            environment->blurred[level][index / PROBE_WIDTH][index % PROBE_WIDTH][channel] =
                half_of(sums[level][channel] / sums[level][3]);
}

bool environment_from_radiance(struct environment *environment, const struct radiance_map *source,
                               struct failure *failure)
{
    if (!source->width || source->width > TEXTURE_MAX_SIDE || !source->height ||
        source->height > TEXTURE_MAX_SIDE)
        return fail(failure, FAILURE_DAMAGED, "the map is %u x %u, and a side is 1 to %d",
                    source->width, source->height, TEXTURE_MAX_SIDE);
    for (size_t i = 0; i < (size_t)source->width * source->height; i++)
        if (!point_is_sane(source->texels[i]) || glm_vec3_min(source->texels[i]) < 0)
            return fail(failure, FAILURE_DAMAGED, "texel %zu, %zu is negative or not finite",
                        i % source->width, i / source->width);
    struct probe_texel *probe = calloc(PROBE_TEXELS, sizeof *probe);
    if (!probe)
        return fail_no_memory(failure);
    *environment = (struct environment){.scale = fmaxf(probe_fill(probe, source), 1e-20f)};
    for (int i = 0; i < PROBE_TEXELS; i++)
        glm_vec3_divs(probe[i].radiance, environment->scale, probe[i].radiance);
    harmonics_project(environment, probe);
    for (int i = 0; i < PROBE_TEXELS; i++)
        texel_blur(environment, probe, i);
    free(probe);
    return true;
}
