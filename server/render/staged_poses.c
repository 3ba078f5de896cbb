// A pose is staged in two layers. The stance is its preset and its joints, and has its occlusion
// baked. The turn, the expression and the clip change often and move little, so they carry the
// stance's occlusion along.
#include "server/render/staged_poses.h"

#include "pipeline/wear/curves.h"

#include <stdlib.h>
#include <string.h>

// A geometry in the cache keeps its shadow maps on the device. Counting something for them keeps a
// long animation from leaving hundreds behind.
enum { SHADOW_BYTES = 4 << 20 };

// A geometry, or NULL where the asset's own will do.
struct shape {
    struct geometry *geometry;
};

static void shape_free(void *shape)
{
    geometry_release(((struct shape *)shape)->geometry);
    free(shape);
}

// Takes the geometry.
static bool shape_wrap(struct geometry *geometry, struct derived_value *value,
                       struct problem *problem)
{
    struct shape *shape = malloc(sizeof *shape);
    if (!shape) {
        geometry_release(geometry);
        return problem_no_memory(problem);
    }
    shape->geometry = geometry;
    *value = (struct derived_value){
        shape, geometry ? geometry_host_bytes(geometry) + SHADOW_BYTES : 1024, shape_free};
    return true;
}

// An asset that is loaded or fitted again is another object, which the old geometries do not suit.
// They hold the old one, so its address cannot come up again while they are in the cache.
static void hasher_add_asset(struct hasher *hasher, const struct asset *asset)
{
    hasher_add(hasher, &(uintptr_t){(uintptr_t)asset}, sizeof(uintptr_t));
}

static void claim_free(void *asset)
{
    asset_release(asset);
}

static bool claim_make(void *asset, struct derived_value *value, struct problem *problem)
{
    (void)problem;
    *value = (struct derived_value){asset_retain(asset), asset_info(asset)->host_bytes, claim_free};
    return true;
}

// Geometries keep their asset alive after the host cache has let it go. This counts its bytes once
// for all of them. It is taken after them, so that it leaves the cache after them.
static bool asset_claim(struct holder *holder, struct asset *asset, const char *id,
                        struct problem *problem)
{
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, "claim");
    hasher_add_asset(&hasher, asset);
    struct recipe recipe = {hasher_finish(&hasher), {id}, claim_make, asset};
    return holder_get(holder, &recipe, problem);
}

struct pose_inputs {
    const struct triangles *mesh;
    const struct head *head;
    const struct pose *pose;
    double time;
};

static bool pose_works(const struct pose_inputs *inputs, const struct pose *pose)
{
    struct posed_mesh posed;
    bool ok =
        pose_evaluate_joints(inputs->mesh, inputs->head, pose, 0, &posed, &(struct failure){0});
    posed_mesh_clear(&posed);
    return ok;
}

// Takes the pose apart from its last step backwards, until it works.
static const char *fault_find(const struct pose_inputs *inputs)
{
    struct pose pose = *inputs->pose;
    if (pose_works(inputs, &pose))
        return "pose";
    pose.morph_count = 0;
    if (pose_works(inputs, &pose))
        return "expression";
    pose.joint_count = 0;
    if (pose_works(inputs, &pose))
        return "pose/joints";
    pose.animation[0] = 0;
    return pose_works(inputs, &pose) ? "pose/animation" : "pose/preset";
}

static void posed_free(void *posed)
{
    posed_mesh_clear(posed);
    free(posed);
}

static bool posed_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct pose_inputs *inputs = context;
    struct posed_mesh *posed = malloc(sizeof *posed);
    struct failure failure;
    if (!posed)
        return problem_no_memory(problem);
    if (!pose_evaluate(inputs->mesh, inputs->head, inputs->pose, inputs->time, posed, &failure)) {
        free(posed);
        return problem_from_failure(problem, &failure);
    }
    size_t bytes = sizeof *posed + inputs->mesh->rig.joint_count * sizeof *posed->joint_motions +
                   (posed->positions ? inputs->mesh->vertex_count * sizeof(float[6]) : 0);
    *value = (struct derived_value){posed, bytes, posed_free};
    return true;
}

static struct digest pose_digest(const struct record *record, const struct pose_inputs *inputs)
{
    const struct pose *pose = inputs->pose;
    struct hasher hasher = derived_key_start("pose", record);
    hasher_add_text(&hasher, pose->animation);
    hasher_add(&hasher, *pose->animation ? &inputs->time : &(double){0}, sizeof(double));
    hasher_add(&hasher, (const uint32_t[]){pose->preset, pose->joint_count}, sizeof(uint32_t[2]));
    hasher_add(&hasher, pose->turn, sizeof pose->turn);
    hasher_add(&hasher, pose->joints, pose->joint_count * sizeof *pose->joints);
    hasher_add(&hasher, pose->morphs, pose->morph_count * sizeof *pose->morphs);
    return hasher_finish(&hasher);
}

// One mesh on its way through this step.
struct shaper {
    struct holder *holder;
    struct loaded mesh;
    uint32_t index;
    const bool *hidden;
    struct pose_inputs inputs;
    struct problem *problem;
};

// Gives NULL for a pose that moves nothing.
static bool posed_get(const struct shaper *shaper, const struct pose *pose,
                      const struct posed_mesh **posed, struct digest *key)
{
    struct pose_inputs inputs = shaper->inputs;
    inputs.pose = pose;
    *posed = NULL;
    *key = (struct digest){0};
    if (pose_is_empty(pose))
        return true;
    struct recipe recipe = {
        pose_digest(shaper->mesh.record, &inputs), {shaper->mesh.record->id}, posed_make, &inputs};
    const struct posed_mesh *found = holder_get(shaper->holder, &recipe, shaper->problem);
    if (found && found->positions) {
        *posed = found;
        *key = recipe.key;
    }
    if (!found && !shaper->holder->only_looks && shaper->problem->code == PROBLEM_INVALID_VALUE)
        snprintf(shaper->problem->pointer, sizeof shaper->problem->pointer, "/meshes/%u/%s",
                 shaper->index, fault_find(&inputs));
    return found;
}

struct mesh_inputs {
    struct asset *mesh;
    struct mesh_geometry_params params;
};

static bool mesh_shape_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct mesh_inputs *inputs = context;
    struct failure failure;
    struct geometry *geometry = geometry_from_mesh(inputs->mesh, &inputs->params, &failure);
    return geometry ? shape_wrap(geometry, value, problem)
                    : problem_from_failure(problem, &failure);
}

static struct geometry *geometry_get(const struct shaper *shaper, const struct posed_mesh *posed,
                                     struct digest pose_key, struct mesh_geometry_params params)
{
    struct hasher hasher = derived_key_start("geometry", shaper->mesh.record);
    hasher_add_asset(&hasher, shaper->mesh.asset);
    hasher_add_text(&hasher, pose_key.text);
    hasher_add(&hasher, shaper->hidden, shaper->inputs.mesh->part_count);
    params.hidden_parts = shaper->hidden;
    if (posed) {
        params.positions = (const float(*)[3])posed->positions;
        params.normals = (const float(*)[3])posed->normals;
    }
    struct mesh_inputs inputs = {shaper->mesh.asset, params};
    struct recipe recipe = {
        hasher_finish(&hasher), {shaper->mesh.record->id}, mesh_shape_make, &inputs};
    const struct shape *shape = holder_get(shaper->holder, &recipe, shaper->problem);
    return shape ? shape->geometry : NULL;
}

// Returns NULL if the head has not moved rigidly, as when a clip scales it.
static const double *head_motion_since(const struct posed_mesh *stance,
                                       const struct posed_mesh *posed, double out[16])
{
    struct affine back = stance ? affine_invert(&stance->head_motion) : AFFINE_IDENTITY;
    struct affine motion = affine_multiply(&posed->head_motion, &back);
    bool is_rigid = affine_determinant(&motion) > 0;
    for (int i = 0; i < 16; i++)
        is_rigid &= fabs(out[i] = motion.m[i / 4][i % 4]) < 1e12;
    for (int i = 0; i < 9; i++)
        is_rigid &= fabsf(glms_vec3_dot(vector_of(motion.m[i / 3]), vector_of(motion.m[i % 3])) -
                          (i / 3 == i % 3)) < 5e-4f;
    return is_rigid ? out : NULL;
}

static bool head_get(struct shaper *shaper)
{
    if (pose_needs_neck(shaper->inputs.mesh, shaper->inputs.pose)) {
        shaper->inputs.head = avatar_require_head(shaper->holder, shaper->mesh, shaper->problem);
        if (shaper->problem->code == PROBLEM_NO_HEAD && !shaper->inputs.head)
            snprintf(shaper->problem->pointer, sizeof shaper->problem->pointer,
                     "/meshes/%u/pose/turn", shaper->index);
    } else {
        shaper->inputs.head =
            avatar_head(shaper->holder, shaper->mesh.record, shaper->inputs.mesh, shaper->problem);
    }
    return shaper->inputs.head;
}

// The work is too long for a look, or for the render thread.
static bool rest_bake(const struct shaper *shaper)
{
    struct failure failure;
    if (shaper->holder->only_looks)
        return !asset_awaits_bake(shaper->mesh.asset) ||
               problem_set(shaper->problem, PROBLEM_NOT_READY, "the mesh has not been baked yet");
    return asset_bake(shaper->mesh.asset, &failure) ||
           problem_from_failure(shaper->problem, &failure);
}

bool mesh_shape_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                      struct problem *problem)
{
    struct staged_mesh *staged = &staging->meshes[index];
    struct loaded mesh = request_loaded_mesh(request, index);
    const struct pose *pose = &request->poses[index];
    struct shaper shaper = {&staging->holder,
                            mesh,
                            index,
                            staged->hidden,
                            {asset_info(mesh.asset)->triangles, NULL, pose, request->scene.time},
                            problem};
    struct pose stance = {.preset = pose->preset, .joint_count = pose->joint_count};
    memcpy(stance.joints, pose->joints, sizeof stance.joints);
    struct digest stance_key;
    if ((!pose_is_empty(pose) && !head_get(&shaper)) ||
        !posed_get(&shaper, pose, &staged->posed, &staged->pose_key) ||
        !posed_get(&shaper, &stance, &staged->stance, &stance_key))
        return false;

    struct geometry *geometry = NULL;
    if ((staged->stance || memchr(staged->hidden, true, shaper.inputs.mesh->part_count)) &&
        !(geometry = geometry_get(&shaper, staged->stance, stance_key,
                                  (struct mesh_geometry_params){.occlusion = OCCLUSION_COARSE})))
        return false;
    staged->stance_bounds = geometry ? geometry_bounds(geometry) : asset_info(mesh.asset)->bounds;
    if (staged->posed && staged->posed != staged->stance) {
        double motion[16];
        struct mesh_geometry_params carried = {
            .occlusion = OCCLUSION_CARRIED,
            .carried_from = geometry,
            .motion = head_motion_since(staged->stance, staged->posed, motion)};
        if (!(geometry = geometry_get(&shaper, staged->posed, staged->pose_key, carried)))
            return false;
    }
    request->meshes[index].geometry = geometry;
    return geometry ? asset_claim(&staging->holder, mesh.asset, mesh.record->id, problem)
                    : rest_bake(&shaper);
}

struct groom_inputs {
    struct asset *groom;
    const struct triangles *mesh;
    const struct staged_groom *staged;
    const struct posed_mesh *posed;
};

static bool anchors_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct groom_inputs *inputs = context;
    const struct asset_info *groom = asset_info(inputs->groom);
    const struct wearer *wearer = inputs->staged->wearer;
    struct skin_anchor *anchors = skin_anchors_find(
        groom, inputs->mesh, wearer ? &wearer->skin : NULL, wearer ? &wearer->space : NULL);
    *value = (struct derived_value){anchors, curve_count(groom) * sizeof *anchors, free};
    return anchors || problem_no_memory(problem);
}

static bool groom_shape_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct groom_inputs *inputs = context;
    const struct asset_info *groom = asset_info(inputs->groom);
    if (!anchors_have_moved(groom, inputs->staged->anchors, inputs->mesh, inputs->posed))
        return shape_wrap(NULL, value, problem);
    float(*points)[3] = follow_pose(groom, inputs->staged->anchors, inputs->mesh, inputs->posed);
    if (!points)
        return problem_no_memory(problem);
    struct failure failure;
    struct groom_geometry_params params = {.points = (const float(*)[3])points,
                                           .occlusion = OCCLUSION_CARRIED};
    struct geometry *geometry = geometry_from_groom(inputs->groom, &params, &failure);
    free(points);
    return geometry ? shape_wrap(geometry, value, problem)
                    : problem_from_failure(problem, &failure);
}

// `detail` is whatever else the value depends on.
static void *groom_value_get(struct staging *staging, const struct scene_request *request,
                             uint32_t index, const char *detail,
                             bool (*make)(void *, struct derived_value *, struct problem *),
                             struct problem *problem)
{
    const struct staged_groom *staged = &staging->grooms[index];
    const struct staged_mesh *wearer = &staging->meshes[staged->mesh];
    struct loaded mesh = request_loaded_mesh(request, (uint32_t)staged->mesh);
    struct groom_inputs inputs = {request->grooms[index].asset, asset_info(mesh.asset)->triangles,
                                  staged, wearer->posed};
    struct hasher hasher = derived_key_start("follow", mesh.record);
    hasher_add_text(&hasher, staged->key.text);
    hasher_add_asset(&hasher, inputs.groom);
    hasher_add_text(&hasher, detail);
    hasher_add(&hasher, wearer->hidden, inputs.mesh->part_count);
    struct recipe recipe = {
        hasher_finish(&hasher), {mesh.record->id, request->uses[index].record.id}, make, &inputs};
    return holder_get(&staging->holder, &recipe, problem);
}

bool groom_anchors_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                         struct problem *problem)
{
    struct staged_groom *staged = &staging->grooms[index];
    if (staged->mesh < 0 || !staging->meshes[staged->mesh].posed)
        return true;
    staged->anchors = groom_value_get(staging, request, index, "anchors", anchors_make, problem);
    return staged->anchors;
}

bool groom_follow_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                        struct problem *problem)
{
    const struct staged_groom *staged = &staging->grooms[index];
    struct scene_groom *groom = &request->grooms[index];
    if (!staged->anchors || groom->geometry)
        return true;
    const struct shape *shape =
        groom_value_get(staging, request, index, staging->meshes[staged->mesh].pose_key.text,
                        groom_shape_make, problem);
    if (!shape)
        return false;
    groom->geometry = shape->geometry;
    return !groom->geometry ||
           asset_claim(&staging->holder, groom->asset, request->uses[index].record.id, problem);
}
