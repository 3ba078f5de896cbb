#include "pipeline/pose/steps.h"

#include <stdlib.h>
#include <string.h>

// How much of the head's turn the neck joint takes.
static const float neck_share = 0.4f;

static versors turn_from_degrees(const float degrees[3])
{
    versors turn = glms_quat_identity();
    for (int axis = 0; axis < 3; axis++)
        turn = glms_quat_mul(
            glms_quatv(glm_rad(degrees[axis]), xyz(axis == 0, axis == 1, axis == 2)), turn);
    return turn;
}

static bool is_no_turn(versors turn)
{
    return turn.x == 0 && turn.y == 0 && turn.z == 0;
}

versors turn_scale(versors turn, float share)
{
    vec3s axis = xyz(turn.x, turn.y, turn.z);
    float angle = 2 * atan2f(glms_vec3_norm(axis), fabsf(turn.w));
    return direction_normalize(axis.raw) ? glms_quatv(copysignf(share * angle, turn.w), axis)
                                         : turn;
}

struct affine turn_about(versors turn, vec3s pivot, const struct affine *frame)
{
    vec3s axis = xyz(turn.x, turn.y, turn.z);
    float sine = glms_vec3_norm(axis);
    affine_apply_to_normal(frame, axis.raw);
    direction_normalize(axis.raw);
    struct affine out = affine_compose(
        (const float[3]){0}, (const float[]){axis.x * sine, axis.y * sine, axis.z * sine, turn.w},
        (const float[]){1, 1, 1});
    vec3s moved = pivot;
    affine_apply(&out, moved.raw);
    vector_store(glms_vec3_sub(pivot, moved), out.m[3]);
    return out;
}

static bool pose_turns(const struct pose *pose)
{
    return pose->turn[0] != 0 || pose->turn[1] != 0 || pose->turn[2] != 0;
}

bool pose_is_empty(const struct pose *pose)
{
    return !*pose->animation && pose->preset == POSE_FILE && !pose_turns(pose) &&
           !pose->joint_count && !pose->morph_count;
}

// A head joint that moves no vertex counts as none.
static int32_t head_joint_find(const struct rig *rig)
{
    int32_t head = rig_find_role(rig, ROLE_HEAD);
    for (uint32_t i = 0; head >= 0 && i < rig->bone_count; i++)
        if (rig_joint_is_under(rig, rig->bones[i].joint, (uint32_t)head))
            return head;
    return -1;
}

bool pose_needs_neck(const struct triangles *mesh, const struct pose *pose)
{
    return pose_turns(pose) && head_joint_find(&mesh->rig) < 0;
}

static int32_t neck_joint_find(const struct rig *rig, int32_t head)
{
    int32_t neck = rig_find_role(rig, ROLE_NECK);
    return neck >= 0 && rig_joint_is_under(rig, (uint32_t)head, (uint32_t)neck) ? neck : -1;
}

static void turn_add(struct joint_state *state, versors turn)
{
    state->turn = glms_quat_mul(turn, state->turn);
}

static void states_start(struct posing *posing)
{
    const struct rig *rig = posing->rig;
    for (uint32_t i = 0; i < rig->joint_count; i++) {
        struct joint_state *state = &posing->joints[i];
        state->joint = rig->joints[i];
        state->turn = glms_quat_identity();
        state->rest = affine_load(state->joint.local);
        if (state->joint.parent >= 0)
            state->rest = affine_multiply(&posing->joints[state->joint.parent].rest, &state->rest);
    }
    for (uint32_t i = 0; i < rig->morph_count; i++)
        posing->weights[i] = rig->morphs[i].default_weight;
}

static bool states_pose(struct posing *posing, int32_t head, double time)
{
    const struct pose *pose = posing->pose;
    if (*pose->animation) {
        int32_t clip = posing_find_clip(posing, pose->animation);
        if (clip < 0)
            return false;
        posing_play(posing, &posing->rig->clips[clip], time);
    }
    if (pose->preset != POSE_FILE)
        posing_relax(posing);
    if (head >= 0 && pose_turns(pose)) {
        int32_t neck = neck_joint_find(posing->rig, head);
        versors turn = turn_from_degrees(pose->turn);
        if (neck >= 0)
            turn_add(&posing->joints[neck], turn_scale(turn, neck_share));
        turn_add(&posing->joints[head], turn_scale(turn, neck >= 0 ? 1 - neck_share : 1));
    }
    for (uint32_t i = 0; i < pose->joint_count; i++) {
        int32_t joint = posing_find_joint(posing, pose->joints[i].name);
        if (joint < 0)
            return false;
        turn_add(&posing->joints[joint], turn_from_degrees(pose->joints[i].degrees));
    }
    return posing_set_morphs(posing);
}

// Returns whether any joint has moved. One that has not gets exactly the identity.
static bool joints_place(struct posing *posing, struct affine *motions)
{
    bool any = false;
    for (uint32_t i = 0; i < posing->rig->joint_count; i++) {
        struct joint_state *state = &posing->joints[i];
        const struct rig_joint *joint = &state->joint;
        const struct joint_state *parent =
            joint->parent >= 0 ? &posing->joints[joint->parent] : NULL;
        state->posed = state->is_animated
                           ? affine_compose(joint->translation, joint->rotation, joint->scale)
                           : affine_load(joint->local);
        if (parent)
            state->posed = affine_multiply(&parent->posed, &state->posed);
        motions[i] = parent ? motions[joint->parent] : AFFINE_IDENTITY;
        if (!is_no_turn(state->turn)) {
            struct affine turn = turn_about(state->turn, vector_of(state->posed.m[3]), &motions[i]);
            state->posed = affine_multiply(&turn, &state->posed);
        } else if (!state->is_animated) {
            continue;
        }
        any = true;
        if (isnormal(affine_determinant(&state->rest))) {
            struct affine back = affine_invert(&state->rest);
            motions[i] = affine_multiply(&state->posed, &back);
        }
    }
    return any;
}

static bool morphs_have_moved(const struct posing *posing)
{
    for (uint32_t i = 0; i < posing->rig->morph_count; i++)
        if (posing->weights[i] != posing->rig->morphs[i].default_weight)
            return true;
    return false;
}

static bool vertices_skin(const struct posing *posing, struct posed_mesh *out)
{
    const struct rig *rig = posing->rig;
    uint32_t count = posing->mesh->vertex_count, each = rig->influences_per_vertex;
    struct affine *bones = calloc(rig->bone_count, sizeof *bones);
    struct rig_vertex *shaped = calloc(count, sizeof *shaped);
    bool ok = bones && shaped;
    for (uint32_t i = 0; ok && i < rig->bone_count; i++) {
        struct affine inverse_bind = affine_load(rig->bones[i].inverse_bind);
        bones[i] = affine_multiply(&posing->joints[rig->bones[i].joint].posed, &inverse_bind);
    }
    if (ok)
        memcpy(shaped, rig->vertices, count * sizeof *shaped);
    for (uint32_t i = 0; ok && i < rig->morph_count; i++)
        if (rig->morphs[i].delta_count)
            morph_apply(rig->deltas + rig->morphs[i].first_delta, rig->morphs[i].delta_count,
                        posing->weights[i], shaped);
    for (size_t i = 0; ok && i < count; i++) {
        struct affine skin = bones_blend(bones, rig->influences + i * each, each);
        affine_apply(&skin, shaped[i].position);
        affine_apply_to_normal(&skin, shaped[i].normal);
        memcpy(out->positions[i], shaped[i].position, sizeof out->positions[i]);
        if (direction_normalize(shaped[i].normal))
            memcpy(out->normals[i], shaped[i].normal, sizeof out->normals[i]);
    }
    free(bones);
    free(shaped);
    return ok || fail_no_memory(posing->failure);
}

static bool vertices_start(const struct triangles *mesh, struct posed_mesh *out,
                           struct failure *failure)
{
    out->positions = calloc(mesh->vertex_count, sizeof *out->positions);
    out->normals = calloc(mesh->vertex_count, sizeof *out->normals);
    if (!out->positions || !out->normals)
        return fail_no_memory(failure);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        memcpy(out->positions[i], mesh->vertices[i].position, sizeof out->positions[i]);
        memcpy(out->normals[i], mesh->vertices[i].normal, sizeof out->normals[i]);
    }
    return true;
}

// The joint that the top of the head follows most, in a rig that does not say which is the head.
static uint32_t crown_joint_find(const struct triangles *mesh, const struct head *head)
{
    size_t nearest = 0;
    float least = INFINITY;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        float distance = glms_vec3_distance2(vector_of(mesh->vertices[i].position),
                                             vector_of(head->landmarks[LANDMARK_CROWN]));
        nearest = distance < least ? i : nearest;
        least = fminf(least, distance);
    }
    const struct rig *rig = &mesh->rig;
    return rig->bones[rig->influences[nearest * rig->influences_per_vertex].bone].joint;
}

static void body_motions_find(const struct triangles *mesh, const struct head *head,
                              int32_t head_joint, struct posed_mesh *out)
{
    const struct rig *rig = &mesh->rig;
    if (head_joint < 0) {
        if (head)
            out->head_motion = out->chest_motion = out->joint_motions[crown_joint_find(mesh, head)];
        return;
    }
    int32_t neck = neck_joint_find(rig, head_joint);
    int32_t chest = rig->joints[neck >= 0 ? neck : head_joint].parent;
    out->head_motion = out->joint_motions[head_joint];
    if (chest >= 0)
        out->chest_motion = out->joint_motions[chest];
}

static bool pose_check(const struct triangles *mesh, const struct pose *pose,
                       struct failure *failure)
{
    if (mesh->from_format_1 && (*pose->animation || pose->preset == POSE_RELAXED ||
                                pose->joint_count || pose->morph_count))
        return fail(failure, FAILURE_INVALID,
                    "the mesh was stored without its joints, morphs and animations by an earlier "
                    "version of groomd; upload it again to pose it");
    return true;
}

static bool posing_run(struct posing *posing, const struct head *head, double time,
                       bool wants_vertices, struct posed_mesh *out)
{
    const struct triangles *mesh = posing->mesh;
    int32_t head_joint = head_joint_find(posing->rig);
    bool bends_neck = pose_needs_neck(mesh, posing->pose);
    if (bends_neck && !head)
        return fail(posing->failure, FAILURE_INVALID, "the mesh has no head to turn");
    states_start(posing);
    if (!states_pose(posing, head_joint, time))
        return false;
    bool joints_moved = joints_place(posing, out->joint_motions);
    if (joints_moved)
        body_motions_find(mesh, head, head_joint, out);
    bool needs_skinning = joints_moved || morphs_have_moved(posing);
    if (wants_vertices && (needs_skinning || bends_neck) &&
        !(vertices_start(mesh, out, posing->failure) &&
          (!needs_skinning || vertices_skin(posing, out))))
        return false;
    if (bends_neck)
        neck_turn(mesh, head, turn_from_degrees(posing->pose->turn), out);
    return true;
}

static bool result_check(const struct triangles *mesh, const struct posed_mesh *posed,
                         struct failure *failure)
{
    bool fits = true;
    for (size_t i = 0; posed->positions && i < 3 * (size_t)mesh->vertex_count; i++)
        fits &= fabsf(posed->positions[i / 3][i % 3]) <= 1e12f;
    for (int i = 0; i < 16; i++)
        fits &= isfinite(posed->head_motion.m[i / 4][i % 4]) &&
                isfinite(posed->chest_motion.m[i / 4][i % 4]);
    return fits || fail(failure, FAILURE_INVALID, "the pose takes a coordinate past 1e12");
}

static bool evaluate(const struct triangles *mesh, const struct head *head, const struct pose *pose,
                     double time, bool wants_vertices, struct posed_mesh *out,
                     struct failure *failure)
{
    const struct rig *rig = &mesh->rig;
    struct posing posing = {
        .mesh = mesh,
        .rig = rig,
        .pose = pose,
        .joints = calloc(rig->joint_count + (size_t)1, sizeof *posing.joints),
        .weights = calloc(rig->morph_count + (size_t)1, sizeof *posing.weights),
        .failure = failure,
    };
    *out = (struct posed_mesh){
        .joint_motions = calloc(rig->joint_count + (size_t)1, sizeof *out->joint_motions),
        .head_motion = AFFINE_IDENTITY,
        .chest_motion = AFFINE_IDENTITY,
    };
    bool ok = posing.joints && posing.weights && out->joint_motions
                  ? pose_check(mesh, pose, failure) &&
                        posing_run(&posing, head && head->found_by ? head : NULL, time,
                                   wants_vertices, out) &&
                        result_check(mesh, out, failure)
                  : fail_no_memory(failure);
    free(posing.joints);
    free(posing.weights);
    if (!ok)
        posed_mesh_clear(out);
    return ok;
}

bool pose_evaluate(const struct triangles *mesh, const struct head *head, const struct pose *pose,
                   double time, struct posed_mesh *out, struct failure *failure)
{
    return evaluate(mesh, head, pose, time, true, out, failure);
}

bool pose_evaluate_joints(const struct triangles *mesh, const struct head *head,
                          const struct pose *pose, double time, struct posed_mesh *out,
                          struct failure *failure)
{
    return evaluate(mesh, head, pose, time, false, out, failure);
}

void posed_mesh_clear(struct posed_mesh *posed)
{
    free(posed->positions);
    free(posed->normals);
    free(posed->joint_motions);
    *posed = (struct posed_mesh){0};
}
