#include "pipeline/passes/meshes.h"

#include "pipeline/frame/cost_estimate.h"
#include "pipeline/passes/rasterizer.h"

#include <stdlib.h>

struct rect mesh_in_tile(const struct instance *mesh, const struct tile *tile, mesh_params *params)
{
    struct projection seen;
    view_project(tile->view, mesh, &seen);
    *params = (mesh_params){.clip[2][3] = MESH_NEAR};
    glm_vec3_copy((float *)tile->view->eye, params->eye);
    for (int k = 0; k < 4; k++) {
        params->clip[0][k] = seen.x[k];
        params->clip[1][k] = seen.y[k];
        params->clip[3][k] = seen.w[k];
        for (int row = 0; row < 3; row++) {
            params->to_scene[row][k] = mesh->to_scene[k][row];
            params->to_normal[row][k] = mesh->from_scene[row][k] * mesh->scene_scale;
        }
    }
    return rect_intersect(seen.rect, tile->rect);
}

void mesh_depth_record(struct frame_context *context, const struct shadow_view *map,
                       const struct gpu_target *atlas, VkOffset2D corner)
{
    const struct light_view *view = &map->view;
    mesh_params params = {0};
    for (int k = 0; k < 4; k++) {
        params.clip[0][k] = (view->x[k] + view->w[k]) * (float)map->side / 2;
        params.clip[1][k] = (view->y[k] + view->w[k]) * (float)map->side / 2;
        params.clip[2][k] = view->near_w * ((k == 3 ? 1.0f : 0) - view->depth[k]);
        params.clip[3][k] = view->w[k];
    }
    if (slice_spend(context, shadow_map_cost(map->instance, SHADOW_DETAIL_FULL)))
        context->rasterizer->mesh_depth(context, map, params, atlas, corner);
}

void meshes_record(struct frame_context *context, const struct batch *batch)
{
    gpu_time(context->gpu, STAGE_MESHES);
    gpu_fill(context->gpu, batch->meshes, 0, batch->pixel_count * sizeof(uint4), 0);
    if (batch->blended)
        gpu_fill(context->gpu, batch->blended, 0, batch->pixel_count * sizeof(uint4), 0);
    for (const struct tile *tile = batch->tiles; tile < batch->tiles + batch->count; tile++) {
        struct rect covered = {0};
        for (uint32_t i = context->instances.groom_count; i < context->instances.count; i++)
            covered = rect_unite(covered,
                                 mesh_in_tile(&context->instances.all[i], tile, &(mesh_params){0}));
        struct blend_order order = {0};
        if (batch->blended)
            order = blend_order_find(context, tile->view);
        if (rect_area(covered))
            mesh_bands_record(context, batch, tile, covered, &order);
        free(order.parts);
    }
}
