// Beards, moustaches and eyebrows, which are worn together with any hairstyle.
#include "pipeline/builtin/combs.h"

void beard_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position;
    float chin = ramp(0.075f, 0.01f, fabsf(p.x)) * ramp(-0.06f, -0.105f, p.y);
    float length = (0.013f + 0.019f * chin) * mix(0.55f, 1, ramp(0, 0.3f, root->along)) *
                   mix(0.45f, 1, ramp(0, 0.025f, root->margin));
    vec3s flow = xyz(-3 * p.x, -1, 0.25f);
    float rise = 0.6f + 0.7f * ramp(-0.4f, -0.9f, root->normal.y);
    root->density *= 0.65f;
    tuft_add(root, flow, rise, xyz(-5 * p.x, -0.9f, 0.1f), length, path);
}

void moustache_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s flow = xyz(0.8f * tanhf(root->position.x / 0.008f), -1, 0);
    tuft_add(root, flow, 0.55f, xyz(0, -0.5f, -0.2f), mix(0.012f, 0.008f, root->along), path);
}

// A moustache that stands alone is longer than a beard's, and is brushed more to the sides.
static void chevron_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position;
    float end = ramp(0.022f, 0.034f, fabsf(p.x));
    root->density *= ramp(-0.074f, -0.060f, p.y) * mix(1, 0.3f, end);
    vec3s flow = xyz(0.85f * tanhf(p.x / 0.016f), -1, 0);
    float length = mix(0.013f, 0.007f, root->along) * mix(1, 0.6f, end);
    tuft_add(root, flow, 0.7f, xyz(0, -0.6f, -0.35f), length, path);
}

// How far a point on the jaw lies inside the outline of a goatee.
static float goatee_margin(vec3s p)
{
    return glm_min(mix(0.041f, 0.028f, ramp(-0.075f, -0.112f, p.y)) - fabsf(p.x), p.z - 0.044f);
}

static uint32_t goatee_section(const void *params, const struct root *root)
{
    (void)params;
    return goatee_margin(root->position) > -0.003f ? 0 : SECTION_BALD;
}

static void goatee_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position;
    float inside = ramp(0, 0.012f, goatee_margin(p));
    root->density = glm_max(root->density, 0.25f) * inside;
    float length = mix(0.007f, 0.019f, inside * ramp(-0.075f, -0.105f, p.y));
    float rise = 0.55f + 0.6f * ramp(-0.4f, -0.9f, root->normal.y);
    tuft_add(root, xyz(-6 * p.x, -1, 0.25f), rise, xyz(-10 * p.x, -0.9f, 0.1f), length, path);
}

static void stubble_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position;
    // A beard grows thickest round the mouth, and thinnest high on the cheeks.
    float cheek = ramp(0.028f, 0.05f, fabsf(p.x));
    root->density *= mix(1, mix(0.35f, 0.8f, ramp(0, 0.5f, root->along)), cheek);
    tuft_add(root, xyz(0, -1, -0.3f), 0.4f, xyz(0, 0, 0), 0.0024f, path);
}

static uint32_t brow_section(const void *params, const struct root *root)
{
    (void)params;
    return fabsf(root->position.x) > 0.0065f ? 0 : SECTION_BALD;
}

// Hairs stand up beside the nose. Farther out they lie outward, and the upper and lower ones lean
// toward each other.
static void brow_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    float x = fabsf(root->position.x), side = copysignf(1, root->position.x);
    float body = ramp(0.008f, 0.022f, x), tail = ramp(0.034f, 0.056f, x);
    float slope = mix(1.25f, mix(0.55f, -0.1f, root->along), body) - 0.65f * tail;
    bool at_edge = root->row == 0 || root->row == region_brows.rows;
    root->density = ramp(0.006f, 0.016f, x) * mix(1, 0.5f, tail) * (at_edge ? 0.45f : 1);
    vec3s flow = xyz(side * cosf(slope), sinf(slope), -tail);
    float length = mix(0.004f, 0.007f, body) * mix(1, 0.65f, tail);
    tuft_add(root, flow, 0.35f, xyz(0.3f * side, -0.25f, -0.3f), length, path);
}

const struct haircut haircut_fullbeard = {
    .strand_count = 26000,
    .layer_count = 6,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_jaw, .comb = beard_comb},
                {.region = &region_upper_lip, .comb = moustache_comb}},
};

const struct haircut haircut_goatee = {
    .strand_count = 7000,
    .layer_count = 6,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_jaw, .section = goatee_section, .comb = goatee_comb},
                {.region = &region_upper_lip, .comb = moustache_comb}},
};

const struct haircut haircut_moustache = {
    .strand_count = 3000,
    .layer_count = 6,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_upper_lip, .comb = chevron_comb}},
};

const struct haircut haircut_stubble = {
    .strand_count = 26000,
    .layer_count = 2,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_jaw, .comb = stubble_comb},
                {.region = &region_upper_lip, .comb = stubble_comb}},
};

const struct haircut haircut_eyebrows = {
    .strand_count = 1300,
    .layer_count = 4,
    .strand_width = 0.00008f,
    .patches = {{.region = &region_brows, .section = brow_section, .comb = brow_comb}},
};
