#include "pipeline/passes/context.h"

#include "pipeline/frame/cost_estimate.h"
#include "pipeline/passes/rasterizer.h"

tile_params tile_describe(const struct batch *batch, const struct tile *tile, struct rect region)
{
    const struct view *view = tile->view;
    tile_params params = {
        .eye[3] = -glm_vec3_dot((float *)view->eye, (float *)view->forward),
        .rect = {tile->rect.left, tile->rect.top, tile->rect.right, tile->rect.bottom},
        .region = {region.left, region.top, region.right, region.bottom},
        .first_pixel = tile->first_pixel,
        .has_meshes = batch->meshes != NULL,
    };
    for (int axis = 0; axis < 3; axis++) {
        params.eye[axis] = view->eye[axis];
        params.ray_dx[axis] = view->right[axis] / view->focal;
        params.ray_dy[axis] = view->down[axis] / view->focal;
        params.ray[axis] = view->forward[axis] - view->center[0] * params.ray_dx[axis] -
                           view->center[1] * params.ray_dy[axis];
    }
    return params;
}

void pixels_dispatch(struct gpu *gpu, struct gpu_dispatch *dispatch)
{
    const tile_params *tile = dispatch->bindings.uniforms[0].data;
    const int32_t *region = tile->region;
    int32_t sides[2] = {region[2] - region[0],
                        region[3] - region[1] - tile->rows_above - tile->rows_below};
    for (int axis = 0; axis < 2; axis++)
        dispatch->groups[axis] = (uint32_t)(sides[axis] + PIXEL_GROUP_SIDE - 1) / PIXEL_GROUP_SIDE;
    if (dispatch->groups[0] && dispatch->groups[1])
        gpu_dispatch(gpu, dispatch);
}

void pixels_record(struct frame_context *context, enum pixel_pass pass,
                   struct gpu_dispatch *dispatch)
{
    // Every pass's block begins with a tile_params, and this copy of it names the band.
    union {
        tile_params tile;
        shade_params shade;
        compose_params compose;
    } params = {0};
    if (dispatch->bindings.uniforms[0].size > sizeof params) {
        fail(gpu_failure(context->gpu), FAILURE_INTERNAL, "a pixel pass has too many parameters");
        return;
    }
    struct gpu_dispatch band = *dispatch;
    band.bindings.uniforms[0].data =
        memcpy(&params, dispatch->bindings.uniforms[0].data, dispatch->bindings.uniforms[0].size);

    const int32_t *region = params.tile.region;
    int32_t height = region[3] - region[1];
    double each = pass == PIXEL_SHADE    ? frame_shading_cost(context, true)
                  : pass == PIXEL_FILTER ? filter_cost(context->scene)
                                         : PIXEL_COST;
    double cost = each * (region[2] - region[0]) * height;
    int32_t bands = (int32_t)slice_parts(context, cost, (uint32_t)height / PIXEL_GROUP_SIDE);
    for (int32_t i = 0; i < bands && slice_spend(context, cost / bands); i++) {
        params.tile.rows_above = height * i / bands;
        params.tile.rows_below = height - height * (i + 1) / bands;
        context->rasterizer->pixels(context, pass, &band);
    }
}
