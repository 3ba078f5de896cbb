// Hair that is short or stiff enough to stand by itself.
#include "pipeline/builtin/combs.h"
#include "pipeline/builtin/figure.h"

enum { TUFT_POINTS = 12 };

void tuft_add(const struct root *root, vec3s flow, float rise, vec3s bend, float length,
              struct path *path)
{
    vec3s normal = root->normal;
    vec3s level = glms_vec3_normalize(point_moved(flow, normal, -glms_vec3_dot(flow, normal)));
    vec3s heading = point_moved(glms_vec3_scale(level, cosf(rise)), normal, sinf(rise));
    float clearances[PATH_MAX_POINTS] = {0};
    for (int i = 1; i <= TUFT_POINTS; i++) {
        float t = (float)i / TUFT_POINTS;
        vec3s step = glms_vec3_normalize(point_moved(heading, bend, t));
        clearances[i] = 0.2f * length * t;
        path_add(path, point_moved(path->points[i - 1], step, length / TUFT_POINTS));
    }
    path_settle(path, figure_distance, clearances);
}

// Hair grows away from the whorl at the crown, and points lower the nearer it is to the hairline.
static vec3s growth_direction(const struct root *root)
{
    float turn = 2 * GLM_PIf * root->across + 0.9f * ramp(0.35f, 0, root->along);
    return xyz(sinf(turn), -1.5f * root->along,
               cosf(turn) - 0.9f * ramp(0.03f, 0.065f, fabsf(root->position.x)));
}

float top_share(vec3s p)
{
    return ramp(0.025f, 0.085f, p.y + 0.2f * p.z);
}

float temple_share(const struct root *root)
{
    vec3s p = root->position;
    float recess = 0.005f * ramp(0.03f, 0.06f, p.z) +
                   0.008f * bump((fabsf(p.x) - 0.044f) / 0.015f, (p.z - 0.06f) / 0.03f);
    return ramp(recess - 0.005f, recess + 0.006f, root->margin);
}

static void buzz_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position, flow = growth_direction(root);
    float fade = ramp(-0.06f, 0.05f, p.y - 0.3f * p.z);
    float length =
        mix(0.003f, 0.006f, fade) + 0.007f * top_share(p) * ramp(-0.01f, 0.02f, root->margin);
    root->density *= mix(0.3f, 0.7f, fade) * mix(1, 1.4f, top_share(p)) * temple_share(root);
    tuft_add(root, flow, 0.6f, glms_vec3_scale(root->normal, -0.7f), length, path);
}

// The hair is tapered at the sides, and brushed up and over at the front.
static void quiff_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position, place = glms_vec3_scale(p, 60);
    float top = top_share(p), front = top * ramp(-0.035f, 0.06f, p.z);
    float edge = ramp(0, 0.035f, root->margin);
    root->density *= 0.55f * temple_share(root);
    vec3s over = xyz(0.55f + 0.25f * noise_at(place, 9), 0.5f, -0.8f);
    vec3s back = xyz(0, mix(-0.9f, -0.2f, top), -1);
    vec3s flow = glms_vec3_lerp(back, over, front);
    float length = mix(mix(0.005f, 0.018f, edge), 0.034f, top) +
                   0.03f * front * ramp(0.07f, 0.02f, fabsf(p.x));
    float rise = 0.36f + 0.75f * front + 0.1f * noise_at(place, 10);
    vec3s bend = point_moved(glms_vec3_scale(flow, 1.5f * front), root->normal, -0.45f);
    tuft_add(root, flow, rise, point_moved(bend, xyz(0, -1, 0), 1.1f * front), length, path);
}

static float halo_distance(vec3s p)
{
    return field_ellipsoid(p, xyz(0, 0.040f, -0.020f), xyz(0.136f, 0.138f, 0.140f));
}

static void afro_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position;
    vec3s heading = glms_vec3_normalize(glms_vec3_sub(p, xyz(0, 0.012f, -0.012f)));
    // Hair beside an ear leans away from it, and droops over it farther out.
    vec3s from_ear = xyz(0, p.y + 0.014f, p.z + 0.013f);
    float near_ear = ramp(0.08f, 0.02f, glms_vec3_norm(from_ear));
    heading =
        glms_vec3_normalize(point_moved(heading, glms_vec3_normalize(from_ear), 0.25f * near_ear));
    float length = glms_vec3_distance(p, field_exit(halo_distance, p, heading));
    float sideburn = ramp(0.03f, -0.03f, p.y) * ramp(-0.025f, 0.01f, p.z);
    length *= mix(0.6f + 0.35f * near_ear, 1, ramp(-0.008f, 0.025f, root->margin)) *
              (1 - 0.6f * sideburn);
    length *= 1 + 0.06f * noise_at(glms_vec3_scale(p, 50), 11);
    vec3s droop =
        glms_vec3_scale(xyz(0, -0.028f, -0.022f * sideburn), near_ear * ramp(-0.04f, 0, p.y));
    for (int i = 1; i <= TUFT_POINTS; i++) {
        float t = (float)i / TUFT_POINTS;
        path_add(path, point_moved(point_moved(p, heading, length * t), droop, t * t));
    }
}

const struct haircut haircut_afro = {
    .strand_count = 80000,
    .layer_count = 6,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_scalp, .comb = afro_comb}},
};

const struct haircut haircut_buzz = {
    .strand_count = 100000,
    .layer_count = 4,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_scalp, .comb = buzz_comb}},
};

const struct haircut haircut_beard = {
    .strand_count = 100000,
    .layer_count = 8,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_scalp, .comb = quiff_comb},
                {.region = &region_jaw, .comb = beard_comb},
                {.region = &region_upper_lip, .comb = moustache_comb}},
};

const struct haircut haircut_quiff = {
    .strand_count = 80000,
    .layer_count = 8,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_scalp, .comb = quiff_comb}},
};
