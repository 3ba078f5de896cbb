#include "pipeline/passes/context.h"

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
    for (int axis = 0; axis < 2; axis++)
        dispatch->groups[axis] =
            (uint32_t)(tile->region[axis + 2] - tile->region[axis] + PIXEL_GROUP_SIDE - 1) /
            PIXEL_GROUP_SIDE;
    if (dispatch->groups[0] && dispatch->groups[1])
        gpu_dispatch(gpu, dispatch);
}

void pixels_record(struct frame_context *context, enum pixel_pass pass,
                   struct gpu_dispatch *dispatch)
{
    context->rasterizer->pixels(context, pass, dispatch);
}
