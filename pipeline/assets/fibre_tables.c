#include "pipeline/assets/fibre_tables.h"

#include "pipeline/base/half.h"
#include "shaders/shared/color.h"

#include <cglm/cglm.h>

// Narrower lobes would fall between the G-buffer's tangents and the table's columns.
static const float min_roughness = 0.08f, min_azimuthal_roughness = 0.12f;
// By the formula of Chiang et al. alone, a groom comes out paler than its `color`. Raising the
// colour to this power first makes the built-in grooms match it under a white sky.
static const float color_power = 1.25f;

// Gives the square root of the absorption.
static void pigment_prepare(const struct pigment *pigment, float color_scale, float root[4])
{
    const float eumelanin[3] = {0.506f, 0.841f, 1.653f}, pheomelanin[3] = {0.343f, 0.733f, 1.924f};
    const float *value = pigment->value;
    for (int i = 0; i < 3; i++) {
        if (pigment->kind == PIGMENT_ABSORPTION)
            root[i] = sqrtf(value[i]);
        else if (pigment->kind == PIGMENT_MELANIN)
            root[i] = sqrtf(fabsf(logf(fmaxf(1 - value[0], 1e-4f))) *
                            glm_lerp(eumelanin[i], pheomelanin[i], value[1]));
        else
            root[i] = -logf(clampf(value[i], MIN_HAIR_COLOR, 1)) * color_scale;
    }
}

fibre_params fibre_prepare(const struct hair_material *material, uint32_t seed)
{
    float m = clampf(material->roughness, min_roughness, 1);
    float n = clampf(material->azimuthal_roughness, min_azimuthal_roughness, 1);
    fibre_params fibre = {
        .variance = glm_pow2(0.726f * m + 0.812f * m * m + 3.7f * powf(m, 20)),
        .azimuth_scale = sqrtf(GLM_PIf / 8) * (0.265f * n + 1.194f * n * n + 5.372f * powf(n, 22)),
        .color_scale =
            color_power /
            (5.969f + n * (-0.215f + n * (2.532f + n * (-10.73f + n * (5.574f + n * 0.245f))))),
        .tilt_sin = sinf(glm_rad(material->tilt)),
        .tilt_cos = cosf(glm_rad(material->tilt)),
        .tip_amount = material->tip.amount,
        .tip_start = material->tip.start,
        .streak_fraction = material->streaks.fraction,
        .streak_cells = 1 / fmaxf(material->streaks.size, 0.01f),
        .grey = material->grey,
        .variation = material->variation,
        .seed = seed,
        .probe_roughness = fminf(m + 0.25f, 1), // a fibre spreads light all around itself
    };
    pigment_prepare(&material->pigment, fibre.color_scale, fibre.pigment);
    pigment_prepare(&material->tip.pigment, fibre.color_scale, fibre.tip_pigment);
    pigment_prepare(&material->streaks.pigment, fibre.color_scale, fibre.streak_pigment);
    return fibre;
}

void fibre_color(const struct hair_material *material, float color[3])
{
    fibre_params fibre = fibre_prepare(material, 0);
    for (int i = 0; i < 3; i++)
        color[i] = srgb_encode(splat(expf(-fibre.pigment[i] / fibre.color_scale)))[0];
}

// What one fibre does not send onward, for light that meets it square on.
void fibre_decay(const fibre_params *fibre, float decay[3])
{
    const float past_both_faces = 0.85f, reflected_onward = 0.035f, mean_chord = 1.86f;
    for (int i = 0; i < 3; i++)
        decay[i] = 1 - reflected_onward -
                   past_both_faces * expf(-mean_chord * glm_pow2(fibre->pigment[i]));
}

static float fresnel(float cosine)
{
    float refracted = sqrtf(1 - (1 - cosine * cosine) / (FIBRE_ETA * FIBRE_ETA));
    return (glm_pow2((cosine - FIBRE_ETA * refracted) / (cosine + FIBRE_ETA * refracted)) +
            glm_pow2((FIBRE_ETA * cosine - refracted) / (FIBRE_ETA * cosine + refracted))) /
           2;
}

static float logistic(float angle, float scale)
{
    float decayed = expf(-fabsf(angle - 2 * GLM_PIf * rintf(angle / (2 * GLM_PIf))) / scale);
    return decayed / (scale * glm_pow2(1 + decayed));
}

void azimuth_tabulate(float azimuth_scale, struct azimuth_table *table)
{
    enum { OFFSETS = 96 };
    float trimmed = tanhf(GLM_PI_2f / azimuth_scale); // the logistic's mass within [-pi, pi]
    for (int row = 0; row < AZIMUTH_TABLE_HEIGHT; row++) {
        float cos_o = fmaxf(1 - (float)row / (AZIMUTH_TABLE_HEIGHT - 1), 0.01f);
        float eta = sqrtf(FIBRE_ETA * FIBRE_ETA - 1 + cos_o * cos_o) / cos_o;
        float sums[AZIMUTH_TABLE_WIDTH][4] = {0};
        // Even steps of gamma_o, since the fibre's edges turn light the fastest.
        for (int i = 0; i < OFFSETS; i++) {
            float gamma_o = GLM_PIf * (((float)i + 0.5f) / OFFSETS - 0.5f);
            float gamma_t = asinf(sinf(gamma_o) / eta), chord = cosf(gamma_t);
            float weight = cosf(gamma_o) * GLM_PI_2f / OFFSETS / trimmed;
            float f = fresnel(cos_o * cosf(gamma_o));
            const float attenuations[3] = {f, glm_pow2(1 - f), glm_pow2(1 - f) * f};
            for (int column = 0; column < AZIMUTH_TABLE_WIDTH; column++) {
                float phi = GLM_PIf * (float)column / (AZIMUTH_TABLE_WIDTH - 1);
                for (int p = 0; p < 3; p++) {
                    float exit = (float)p * (2 * gamma_t + GLM_PIf) - 2 * gamma_o;
                    float lobe = weight * attenuations[p] * logistic(phi - exit, azimuth_scale);
                    sums[column][p] += lobe;
                    sums[column][3] += p == 1 ? lobe * chord : 0;
                }
            }
        }
        for (int column = 0; column < AZIMUTH_TABLE_WIDTH; column++) {
            sums[column][3] = (sums[column][3] + 1e-30f) / (sums[column][1] + 1e-30f);
            for (int k = 0; k < 4; k++)
                table->texels[row][column][k] = half_of(sums[column][k]);
        }
    }
}
