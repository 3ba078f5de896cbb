// Keeps grown hair on the skin of a head mesh, and out of the mesh.
#include "pipeline/authoring/grow_steps.h"
#include "pipeline/base/bounds.h"

#include <stdlib.h>
#include <time.h>

enum { MAX_LIFTS = 12, MAX_RETREATS = 5, QUERIES_PER_CLOCK_READING = 64 };

// These are fractions of the scalp's size, which is about 30 cm on a life-sized head.
static const float root_reach = 0.05f;  // a root that is farther from the skin does not grow on it
static const float depth_reach = 0.08f; // the greatest depth from which a point is brought out
static const float skin_clearance = 0.004f;
static const float lift_step = 0.008f;

static const float max_clearance = 0.03f; // of the hair's length, so that short hair can lie flat
static const float retreat_factor = 0.6f;
// A query is slow among many overlapping triangles. Real heads need a small part of this time.
static const double max_processor_seconds = 20;

static double processor_seconds(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool query_allowed(struct grow_skin *skin)
{
    if (!skin->is_out_of_time && ++skin->query_count % QUERIES_PER_CLOCK_READING == 0)
        skin->is_out_of_time = processor_seconds() > skin->deadline;
    return !skin->is_out_of_time;
}

// The hit's normal points out of the head.
static bool skin_closest(struct grow_skin *skin, vec3 point, float reach, struct bvh_hit *hit)
{
    if (!query_allowed(skin) || !bvh_closest(&skin->tree, point, reach * skin->size, hit))
        return false;
    glm_vec3_scale(hit->normal, skin->facing, hit->normal);
    return true;
}

static bool skin_blocks(struct grow_skin *skin, vec3 from, vec3 to)
{
    vec3 direction;
    glm_vec3_sub(to, from, direction);
    float length = glm_vec3_norm(direction);
    if (!(length > 1e-6f) || !query_allowed(skin))
        return false;
    glm_vec3_divs(direction, length, direction);
    return bvh_ray(&skin->tree, from, direction, length, &(struct bvh_hit){0});
}

// Moves a point that is inside the head, or too near it, to `clearance` above the skin.
static void point_clear(struct grow_skin *skin, float clearance, vec3 point)
{
    struct bvh_hit hit;
    // In a crease, leaving one surface can bring the point too near another.
    for (int i = 0; i < 3 && skin_closest(skin, point, depth_reach, &hit); i++) {
        vec3 away;
        glm_vec3_sub(point, hit.point, away);
        // Beside a sharp edge, a point that is outside can be slightly behind one of the faces.
        bool is_inside = glm_vec3_dot(away, hit.normal) < -0.5f * hit.distance;
        if (!is_inside && hit.distance > 0.99f * clearance)
            return;
        if (hit.distance > 0.01f * clearance)
            glm_vec3_divs(away, is_inside ? -hit.distance : hit.distance, away);
        else
            glm_vec3_copy(hit.normal, away);
        glm_vec3_copy(hit.point, point);
        glm_vec3_muladds(away, clearance, point);
    }
}

// Moves a curve's root, and the rest of the curve by less and less, so that its tip stays.
static void curve_reroot(vec3 *curve, uint32_t count, vec3 root)
{
    vec3 shift;
    glm_vec3_sub(root, curve[0], shift);
    for (uint32_t layer = 0; layer < count; layer++)
        glm_vec3_muladds(shift, glm_pow2(1 - (float)layer / (float)(count - 1)), curve[layer]);
}

// Takes a triangle into the growth's coordinates, and returns whether it reaches into `near`.
static bool triangle_take(struct growth *growth, const struct triangles *mesh, uint32_t first,
                          const struct bounds *near, struct bvh_triangle *triangle)
{
    struct bounds box = BOUNDS_EMPTY;
    for (uint32_t k = 0; k < 3; k++) {
        float *corner = triangle->corners[k];
        glm_vec3_sub(mesh->vertices[mesh->indices[first + k]].position, growth->origin, corner);
        glm_vec3_divs(corner, growth->unit, corner);
        bounds_add(&box, corner);
    }
    bool is_near = bounds_diagonal(&box) < 1e9f;
    for (int axis = 0; axis < 3; axis++)
        is_near &= box.min[axis] < near->max[axis] && box.max[axis] > near->min[axis];
    return is_near;
}

static bool tree_build(struct growth *growth, struct grow_head head, struct bounds near)
{
    const struct triangles *mesh = head.mesh;
    uint32_t count = 0, room = mesh->index_count / 3;
    struct bvh_triangle *triangles = calloc(room + 1, sizeof *triangles);
    if (!triangles)
        return false;
    for (uint32_t i = 0; i < mesh->part_count; i++) {
        if (head.left_out && head.left_out[i])
            continue;
        const struct mesh_part *part = &mesh->parts[i];
        for (uint32_t k = 0; k < part->index_count && count < room; k += 3)
            count += triangle_take(growth, mesh, part->first_index + k, &near, &triangles[count]);
    }
    return bvh_build(&growth->skin.tree, triangles, count);
}

// Files wind their triangles either way. The outside is the side on which most of the hair is.
static void facing_find(struct growth *growth)
{
    int votes = 0;
    for (uint32_t i = 0; i < growth->guide_count; i++) {
        float *middle = growth->guides[i].layers[growth->layer_count / 2];
        struct bvh_hit hit;
        if (skin_closest(&growth->skin, middle, 1, &hit))
            votes +=
                glm_vec3_dot(middle, hit.normal) > glm_vec3_dot(hit.point, hit.normal) ? 1 : -1;
    }
    growth->skin.facing = votes < 0 ? -1 : 1;
}

bool growth_find_skin(struct growth *growth, struct grow_head head)
{
    struct grow_skin *skin = &growth->skin;
    struct bounds roots = BOUNDS_EMPTY, near = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < growth->guide_count; i++) {
        bounds_add(&roots, growth->guides[i].layers[0]);
        for (uint32_t layer = 0; layer < growth->layer_count; layer++)
            bounds_add(&near, growth->guides[i].layers[layer]);
    }
    *skin = (struct grow_skin){.size = fmaxf(bounds_diagonal(&roots), 1),
                               .facing = 1,
                               .deadline = processor_seconds() + max_processor_seconds};
    skin->clearance = fminf(skin_clearance * skin->size, max_clearance);
    glm_vec3_subs(near.min, 2 * depth_reach * skin->size, near.min);
    glm_vec3_adds(near.max, 2 * depth_reach * skin->size, near.max);
    if (!tree_build(growth, head, near))
        return false;

    struct bvh_hit hit;
    uint32_t rooted = 0;
    for (uint32_t i = 0; i < growth->guide_count; i++)
        rooted += skin_closest(skin, growth->guides[i].layers[0], root_reach, &hit);
    // A groom that only passes through the head has a few roots near it too.
    growth->has_skin = 3 * rooted > 2 * growth->guide_count;
    if (!growth->has_skin)
        return true;
    facing_find(growth);
    for (uint32_t i = 0; i < growth->guide_count; i++) {
        struct grow_guide *guide = &growth->guides[i];
        guide->is_rooted = skin_closest(skin, guide->layers[0], root_reach, &hit);
        if (!guide->is_rooted)
            continue;
        glm_vec3_copy(hit.normal, guide->skin_normal);
        glm_vec3_sub(guide->site, guide->layers[0], guide->site);
        glm_vec3_add(guide->site, hit.point, guide->site);
        curve_reroot(guide->layers, growth->layer_count, hit.point);
    }
    return true;
}

// Lifts the segment that ends at `layer` away from the head until it passes over what it crossed,
// such as an ear. The segment stays where it was if lifting does not free it.
static void segment_lift(struct growth *growth, struct grow_guide *guide, uint32_t layer)
{
    struct grow_skin *skin = &growth->skin;
    vec3 *layers = guide->layers, along, step;
    glm_vec3_sub(layers[layer], layers[layer - 1], along);
    glm_vec3_normalize(along);
    glm_vec3_copy(guide->skin_normal, step);
    if (growth->has_ball)
        glm_vec3_sub(layers[layer], growth->ball_centre, step);
    glm_vec3_muladds(along, -glm_vec3_dot(step, along), step);
    glm_vec3_scale_as(step, lift_step * skin->size, step);

    vec3 from, to;
    glm_vec3_copy(layers[layer - 1], from);
    glm_vec3_copy(layers[layer], to);
    for (int lifts = 1; lifts <= MAX_LIFTS; lifts++) {
        glm_vec3_add(from, step, from);
        glm_vec3_add(to, step, to);
        if (skin_blocks(skin, from, to))
            continue;
        // One more step leaves room for the hair around the guide. The points on either side move
        // half as far, which rounds the bend.
        for (uint32_t i = layer > 2 ? layer - 2 : 1; i <= layer + 1 && i < growth->layer_count; i++)
            glm_vec3_muladds(step, (float)(lifts + 1) * (i == layer || i + 1 == layer ? 1 : 0.5f),
                             layers[i]);
        return;
    }
}

void growth_clear_guide(struct growth *growth, struct grow_guide *guide)
{
    struct grow_skin *skin = &growth->skin;
    for (uint32_t layer = 1; layer < growth->layer_count; layer++)
        point_clear(skin, skin->clearance, guide->layers[layer]);
    for (uint32_t layer = 2; layer < growth->layer_count; layer++)
        if (skin_blocks(skin, guide->layers[layer - 1], guide->layers[layer]))
            segment_lift(growth, guide, layer);
    for (uint32_t layer = 1; layer < growth->layer_count; layer++)
        point_clear(skin, skin->clearance, guide->layers[layer]);
}

// Whether the skin runs from a guide's root to `hit` without a sharp turn or anything standing on
// it.
static bool skin_continues(struct grow_skin *skin, struct grow_guide *guide, struct bvh_hit *hit)
{
    float height = skin->clearance + 0.15f * glm_vec3_distance(guide->layers[0], hit->point);
    vec3 from, to;
    glm_vec3_copy(guide->layers[0], from);
    glm_vec3_copy(hit->point, to);
    glm_vec3_muladds(guide->skin_normal, height, from);
    glm_vec3_muladds(hit->normal, height, to);
    return glm_vec3_dot(guide->skin_normal, hit->normal) > 0.5f && !skin_blocks(skin, from, to);
}

void growth_root_corner(struct growth *growth, struct grow_guide *guide, vec3 corner)
{
    for (int i = 0; i < MAX_RETREATS; i++) {
        struct bvh_hit hit;
        bool found = skin_closest(&growth->skin, corner, root_reach, &hit);
        if (found && (i + 1 == MAX_RETREATS || skin_continues(&growth->skin, guide, &hit))) {
            glm_vec3_copy(hit.point, corner);
            return;
        }
        glm_vec3_lerp(guide->layers[0], corner, retreat_factor, corner);
    }
}

// Whether the head crosses the sheet between a guide and a corner's curve, from the layer before.
static bool sheet_is_blocked(struct grow_skin *skin, vec3 *guide, vec3 *curve, uint32_t layer)
{
    if (skin_blocks(skin, guide[layer], curve[layer]))
        return true;
    return layer > 1 && (skin_blocks(skin, curve[layer - 1], curve[layer]) ||
                         skin_blocks(skin, guide[layer - 1], curve[layer]));
}

// A corner's curve that the head separates from its guide retreats toward the guide. Its bundles
// then pass on the guide's side of an ear or a shoulder, and not on both.
void growth_clear_curve(struct growth *growth, struct grow_guide *guide, vec3 root, vec3 *curve)
{
    struct grow_skin *skin = &growth->skin;
    if (guide->is_rooted)
        curve_reroot(curve, growth->layer_count, root);
    for (uint32_t layer = 1; layer < growth->layer_count; layer++) {
        float sag = growth_sag(growth, guide->layers[layer], curve[layer]);
        point_clear(skin, skin->clearance + sag, curve[layer]);
        for (int i = 0; i < MAX_RETREATS && sheet_is_blocked(skin, guide->layers, curve, layer);
             i++) {
            for (uint32_t k = layer > 1 ? layer - 1 : 1; k <= layer; k++) {
                glm_vec3_lerp(guide->layers[k], curve[k], retreat_factor, curve[k]);
                point_clear(skin, skin->clearance, curve[k]);
            }
        }
    }
}
