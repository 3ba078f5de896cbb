// Hair that is worn down: it sweeps over the skull to a place around the head, and hangs from
// there.
#include "pipeline/builtin/combs.h"
#include "pipeline/builtin/figure.h"

enum { SWEEP_POINTS = 20, FALL_POINTS = 40 };
enum section { SECTION_BACK, SECTION_FRONT, SECTION_FRINGE };

// A bearing is an angle about the head's upright axis: 0 at the nose, rising toward +X.
struct loose {
    float parting_x; // where the parting meets the forehead
    float opening;   // the bearing at which the foremost hair falls
    float shoulder;  // hair at a lower bearing falls in front of the shoulders
    float lift;      // how far hair rises from its root
    float body;      // how much farther it rises for each metre that it runs over other hair
    float flare;     // how far it spreads as it falls
    float hem;       // the y of the ends
    float hem_rise;  // how much higher they are at the front
    float layering;  // how much higher they are for hair from the top of the head
    float ragged;    // how much their height differs from lock to lock
    float tuck;      // how far the ends turn under
    float wave, wavelength;
    float tousle;
    float backward; // at 1, hair behind the parting falls straight back and not to the sides
    float gather;   // how strongly hair at the back is drawn toward the spine
    float fringe;   // the y of a fringe's ends, or 0 for none
};

static const vec3s axis = {{0, 0, -0.01f}};

static float root_elevation(const struct root *root)
{
    return glm_clamp_zo(root->position.y / 0.11f);
}

// Returns the bearing, in (-pi, pi], at which a hair falls. The higher its root is, the farther the
// parting sends it to one side.
static float fall_bearing(const struct loose *cut, const struct root *root)
{
    float side = cosf(GLM_PIf * root->across), elevation = root_elevation(root);
    float parted = cut->fringe > 0 ? 0.25f : 1;
    float sideways = 1 - cut->backward * ramp(0.02f, -0.03f, root->position.z);
    float x = root->position.x - cut->parting_x * root->along * powf(fabsf(side), 6) +
              0.075f * parted * sideways * elevation * elevation * side;
    float bearing = atan2f(x, 0.8f * root->position.z + 0.004f);
    bearing += cut->gather * sinf(bearing) * ramp(1.7f, 2.5f, fabsf(bearing));
    float foremost = 0.42f, crowding = ramp(2.0f, -0.4f, fabsf(bearing)) / ramp(2, -0.4f, foremost);
    return bearing +
           copysignf(parted * (cut->opening - foremost) * crowding * ramp(0, 0.5f, elevation),
                     bearing);
}

static uint32_t loose_section(const void *params, const struct root *root)
{
    const struct loose *cut = params;
    vec3s p = root->position;
    if (cut->fringe > 0 && root->along > 0.3f && fabsf(root->across - 0.5f) > 0.5f - 5.0f / 64 &&
        p.z > 0)
        return SECTION_FRINGE;
    return fabsf(fall_bearing(cut, root)) < cut->shoulder ? SECTION_FRONT : SECTION_BACK;
}

// Returns the height above the skin of a hair that has run this far over it. The height keeps
// rising, so that hair from the crown lies over hair from lower roots.
static float height_after(const struct loose *cut, const struct root *root, float run)
{
    float lift = cut->lift * mix(0.55f, 1, ramp(0, 0.03f, root->margin));
    return lift * (1 - expf(-run / 0.016f)) + cut->body * run;
}

// Follows the skull from the root to `end`, and arrives there heading down.
static void sweep_add(const struct loose *cut, const struct root *root, vec3s end,
                      struct path *path, float *clearances)
{
    vec3s start = root->position, span = glms_vec3_sub(end, start);
    vec3s controls[] = {start, glms_vec3_add(start, glms_vec3_mul(span, xyz(0.6f, 0.1f, 0.25f))),
                        xyz(end.x, end.y - 0.55f * span.y, end.z), end};
    vec3s last = start;
    float run = 0;
    for (int i = 1; i <= SWEEP_POINTS; i++) {
        vec3s p = bezier_at(controls, (float)i / SWEEP_POINTS);
        vec3s outward = glms_vec3_normalize(glms_vec3_sub(p, xyz(0, glm_min(p.y, 0.02f), axis.z)));
        p = field_exit(figure_drape_distance, p, outward);
        run += glms_vec3_distance(p, last);
        last = p;
        clearances[path->count] = height_after(cut, root, run);
        path_add(path, point_moved(p, outward, clearances[path->count]));
    }
}

// How far hair that would hang straight down from `top` must move to lie on the chest or back.
static vec3s shoulder_detour(vec3s top, float bearing, uint32_t section, float clearance)
{
    float way = section == SECTION_FRONT ? 1 : -1;
    float spread = section == SECTION_FRONT ? 0.055f * (fabsf(bearing) - 1.55f) : 0;
    float x = top.x + (bearing < 0 ? -spread : spread);
    float skin = field_exit(figure_drape_distance, xyz(x, -0.25f, -0.03f), xyz(0, 0, way)).z;
    float needed = way * (skin - top.z) + clearance + 0.004f;
    return xyz(x - top.x, 0, way * -field_join(-0.85f * needed, 0, 0.06f));
}

static void fall_add(const struct loose *cut, const struct root *root, float bearing,
                     uint32_t section, struct path *path, float *clearances)
{
    vec3s top = path->points[path->count - 1], outward = xyz(sinf(bearing), 0, cosf(bearing));
    float clearance = clearances[path->count - 1];
    float hem = cut->hem + cut->hem_rise * ramp(2.9f, cut->opening, fabsf(bearing)) +
                cut->layering * root_elevation(root);
    hem += cut->ragged * noise_at(xyz(5 * outward.x, 7 * root->along, 5 * outward.z), 13);
    hem = glm_min(hem, top.y - 0.012f);
    vec3s detour =
        cut->hem < -0.2f ? shoulder_detour(top, bearing, section, clearance) : xyz(0, 0, 0);
    float reach = ramp(0.02f, 0.07f, hypotf(top.x, top.z - axis.z) - 0.03f);
    for (int i = 1; i <= FALL_POINTS; i++) {
        vec3s p = xyz(top.x, mix(top.y, hem, (float)i / FALL_POINTS), top.z);
        float drop = top.y - p.y, tuck = square(glm_clamp_zo(1 - (p.y - hem) / 0.07f));
        p = point_moved(p, outward, cut->flare * (1 - expf(-drop / 0.07f)));
        p = point_moved(p, outward, -cut->tuck * reach * tuck);
        p = point_moved(p, detour, ramp(-0.035f, -0.25f, p.y) * ramp(0, 0.03f, drop));
        clearances[path->count] = glm_max(clearance, glm_min(0.3f * drop, cut->lift)) *
                                  (1 - glm_min(20 * cut->tuck, 0.6f) * tuck);
        path_add(path, p);
    }
}

// Adds waves that are in phase between neighbouring guides, as in set hair, and some smooth noise.
static void path_ruffle(const struct loose *cut, const struct root *root, float bearing,
                        struct path *path, const float *clearances)
{
    vec3s outward = xyz(sinf(bearing), 0, cosf(bearing)), around = xyz(outward.z, 0, -outward.x);
    // Hair from the crown fans out widely, so a lock's noise depends on where it falls, not its
    // root.
    vec3s lock = xyz(6.5f * outward.x, 5 * root->along, 6.5f * outward.z);
    float lag = 2.4f * noise_at(glms_vec3_scale(outward, 2.2f), 2) +
                1.5f * noise_at(glms_vec3_scale(lock, 0.7f), 12);
    for (uint32_t i = 1; i < path->count; i++) {
        vec3s p = path->points[i];
        float freedom = ramp(0, 0.07f, glms_vec3_distance(p, root->position));
        if (cut->wave > 0) {
            float phase = 2 * GLM_PIf * p.y / cut->wavelength + lag;
            float size = cut->wave * freedom * ramp(0.11f, -0.07f, p.y);
            p = point_moved(p, outward, size * (0.5f + 0.75f * sinf(phase)));
            p = point_moved(p, around, 0.8f * size * cosf(phase));
        }
        vec3s place = point_moved(lock, p, 6);
        float room = cut->tousle * freedom * glm_min(clearances[i] / 0.012f, 1);
        p = point_moved(p, outward, room * noise_at(place, 3));
        path->points[i] = point_moved(p, around, room * noise_at(place, 4));
    }
}

static void fringe_comb(const struct loose *cut, const struct root *root, struct path *path)
{
    float clearances[PATH_MAX_POINTS] = {0};
    float fan = remainderf(root->across, 1) * 64 / 5;
    float y = cut->fringe - 0.016f * square(square(fan));
    vec3s end = xyz(0.064f * fan, glm_min(y, root->position.y - 0.01f), 0.09f - 0.035f * fan * fan);
    struct loose close = {.lift = 0.7f * cut->lift, .body = 0.7f * cut->body};
    sweep_add(&close, root, end, path, clearances);
    path_settle(path, figure_drape_distance, clearances);
}

static void loose_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    const struct loose *cut = params;
    // Most strands go where the scalp would show: on top, and above all beside the parting.
    float beside_parting = ramp(0.03f, 0, glm_min(root->across, 1 - root->across));
    root->density *= 0.25f + 0.15f * root_elevation(root) +
                     0.6f * glm_max(beside_parting, 0.5f * ramp(0.15f, 0, root->along));
    if (section == SECTION_FRINGE) {
        fringe_comb(cut, root, path);
        return;
    }
    float clearances[PATH_MAX_POINTS] = {0};
    float bearing = fall_bearing(cut, root);
    float y =
        glm_min(mix(0.012f, -0.012f, ramp(2.6f, 2.0f, fabsf(bearing))), root->position.y - 0.02f);
    vec3s end =
        field_exit(figure_drape_distance, xyz(0, y, axis.z), xyz(sinf(bearing), 0, cosf(bearing)));
    sweep_add(cut, root, end, path, clearances);
    fall_add(cut, root, bearing, section, path, clearances);
    path_settle(path, figure_drape_distance, clearances);
    path_ruffle(cut, root, bearing, path, clearances);
    for (uint32_t i = 0; i < path->count; i++)
        clearances[i] *= 0.7f;
    path_settle(path, figure_drape_distance, clearances);
}

static const struct loose straight = {
    .opening = 0.96f,
    .shoulder = 1.72f,
    .lift = 0.007f,
    .body = 0.065f,
    .flare = 0.002f,
    .hem = -0.275f,
    .hem_rise = 0.02f,
    .layering = 0.02f,
    .tuck = 0.004f,
    .ragged = 0.012f,
    .tousle = 0.0035f,
};

static const struct loose wavy = {
    .parting_x = 0.023f,
    .opening = 0.9f,
    .shoulder = 1.8f,
    .lift = 0.012f,
    .body = 0.08f,
    .flare = 0.008f,
    .hem = -0.275f,
    .hem_rise = 0.005f,
    .layering = 0.045f,
    .wave = 0.0095f,
    .wavelength = 0.098f,
    .ragged = 0.025f,
    .tousle = 0.008f,
};

static const struct loose curly = {
    .parting_x = -0.023f,
    .opening = 1.0f,
    .lift = 0.005f,
    .body = 0.11f,
    .flare = 0.03f,
    .hem = -0.165f,
    .hem_rise = 0.015f,
    .layering = 0.1f,
    .tuck = 0.008f,
    .ragged = 0.03f,
    .tousle = 0.009f,
};

static const struct loose bob = {
    .opening = 1.1f,
    .lift = 0.007f,
    .body = 0.075f,
    .flare = 0.005f,
    .hem = -0.092f,
    .hem_rise = -0.022f,
    .tuck = 0.022f,
    .tousle = 0.002f,
    .fringe = 0.026f,
};

static const struct loose fringe = {
    .opening = 1.08f,
    .shoulder = 1.75f,
    .lift = 0.008f,
    .body = 0.07f,
    .flare = 0.005f,
    .hem = -0.235f,
    .hem_rise = 0.025f,
    .layering = 0.03f,
    .tuck = 0.008f,
    .wave = 0.003f,
    .wavelength = 0.14f,
    .ragged = 0.015f,
    .tousle = 0.005f,
    .fringe = 0.021f,
};

static const struct loose locs = {
    .parting_x = 0.015f,
    .opening = 0.98f,
    .shoulder = 1.72f,
    .lift = 0.012f,
    .body = 0.1f,
    .flare = 0.01f,
    .hem = -0.235f,
    .hem_rise = 0.01f,
    .layering = 0.07f,
    .ragged = 0.03f,
    .tousle = 0.012f,
    .backward = 0.85f,
    .gather = 0.4f,
};

void loc_drape(struct root *root, struct path *path)
{
    loose_comb(&locs, root, loose_section(&locs, root), path);
}

const struct haircut haircut_straight = {
    .strand_count = 100000,
    .layer_count = 20,
    .strand_width = 0.00009f,
    .patches = {{&region_scalp, 0, &straight, loose_section, loose_comb}},
};

const struct haircut haircut_wavy = {
    .strand_count = 100000,
    .layer_count = 24,
    .strand_width = 0.00009f,
    .patches = {{&region_scalp, 2, &wavy, loose_section, loose_comb}},
};

const struct haircut haircut_curly = {
    .strand_count = 70000,
    .layer_count = 16,
    .strand_width = 0.0001f,
    .patches = {{&region_scalp, -2, &curly, loose_section, loose_comb}},
};

const struct haircut haircut_bob = {
    .strand_count = 100000,
    .layer_count = 16,
    .strand_width = 0.00009f,
    .patches = {{&region_scalp, 0, &bob, loose_section, loose_comb}},
};

const struct haircut haircut_fringe = {
    .strand_count = 100000,
    .layer_count = 20,
    .strand_width = 0.00009f,
    .patches = {{&region_scalp, 0, &fringe, loose_section, loose_comb}},
};
