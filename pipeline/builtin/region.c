#include "pipeline/builtin/region.h"

#include "pipeline/builtin/figure.h"

static const vec3s crown[] = {{{0, 0.11f, -0.036f}}, {{0, 0.11f, -0.036f}}};

static const vec3s hairline[] = {
    // Forehead and temple.
    {{0, 0.0595f, 0.083f}},
    {{0.023f, 0.060f, 0.078f}},
    {{0.043f, 0.054f, 0.066f}},
    {{0.056f, 0.039f, 0.056f}},
    {{0.062f, 0.022f, 0.046f}},
    // Sideburn.
    {{0.067f, 0.006f, 0.029f}},
    {{0.069f, -0.015f, 0.021f}},
    {{0.069f, -0.016f, 0.010f}},
    // Over the ear.
    {{0.071f, 0.007f, 0.003f}},
    {{0.072f, 0.018f, -0.009f}},
    {{0.071f, 0.018f, -0.024f}},
    {{0.067f, 0.004f, -0.037f}},
    // Nape.
    {{0.060f, -0.022f, -0.040f}},
    {{0.049f, -0.046f, -0.042f}},
    {{0.037f, -0.068f, -0.050f}},
    {{0.020f, -0.075f, -0.060f}},
    {{0, -0.078f, -0.064f}},
};

#define SCALP                                                                                      \
    .viewpoint = {{0, 0, -0.01f}}, .inner = crown, .inner_count = COUNT_OF(crown),                 \
    .outer = hairline, .outer_count = COUNT_OF(hairline), .closed = true, .outer_fade = 0.008f

const struct region region_scalp = {SCALP, .columns = 64, .rows = 17};
const struct region region_coarse_scalp = {SCALP, .columns = COARSE_SCALP_COLUMNS,
                                           .rows = COARSE_SCALP_ROWS};
const struct region region_parted_scalp = {SCALP, .columns = 64, .rows = 14, .inner_shift = 0.03f};

static const vec3s cheek_line[] = {
    {{0, -0.077f, 0.090f}},      {{0.016f, -0.080f, 0.084f}}, {{0.028f, -0.070f, 0.079f}},
    {{0.035f, -0.054f, 0.074f}}, {{0.050f, -0.045f, 0.058f}}, {{0.062f, -0.028f, 0.040f}},
    {{0.068f, 0.008f, 0.031f}},
};

static const vec3s throat_line[] = {
    {{0, -0.126f, 0.030f}},      {{0.016f, -0.124f, 0.027f}},  {{0.031f, -0.117f, 0.018f}},
    {{0.043f, -0.103f, 0.007f}}, {{0.053f, -0.082f, -0.002f}}, {{0.063f, -0.048f, 0.000f}},
    {{0.070f, 0.002f, 0.005f}},
};

const struct region region_jaw = {
    .viewpoint = {{0, -0.05f, 0.01f}},
    .inner = cheek_line,
    .inner_count = COUNT_OF(cheek_line),
    .outer = throat_line,
    .outer_count = COUNT_OF(throat_line),
    .columns = 30,
    .rows = 10,
    .inner_fade = 0.012f,
    .outer_fade = 0.008f,
};

static const vec3s nose_line[] = {
    {{0, -0.0468f, 0.090f}},
    {{0.013f, -0.0462f, 0.088f}},
    {{0.026f, -0.050f, 0.082f}},
    {{0.038f, -0.060f, 0.072f}},
};

static const vec3s lip_line[] = {
    {{0, -0.0555f, 0.094f}},
    {{0.012f, -0.0555f, 0.092f}},
    {{0.023f, -0.0595f, 0.085f}},
    {{0.029f, -0.072f, 0.079f}},
};

const struct region region_upper_lip = {
    .viewpoint = {{0, -0.055f, 0.02f}},
    .inner = nose_line,
    .inner_count = COUNT_OF(nose_line),
    .outer = lip_line,
    .outer_count = COUNT_OF(lip_line),
    .columns = 14,
    .rows = 3,
    .inner_fade = 0.001f,
};

// These follow the brows that are painted on the mannequin.
static const vec3s brow_bottom[] = {
    {{0, 0.0128f, 0.089f}},      {{0.010f, 0.0132f, 0.088f}}, {{0.022f, 0.0152f, 0.086f}},
    {{0.034f, 0.0172f, 0.081f}}, {{0.046f, 0.0168f, 0.072f}}, {{0.057f, 0.0120f, 0.058f}},
};

static const vec3s brow_top[] = {
    {{0, 0.0190f, 0.089f}},      {{0.010f, 0.0198f, 0.088f}}, {{0.022f, 0.0226f, 0.086f}},
    {{0.034f, 0.0240f, 0.081f}}, {{0.046f, 0.0220f, 0.072f}}, {{0.057f, 0.0138f, 0.058f}},
};

const struct region region_brows = {
    .viewpoint = {{0, 0.018f, 0}},
    .inner = brow_bottom,
    .inner_count = COUNT_OF(brow_bottom),
    .outer = brow_top,
    .outer_count = COUNT_OF(brow_top),
    .columns = 30,
    .rows = 3,
};

// `place` runs from -1 to 1, and is 0 in the middle of the face.
static vec3s mirrored_curve_at(const vec3s *points, uint32_t count, float place)
{
    vec3s p = spline_at(points, count, fabsf(place));
    return xyz(place < 0 ? -p.x : p.x, p.y, p.z);
}

struct root region_root(const struct region *region, int parting, uint32_t column, uint32_t row)
{
    float columns = (float)region->columns, across = (float)column / columns;
    float place =
        region->closed ? remainderf(2 * (across + (float)parting / columns), 2) : 2 * across - 1;
    vec3s inner = mirrored_curve_at(region->inner, region->inner_count, place);
    vec3s outer = mirrored_curve_at(region->outer, region->outer_count, place);
    inner.x += region->inner_shift;
    vec3s from = glms_vec3_normalize(glms_vec3_sub(inner, region->viewpoint));
    vec3s to = glms_vec3_normalize(glms_vec3_sub(outer, region->viewpoint));

    // Rows close up toward the hairline, where the density changes.
    float along = 1 - powf(1 - (float)row / (float)region->rows, region->closed ? 1.3f : 1);
    float angle = glms_vec3_angle(from, to);
    vec3s direction =
        point_moved(glms_vec3_scale(from, sinf((1 - along) * angle)), to, sinf(along * angle));
    vec3s p = field_exit(figure_skin_distance, region->viewpoint, direction);

    float span = angle * glms_vec3_distance(p, region->viewpoint), margin = (1 - along) * span;
    float ragged = 0.0015f * noise_at(glms_vec3_scale(p, 130), 1);
    float density = 1;
    if (region->inner_fade > 0)
        density *= ramp(-0.1f * region->inner_fade, region->inner_fade, along * span + ragged);
    if (region->outer_fade > 0)
        density *= ramp(-0.1f * region->outer_fade, region->outer_fade, margin + ragged);
    return (struct root){
        .position = p,
        .normal = glms_vec3_normalize(field_gradient(figure_skin_distance, p, 0.002f)),
        .column = column,
        .row = row,
        .across = across,
        .along = along,
        .margin = margin,
        .density = density,
    };
}
