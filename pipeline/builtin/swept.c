// Short hair that is brushed along the head, in a direction that changes from place to place.
#include "pipeline/builtin/combs.h"
#include "pipeline/builtin/figure.h"

enum { STROKE_POINTS = 12 };

struct stroke {
    vec3s (*flow)(const struct root *root, vec3s p); // the brush's direction at a point on the skin
    float length;
    float lift;   // how high the hair arches above the skin
    float settle; // the part of that height which it has lost again at its tip
};

static void stroke_add(const struct root *root, const struct stroke *stroke, struct path *path)
{
    float clearances[PATH_MAX_POINTS] = {0};
    vec3s p = root->position, normal = root->normal;
    for (int i = 1; i <= STROKE_POINTS; i++) {
        float t = (float)i / STROKE_POINTS;
        vec3s flow = stroke->flow(root, p);
        flow = glms_vec3_normalize(point_moved(flow, normal, -glms_vec3_dot(flow, normal)));
        p = point_moved(p, flow, stroke->length / STROKE_POINTS);
        normal = glms_vec3_normalize(field_gradient(figure_skin_distance, p, 0.004f));
        p = point_moved(p, normal, -figure_skin_distance(p));
        float height = stroke->lift * (1 - expf(-4 * t)) * (1 - stroke->settle * t * t);
        clearances[i] = glm_min(0.6f * height, 0.003f);
        path_add(path, point_moved(p, normal, height));
    }
    path_settle(path, figure_distance, clearances);
}

// Hair is trimmed around the ear. This is 1 beside it, and 0 from about 5 cm away.
static float ear_nearness(vec3s p)
{
    return ramp(0.06f, 0.028f, hypotf(p.y + 0.008f, p.z + 0.008f));
}

// Hair on the +X side of the parting is brushed down and back. The rest crosses the top of the
// head, and then turns down and back on the other side.
static vec3s sidepart_flow(const struct root *root, vec3s p)
{
    float crossing = ramp(0.3f, 0.7f, root->across), top = top_share(p);
    float behind = ramp(-0.02f, -0.09f, p.z), front = ramp(0.03f, 0.075f, p.z);
    vec3s near_side = xyz(0.6f * top, -0.75f, -0.8f + 0.5f * behind);
    vec3s over = xyz(-1 + 0.5f * behind, 0.45f * front - 0.5f * behind, -0.42f);
    vec3s far_side = xyz(0, -0.6f - 0.4f * behind, -0.9f + 0.6f * behind);
    float beyond = glm_max(ramp(-0.035f, -0.075f, p.x), 1 - glm_max(top, front));
    return glms_vec3_lerp(near_side, glms_vec3_lerp(over, far_side, beyond), crossing);
}

static void sidepart_comb(const void *params, struct root *root, uint32_t section,
                          struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position;
    float top = top_share(p), edge = ramp(0, 0.045f, root->margin);
    float crossing = ramp(0.3f, 0.7f, root->across) * ramp(-0.07f, -0.015f, p.x);
    float front = crossing * ramp(0.03f, 0.055f, p.y) * ramp(-0.01f, 0.07f, p.z);
    float full = glm_max(top, front), uneven = noise_at(glms_vec3_scale(p, 60), 21);
    root->density *= mix(0.55f, 1, full) * temple_share(root);
    struct stroke stroke = {
        .flow = sidepart_flow,
        .length = mix(mix(0.007f, 0.028f, edge), mix(0.042f, 0.075f, crossing), full),
        .lift =
            mix(mix(0.002f, 0.007f, edge), mix(0.009f, 0.014f, crossing), full) + 0.013f * front,
        .settle = 0.42f * full,
    };
    stroke.length *= 1 - 0.55f * ear_nearness(p);
    stroke.lift *= 1 + 0.15f * uneven;
    stroke_add(root, &stroke, path);
}

// Hair falls away from the crown. In front it sweeps across the forehead, toward -X.
static vec3s pixie_flow(const struct root *root, vec3s p)
{
    float turn = 2 * GLM_PIf * root->across;
    vec3s radial = xyz(sinf(turn), -1.2f * ramp(0.11f, 0.04f, p.y), cosf(turn));
    float side = ramp(0.045f, 0.068f, fabsf(p.x));
    radial.z = mix(radial.z, -0.75f * ramp(-0.01f, 0.03f, p.y), side * ramp(-0.08f, -0.03f, p.z));
    float fringe = ramp(-0.03f, 0.07f, p.z) * ramp(0.058f, 0.03f, p.x) * ramp(-0.066f, -0.04f, p.x);
    return point_moved(radial, xyz(-1, 0, 0), 1.25f * fringe);
}

static void pixie_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s p = root->position;
    float top = top_share(p), edge = ramp(0, 0.05f, root->margin);
    float fringe = ramp(0.035f, 0.06f, p.z) * ramp(0.04f, 0.058f, p.y);
    float uneven = noise_at(glms_vec3_scale(p, 55), 22);
    root->density *= mix(0.45f, 0.6f, top) + 0.4f * ramp(0.25f, 0, root->along);
    struct stroke stroke = {
        .flow = pixie_flow,
        .length = mix(mix(0.016f, 0.034f, edge) * (1 - 0.4f * ear_nearness(p)), 0.056f,
                      top * ramp(0.075f, 0.03f, fabsf(p.x))),
        .lift = mix(mix(0.004f, 0.009f, edge), 0.024f, top * top * edge) + 0.004f * fringe,
        .settle = mix(0.3f, 0.62f, top),
    };
    stroke.length = mix(stroke.length, 0.045f + 0.6f * root->margin, fringe) * (1 + 0.1f * uneven);
    // Full lift right at the whorl would leave a crater there.
    stroke.lift *= (1 + 0.2f * uneven) * mix(0.5f, 1, ramp(0, 0.4f, root->along));
    stroke_add(root, &stroke, path);
}

const struct haircut haircut_sidepart = {
    .strand_count = 80000,
    .layer_count = 8,
    .strand_width = 0.0001f,
    .patches = {{.region = &region_parted_scalp, .parting = 3, .comb = sidepart_comb}},
};

const struct haircut haircut_pixie = {
    .strand_count = 80000,
    .layer_count = 8,
    .strand_width = 0.00009f,
    .patches = {{.region = &region_scalp, .comb = pixie_comb}},
};
