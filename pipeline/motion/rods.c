#include "pipeline/motion/rod_loads.h"

static const float largest_turn = 0.35f; // of a segment in one step, in radians
static const float fastest = 8;          // metres a second
// Keeps a segment's twist determined in single precision, as a share of a node's inertia.
static const float twist_inertia = 0.002f;
// Hair that stands or lies across gravity holds its direction this much better than hanging hair.
static const float hold = 1.5f;

// A groom is modelled as it hangs, so gravity must not bend it further (Hsu et al. 2023). Whatever
// carries its weight is replaced by the support that leaves each segment in pure tension. That is
// a stable state, even for hair that stands up, and hanging hair needs no support for it at all.
void rods_support(struct rods *rods, vec3s down)
{
    for (uint32_t block = 0; block < rods->block_count; block++) {
        struct rod_shapes *shapes = &rods->shapes[block];
        float weight = 0;
        for (uint32_t i = rods->segment_count; i-- > 0;) {
            weight += STANDARD_GRAVITY * node_mass(rods, i + 1);
            v3 edge = v3_sub(shapes->nodes[i + 1], shapes->nodes[i]);
            v3 direction = v3_scale(edge, 1.0f / (v3_norm(edge) + 1e-9f));
            real tension = weight * (1 + hold * (1 - v3_dot(direction, v3_splat(down))));
            shapes->supports[i] =
                v3_moved(v3_scale(direction, tension), v3_splat(down), splat(-weight));
            for (uint32_t lane = 0; lane < LANES; lane++)
                shapes->torso_shares[i][lane] =
                    ramp(0.05f, -0.03f, height_over_neck(v3_lane(&shapes->nodes[i + 1], lane)));
        }
    }
}

void rods_reset(const struct rods *rods, uint32_t block, struct rod_states *states)
{
    *states = (struct rod_states){.nodes[0] = rods->shapes[block].nodes[0]};
    float weight = 0;
    for (uint32_t i = rods->segment_count; i-- > 0;) {
        weight += STANDARD_GRAVITY * node_mass(rods, i + 1);
        states->rotations[i].cosine = splat(1);
        states->tensions[i] = splat(weight);
        states->nodes[i + 1] = rods->shapes[block].nodes[i + 1];
    }
}

// The part of a rod beyond a node, as that node feels it. If the node shifts by s and the segment
// before it turns by t, the force is `force` - `shift` s - `coupling` t, and the torque is
// `torque` - `coupling`' s - `turn` t.
struct tail {
    m3 shift, coupling, turn;
    v3 force, torque;
};

// A segment turns by `free` + `by_turn` t - `by_shift`' s, with s and t as above at its first node.
struct joint {
    m3 by_shift, by_turn;
    v3 free;
    v3 edge, support;
};

// Lengthens the tail by one node and the segment before it, whose turn is eliminated.
SHARED void tail_extend(struct tail *tail, const struct node_load *load, struct joint *joint,
                        real rigidity, v3 bend, real tension, float least_inertia)
{
    v3 edge = joint->edge;
    m3 shift = m3_symmetric(m3_add(tail->shift, load->stiffness));
    v3 force = v3_add(tail->force, load->force);
    m3 coupling = m3_add(tail->coupling, m3_cross_rows(edge, shift));
    m3 turn = m3_add(m3_cross_rows(edge, m3_transpose(coupling)),
                     m3_transpose(m3_cross_rows(edge, m3_transpose(tail->coupling))));
    v3 torque = v3_add(tail->torque, v3_cross(edge, v3_add(force, joint->support)));

    // Tension resists turning. Left out of the matrix, it would make a whip of the rod.
    real square = v3_dot(edge, edge), taut = tension / (real_sqrt(square) + 1e-9f);
    turn = m3_add_outer(m3_add(turn, tail->turn), edge, -taut);
    turn = m3_symmetric(m3_add_diagonal(turn, square * (taut + least_inertia)));

    m3 compliance = m3_invert_symmetric(m3_add_diagonal(turn, rigidity));
    joint->by_shift = m3_times_transposed(coupling, compliance);
    joint->by_turn = m3_scale(compliance, rigidity);
    joint->free = m3_apply(compliance, v3_moved(torque, bend, -rigidity));
    *tail = (struct tail){
        .shift = m3_symmetric(m3_sub(shift, m3_times_transposed(joint->by_shift, coupling))),
        .coupling = m3_scale(joint->by_shift, rigidity),
        .turn = m3_symmetric(m3_times_transposed(joint->by_turn, turn)),
        .force = v3_sub(force, m3_apply(coupling, joint->free)),
        .torque = m3_apply(joint->by_turn, v3_add(torque, m3_apply(turn, bend))),
    };
}

static void joints_solve(const struct rods *rods, const struct rod_shapes *shapes,
                         const struct rod_step *step, const struct rod_states *states,
                         const struct node_load *loads, struct joint *joints)
{
    const struct rigid *torso = &step->collider.torso;
    quaternion torso_turn = {v3_splat(torso->axis), splat(torso->cosine)};
    float length = step->bending_length;
    real rigidity =
        STANDARD_GRAVITY * length * length * length / (shapes->spacing * shapes->spacing);
    const quaternion unturned = {.cosine = splat(1)};
    struct tail tail = {0};
    for (uint32_t i = rods->segment_count; i-- > 0;) {
        v3 support = shapes->supports[i];
        joints[i].edge = v3_sub(states->nodes[i + 1], states->nodes[i]);
        joints[i].support = v3_moved(support, v3_sub(quaternion_turn(torso_turn, support), support),
                                     shapes->torso_shares[i]);
        v3 bend =
            quaternion_difference(i ? states->rotations[i - 1] : unturned, states->rotations[i]);
        // The clamp is half a segment from the first segment's middle.
        tail_extend(&tail, &loads[i + 1], &joints[i], i ? rigidity : 2 * rigidity, bend,
                    states->tensions[i], twist_inertia / square(step->seconds));
    }
}

float rods_step(const struct rods *rods, uint32_t block, const struct rod_step *step,
                const struct rod_states *before, struct rod_states *after)
{
    const struct rod_shapes *shapes = &rods->shapes[block];
    const struct rod_states *old = &before[block];
    struct rod_states *new = &after[block];
    struct node_load loads[ROD_MAX_NODES];
    struct joint joints[ROD_MAX_SEGMENTS];
    rod_loads_gather(rods, block, step, before, loads);
    joints_solve(rods, shapes, step, old, loads, joints);

    v3 shift = {0}, turn = {0}, forces[ROD_MAX_SEGMENTS];
    real rate = splat(1 / step->seconds), farthest = splat(0);
    new->nodes[0] = shapes->nodes[0];
    for (uint32_t i = 0; i < rods->segment_count; i++) {
        const struct joint *joint = &joints[i];
        const struct node_load *load = &loads[i + 1];
        turn = v3_sub(v3_add(joint->free, m3_apply(joint->by_turn, turn)),
                      m3_apply_transposed(joint->by_shift, shift));
        shift = v3_add(shift, v3_cross(turn, joint->edge));
        forces[i] = v3_sub(load->force, m3_apply(load->stiffness, shift));

        new->rotations[i] = quaternion_advance(old->rotations[i], v3_limited(turn, largest_turn));
        v3 edge =
            quaternion_turn(new->rotations[i], v3_sub(shapes->nodes[i + 1], shapes->nodes[i]));
        v3 node = new->nodes[i + 1] = v3_add(new->nodes[i], edge);
        new->velocities[i + 1] = v3_limited(v3_scale(v3_sub(node, load->origin), rate), fastest);
        v3 travel = v3_sub(node, old->nodes[i + 1]);
        farthest = real_max(farthest, v3_dot(travel, travel));
    }

    v3 carried = {0};
    real sum = splat(0);
    for (uint32_t i = rods->segment_count; i-- > 0;) {
        carried = v3_add(carried, forces[i]);
        // The whole load counts, not just its part along the segment, which steadies a sudden one.
        new->tensions[i] = v3_norm(v3_add(carried, joints[i].support));
        sum += new->tensions[i];
    }
    sum += v3_norm(new->nodes[rods->segment_count]);

    float most = 0;
    for (uint32_t lane = 0; lane < LANES; lane++) {
        // Only a groom of absurd proportions overflows. It keeps its rest shape.
        if (!isfinite(sum[lane])) {
            rods_reset(rods, block, new);
            return 0;
        }
        most = glm_max(most, farthest[lane]);
    }
    return sqrtf(most) / step->seconds;
}
