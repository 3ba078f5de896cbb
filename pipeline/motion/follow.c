// Carries every guide or strand along with its rods, at its own length and outside the body.
#include "pipeline/motion/hair_model_internal.h"

#include "pipeline/base/parallel.h"

#include <stdlib.h>

enum { PUSH_ATTEMPTS = 4 };

static const float rejoin_length = 0.03f; // over which a strand that was pushed aside returns
static const float longest_skip = 0.02f;  // along a strand, between two looks at the body
static const float sink_allowed = 0.0003f;

// A point or a direction. The fourth number is 0.
typedef float quad __attribute__((vector_size(16)));

struct affine {
    quad x, y, z, shift; // columns
};

struct placing {
    const struct hair_model *model;
    const struct collider *collider;
    struct affine enter, leave; // to head space, and from it to the result
    struct affine (*motions)[ROD_MAX_NODES];
    float (*points)[3];
};

static inline quad quad_of(vec3s v)
{
    return (quad){v.x, v.y, v.z, 0};
}

static inline float quad_dot(quad a, quad b)
{
    quad product = a * b;
    return product[0] + product[1] + product[2];
}

static inline quad affine_apply(const struct affine *m, quad point)
{
    return m->x * point[0] + m->y * point[1] + (m->z * point[2] + m->shift);
}

static inline void affine_add(struct affine *sum, const struct affine *m, float weight)
{
    *sum = (struct affine){sum->x + m->x * weight, sum->y + m->y * weight, sum->z + m->z * weight,
                           sum->shift + m->shift * weight};
}

static quaternion quaternion_mix(quaternion from, quaternion to, float t)
{
    return quaternion_normalize(
        (quaternion){v3_moved(from.axis, v3_sub(to.axis, from.axis), splat(t)),
                     from.cosine + (to.cosine - from.cosine) * t});
}

// The rigid motion of the hair around each node of a block's rods.
static void motions_fill(const struct rods *rods, const struct rod_shapes *shapes,
                         const struct rod_states *from, const struct rod_states *to, float blend,
                         struct affine (*motions)[ROD_MAX_NODES])
{
    quaternion before = {.cosine = splat(1)};
    v3 node = shapes->nodes[0];
    for (uint32_t i = 0; i <= rods->segment_count; i++) {
        bool is_tip = i == rods->segment_count;
        quaternion after =
            is_tip ? before : quaternion_mix(from->rotations[i], to->rotations[i], blend);
        quaternion turn = quaternion_mix(before, after, i ? 0.5f : 0);
        v3 x = quaternion_turn(turn, v3_splat(xyz(1, 0, 0)));
        v3 y = quaternion_turn(turn, v3_splat(xyz(0, 1, 0))), z = v3_cross(x, y);
        v3 shift = v3_sub(node, quaternion_turn(turn, shapes->nodes[i]));
        for (uint32_t lane = 0; lane < LANES; lane++)
            motions[lane][i] =
                (struct affine){quad_of(v3_lane(&x, lane)), quad_of(v3_lane(&y, lane)),
                                quad_of(v3_lane(&z, lane)), quad_of(v3_lane(&shift, lane))};
        if (!is_tip)
            node = v3_add(node,
                          quaternion_turn(after, v3_sub(shapes->nodes[i + 1], shapes->nodes[i])));
        before = after;
    }
}

static inline quad quad_resized(quad v, float length)
{
    return v * (length / sqrtf(quad_dot(v, v) + 1e-20f));
}

// Swings an edge about its start until its end is clear. Returns the room to spare there.
static float edge_free(const struct collider *collider, quad start, quad *edge, float length,
                       float clearance)
{
    for (int attempt = 0; attempt < PUSH_ATTEMPTS; attempt++) {
        quad end = start + *edge;
        struct contact contact = collider_probe(collider, xyz(end[0], end[1], end[2]), clearance);
        float depth = clearance - contact.distance;
        if (depth <= sink_allowed)
            return contact.distance - INT8_MAX * CLEARANCE_UNIT;
        *edge = quad_resized(*edge + quad_of(contact.normal) * (depth - sink_allowed), length);
        if (depth < 0.25f * length)
            break;
    }
    return 0;
}

static void point_write(const struct placing *placing, size_t index, quad point)
{
    quad result = affine_apply(&placing->leave, point);
    for (int axis = 0; axis < 3; axis++)
        placing->points[index][axis] = result[axis];
}

static quad point_read(const struct placing *placing, const struct polyline *line, uint32_t index)
{
    vec3s offset =
        glms_vec3_sub(vector_of(line->points[index]), placing->model->source.head.origin);
    return affine_apply(&placing->enter, quad_of(offset));
}

static void follower_place(void *context, uint32_t index)
{
    const struct placing *placing = context;
    const struct hair_model *model = placing->model;
    const struct follower *follower = &model->followers[index];
    struct polyline line = polyline_of(&model->source, index);
    uint32_t anchor = follower->length > 0 ? follower->anchor : line.count - 1;
    for (uint32_t i = 0; i <= anchor; i++)
        point_write(placing, line.first + i, point_read(placing, &line, i));
    if (anchor == line.count - 1)
        return;

    uint32_t segments = model->rods.segment_count;
    struct affine motions[ROD_MAX_NODES] = {0};
    for (uint32_t node = 0; node <= segments; node++)
        for (int i = 0; i < FOLLOWED_RODS; i++)
            affine_add(&motions[node], &placing->motions[follower->rods[i]][node],
                       follower->weights[i]);

    quad rest = point_read(placing, &line, anchor), target = rest, point = rest;
    float place = 0, pace = (float)segments / follower->length, room = 0;
    for (uint32_t i = anchor + 1; i < line.count; i++) {
        quad next_rest = point_read(placing, &line, i);
        float length = sqrtf(quad_dot(next_rest - rest, next_rest - rest));
        place += length * pace;
        uint32_t node = place < (float)(segments - 1) ? (uint32_t)place : segments - 1;
        quad lower = affine_apply(&motions[node], next_rest);
        quad next_target =
            lower + (affine_apply(&motions[node + 1], next_rest) - lower) * (place - (float)node);

        // Aiming straight at the target would fold a strand that has got ahead of it.
        quad lag = target - point;
        float share =
            length / glm_max(glm_max(rejoin_length, length), 2 * sqrtf(quad_dot(lag, lag)));
        quad edge = quad_resized(next_target - target + lag * share, length);
        if ((room -= length) < 0)
            room = glm_min(edge_free(placing->collider, point, &edge, length,
                                     (float)model->clearances[line.first + i] * CLEARANCE_UNIT),
                           longest_skip);
        point += edge;
        point_write(placing, line.first + i, point);
        rest = next_rest;
        target = next_target;
    }
}

static quad matrix_apply(const double m[16], vec3s v, double w)
{
    quad result = {0};
    for (int axis = 0; axis < 3; axis++)
        result[axis] =
            (float)(m[axis] * v.x + m[4 + axis] * v.y + m[8 + axis] * v.z + m[12 + axis] * w);
    return result;
}

bool followers_place(const struct hair_model *model, const struct rod_states *from,
                     const struct rod_states *to, float blend, const struct collider *collider,
                     const double head[16], float (*points)[3])
{
    const struct rods *rods = &model->rods;
    const struct space *space = &model->source.head;
    const vec3s *axes = space->axes;
    struct placing placing = {
        .model = model,
        .collider = collider,
        .enter = {(quad){axes[0].x, axes[1].x, axes[2].x} / space->unit,
                  (quad){axes[0].y, axes[1].y, axes[2].y} / space->unit,
                  (quad){axes[0].z, axes[1].z, axes[2].z} / space->unit, (quad){0}},
        .leave = {matrix_apply(head, axes[0], 0) * space->unit,
                  matrix_apply(head, axes[1], 0) * space->unit,
                  matrix_apply(head, axes[2], 0) * space->unit,
                  matrix_apply(head, space->origin, 1)},
        .motions = malloc((rods->block_count * LANES + 1) * sizeof *placing.motions),
        .points = points,
    };
    if (!placing.motions)
        return false;
    for (size_t block = 0; block < rods->block_count; block++)
        motions_fill(rods, &rods->shapes[block], &from[block], &to[block], blend,
                     placing.motions + block * LANES);
    parallel_for(model->follower_count, 128, follower_place, &placing);
    free(placing.motions);
    return true;
}
