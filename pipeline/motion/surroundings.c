#include "pipeline/motion/surroundings.h"

#include <cglm/struct/mat3.h>
#include <cglm/struct/quat.h>

// Less than this moves the tip of long hair by well under a millimetre.
static const float least_angle = 1e-3f, least_shift = 2e-4f, least_pull = 0.01f;

// Head space under a transform: three axes that are a metre long, and then the origin.
struct basis {
    double columns[4][3];
};

static struct basis basis_moved(const struct basis *basis, const struct transform *transform)
{
    struct basis result;
    const double *m = transform->m;
    for (int i = 0; i < 4; i++) {
        const double *v = basis->columns[i];
        for (int axis = 0; axis < 3; axis++)
            result.columns[i][axis] = m[axis] * v[0] + m[4 + axis] * v[1] + m[8 + axis] * v[2] +
                                      (i == 3 ? m[12 + axis] : 0);
    }
    return result;
}

static double column_length(const double column[3])
{
    return hypot(hypot(column[0], column[1]), column[2]);
}

static vec3s column_direction(const double column[3])
{
    double length = column_length(column);
    return xyz((float)(column[0] / length), (float)(column[1] / length),
               (float)(column[2] / length));
}

// The rotation that is near to these axes, which a transform may have sheared.
static struct rigid rotation_of(vec3s x, vec3s y)
{
    vec3s z = glms_vec3_normalize(glms_vec3_cross(x, y));
    versors q = glms_quat_normalize(glms_mat3_quat((mat3s){.col = {glms_vec3_cross(y, z), y, z}}));
    return (struct rigid){.axis = xyz(q.x, q.y, q.z), .cosine = q.w};
}

static struct rigid basis_rotation(const struct basis *basis)
{
    return rotation_of(column_direction(basis->columns[0]), column_direction(basis->columns[1]));
}

static vec3s offset_between(const double from[3], const double to[3], double unit)
{
    vec3s offset;
    for (int axis = 0; axis < 3; axis++)
        offset.raw[axis] = (float)fmax(fmin((to[axis] - from[axis]) / unit, 1e6), -1e6);
    return offset;
}

struct surroundings surroundings_of(const struct hair_conditions *conditions,
                                    const struct space *head)
{
    struct basis rest;
    for (int i = 0; i < 4; i++)
        for (int axis = 0; axis < 3; axis++)
            rest.columns[i][axis] =
                i < 3 ? head->axes[i].raw[axis] * head->unit : head->origin.raw[axis];
    struct basis posed = basis_moved(&rest, &conditions->head);
    struct basis torso = basis_moved(&rest, &conditions->torso);
    struct basis placed = basis_moved(&posed, &conditions->placement);

    // Mirrored hair is simulated in a world that is mirrored too.
    vec3s gravity = vector_of(conditions->gravity), wind = vector_of(conditions->wind), axes[3];
    for (int i = 0; i < 3; i++)
        axes[i] = column_direction(placed.columns[i]);
    if (glms_vec3_dot(glms_vec3_cross(axes[0], axes[1]), axes[2]) < 0) {
        for (int i = 0; i < 4; i++)
            placed.columns[i][0] *= -1;
        gravity.x *= -1;
        wind.x *= -1;
    }

    struct rigid facing = basis_rotation(&placed), from_world = rigid_inverse(&facing);
    struct rigid head_turn = basis_rotation(&posed), from_groom = rigid_inverse(&head_turn);
    struct rigid torso_motion = basis_rotation(&torso);
    torso_motion.shift = offset_between(posed.columns[3], torso.columns[3], head->unit);
    return (struct surroundings){
        .position = {placed.columns[3][0], placed.columns[3][1], placed.columns[3][2]},
        .unit = column_length(placed.columns[1]),
        .facing = facing,
        .torso = rigid_compose(&from_groom, &torso_motion),
        .gravity = rigid_turn(&from_world, gravity),
        .wind = rigid_turn(&from_world, wind),
        .stiffness = conditions->stiffness,
        .damping = conditions->damping,
    };
}

// The vector is mixed in the world, where it is usually constant.
static vec3s world_vector_mix(const struct rigid *from_facing, vec3s from,
                              const struct rigid *to_facing, vec3s to, const struct rigid *facing,
                              float t)
{
    struct rigid from_world = rigid_inverse(facing);
    return rigid_turn(&from_world,
                      glms_vec3_lerp(rigid_turn(from_facing, from), rigid_turn(to_facing, to), t));
}

struct surroundings surroundings_mix(const struct surroundings *from, const struct surroundings *to,
                                     float t)
{
    struct surroundings mixed = *to;
    for (int axis = 0; axis < 3; axis++)
        mixed.position[axis] -= (to->position[axis] - from->position[axis]) * (1 - t);
    mixed.facing = rigid_mix(&from->facing, &to->facing, t);
    mixed.torso = rigid_mix(&from->torso, &to->torso, t);
    mixed.gravity =
        world_vector_mix(&from->facing, from->gravity, &to->facing, to->gravity, &mixed.facing, t);
    mixed.wind =
        world_vector_mix(&from->facing, from->wind, &to->facing, to->wind, &mixed.facing, t);
    return mixed;
}

struct rigid surroundings_drift(const struct surroundings *from, const struct surroundings *to)
{
    struct rigid before = from->facing, from_world = rigid_inverse(&to->facing);
    before.shift = offset_between(to->position, from->position, to->unit);
    return rigid_compose(&from_world, &before);
}

bool surroundings_agree(const struct surroundings *a, const struct surroundings *b)
{
    struct rigid back = rigid_inverse(&a->torso), change = rigid_compose(&back, &b->torso);
    return rigid_angle(&change) < least_angle && glms_vec3_norm(change.shift) < least_shift &&
           glms_vec3_distance(a->gravity, b->gravity) < least_pull &&
           glms_vec3_distance(a->wind, b->wind) < least_pull && a->stiffness == b->stiffness;
}
