#include "pipeline/passes/context.h"

#include "pipeline/native/native.h"

window_params window_describe(const struct batch *batch, const struct window *window,
                              struct rect region)
{
    const struct view *view = window->view;
    window_params params = {
        .eye[3] = -glm_vec3_dot((float *)view->eye, (float *)view->forward),
        .rect = {window->rect.left, window->rect.top, window->rect.right, window->rect.bottom},
        .region = {region.left, region.top, region.right, region.bottom},
        .first_pixel = window->first_pixel,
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
    const window_params *window = dispatch->bindings.uniforms[0].data;
    for (int axis = 0; axis < 2; axis++)
        dispatch->groups[axis] =
            (uint32_t)(window->region[axis + 2] - window->region[axis] + PIXEL_GROUP_SIDE - 1) /
            PIXEL_GROUP_SIDE;
    if (dispatch->groups[0] && dispatch->groups[1])
        gpu_dispatch(gpu, dispatch);
}

struct pixel_work pixel_work_of(const struct gpu_dispatch *dispatch)
{
    const struct gpu_bindings *bindings = &dispatch->bindings;
    struct pixel_work work = {.params = bindings->uniforms[0].data,
                              .lighting = bindings->uniforms[1].data};
    memcpy(work.constants, dispatch->constants, sizeof work.constants);
    for (int i = 0; i < FIRST_IMAGE - FIRST_BUFFER; i++)
        work.buffers[i] = bindings->buffers[i] ? bindings->buffers[i]->mapped : NULL;
    for (int i = 0; i < BINDING_COUNT - FIRST_IMAGE; i++)
        work.images[i] = bindings->images[i] ? bindings->images[i]->texels : (struct texels){0};
    return work;
}

void pixels_record(struct job *job, enum pixel_pass pass, struct gpu_dispatch *dispatch)
{
    if (!job->native) {
        pixels_dispatch(job->gpu, dispatch);
        return;
    }
    if (gpu_host_begin(job->gpu)) {
        struct pixel_work work = pixel_work_of(dispatch);
        native_pixels(job->native, pass, &work);
    }
    gpu_host_end(job->gpu);
}
