// Hair that is drawn over the skull to a tie, and falls from it in one tail.
#include "pipeline/builtin/combs.h"
#include "pipeline/builtin/figure.h"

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

void gather_add(const struct root *root, vec3s tie, float depth, struct path *path)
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
        float puff = mix(0.005f, 0.013f, ramp(0.02f, 0.07f, start.y)) * ridge * depth;
        float height = (0.0015f + puff) * (1 - expf(-run / 0.02f)) + 0.012f * run;
        p = point_moved(field_exit(figure_skin_distance, p, outward), outward, height);
        clearances[path->count] = 0.5f * height;
        path_add(path, glms_vec3_lerp(p, tie, square(ramp(length - 0.03f, length, run))));
    }
    path_settle(path, figure_skin_distance, clearances);
    path->gathered = path->held = path->count - 1;
}

enum section { SECTION_TIED, SECTION_WISP };

// A wisp is left out at each temple.
static uint32_t ponytail_section(const void *params, const struct root *root)
{
    (void)params;
    vec3s p = root->position;
    bool at_temple = p.z > 0.02f && p.y > 0.022f && p.y < 0.046f;
    return at_temple && root->margin > 0.001f && root->margin < 0.009f ? SECTION_WISP
                                                                       : SECTION_TIED;
}

static void wisp_add(const struct root *root, struct path *path)
{
    float clearances[PATH_MAX_POINTS] = {0};
    vec3s start = root->position;
    float side = copysignf(1, start.x), lead = start.y - 0.034f;
    vec3s controls[] = {start, xyz(side * 0.088f, start.y - 0.025f, start.z - 0.018f),
                        xyz(side * 0.060f, -0.04f, 0.036f),
                        xyz(side * 0.070f, -0.085f + lead, 0.030f)};
    for (int i = 1; i <= TAIL_POINTS; i++) {
        float t = (float)i / TAIL_POINTS;
        vec3s p = bezier_at(controls, t);
        p.z += t * (0.006f * sinf(10 * t) + 0.3f * lead);
        clearances[i] = 0.004f * ramp(0, 0.2f, t);
        path_add(path, p);
    }
    path_settle(path, figure_skin_distance, clearances);
}

static void ponytail_comb(const void *params, struct root *root, uint32_t section,
                          struct path *path)
{
    (void)params;
    if (section == SECTION_WISP) {
        wisp_add(root, path);
        return;
    }
    // In the tail, each hair stays on the side that it came from, and hair from the hairline lies
    // outermost.
    vec3s from = glms_vec3_sub(root->position, spine[0]);
    vec3s up = glms_vec3_sub(tail_at(0, 0, 1), spine[0]);
    float angle = atan2f(glms_vec3_dot(from, up), from.x), distance = glms_vec3_norm(from);
    float depth = glm_clamp_zo(distance / (distance + 0.8f * root->margin));
    float sideways = depth * cosf(angle), upward = depth * sinf(angle);
    gather_add(root, tail_at(0, TIE_RADIUS * sideways, TIE_RADIUS * upward), depth, path);

    vec3s place = glms_vec3_scale(root->position, 45);
    float end = 0.88f - 0.5f * distance + 0.12f * noise_at(place, 6);
    for (int i = 1; i <= TAIL_POINTS; i++) {
        float t = end * (float)i / TAIL_POINTS, twist = 1.1f * t * t;
        float radius = TIE_RADIUS + 0.024f * ramp(0.04f, 0.42f, t) - 0.018f * ramp(0.5f, 1.05f, t);
        float stray = 0.42f * ramp(0.1f, 0.6f, t);
        vec3s drifted = xyz(place.x, place.y + 2 * t, place.z);
        float x = sideways * cosf(twist) - upward * sinf(twist) + stray * noise_at(drifted, 7);
        float y = sideways * sinf(twist) + upward * cosf(twist) + stray * noise_at(drifted, 8);
        float swing = 0.006f * ramp(0.25f, 0.6f, t), phase = 19 * t + 1.5f * noise_at(place, 14);
        path_add(path, tail_at(t, 1.1f * radius * x + swing * cosf(phase),
                               0.9f * radius * y + swing * sinf(phase)));
    }
}

const struct haircut haircut_ponytail = {
    .strand_count = 80000,
    .layer_count = 28,
    .strand_width = 0.00009f,
    .patches = {{.region = &region_scalp, .section = ponytail_section, .comb = ponytail_comb}},
};
