// Hair that is drawn up to a tie on the crown, and rolled over into a bun.
#include "pipeline/builtin/combs.h"

enum { ROLL_POINTS = 48 };

#define TIE_RADIUS 0.016f
#define RING_RADIUS 0.024f // from the bun's axis to the middle of its roll
#define ROLL_RADIUS 0.024f

static const vec3s tie = {{0, 0.105f, -0.056f}};
// The bun's axis points out of the head. With +X and `forward`, it makes a frame.
static const vec3s axis = {{0, 0.866f, -0.5f}}, forward = {{0, 0.5f, 0.866f}};

static vec3s bun_at(float angle, float radius, float height)
{
    vec3s p = point_moved(tie, axis, height);
    p.x += radius * cosf(angle);
    return point_moved(p, forward, radius * sinf(angle));
}

// The bun is a torus. Each hair rises through its hole, passes over the top and tucks in below,
// and meanwhile winds around the axis.
static void bun_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    (void)section;
    vec3s from = glms_vec3_sub(root->position, tie);
    float angle = atan2f(glms_vec3_dot(from, forward), from.x), distance = glms_vec3_norm(from);
    float depth = glm_clamp_zo(distance / (distance + 0.8f * root->margin));
    // Full sideburns would be drawn up into sharp spikes.
    root->density *=
        1 - 0.9f * ramp(0.022f, -0.008f, root->position.y) * ramp(-0.01f, 0.005f, root->position.z);
    gather_add(root, bun_at(angle, TIE_RADIUS * depth, 0), depth, path);

    // Neighbouring hairs swell together, which divides the roll into locks.
    float lock = noise_at(xyz(2.6f * cosf(angle), 2.6f * sinf(angle), 0), 15);
    float roll = ROLL_RADIUS * mix(0.6f, 1, depth) * (1 + 0.14f * lock);
    for (int i = 1; i <= ROLL_POINTS; i++) {
        float t = (float)i / ROLL_POINTS, turn = mix(-0.3f, 4.9f, t);
        float radius = glm_max(RING_RADIUS - roll * cosf(turn), 0.002f);
        float height = 0.022f + 1.05f * roll * sinf(turn);
        float risen = ramp(0, 0.12f, t);
        path_add(path, bun_at(angle + 3.4f * t * (0.4f + 0.6f * t),
                              mix(TIE_RADIUS * depth, radius, risen), height * risen));
    }
    path->held = path->count - 1;
}

const struct haircut haircut_bun = {
    .strand_count = 70000,
    .layer_count = 32,
    .gathered_layer = 12,
    .strand_width = 0.00009f,
    .patches = {{.region = &region_coarse_scalp, .comb = bun_comb}},
};
