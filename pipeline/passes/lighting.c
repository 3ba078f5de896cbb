#include "pipeline/passes/lighting.h"

#include "pipeline/assets/fibre_tables.h"
#include "pipeline/passes/materials.h"
#include "pipeline/passes/shadow_views.h"

#include <string.h>

static const float brightest = 1e12f; // so that products in a shader stay finite

void environment_color(const struct scene *scene, float color[4])
{
    const struct scene_environment *environment = &scene->environment;
    double scale = environment->asset ? environment->asset->environment->scale : 1;
    for (int i = 0; i < 3; i++)
        color[i] = (float)fmin(scale * environment->color[i] * environment->intensity, brightest);
}

static light_record light_describe(const struct instances *instances, const struct light *light)
{
    light_record record = {.vector[3] = light->kind == LIGHT_POINT};
    double intensity = light->intensity;
    double length = hypot(hypot(light->vector[0], light->vector[1]), light->vector[2]);
    if (light->kind == LIGHT_POINT) {
        to_scene_space(instances, light->vector, record.vector);
        intensity /= instances->unit * instances->unit;
        record.color[3] = (float)fmin(light->radius / instances->unit, brightest);
    } else {
        record.color[3] = tanf(glm_rad(light->angle / 2));
    }
    for (int i = 0; i < 3; i++) {
        if (light->kind == LIGHT_DIRECTIONAL)
            record.vector[i] = (float)(-light->vector[i] / length);
        record.color[i] = (float)fmin(intensity * light->color[i], brightest);
    }
    return record;
}

// Whether some of the receiver's sphere is on the positive side of a + sign x b.
static bool reaches(const struct instance *receiver, const float *a, float sign, const float *b)
{
    vec3 normal = {a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]};
    return glm_vec3_dot(normal, (float *)receiver->center) + a[3] + sign * b[3] >
           -receiver->radius * glm_vec3_norm(normal);
}

// Returns false if the shadow cannot fall on the receiver.
static bool shadow_describe(const struct shadow_view *map, const struct instance *receiver,
                            shadow_record *record)
{
    const struct instance *instance = map->instance;
    *record = (shadow_record){
        .texel = 2 * map->view.half_side / (float)map->side * instance->scene_scale,
        .edge = map->view.edge,
        .first_texel = map->first_texel,
        .side = map->side,
    };
    row_through(map->view.x, instance->from_scene, record->x);
    row_through(map->view.y, instance->from_scene, record->y);
    row_through(map->view.w, instance->from_scene, record->w);
    row_through(map->view.depth, instance->from_scene, record->depth);
    if (!reaches(receiver, record->depth, 0, record->w) ||
        !reaches(receiver, record->w, 1, record->x) ||
        !reaches(receiver, record->w, -1, record->x) ||
        !reaches(receiver, record->w, 1, record->y) || !reaches(receiver, record->w, -1, record->y))
        return false;

    if (instance->groom) {
        fibre_decay(&instance->fibre, record->tint);
        record->tint[3] = instance == receiver;
        return true;
    }
    memcpy(record->tint, map->cell, sizeof record->tint);
    for (int k = 0; k < 4; k++)
        record->depth[k] = map->view.near_w * ((k == 3 ? 1.0f : 0) - record->depth[k]);
    return true;
}

// Returns how many shadow maps fall on the receiver.
static uint32_t lights_fill(const struct frame_context *context, const struct instance *receiver,
                            lighting_params *lighting)
{
    lighting->light_count = context->light_count;
    for (uint32_t i = 0; i < lighting->light_count; i++)
        lighting->lights[i] = light_describe(&context->instances, &context->lights[i]);
    uint32_t count = 0;
    for (uint32_t i = 0; i < context->shadow_map_count; i++) {
        const struct shadow_view *map = &context->shadow_maps[i];
        shadow_record record;
        if (!shadow_describe(map, receiver, &record))
            continue;
        if (count == MAX_SHADOW_MAPS) {
            fail(gpu_failure(context->gpu), FAILURE_TOO_LARGE,
                 "more than %d shadows fall on one object: turn off some lights' shadows",
                 MAX_SHADOW_MAPS);
            break;
        }
        light_record *light = &lighting->lights[map->light];
        if (!light->hair_maps && !light->mesh_maps)
            light->first_map = count;
        ++*(map->instance->groom ? &light->hair_maps : &light->mesh_maps);
        lighting->shadow_maps[count++] = record;
    }
    return count;
}

static occluder_record occluder_describe(const struct instance *instance)
{
    const struct sky_volume *sky = &instance->space->sky;
    occluder_record record = {.tint[3] = 1, .widening = 1};
    float *rows[3] = {record.x, record.y, record.z};
    for (int axis = 0; axis < 3; axis++) {
        float side = sky->voxel * (float)sky->size[axis];
        rows[axis][axis] = 1 / side;
        rows[axis][3] = -sky->corner[axis] / side;
        row_through(rows[axis], instance->from_scene, rows[axis]);
        glm_vec3_normalize_to(rows[axis], record.axes[axis]);
    }
    if (instance->mesh) {
        mesh_albedo(instance, record.albedo);
        record.albedo[3] = 1;
        return record;
    }
    record.widening =
        clampf(instance->strand_width / instance->geometry->groom.strand_width, 0.01f, 100);
    // Hair passes light on through a few strands.
    fibre_decay(&instance->fibre, record.tint);
    for (int i = 0; i < 3; i++)
        record.tint[i] = expf(-2 * record.tint[i]);
    return record;
}

// The neighbours that matter most are the near ones that are about the receiver's size.
static uint32_t occluders_choose(const struct instances *instances, const struct instance *receiver,
                                 const struct instance *chosen[MAX_OCCLUDERS])
{
    float scores[MAX_OCCLUDERS] = {0};
    for (uint32_t i = 0; i < instances->count; i++) {
        const struct instance *other = &instances->all[i];
        float apart = glm_vec3_distance((float *)other->center, (float *)receiver->center);
        if (other == receiver || apart > other->radius + receiver->radius)
            continue;
        float score = fminf(other->radius, receiver->radius) /
                      (apart + fmaxf(other->radius, receiver->radius));
        for (int place = 0; place < MAX_OCCLUDERS; place++) {
            if (score <= scores[place])
                continue;
            const struct instance *displaced = chosen[place];
            chosen[place] = other;
            other = displaced;
            glm_swapf(&score, &scores[place]);
        }
    }
    return chosen[1] ? 2 : 1;
}

void lighting_bind(const struct frame_context *context, const struct instance *receiver,
                   lighting_params *lighting, struct gpu_bindings *bindings,
                   uint32_t constants[CONSTANT_COUNT])
{
    const struct scene_environment *environment = &context->scene->environment;
    memset(lighting, 0, offsetof(lighting_params, shadow_maps));
    environment_color(context->scene, lighting->environment_color);
    lighting->environment_cos = cosf(glm_rad(environment->rotation));
    lighting->environment_sin = sinf(glm_rad(environment->rotation));
    if (context->instances.groom_count)
        lighting->metre = (receiver->groom ? receiver : context->instances.all)->scene_scale;
    for (int i = 0; environment->asset && i < 9; i++)
        glm_vec3_copy(environment->asset->environment->harmonics[i], lighting->harmonics[i]);

    const struct instance *occluders[MAX_OCCLUDERS] = {0};
    constants[CONSTANT_HAS_PROBE] = context->environment != NULL;
    constants[CONSTANT_OCCLUDER_COUNT] = occluders_choose(&context->instances, receiver, occluders);
    for (int i = 0; i < MAX_OCCLUDERS; i++) {
        if (occluders[i])
            lighting->occluders[i] = occluder_describe(occluders[i]);
        bindings->images[IMAGE_OCCLUDERS + i] =
            occluders[i] ? occluders[i]->sky : gpu_blank_volume(context->gpu);
    }
    if (receiver->groom) {
        lighting->own = occluder_describe(receiver);
        bindings->images[IMAGE_OWN_VOLUME] = receiver->sky;
    }
    bindings->uniforms[1].data = lighting;
    bindings->uniforms[1].size = offsetof(lighting_params, shadow_maps) +
                                 lights_fill(context, receiver, lighting) * sizeof(shadow_record);
    bindings->uniforms[1].declared_size = sizeof *lighting;
    bindings->buffers[BUFFER_OPACITY] = context->opacity_maps;
    bindings->images[IMAGE_PROBE] = context->environment
                                        ? context->environment->images[ENVIRONMENT_PROBE]
                                        : gpu_blank_volume(context->gpu);
    bindings->images[IMAGE_DEPTH_MAPS] = context->depth_maps;
}
