#include "pipeline/frame/instances.h"

#include "pipeline/assets/fibre_tables.h"
#include "pipeline/assets/groom/styling.h"
#include "pipeline/base/bounds.h"

#include <stdlib.h>
#include <string.h>

static bool object_orient(struct object *object, const struct transform *transform,
                          struct failure *failure)
{
    const double *m = transform->m;
    const struct shape *shape = object->shape;
    double scale =
        cbrt(fabs(m[0] * (m[5] * m[10] - m[6] * m[9]) - m[4] * (m[1] * m[10] - m[2] * m[9]) +
                  m[8] * (m[1] * m[6] - m[2] * m[5])));
    object->scale = scale * shape->unit;
    bool is_sound = object->scale > 1e-30 && object->scale < 1e30;
    for (int row = 0; row < 3; row++) {
        object->origin[row] = m[12 + row];
        for (int column = 0; column < 3; column++) {
            object->origin[row] += m[4 * column + row] * shape->origin[column];
            is_sound &= fabs(m[4 * column + row]) < 1e4 * scale;
            object->upright[column][row] = is_sound ? (float)(m[4 * column + row] / scale) : 0;
        }
        is_sound &= fabs(object->origin[row]) < 1e30;
    }
    return is_sound ||
           fail(failure, FAILURE_INVALID,
                "a transform flattens its object, or takes it beyond what can be drawn");
}

static bool boxes_allocate(struct object *object, uint32_t count, struct failure *failure)
{
    object->boxes = calloc(count, sizeof *object->boxes);
    object->box_count = object->boxes ? count : 0;
    return object->boxes || fail_no_memory(failure);
}

static bool groom_place(struct object *object, const struct scene *scene,
                        const struct scene_groom *placed, struct failure *failure)
{
    const struct groom *groom = &placed->asset->groom;
    *object = (struct object){.asset = placed->asset, .shape = &groom->shape, .groom = placed};
    if (!groom->bundle_count)
        return fail(failure, FAILURE_INVALID, "a scene's groom is not a groom");
    if (!object_orient(object, &placed->transform, failure) ||
        !boxes_allocate(object, groom->bundle_count, failure))
        return false;
    object->strand_width = placed->strand_width > 0
                               ? clampf(placed->strand_width / groom->shape.unit, 1e-9f, 1)
                               : groom->strand_width;
    object->fibre = fibre_prepare(&placed->material, placed->style.seed);
    object->style = styling_prepare(groom, &placed->style);
    mat3 inverse;
    vec3 wind;
    glm_mat3_inv(object->upright, inverse);
    glm_mat3_mulv(inverse, (float *)scene->wind, wind);
    glm_vec3_normalize(wind);
    styling_add_wind(&object->style, wind, glm_vec3_norm((float *)scene->wind), scene->time);
    object->full_segments = styling_full_segments(groom, &object->style);

    for (uint32_t i = 0; i < groom->bundle_count; i++) {
        const bundle_record *bundle = &groom->bundles[i];
        struct padded_box *box = &object->boxes[i];
        for (int axis = 0; axis < 3; axis++) {
            box->half[axis] = bundle->box_size[axis] / 2;
            box->center[axis] = bundle->box_min[axis] + box->half[axis];
        }
        box->padding = styling_reach(&object->style, bundle) + object->strand_width;
    }
    return true;
}

static bool mesh_place(struct object *object, const struct scene_mesh *placed,
                       struct failure *failure)
{
    const struct shape *shape = &placed->asset->mesh.shape;
    *object = (struct object){.asset = placed->asset, .shape = shape, .mesh = placed};
    if (placed->asset->info.kind != ASSET_MESH)
        return fail(failure, FAILURE_INVALID, "a scene's mesh is not a mesh");
    if (!object_orient(object, &placed->transform, failure) || !boxes_allocate(object, 1, failure))
        return false;
    bounds_center(&shape->box, object->boxes->center);
    glm_vec3_sub((float *)shape->box.max, object->boxes->center, object->boxes->half);
    object->boxes->padding = 1e-3f;
    return true;
}

void object_extent(const struct object *object, const vec4 row, float extent[2])
{
    float length = glm_vec3_norm((float *)row), low = INFINITY, high = -INFINITY;
    for (uint32_t i = 0; i < object->box_count; i++) {
        const struct padded_box *box = &object->boxes[i];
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
float object_stretch(const struct object *object)
{
    float greatest = 0;
    for (int i = 0; i < 3; i++) {
        float sum = 0;
        for (int k = 0; k < 3; k++)
            sum += fabsf(glm_vec3_dot((float *)object->upright[i], (float *)object->upright[k]));
        greatest = fmaxf(greatest, sum);
    }
    return sqrtf(greatest);
}

// Sets the object's centre and radius as if it were at the origin, with a scale of 1.
static void object_enclose(struct object *object)
{
    vec3 half;
    for (int axis = 0; axis < 3; axis++) {
        float extent[2];
        object_extent(
            object,
            (vec4){object->upright[0][axis], object->upright[1][axis], object->upright[2][axis], 0},
            extent);
        object->center[axis] = (extent[0] + extent[1]) / 2;
        half[axis] = (extent[1] - extent[0]) / 2;
    }
    object->radius = glm_vec3_norm(half);
}

static void space_choose(struct placement *placement)
{
    placement->unit = placement->count ? 0 : 1;
    for (int axis = 0; placement->count && axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (uint32_t i = 0; i < placement->count; i++) {
            const struct object *object = &placement->objects[i];
            double middle = object->origin[axis] + object->scale * object->center[axis];
            low = fmin(low, middle - object->scale * object->radius);
            high = fmax(high, middle + object->scale * object->radius);
            placement->unit = fmax(placement->unit, object->scale * object->radius);
        }
        placement->origin[axis] = (low + high) / 2;
        placement->unit = fmax(placement->unit, (high - low) / 2);
    }
}

void placement_point(const struct placement *placement, const double world[3], vec3 scene)
{
    for (int axis = 0; axis < 3; axis++)
        scene[axis] =
            (float)fmax(fmin((world[axis] - placement->origin[axis]) / placement->unit, 1e9), -1e9);
}

static void object_enter(struct object *object, const struct placement *placement)
{
    vec3 origin;
    placement_point(placement, object->origin, origin);
    object->scene_scale = (float)fmax(object->scale / placement->unit, 1e-10);
    glm_mat4_identity(object->to_scene);
    for (int column = 0; column < 3; column++)
        glm_vec3_scale(object->upright[column], object->scene_scale, object->to_scene[column]);
    glm_vec3_copy(origin, object->to_scene[3]);
    glm_mat4_inv(object->to_scene, object->from_scene);
    glm_vec3_muladds(object->center, object->scene_scale, origin);
    glm_vec3_copy(origin, object->center);
    object->radius *= object->scene_scale;
}

// Any order will do, so long as it comes from the grooms themselves.
static int groom_compare(const void *left, const void *right)
{
    const struct object *a = left, *b = right;
    const int orders[] = {
        bytes_compare(a->to_scene, b->to_scene, sizeof a->to_scene),
        bytes_compare(&a->shape->box, &b->shape->box, sizeof a->shape->box),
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

bool placement_init(struct placement *placement, const struct scene *scene, struct failure *failure)
{
    uint32_t count = scene->groom_count + scene->mesh_count;
    placement->objects =
        aligned_alloc(_Alignof(struct object), (count + 1) * sizeof(struct object));
    if (!placement->objects)
        return fail_no_memory(failure);
    placement->groom_count = scene->groom_count;
    for (uint32_t i = 0; i < count; i++) {
        struct object *object = &placement->objects[placement->count++];
        if (!(i < scene->groom_count
                  ? groom_place(object, scene, &scene->grooms[i], failure)
                  : mesh_place(object, &scene->meshes[i - scene->groom_count], failure)))
            return false;
        object_enclose(object);
    }
    space_choose(placement);
    for (uint32_t i = 0; i < count; i++)
        object_enter(&placement->objects[i], placement);
    qsort(placement->objects, placement->groom_count, sizeof(struct object), groom_compare);
    return true;
}

void placement_clear(struct placement *placement)
{
    for (uint32_t i = 0; i < placement->count; i++)
        free(placement->objects[i].boxes);
    free(placement->objects);
    *placement = (struct placement){0};
}
