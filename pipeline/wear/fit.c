#include "pipeline/wear/fit.h"

#include "pipeline/wear/curves.h"
#include "pipeline/wear/drape.h"
#include "pipeline/wear/warp.h"

enum { LEADING_CURVES = 500 };
static const float root_reach = 0.01f;  // a root further from its head does not grow on it
static const float snap_reach = 0.025f; // nor is one moved further than this to the new skin
static const float snap_fade = 0.06f;   // the length of strand that follows that move
static const float least_clearance = 0.003f;
// Hair that stood off the old body keeps this share of the gap, so that its layers stay in order.
static const float kept_volume = 0.35f, max_gap = 0.05f;
// Hair that a collar pushes aside leaves its line higher up, at this slope, as a curtain would.
static const float curtain_slope = 0.3f;

struct fitting {
    const struct fit_source *source;
    const struct wearer *wearer;
    float styling_reach;
    struct warp warp;
    struct lattice_node *pushes; // how the body moved the leading curves
    struct drape_point *curve;   // the one being fitted
};

// Where a root stands on its own head. Fails for hair that starts in the air, as at a band.
static bool root_find_skin(const struct fit_source *source, vec3s root, float reach, vec3s *skin)
{
    struct bvh_hit hit;
    if (!bvh_closest(&source->head->skin, root.raw, reach, &hit))
        return false;
    *skin = source->is_estimate ? root : vector_of(hit.point);
    return true;
}

static bool warp_make(struct fitting *fitting)
{
    const struct fit_source *source = fitting->source;
    vec3s skin[WARP_SKIN_POINTS];
    int count = 0;
    for (uint32_t i = 0; i < WARP_SKIN_POINTS; i++) {
        vec3s root = space_enter(&source->space, root_sample(source->groom, i, WARP_SKIN_POINTS));
        count +=
            root_find_skin(source, root, source->is_estimate ? snap_reach : 0.1f, &skin[count]);
    }
    return warp_init(&fitting->warp, source->head, fitting->wearer, skin, count);
}

static vec3s root_snap(const struct fitting *fitting, vec3s root, vec3s warped)
{
    const struct fit_source *source = fitting->source;
    struct bvh_hit hit;
    vec3s skin;
    return root_find_skin(source, root, source->is_estimate ? snap_reach : root_reach, &skin) &&
                   bvh_closest(&fitting->wearer->skin, warped.raw, snap_reach, &hit)
               ? glms_vec3_sub(vector_of(hit.point), warped)
               : xyz(0, 0, 0);
}

static float clearance_choose(const struct fitting *fitting, vec3s source_point, float arc)
{
    float gap = body_field_at(&fitting->source->head->body, source_point, NULL);
    float room = 2 * least_clearance + fitting->styling_reach;
    float kept = gap < room ? gap : mix(room, fminf(gap, room + max_gap), kept_volume);
    float least = (least_clearance + fitting->styling_reach / 2) * ramp(0.01f, 0.05f, arc);
    return arc > 0.01f ? fmaxf(kept, least) : kept;
}

// Which way a curve went past its own shoulders: 1 in front, -1 behind, and 0 if it ends above.
static float side_choose(const struct wearer *head, vec3s tip)
{
    if (tip.y > head->landmarks[LANDMARK_CHIN].y - 0.09f)
        return 0;
    return tip.z > head->landmarks[LANDMARK_LEFT_EAR].z - 0.02f ? 1 : -1;
}

static vec3s push_at(const struct fitting *fitting, vec3s point)
{
    struct lattice_cell cell = lattice_cell_at(fitting->pushes, point);
    vec3s sum = {0};
    float weight = 1e-9f;
    for (int k = 0; k < 8; k++) {
        sum = point_moved(sum, cell.nodes[k]->value, cell.shares[k]);
        weight += cell.nodes[k]->weight * cell.shares[k];
    }
    return glms_vec3_scale(sum, 1 / weight);
}

// Larger pushes weigh more, so that hair which touches the body carries its neighbours along.
static void pushes_note(struct fitting *fitting, size_t count)
{
    vec3s below = {0}; // the level part of the push on the next point
    for (size_t i = count; i--;) {
        const struct drape_point *point = &fitting->curve[i];
        vec3s push = glms_vec3_sub(point->draped, point->wanted);
        float size = glms_vec3_norm(below);
        float left = i + 1 < count ? size - curtain_slope * (point[1].arc - point->arc) : 0;
        // Only hair that hangs is a curtain. On top of the head it lies on the hair below it.
        left *= ramp(0.07f, 0.02f, point->wanted.y);
        if (left > hypotf(push.x, push.z))
            push = xyz(below.x * left / size, push.y, below.z * left / size);
        below = xyz(push.x, 0, push.z);
        struct lattice_cell cell = lattice_cell_at(fitting->pushes, point->wanted);
        for (int k = 0; k < 8; k++) {
            float weight = cell.shares[k] * (0.004f + glms_vec3_norm(push));
            cell.nodes[k]->value = point_moved(cell.nodes[k]->value, push, weight);
            cell.nodes[k]->weight += weight;
        }
    }
}

// Leaves the result in fitting->curve, and returns its number of points.
static size_t curve_fit(struct fitting *fitting, uint32_t curve, bool follows_pushes)
{
    const struct fit_source *source = fitting->source;
    size_t first = curve_start(source->groom, curve);
    size_t count = curve_start(source->groom, curve + 1) - first;
    vec3s snap = {0}, last = {0};
    float arc = 0;
    for (size_t i = 0; i < count; i++) {
        vec3s point = space_enter(&source->space, curve_point(source->groom, first + i));
        vec3s wanted = warp_apply(&fitting->warp, point);
        if (i)
            arc += glms_vec3_distance(point, last);
        else
            snap = root_snap(fitting, point, wanted);
        wanted = point_moved(wanted, snap, ramp(snap_fade, 0, arc));
        if (follows_pushes)
            wanted = point_moved(wanted, push_at(fitting, wanted), ramp(0.005f, 0.04f, arc));
        fitting->curve[i] = (struct drape_point){
            .wanted = wanted, .clearance = clearance_choose(fitting, point, arc), .arc = arc};
        last = point;
    }
    strand_drape(fitting->wearer, fitting->curve, count, side_choose(source->head, last));
    return count;
}

// Strands that were draped one by one would cross and part. So some go first, and all then follow
// the mean of their neighbours' detours before they are draped themselves.
static void curves_fit(struct fitting *fitting, float (*points)[3])
{
    const struct asset_info *groom = fitting->source->groom;
    uint32_t count = curve_count(groom), leading = count < LEADING_CURVES ? count : LEADING_CURVES;
    for (uint32_t i = 0; i < leading; i++)
        pushes_note(fitting, curve_fit(fitting, curve_sample(groom, i, leading), false));
    for (uint32_t i = 0; i < count; i++) {
        size_t length = curve_fit(fitting, i, true);
        strand_tuck(fitting->wearer, fitting->curve, length, 0.004f + fitting->styling_reach);
        for (size_t k = 0; k < length; k++)
            vector_store(space_leave(&fitting->wearer->space, fitting->curve[k].draped), *points++);
    }
}

float (*fit_points(const struct fit_source *source, const struct wearer *wearer,
                   struct failure *failure))[3]
{
    const struct asset_info *groom = source->groom;
    size_t longest = 2;
    for (uint32_t i = 0; i < curve_count(groom); i++) {
        size_t length = curve_start(groom, i + 1) - curve_start(groom, i);
        longest = length > longest ? length : longest;
    }
    struct fitting fitting = {
        .source = source,
        .wearer = wearer,
        .styling_reach = style_room(source->style),
        .pushes = lattice_create(),
        .curve = calloc(longest, sizeof *fitting.curve),
    };
    float(*points)[3] = calloc(curve_start(groom, curve_count(groom)) + 1, sizeof *points);
    if (points && fitting.pushes && fitting.curve && warp_make(&fitting)) {
        curves_fit(&fitting, points);
    } else {
        free(points);
        points = NULL;
        fail_no_memory(failure);
    }
    warp_clear(&fitting.warp);
    free(fitting.pushes);
    free(fitting.curve);
    return points;
}

float style_room(const struct style *style)
{
    return fminf(style->curl.radius + style->wave.amplitude + style->kink.amplitude +
                     style->clump.scatter / 2,
                 0.02f);
}
