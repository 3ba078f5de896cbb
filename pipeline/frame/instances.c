#include "pipeline/frame/instances.h"

#include "pipeline/assets/fibre_tables.h"
#include "pipeline/assets/groom/styling.h"
#include "pipeline/base/bounds.h"

#include <stdlib.h>
#include <string.h>

static bool instance_orient(struct instance *instance, const struct transform *transform,
                            struct failure *failure)
{
    const double *m = transform->m;
    const struct local_space *space = instance->space;
    double scale =
        cbrt(fabs(m[0] * (m[5] * m[10] - m[6] * m[9]) - m[4] * (m[1] * m[10] - m[2] * m[9]) +
                  m[8] * (m[1] * m[6] - m[2] * m[5])));
    instance->scale = scale * space->unit;
    bool is_sound = instance->scale > 1e-30 && instance->scale < 1e30;
    for (int row = 0; row < 3; row++) {
        instance->origin[row] = m[12 + row];
        for (int column = 0; column < 3; column++) {
            instance->origin[row] += m[4 * column + row] * space->origin[column];
            is_sound &= fabs(m[4 * column + row]) < 1e4 * scale;
            instance->upright[column][row] = is_sound ? (float)(m[4 * column + row] / scale) : 0;
        }
        is_sound &= fabs(instance->origin[row]) < 1e30;
    }
    if (space->is_turned) {
        mat3 axes;
        memcpy(axes, space->axes, sizeof axes);
        glm_mat3_mul(instance->upright, axes, instance->upright);
    }
    return is_sound ||
           fail(failure, FAILURE_INVALID,
                "a transform flattens its object, or takes it beyond what can be drawn");
}

static bool instance_init(struct instance *instance, struct asset *asset, struct geometry *geometry,
                          const struct transform *transform, struct failure *failure)
{
    instance->asset = asset;
    instance->geometry = geometry ? geometry : &asset->rest;
    instance->space = geometry_space(instance->geometry);
    if (instance->geometry->asset != asset)
        return fail(failure, FAILURE_INVALID,
                    "a geometry is drawn with an asset that is not its own");
    return instance_orient(instance, transform, failure);
}

static bool boxes_allocate(struct instance *instance, uint32_t count, struct failure *failure)
{
    instance->boxes = calloc(count, sizeof *instance->boxes);
    instance->box_count = instance->boxes ? count : 0;
    return instance->boxes || fail_no_memory(failure);
}

static bool groom_instance_init(struct instance *instance, const struct scene *scene,
                                const struct scene_groom *placed, struct failure *failure)
{
    *instance = (struct instance){.groom = placed};
    if (!placed->asset->info.bundle_count)
        return fail(failure, FAILURE_INVALID, "a scene's groom is not a groom");
    if (!instance_init(instance, placed->asset, placed->geometry, &placed->transform, failure) ||
        !boxes_allocate(instance, placed->asset->info.bundle_count, failure))
        return false;
    const struct groom *groom = &instance->geometry->groom;
    instance->strand_width = placed->strand_width > 0
                                 ? clampf(placed->strand_width / groom->space.unit, 1e-9f, 1)
                                 : groom->strand_width;
    instance->fibre = fibre_prepare(&placed->material, placed->style.seed);
    instance->style = styling_prepare(groom, &placed->style);
    mat3 inverse;
    vec3 wind;
    glm_mat3_inv(instance->upright, inverse);
    glm_mat3_mulv(inverse, (float *)scene->wind, wind);
    glm_vec3_normalize(wind);
    if (placed->physics.mode == PHYSICS_OFF)
        styling_add_wind(&instance->style, wind, glm_vec3_norm((float *)scene->wind), scene->time);
    instance->full_segments = styling_full_segments(groom, &instance->style);

    for (uint32_t i = 0; i < groom->bundle_count; i++) {
        const bundle_record *bundle = &groom->bundles[i];
        struct padded_box *box = &instance->boxes[i];
        for (int axis = 0; axis < 3; axis++) {
            box->half[axis] = bundle->box_size[axis] / 2;
            box->center[axis] = bundle->box_min[axis] + box->half[axis];
        }
        box->padding =
            styling_reach(&instance->style, bundle) + instance->strand_width * bundle->thickest;
    }
    return true;
}

static bool mesh_instance_init(struct instance *instance, const struct scene_mesh *placed,
                               struct failure *failure)
{
    *instance = (struct instance){.mesh = placed};
    if (placed->asset->info.kind != ASSET_MESH)
        return fail(failure, FAILURE_INVALID, "a scene's mesh is not a mesh");
    if (!instance_init(instance, placed->asset, placed->geometry, &placed->transform, failure) ||
        !boxes_allocate(instance, 1, failure))
        return false;
    const struct local_space *space = instance->space;
    bounds_center(&space->box, instance->boxes->center);
    glm_vec3_sub((float *)space->box.max, instance->boxes->center, instance->boxes->half);
    instance->boxes->padding = 1e-3f;
    return true;
}

void instance_extent(const struct instance *instance, const vec4 row, float extent[2])
{
    float length = glm_vec3_norm((float *)row), low = INFINITY, high = -INFINITY;
    for (uint32_t i = 0; i < instance->box_count; i++) {
        const struct padded_box *box = &instance->boxes[i];
        float middle = glm_vec3_dot((float *)row, (float *)box->center);
        float half = fabsf(row[0]) * box->half[0] + fabsf(row[1]) * box->half[1] +
                     fabsf(row[2]) * box->half[2] + length * box->padding;
        low = glm_min(low, middle - half);
        high = glm_max(high, middle + half);
    }
    extent[0] = low + row[3];
    extent[1] = high + row[3];
}

// Gershgorin's bound on the greatest eigenvalue of the transform's square.
float instance_stretch(const struct instance *instance)
{
    float greatest = 0;
    for (int i = 0; i < 3; i++) {
        float sum = 0;
        for (int k = 0; k < 3; k++)
            sum +=
                fabsf(glm_vec3_dot((float *)instance->upright[i], (float *)instance->upright[k]));
        greatest = fmaxf(greatest, sum);
    }
    return sqrtf(greatest);
}

// Sets the object's centre and radius as if it were at the origin, with a scale of 1.
static void instance_enclose(struct instance *instance)
{
    vec3 half;
    for (int axis = 0; axis < 3; axis++) {
        float extent[2];
        instance_extent(instance,
                        (vec4){instance->upright[0][axis], instance->upright[1][axis],
                               instance->upright[2][axis], 0},
                        extent);
        instance->center[axis] = (extent[0] + extent[1]) / 2;
        half[axis] = (extent[1] - extent[0]) / 2;
    }
    instance->radius = glm_vec3_norm(half);
}

static void space_choose(struct instances *instances)
{
    instances->unit = instances->count ? 0 : 1;
    for (int axis = 0; instances->count && axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (uint32_t i = 0; i < instances->count; i++) {
            const struct instance *instance = &instances->all[i];
            double middle = instance->origin[axis] + instance->scale * instance->center[axis];
            low = fmin(low, middle - instance->scale * instance->radius);
            high = fmax(high, middle + instance->scale * instance->radius);
            instances->unit = fmax(instances->unit, instance->scale * instance->radius);
        }
        instances->origin[axis] = (low + high) / 2;
        instances->unit = fmax(instances->unit, (high - low) / 2);
    }
}

void to_scene_space(const struct instances *instances, const double world[3], vec3 scene)
{
    for (int axis = 0; axis < 3; axis++)
        scene[axis] =
            (float)fmax(fmin((world[axis] - instances->origin[axis]) / instances->unit, 1e9), -1e9);
}

static void instance_enter(struct instance *instance, const struct instances *instances)
{
    vec3 origin;
    to_scene_space(instances, instance->origin, origin);
    instance->scene_scale = (float)fmax(instance->scale / instances->unit, 1e-10);
    glm_mat4_identity(instance->to_scene);
    for (int column = 0; column < 3; column++)
        glm_vec3_scale(instance->upright[column], instance->scene_scale,
                       instance->to_scene[column]);
    glm_vec3_copy(origin, instance->to_scene[3]);
    glm_mat4_inv(instance->to_scene, instance->from_scene);
    glm_vec3_muladds(instance->center, instance->scene_scale, origin);
    glm_vec3_copy(origin, instance->center);
    instance->radius *= instance->scene_scale;
}

// Any order will do, so long as it comes from the grooms themselves.
static int groom_compare(const void *left, const void *right)
{
    const struct instance *a = left, *b = right;
    const int orders[] = {
        bytes_compare(a->to_scene, b->to_scene, sizeof a->to_scene),
        bytes_compare(&a->space->box, &b->space->box, sizeof a->space->box),
        bytes_compare(&a->asset->info.strand_count, &b->asset->info.strand_count, sizeof(uint32_t)),
        bytes_compare(&a->style, &b->style, sizeof a->style),
        bytes_compare(&a->fibre, &b->fibre, sizeof a->fibre),
        bytes_compare(&a->strand_width, &b->strand_width, sizeof a->strand_width),
        bytes_compare(&a->groom->lod, &b->groom->lod, offsetof(struct lod_settings, widen)),
    };
    for (size_t i = 0; i < sizeof orders / sizeof *orders; i++)
        if (orders[i])
            return orders[i];
    return 0;
}

bool instances_init(struct instances *instances, const struct scene *scene, struct failure *failure)
{
    uint32_t count = scene->groom_count + scene->mesh_count;
    instances->all =
        aligned_alloc(_Alignof(struct instance), (count + 1) * sizeof(struct instance));
    if (!instances->all)
        return fail_no_memory(failure);
    instances->groom_count = scene->groom_count;
    for (uint32_t i = 0; i < count; i++) {
        struct instance *instance = &instances->all[instances->count++];
        if (!(i < scene->groom_count
                  ? groom_instance_init(instance, scene, &scene->grooms[i], failure)
                  : mesh_instance_init(instance, &scene->meshes[i - scene->groom_count], failure)))
            return false;
        instance_enclose(instance);
    }
    space_choose(instances);
    for (uint32_t i = 0; i < count; i++)
        instance_enter(&instances->all[i], instances);
    qsort(instances->all, instances->groom_count, sizeof(struct instance), groom_compare);
    return true;
}

void instances_clear(struct instances *instances)
{
    for (uint32_t i = 0; i < instances->count; i++)
        free(instances->all[i].boxes);
    free(instances->all);
    *instances = (struct instances){0};
}
