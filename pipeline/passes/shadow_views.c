#include "pipeline/passes/shadow_views.h"

#include <stdlib.h>

enum { CUBE_FACES = 6 };
// The maps reach a little past what they must hold, so that filtering has neighbours to read.
static const float overscan = 1.04f;

// Rows that give a point's place across, up and along `forward`, from `light`. Both are relative to
// the object's origin, in the world's axes and the object's units.
static void axes_measure(const struct instance *instance, vec3 forward, vec3 light, vec4 rows[3],
                         float extents[3][2])
{
    vec3 axes[3];
    glm_vec3_normalize_to(forward, axes[2]);
    glm_vec3_crossn(axes[2], fabsf(axes[2][1]) < 0.95f ? (vec3){0, 1, 0} : (vec3){1, 0, 0},
                    axes[0]);
    glm_vec3_cross(axes[2], axes[0], axes[1]);
    for (int i = 0; i < 3; i++) {
        for (int column = 0; column < 3; column++)
            rows[i][column] = glm_vec3_dot(axes[i], (float *)instance->upright[column]);
        rows[i][3] = -glm_vec3_dot(axes[i], light);
        instance_extent(instance, rows[i], extents[i]);
    }
}

static void view_fill(struct light_view *view, vec4 rows[3], float half_side, float near, float far)
{
    *view = (struct light_view){.half_side = half_side, .near_w = near, .edge = 1};
    glm_vec4_divs(rows[0], half_side, view->x);
    glm_vec4_divs(rows[1], half_side, view->y);
    glm_vec4_copy(rows[2], view->w);
    glm_vec4_sub(rows[2], (vec4){0, 0, 0, near}, view->depth);
    glm_vec4_divs(view->depth, far - near, view->depth);
}

static void parallel_fit(const struct instance *instance, vec3 direction, struct light_view *view)
{
    vec4 rows[3];
    float extents[3][2], half_side = 0;
    axes_measure(instance, direction, GLM_VEC3_ZERO, rows, extents);
    for (int i = 0; i < 2; i++) {
        rows[i][3] = -(extents[i][0] + extents[i][1]) / 2;
        half_side = fmaxf(half_side, (extents[i][1] - extents[i][0]) / 2);
    }
    float margin = 0.01f * half_side;
    view_fill(view, rows, overscan * half_side, extents[2][0] - margin, extents[2][1] + margin);
    glm_vec4_copy((vec4){0, 0, 0, 1}, view->w);
    view->near_w = 1;
}

// One view from outside the object, or the faces of a cube from near or inside it.
static uint32_t point_fit(const struct instance *instance, vec3 light, struct light_view *views)
{
    vec4 rows[3];
    vec3 forward;
    float extents[3][2];
    glm_vec3_center((float *)instance->space->box.min, (float *)instance->space->box.max, forward);
    glm_mat3_mulv((vec3 *)instance->upright, forward, forward);
    glm_vec3_sub(forward, light, forward);
    if (glm_vec3_norm2(forward) > 1e-12f) {
        axes_measure(instance, forward, light, rows, extents);
        float widest =
            fmaxf(fmaxf(-extents[0][0], extents[0][1]), fmaxf(-extents[1][0], extents[1][1]));
        if (extents[2][0] > 0.6f * widest) {
            view_fill(views, rows, overscan * widest / extents[2][0],
                      extents[2][0] - 0.01f * widest, extents[2][1] + 0.01f * widest);
            return 1;
        }
    }
    uint32_t count = 0;
    for (int face = 0; face < CUBE_FACES; face++) {
        glm_vec3_zero(forward);
        forward[face / 2] = face % 2 ? -1 : 1;
        axes_measure(instance, forward, light, rows, extents);
        if (extents[2][1] < 1e-6f)
            continue;
        view_fill(&views[count], rows, overscan, 0.002f * extents[2][1], 1.01f * extents[2][1]);
        views[count++].edge = 1 / overscan;
    }
    return count;
}

static uint32_t views_fit(const struct instance *instance, const struct light *light,
                          struct light_view *views)
{
    double way[3];
    for (int axis = 0; axis < 3; axis++)
        way[axis] = light->kind == LIGHT_POINT
                        ? (instance->origin[axis] - light->vector[axis]) / instance->scale
                        : light->vector[axis];
    double length = hypot(hypot(way[0], way[1]), way[2]);
    // From very far away a point light's rays are parallel, and floats could not tell them apart.
    bool is_near = light->kind == LIGHT_POINT && length < 2000;
    vec3 vector;
    for (int axis = 0; axis < 3; axis++)
        vector[axis] = (float)(is_near ? -way[axis] : way[axis] / length);
    if (is_near)
        return point_fit(instance, vector, views);
    parallel_fit(instance, vector, views);
    return 1;
}

void shadow_views_list(struct frame_context *context)
{
    size_t most = (size_t)CUBE_FACES * context->light_count * context->instances.count + 1;
    context->shadow_maps =
        aligned_alloc(_Alignof(struct shadow_view), most * sizeof *context->shadow_maps);
    if (!context->shadow_maps) {
        fail_no_memory(gpu_failure(context->gpu));
        return;
    }
    for (uint32_t light = 0; light < context->light_count; light++) {
        if (!context->lights[light].shadows || !(context->lights[light].intensity > 0))
            continue;
        for (uint32_t i = 0; i < context->instances.count; i++) {
            const struct instance *instance = &context->instances.all[i];
            struct light_view views[CUBE_FACES];
            uint32_t count = views_fit(instance, &context->lights[light], views);
            for (uint32_t face = 0; face < count; face++)
                context->shadow_maps[context->shadow_map_count++] =
                    (struct shadow_view){.view = views[face], .instance = instance, .light = light};
        }
    }
}

struct shadow_key shadow_key_of(const struct shadow_view *map)
{
    const struct instance *instance = map->instance;
    return (struct shadow_key){
        .view = map->view,
        .style = instance->style,
        .geometry = instance->geometry->id,
        .strand_width = instance->strand_width,
        .strand_fraction = map->strand_fraction,
        .side = map->side,
    };
}
