#include "pipeline/assets/environment.h"

#include "pipeline/api/source_check.h"
#include "pipeline/base/half.h"

#include <cglm/cglm.h>
#include <stdlib.h>
#include <string.h>

enum { PROBE_TEXELS = PROBE_WIDTH * PROBE_HEIGHT };

struct probe_texel {
    vec3 direction, radiance;
    float solid_angle;
};

static float mean_radiance(const struct sky_cell *cells)
{
    float mean = 0;
    for (int i = 0; i < SKY_CELLS; i++)
        mean += glm_vec3_max((float *)cells[i].radiance) * (cells[i].solid_angle / (4 * GLM_PIf));
    return mean;
}

static void probe_fill(struct probe_texel *probe, const struct sky_cell *cells)
{
    enum { STEP = SKY_GRID_WIDTH / PROBE_WIDTH };
    for (int i = 0; i < SKY_CELLS; i++) {
        int x = i % SKY_GRID_WIDTH / STEP, y = i / SKY_GRID_WIDTH / STEP;
        struct probe_texel *texel = &probe[y * PROBE_WIDTH + x];
        glm_vec3_muladds((float *)cells[i].radiance, cells[i].solid_angle, texel->radiance);
        texel->solid_angle += cells[i].solid_angle;
    }
    for (int y = 0; y < PROBE_HEIGHT; y++) {
        for (int x = 0; x < PROBE_WIDTH; x++, probe++) {
            sky_direction(((float)x + 0.5f) / PROBE_WIDTH, ((float)y + 0.5f) / PROBE_HEIGHT,
                          probe->direction);
            glm_vec3_divs(probe->radiance, probe->solid_angle, probe->radiance);
        }
    }
}

static void basis_at(const vec3 direction, float basis[9])
{
    float x = direction[0], y = direction[1], z = direction[2];
    memcpy(basis, (float[9]){1, y, z, x, x * y, y * z, 3 * z * z - 1, x * z, x * x - y * y},
           9 * sizeof *basis);
}

// Ramamoorthi and Hanrahan's irradiance. Each factor is a band's cosine lobe (1, 2/3, 1/4) times
// the square of the basis function's constant.
static void harmonics_project(struct environment *environment, const struct probe_texel *probe)
{
    const float factors[9] = {1, 2, 2, 2, 3.75f, 3.75f, 0.3125f, 3.75f, 0.9375f};
    for (int i = 0; i < PROBE_TEXELS; i++) {
        float basis[9];
        basis_at(probe[i].direction, basis);
        for (int k = 0; k < 9; k++)
            glm_vec3_muladds((float *)probe[i].radiance,
                             factors[k] * basis[k] * probe[i].solid_angle / (4 * GLM_PIf),
                             environment->harmonics[k]);
    }
}

// Nine harmonics ring around a bright place, and may go below 0 opposite it. The lobe
// (1 + cosine)^2 does not, so this goes as far towards it as leaves every direction and channel
// half of its true irradiance.
static void harmonics_window(struct environment *environment, const struct probe_texel *probe,
                             vec3 *irradiance)
{
    const float lost[9] = {0, 0.25f, 0.25f, 0.25f, 0.6f, 0.6f, 0.6f, 0.6f, 0.6f};
    float amount = 0;
    for (int i = 0; i < PROBE_TEXELS; i++) {
        float basis[9];
        basis_at(probe[i].direction, basis);
        for (int channel = 0; channel < 3; channel++) {
            float lacking = irradiance[i][channel] / 2, gained = 0;
            for (int k = 0; k < 9; k++) {
                lacking -= basis[k] * environment->harmonics[k][channel];
                gained -= lost[k] * basis[k] * environment->harmonics[k][channel];
            }
            if (lacking > 0 && gained > 0)
                amount = glm_max(amount, glm_min(lacking / gained, 1));
        }
    }
    for (int k = 0; k < 9; k++)
        glm_vec3_scale(environment->harmonics[k], 1 - amount * lost[k], environment->harmonics[k]);
}

// Convolves with a GGX lobe that is seen along its own axis. The roughest is the cosine lobe.
static void texel_blur(struct environment *environment, struct probe_texel *probe, int index,
                       vec3 irradiance)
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
    glm_vec3_divs(sums[ENVIRONMENT_LEVELS - 1], sums[ENVIRONMENT_LEVELS - 1][3], irradiance);
}

struct workspace {
    struct sky_cell cells[SKY_CELLS];
    struct probe_texel probe[PROBE_TEXELS];
    vec3 irradiance[PROBE_TEXELS];
};

static bool environment_fill(struct environment *environment, const struct radiance_map *source,
                             struct workspace *work)
{
    sky_grid_fill(work->cells, source);
    *environment = (struct environment){.scale = fmaxf(mean_radiance(work->cells), 1e-20f)};
    for (int i = 0; i < SKY_CELLS; i++)
        glm_vec3_divs(work->cells[i].radiance, environment->scale, work->cells[i].radiance);
    if (!map_lights_take(work->cells, &environment->lights))
        return false;
    probe_fill(work->probe, work->cells);
    for (int i = 0; i < PROBE_TEXELS; i++)
        texel_blur(environment, work->probe, i, work->irradiance[i]);
    harmonics_project(environment, work->probe);
    harmonics_window(environment, work->probe, work->irradiance);
    return true;
}

bool environment_from_radiance(struct environment *environment, const struct radiance_map *source,
                               struct failure *failure)
{
    if (!radiance_validate(source, failure))
        return false;
    struct workspace *work = calloc(1, sizeof *work);
    bool done = work && environment_fill(environment, source, work);
    free(work);
    return done || fail_no_memory(failure);
}
