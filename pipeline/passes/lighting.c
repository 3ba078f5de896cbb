#include "pipeline/passes/lighting.h"

#include "pipeline/assets/fibre_tables.h"
#include "pipeline/passes/meshes.h"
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

static light_record light_describe(const struct placement *placement, const struct light *light)
{
    light_record record = {.vector[3] = light->kind == LIGHT_POINT};
    double intensity = light->intensity;
    double length = hypot(hypot(light->vector[0], light->vector[1]), light->vector[2]);
    if (light->kind == LIGHT_POINT) {
        placement_point(placement, light->vector, record.vector);
        intensity /= placement->unit * placement->unit;
    }
    for (int i = 0; i < 3; i++) {
        if (light->kind == LIGHT_DIRECTIONAL)
            record.vector[i] = (float)(-light->vector[i] / length);
        record.color[i] = (float)fmin(intensity * light->color[i], brightest);
    }
    return record;
}

// Whether some of the receiver's sphere is on the positive side of a + sign x b.
static bool reaches(const struct object *receiver, const float *a, float sign, const float *b)
{
    vec3 normal = {a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]};
    return glm_vec3_dot(normal, (float *)receiver->center) + a[3] + sign * b[3] >
           -receiver->radius * glm_vec3_norm(normal);
}

// Returns false if the shadow cannot fall on the receiver.
static bool caster_describe(const struct caster *caster, const struct object *receiver,
                            caster_record *record)
{
    const struct object *object = caster->object;
    *record = (caster_record){
        .texel = 2 * caster->view.half_side / (float)caster->side * object->scene_scale,
        .edge = caster->view.edge,
        .first_texel = caster->slot * caster->side * caster->side,
        .side = caster->side,
    };
    row_through(caster->view.x, object->from_scene, record->x);
    row_through(caster->view.y, object->from_scene, record->y);
    row_through(caster->view.w, object->from_scene, record->w);
    row_through(caster->view.depth, object->from_scene, record->depth);
    if (!reaches(receiver, record->depth, 0, record->w) ||
        !reaches(receiver, record->w, 1, record->x) ||
        !reaches(receiver, record->w, -1, record->x) ||
        !reaches(receiver, record->w, 1, record->y) || !reaches(receiver, record->w, -1, record->y))
        return false;

    if (object->groom) {
        fibre_decay(&object->fibre, record->tint);
        record->tint[3] = object == receiver;
        return true;
    }
    memcpy(record->tint, caster->tile, sizeof record->tint);
    for (int k = 0; k < 4; k++)
        record->depth[k] = caster->view.near_w * ((k == 3 ? 1.0f : 0) - record->depth[k]);
    return true;
}

// Returns how many casters there are.
static uint32_t lights_fill(const struct job *job, const struct object *receiver,
                            lighting_params *lighting)
{
    lighting->light_count = job->scene->light_count;
    for (uint32_t i = 0; i < lighting->light_count; i++)
        lighting->lights[i] = light_describe(&job->placement, &job->scene->lights[i]);
    uint32_t count = 0;
    for (uint32_t i = 0; i < job->caster_count; i++) {
        const struct caster *caster = &job->casters[i];
        caster_record record;
        if (!caster_describe(caster, receiver, &record))
            continue;
        if (count == MAX_CASTERS) {
            fail(gpu_failure(job->gpu), FAILURE_TOO_LARGE,
                 "more than %d shadows fall on one object: turn off some lights' shadows",
                 MAX_CASTERS);
            break;
        }
        light_record *light = &lighting->lights[caster->light];
        if (!light->hair_casters && !light->mesh_casters)
            light->first_caster = count;
        ++*(caster->object->groom ? &light->hair_casters : &light->mesh_casters);
        lighting->casters[count++] = record;
    }
    return count;
}

static occluder_record occluder_describe(const struct object *object)
{
    const struct sky_volume *sky = &object->shape->sky;
    occluder_record record = {.tint[3] = 1};
    float *rows[3] = {record.x, record.y, record.z};
    for (int axis = 0; axis < 3; axis++) {
        float side = sky->voxel * (float)sky->size[axis];
        rows[axis][axis] = 1 / side;
        rows[axis][3] = -sky->corner[axis] / side;
        row_through(rows[axis], object->from_scene, rows[axis]);
        glm_vec3_normalize_to(rows[axis], record.axes[axis]);
    }
    // What hides the sky is itself lit by about half of it. Hair passes light on through a few
    // strands.
    if (object->mesh)
        mesh_albedo(object, record.albedo);
    else
        fibre_decay(&object->fibre, record.tint);
    for (int i = 0; i < 3; i++)
        record.tint[i] = object->mesh ? 0.5f * record.albedo[i] : expf(-2 * record.tint[i]);
    return record;
}

// The neighbours that matter most are the near ones that are about the receiver's size.
static uint32_t occluders_choose(const struct placement *placement, const struct object *receiver,
                                 const struct object *chosen[MAX_OCCLUDERS])
{
    float scores[MAX_OCCLUDERS] = {0};
    for (uint32_t i = 0; i < placement->count; i++) {
        const struct object *other = &placement->objects[i];
        float apart = glm_vec3_distance((float *)other->center, (float *)receiver->center);
        if (other == receiver || apart > other->radius + receiver->radius)
            continue;
        float score = fminf(other->radius, receiver->radius) /
                      (apart + fmaxf(other->radius, receiver->radius));
        for (int place = 0; place < MAX_OCCLUDERS; place++) {
            if (score <= scores[place])
                continue;
            const struct object *displaced = chosen[place];
            chosen[place] = other;
            other = displaced;
            glm_swapf(&score, &scores[place]);
        }
    }
    return chosen[1] ? 2 : 1;
}

void lighting_bind(const struct job *job, const struct object *receiver, lighting_params *lighting,
                   struct gpu_bindings *bindings, uint32_t constants[GPU_CONSTANTS])
{
    const struct scene_environment *environment = &job->scene->environment;
    memset(lighting, 0, offsetof(lighting_params, casters));
    environment_color(job->scene, lighting->environment_color);
    lighting->environment_cos = cosf(glm_rad(environment->rotation));
    lighting->environment_sin = sinf(glm_rad(environment->rotation));
    for (int i = 0; environment->asset && i < 9; i++)
        glm_vec3_copy(environment->asset->environment->harmonics[i], lighting->harmonics[i]);

    const struct object *occluders[MAX_OCCLUDERS] = {0};
    constants[0] = job->environment != NULL;
    constants[1] = occluders_choose(&job->placement, receiver, occluders);
    for (int i = 0; i < MAX_OCCLUDERS; i++) {
        if (occluders[i])
            lighting->occluders[i] = occluder_describe(occluders[i]);
        bindings->images[IMAGE_OCCLUDERS + i] =
            occluders[i] ? occluders[i]->resident->images[SHAPE_SKY] : gpu_blank_volume(job->gpu);
    }
    bindings->uniforms[1].data = lighting;
    bindings->uniforms[1].size = offsetof(lighting_params, casters) +
                                 lights_fill(job, receiver, lighting) * sizeof(caster_record);
    bindings->uniforms[1].declared_size = sizeof *lighting;
    bindings->buffers[BUFFER_OPACITY] = job->opacity_maps;
    bindings->images[IMAGE_PROBE] =
        job->environment ? job->environment->images[ENVIRONMENT_PROBE] : gpu_blank_volume(job->gpu);
    bindings->images[IMAGE_DEPTH_MAPS] = job->depth_maps;
}
