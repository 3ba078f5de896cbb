// Two braids of three ropes each, which start behind the ears and lie on the chest. The one on the
// +X side is modelled, and the other is its mirror image.
#include "pipeline/builtin/combs.h"
#include "pipeline/builtin/figure.h"

enum { ROPES = 3, ROPE_COLUMNS = COARSE_SCALP_COLUMNS / (2 * ROPES) };
enum { GATHER_POINTS = 20, BRAID_POINTS = 96 };

#define BAND_PLACE 0.82f // where the band sits, as a fraction of the spine
#define WEAVES 2.9f      // how often a rope crosses the braid and returns, above the band

static const vec3s spine[] = {
    {{0.056f, -0.030f, -0.062f}}, {{0.068f, -0.072f, -0.046f}}, {{0.076f, -0.112f, -0.016f}},
    {{0.081f, -0.150f, 0.016f}},  {{0.084f, -0.188f, 0.040f}},  {{0.085f, -0.228f, 0.056f}},
    {{0.083f, -0.268f, 0.065f}},  {{0.078f, -0.304f, 0.071f}},
};

// A place in a rope's cross-section, within the unit disc.
struct rope_place {
    uint32_t rope;
    float x, y;
};

// Each rope takes a wedge of the scalp, from the crown to the hairline.
static uint32_t braid_section(const void *params, const struct root *root)
{
    (void)params;
    return root->column / ROPE_COLUMNS;
}

static struct rope_place rope_place_of(const struct root *root, uint32_t section)
{
    bool mirrored = section >= ROPES;
    float u = 2 * (float)(root->column - section * ROPE_COLUMNS) / ROPE_COLUMNS - 1;
    // A wedge widens toward the hairline, so squaring spreads its strands evenly.
    float v = 2 * square(root->along) - 1;
    u = mirrored ? -u : u;
    return (struct rope_place){mirrored ? 2 * ROPES - 1 - section : section,
                               u * sqrtf(1 - v * v / 2), v * sqrtf(1 - u * u / 2)};
}

// Seen along the braid, each rope traces a figure of eight, a third of a turn after the last.
static vec3s braid_at(float t, struct rope_place place)
{
    vec3s p = spline_at(spine, COUNT_OF(spine), t);
    vec3s tangent = glms_vec3_sub(spline_at(spine, COUNT_OF(spine), t + 0.02f),
                                  spline_at(spine, COUNT_OF(spine), t - 0.02f));
    // The flat side faces away from the neck at first, and then turns to the front.
    vec3s facing = glms_vec3_lerp(xyz(1, 0, -0.4f), xyz(0.3f, 0, 1), ramp(0, 0.5f, t));
    vec3s sideways = glms_vec3_normalize(glms_vec3_cross(facing, tangent));
    vec3s outward = glms_vec3_normalize(glms_vec3_cross(tangent, sideways));

    float woven = glm_min(t / BAND_PLACE, 1);
    float phase =
        2 * GLM_PIf * (WEAVES * woven * (0.8f + 0.2f * woven) + (float)place.rope / ROPES);
    float pinch = ramp(BAND_PLACE - 0.07f, BAND_PLACE, t), tuft = ramp(BAND_PLACE, 0.95f, t);
    float size = mix(1.15f, 0.8f, woven);
    float swing = size * mix(1, 0.3f, pinch), radius = size * (mix(1, 0.5f, pinch) + tuft);
    p = point_moved(p, sideways, 0.0115f * swing * sinf(phase) + 0.0095f * radius * place.x);
    return point_moved(p, outward, 0.0062f * swing * sinf(2 * phase) + 0.0072f * radius * place.y);
}

static void gather_behind_ear(vec3s start, vec3s tie, float depth, struct path *path)
{
    float clearances[PATH_MAX_POINTS] = {0};
    float length = glms_vec3_distance(start, tie);
    // Hair from in front of the ear passes over it, and comes down to the braid from above.
    float front = ramp(-0.045f, 0.01f, start.z);
    vec3s over_temple = xyz(0.075f, glm_max(start.y - 0.02f, 0.034f), start.z - 0.02f);
    vec3s controls[] = {
        start, glms_vec3_lerp(glms_vec3_lerp(start, tie, 0.3f), over_temple, 0.8f * front),
        glms_vec3_lerp(glms_vec3_lerp(start, tie, 0.7f), xyz(0.07f, 0.04f, -0.06f), front), tie};
    float ridge = 1 + 0.3f * noise_at(glms_vec3_scale(start, 70), 16);
    float puff = mix(0.003f, 0.012f, ramp(-0.01f, 0.07f, start.y)) * ridge * depth;
    for (int i = 1; i <= GATHER_POINTS; i++) {
        float t = (float)i / GATHER_POINTS, run = t * length;
        vec3s p = bezier_at(controls, t);
        vec3s outward = glms_vec3_normalize(glms_vec3_sub(p, xyz(0, glm_min(p.y, 0.015f), -0.01f)));
        float height = (0.002f + puff) * (1 - expf(-run / 0.016f)) + 0.015f * run;
        p = point_moved(field_exit(figure_skin_distance, p, outward), outward, height);
        clearances[path->count] = 0.4f * height;
        path_add(path, glms_vec3_lerp(p, tie, square(ramp(length - 0.04f, length, run) * t)));
    }
    path_settle(path, figure_distance, clearances);
}

static void braid_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    struct rope_place place = rope_place_of(root, section);
    float side = section < ROPES ? 1 : -1;
    // Hair is combed away from the parting, so few strands lie there unless more grow there.
    root->density *= mix(1, 0.4f, ramp(0.002f, 0.014f, fabsf(root->position.x)));
    path->points[0].x *= side;
    gather_behind_ear(path->points[0], braid_at(0, place), mix(0.7f, 1, root->along), path);
    path->gathered = path->held = path->count - 1;
    for (int i = 1; i <= BRAID_POINTS; i++) {
        vec3s p = braid_at((float)i / BRAID_POINTS, place);
        // At its start the braid lies flat against the head.
        path_add(path, i < BRAID_POINTS / 6 ? point_lifted(p, figure_skin_distance, 0.002f) : p);
    }
    for (uint32_t i = 0; i < path->count; i++)
        path->points[i].x *= side;
}

const struct haircut haircut_braids = {
    .strand_count = 60000,
    .layer_count = 56,
    .gathered_layer = 11,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_coarse_scalp, .section = braid_section, .comb = braid_comb}},
};
