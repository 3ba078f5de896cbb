#include "server/render/staged_hair.h"

#include "pipeline/builtin/builtin.h"
#include "pipeline/wear/curves.h"
#include "server/render/resolved_scene.h"

#include <stdlib.h>
#include <string.h>

// Seconds on two cores to give a groom a new shape, as scene_cost counts them.
static const double cost_per_point = 1.5e-7, cost_per_groom = 0.01;
// Stands for the shadow maps that a cached geometry keeps on the device.
enum { SHADOW_BYTES = 4 << 20 };

static const struct staged_mesh *worn_on(const struct staging *staging, uint32_t index)
{
    int32_t mesh = staging->grooms[index].mesh;
    return mesh < 0 ? NULL : &staging->meshes[mesh];
}

static struct transform transform_of(const struct affine *affine)
{
    struct transform transform;
    for (int i = 0; i < 16; i++)
        transform.m[i] = affine->m[i / 4][i % 4];
    return transform;
}

struct hair_conditions hair_conditions_of(const struct staging *staging,
                                          const struct scene_request *request, uint32_t index)
{
    const struct scene_groom *groom = &request->grooms[index];
    const struct staged_mesh *mesh = worn_on(staging, index);
    const struct posed_mesh *posed = mesh ? mesh->posed : NULL;
    struct hair_conditions conditions = {
        .placement = groom->transform,
        .head = posed ? transform_of(&posed->head_motion) : transform_identity,
        .torso = posed ? transform_of(&posed->chest_motion) : transform_identity,
        .stiffness = groom->physics.stiffness,
        .damping = groom->physics.damping,
    };
    memcpy(conditions.gravity, request->scene.gravity, sizeof conditions.gravity);
    memcpy(conditions.wind, request->scene.wind, sizeof conditions.wind);
    return conditions;
}

// Without a wearer there is nothing to collide with, and any place near the roots will do.
static struct space head_space_of(const struct wearer *wearer, const struct asset_info *groom)
{
    if (wearer)
        return wearer->space;
    struct bounds roots = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < 64; i++)
        bounds_add(&roots, root_sample(groom, i, 64).raw);
    vec3s center;
    bounds_center(&roots, center.raw);
    return space_upright(center, 0, groom->metre);
}

static bool transforms_match(const struct transform *a, const struct transform *b)
{
    bool match = true;
    for (int i = 0; i < 16; i++)
        match &= a->m[i] == b->m[i];
    return match;
}

// A groom without `on` collides with a mesh that has its transform and that its roots are on.
static bool wearer_find(struct holder *holder, const struct staging *staging,
                        const struct scene_request *request, uint32_t index,
                        const struct wearer **wearer, struct digest *key, struct problem *problem)
{
    const struct scene_use *use = &request->uses[index];
    int32_t worn = staging->grooms[index].mesh;
    *wearer = NULL;
    *key = (struct digest){0};
    for (uint32_t i = 0; !*wearer && i < request->scene.mesh_count; i++) {
        struct loaded mesh = request_loaded_mesh(request, i);
        if (worn >= 0 ? i != (uint32_t)worn
                      : !transforms_match(&request->meshes[i].transform,
                                          &request->grooms[index].transform))
            continue;
        if (worn < 0) {
            const struct seating *seating =
                seating_get(holder, (struct loaded){&use->record, *use->slot}, mesh, problem);
            if (!seating)
                return false;
            if (!seating->is_seated)
                continue;
        }
        *wearer = avatar_wearer(holder, mesh, staging->meshes[i].hidden, key, problem);
        if (!*wearer && problem->code != PROBLEM_NO_HEAD)
            return false;
    }
    return true;
}

struct hair_inputs {
    struct asset *groom;
    const char *id;
    const struct wearer *wearer;
    struct digest key;
};

static void prepared_free(void *pointer)
{
    struct prepared_hair *hair = pointer;
    hair_model_destroy(hair->model);
    body_field_clear(&hair->body);
    asset_release(hair->groom);
    free(hair);
}

// Fitting and a stream's edits keep a built-in groom's guides in their order.
static const uint8_t *held_layers_of(const char *id, const struct hair_mesh *mesh)
{
    const struct builtin *builtin = builtin_find(id);
    const struct builtin_guides *guides =
        builtin && mesh ? builtin_guides(builtin, &(struct failure){0}) : NULL;
    bool is_same = guides && guides->source.guide_count == mesh->guide_count &&
                   guides->source.layer_count == mesh->layer_count;
    return is_same ? guides->held_layers : NULL;
}

static bool prepared_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct hair_inputs *inputs = context;
    const struct asset_info *info = asset_info(inputs->groom);
    const struct wearer *wearer = inputs->wearer;
    struct prepared_hair *hair = calloc(1, sizeof *hair);
    if (!hair)
        return problem_no_memory(problem);
    *hair = (struct prepared_hair){.key = inputs->key, .groom = asset_retain(inputs->groom)};
    size_t body_bytes = wearer ? body_field_bytes(&wearer->body) : 0;
    if (body_bytes) {
        hair->body = wearer->body;
        if ((hair->body.distances = malloc(body_bytes)))
            memcpy(hair->body.distances, wearer->body.distances, body_bytes);
    }
    struct hair_source source = {
        .hair_mesh = info->hair_mesh,
        .strands = info->strands,
        .held = held_layers_of(inputs->id, info->hair_mesh),
        .head = head_space_of(wearer, info),
        .body = body_bytes ? &hair->body : NULL,
        .headwear = wearer ? &wearer->headwear : NULL,
    };
    if ((body_bytes && !hair->body.distances) || !(hair->model = hair_model_create(&source))) {
        prepared_free(hair);
        return problem_no_memory(problem);
    }
    *value = (struct derived_value){
        hair, hair_model_bytes(hair->model) + body_bytes + info->host_bytes, prepared_free};
    return true;
}

static struct recipe recipe_start(const struct staging *staging,
                                  const struct scene_request *request, uint32_t index,
                                  struct digest key)
{
    int32_t mesh = staging->grooms[index].mesh;
    return (struct recipe){
        .key = key,
        .owners = {request->uses[index].record.id,
                   mesh < 0 ? NULL : request_loaded_mesh(request, (uint32_t)mesh).record->id}};
}

const struct prepared_hair *hair_prepare(struct holder *holder, const struct staging *staging,
                                         const struct scene_request *request, uint32_t index,
                                         struct problem *problem)
{
    struct hair_inputs inputs = {.groom = request->grooms[index].asset,
                                 .id = request->uses[index].record.id};
    struct digest wearer_key;
    if (!wearer_find(holder, staging, request, index, &inputs.wearer, &wearer_key, problem))
        return NULL;
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, "hair");
    hasher_add_text(&hasher, staging->grooms[index].key.text);
    hasher_add_text(&hasher, wearer_key.text);
    inputs.key = hasher_finish(&hasher);
    struct recipe recipe = recipe_start(staging, request, index, inputs.key);
    recipe.make = prepared_make;
    recipe.context = &inputs;
    return holder_get(holder, &recipe, problem);
}

static void skin_follow(const struct staging *staging, const struct scene_request *request,
                        uint32_t index, float (*points)[3])
{
    const struct staged_groom *staged = &staging->grooms[index];
    const struct asset_info *groom = asset_info(request->grooms[index].asset);
    const struct triangles *mesh = asset_info(request->meshes[staged->mesh].asset)->triangles;
    for (uint32_t curve = 0; curve < curve_count(groom); curve++) {
        vec3s shift =
            skin_anchor_shift(&staged->anchors[curve], mesh, staging->meshes[staged->mesh].posed);
        for (size_t i = curve_start(groom, curve); i < curve_start(groom, curve + 1); i++)
            glm_vec3_add(points[i], shift.raw, points[i]);
    }
}

struct geometry *hair_geometry_make(const struct staging *staging,
                                    const struct scene_request *request, uint32_t index,
                                    const struct prepared_hair *hair,
                                    const struct simulation *simulation,
                                    struct groom_geometry_params params, struct problem *problem)
{
    float(*points)[3] = malloc(hair_model_point_count(hair->model) * sizeof *points);
    if (!points || !simulation_points(simulation, points)) {
        free(points);
        problem_no_memory(problem);
        return NULL;
    }
    if (staging->grooms[index].anchors)
        skin_follow(staging, request, index, points);
    struct failure failure;
    params.points = (const float(*)[3])points;
    struct geometry *geometry = geometry_from_groom(hair->groom, &params, &failure);
    free(points);
    if (!geometry)
        problem_from_failure(problem, &failure);
    return geometry;
}

struct settle_inputs {
    const struct staging *staging;
    const struct scene_request *request;
    uint32_t index;
    const struct prepared_hair *hair;
    struct hair_conditions conditions;
};

struct settled {
    struct asset *groom; // the geometry keeps it alive
    struct geometry *geometry;
};

static void settled_free(void *pointer)
{
    geometry_release(((struct settled *)pointer)->geometry);
    free(pointer);
}

static bool settled_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct settle_inputs *inputs = context;
    struct settled *settled = calloc(1, sizeof *settled);
    struct simulation *simulation = settled ? simulation_create(inputs->hair->model) : NULL;
    if (!simulation) {
        free(settled);
        return problem_no_memory(problem);
    }
    simulation_settle(simulation, &inputs->conditions, 0);
    settled->groom = inputs->hair->groom;
    settled->geometry = hair_geometry_make(
        inputs->staging, inputs->request, inputs->index, inputs->hair, simulation,
        (struct groom_geometry_params){.occlusion = OCCLUSION_COARSE}, problem);
    simulation_destroy(simulation);
    if (!settled->geometry) {
        free(settled);
        return false;
    }
    size_t bytes = geometry_host_bytes(settled->geometry) + asset_info(settled->groom)->host_bytes;
    *value = (struct derived_value){settled, bytes + SHADOW_BYTES, settled_free};
    return true;
}

static bool hair_settle(struct staging *staging, struct scene_request *request,
                        struct settle_inputs *inputs, struct problem *problem)
{
    // These do not change settled hair, so a crowd can share it.
    struct hair_conditions *conditions = &inputs->conditions;
    conditions->damping = 0;
    memset(&conditions->placement.m[12], 0, sizeof(double[3]));

    const struct staged_mesh *mesh = worn_on(staging, inputs->index);
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, "settled");
    hasher_add_text(&hasher, inputs->hair->key.text);
    hasher_add_text(&hasher, mesh ? mesh->pose_key.text : "");
    hasher_add(&hasher, conditions, sizeof *conditions);
    struct recipe recipe = recipe_start(staging, request, inputs->index, hasher_finish(&hasher));
    recipe.make = settled_make;
    recipe.context = inputs;
    const struct settled *settled = holder_get(&staging->holder, &recipe, problem);
    if (!settled)
        return false;
    // A fit that left the cache and was made again is equal, but is another asset.
    request->grooms[inputs->index].asset = settled->groom;
    request->grooms[inputs->index].geometry = settled->geometry;
    return true;
}

bool groom_hair_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                      struct problem *problem)
{
    const struct scene_groom *groom = &request->grooms[index];
    if (groom->physics.mode == PHYSICS_OFF)
        return true;
    struct staged_groom *staged = &staging->grooms[index];
    const struct asset_info *info = asset_info(groom->asset);
    struct settle_inputs inputs = {staging, request, index, NULL,
                                   hair_conditions_of(staging, request, index)};
    struct space head = head_space_of(staged->wearer, info);
    bool is_live = request->is_live && groom->physics.mode == PHYSICS_DYNAMIC;
    bool keeps_shape = conditions_keep_shape(&inputs.conditions, &head);
    if (keeps_shape && !is_live)
        return true;

    // The limit is checked before the work, and whether or not its result is in the cache.
    staging->hair_cost +=
        cost_per_groom + cost_per_point * (double)curve_start(info, curve_count(info));
    if (!cost_check_limit(staging->hair_cost, request->max_cost, problem) ||
        !(inputs.hair = hair_prepare(&staging->holder, staging, request, index, problem)))
        return false;
    if (!hair_model_rod_count(inputs.hair->model))
        return true;
    if (!is_live)
        return hair_settle(staging, request, &inputs, problem);
    staged->moving = inputs.hair;
    staged->keeps_shape = keeps_shape;
    return true;
}
