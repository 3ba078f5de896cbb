// Hair that is drawn over the skull to a tie, and falls from it in one tail.
#include "pipeline/builtin/figure.h"
#include "pipeline/builtin/haircut.h"

enum { GATHER_POINTS = 24, TAIL_POINTS = 36 };

#define TIE_RADIUS 0.012f

static const vec3s center = {{0, 0.015f, -0.01f}};

// The tail's middle, from the tie down.
static const vec3s spine[] = {
    {{0, 0.072f, -0.096f}},       {{0, 0.090f, -0.128f}},       {{0.003f, 0.070f, -0.160f}},
    {{0.010f, 0.022f, -0.170f}},  {{0.020f, -0.032f, -0.160f}}, {{0.032f, -0.086f, -0.144f}},
    {{0.038f, -0.140f, -0.140f}}, {{0.030f, -0.195f, -0.150f}},
};

// A place in the tail's cross-section, carried along the spine.
static vec3s tail_at(float t, float sideways, float upward)
{
    vec3s p = spline_at(spine, COUNT_OF(spine), t);
    vec3s tangent = glms_vec3_sub(spline_at(spine, COUNT_OF(spine), t + 0.02f),
                                  spline_at(spine, COUNT_OF(spine), t - 0.02f));
    vec3s up = glms_vec3_normalize(glms_vec3_cross(xyz(1, 0, 0), tangent));
    return point_moved(point_moved(p, xyz(1, 0, 0), sideways), up, upward);
}

static void gather_add(const struct root *root, vec3s tie, float depth, struct path *path)
{
    float clearances[PATH_MAX_POINTS] = {0};
    vec3s start = root->position;
    float length = glms_vec3_distance(start, tie);
    // Hair from the sideburns must arch over the ear.
    float arch = 0.035f * ramp(0.04f, -0.01f, start.y) * ramp(-0.02f, 0.005f, start.z);
    vec3s controls[] = {start, glms_vec3_lerp(start, tie, 0.3f), glms_vec3_lerp(start, tie, 0.7f),
                        tie};
    controls[1].y += arch;
    float ridge = 1 + 0.3f * noise_at(glms_vec3_scale(start, 70), 5);
    for (int i = 1; i <= GATHER_POINTS; i++) {
        float t = (float)i / GATHER_POINTS, run = t * length;
        vec3s p = bezier_at(controls, t), outward = glms_vec3_normalize(glms_vec3_sub(p, center));
        float puff = mix(0.004f, 0.010f, ramp(0.02f, 0.07f, start.y)) * ridge * depth;
        float height = (0.0015f + puff) * (1 - expf(-run / 0.02f)) + 0.012f * run;
        p = point_moved(field_exit(figure_skin_distance, p, outward), outward, height);
        clearances[path->count] = 0.5f * height;
        path_add(path, glms_vec3_lerp(p, tie, square(ramp(length - 0.03f, length, run))));
    }
    path_settle(path, figure_skin_distance, clearances);
}

static void ponytail_comb(const void *params, struct root *root, uint32_t section,
                          struct path *path)
{
    (void)params;
    (void)section;
    // Hair keeps the side from which it came, and what came farthest lies outermost.
    vec3s from = glms_vec3_sub(root->position, spine[0]);
    vec3s up = glms_vec3_sub(tail_at(0, 0, 1), spine[0]);
    float angle = atan2f(glms_vec3_dot(from, up), from.x), distance = glms_vec3_norm(from);
    float depth = glm_clamp_zo(distance / (distance + 0.8f * root->margin));
    float sideways = depth * cosf(angle), upward = depth * sinf(angle);
    gather_add(root, tail_at(0, TIE_RADIUS * sideways, TIE_RADIUS * upward), depth, path);

    vec3s place = glms_vec3_scale(root->position, 45);
    float end = 0.92f - 0.5f * distance + 0.08f * noise_at(place, 6);
    for (int i = 1; i <= TAIL_POINTS; i++) {
        float t = end * (float)i / TAIL_POINTS, twist = 1.1f * t * t;
        float radius = TIE_RADIUS + 0.024f * ramp(0.04f, 0.42f, t) - 0.018f * ramp(0.5f, 1.05f, t);
        float stray = 0.22f * ramp(0.1f, 0.6f, t);
        vec3s drifted = xyz(place.x, place.y + 2 * t, place.z);
        float x = sideways * cosf(twist) - upward * sinf(twist) + stray * noise_at(drifted, 7);
        float y = sideways * sinf(twist) + upward * cosf(twist) + stray * noise_at(drifted, 8);
        path_add(path, tail_at(t, 1.1f * radius * x, 0.9f * radius * y));
    }
}

const struct haircut haircut_ponytail = {
    .strand_count = 80000,
    .layer_count = 28,
    .strand_width = 0.00009f,
    .patches = {{.region = &region_scalp, .comb = ponytail_comb}},
};
