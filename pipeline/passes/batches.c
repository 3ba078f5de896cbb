#include "pipeline/passes/batches.h"

#include "pipeline/passes/compose.h"
#include "pipeline/passes/hair.h"
#include "pipeline/passes/meshes.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PIXELS = 2200000, LEAST_PIXELS = 192 * 192 };

static uint32_t batch_capacity(const struct job *job)
{
    const struct gpu_info *info = gpu_info(job->gpu);
    size_t sample_bytes = job->scene->samples > 1 ? job->scene->samples * sizeof(uint64_t) : 0;
    size_t widest = sample_bytes > sizeof(gbuffer_pixel) ? sample_bytes : sizeof(gbuffer_pixel);
    // The G-buffer, the shaded pixels, the meshes, the hair and the picture.
    size_t pixel_bytes = sizeof(gbuffer_pixel) + sample_bytes + 3 * sizeof(uint4) + 4;
    size_t pixels = info->memory_budget / 3 / pixel_bytes;
    if (pixels > info->max_binding_bytes / widest)
        pixels = info->max_binding_bytes / widest;
    return pixels > MOST_PIXELS    ? MOST_PIXELS
           : pixels < LEAST_PIXELS ? LEAST_PIXELS
                                   : (uint32_t)pixels;
}

// Views share a batch only if they agree on every turn.
struct turn {
    uint32_t groom, samples;
};

// A pixel keeps one depth for all the hair in it, so three or more grooms blend rightly only from
// near to far. Two do in either order.
static void grooms_order(const struct job *job, const struct view *view, struct turn *order)
{
    struct object *grooms = job->placement.objects;
    for (uint32_t i = 0; i < job->placement.groom_count; i++) {
        float distance = glm_vec3_distance2(grooms[i].center, (float *)view->eye);
        uint32_t place = i;
        for (; place && job->placement.groom_count > 2 &&
               glm_vec3_distance2(grooms[order[place - 1].groom].center, (float *)view->eye) >
                   distance;
             place--)
            order[place] = order[place - 1];
        order[place] = (struct turn){i, groom_samples(job->scene, &grooms[i], view)};
    }
}

static void batch_run(struct job *job, struct batch *batch, const struct turn *order,
                      struct frame *frame)
{
    if (!batch->count)
        return;
    size_t size = batch->pixel_count * sizeof(uint4);
    if (job->scene->mesh_count) {
        batch->meshes = scratch_buffer(job->resources, SCRATCH_MESHES, size);
        meshes_record(job, batch);
    }
    batch->hair = scratch_buffer(job->resources, SCRATCH_HAIR, size);
    gpu_time(job->gpu, STAGE_FILTER);
    gpu_fill(job->gpu, batch->hair, 0, size, 0);
    for (uint32_t i = 0; i < job->placement.groom_count && !gpu_failed(job->gpu); i++)
        hair_record(job, batch, &job->placement.objects[order[i].groom]);
    compose_run(job, batch, frame);
    *batch = (struct batch){0};
}

static void batch_add(struct batch *batch, struct window window)
{
    window.first_pixel = batch->pixel_count;
    batch->windows[batch->count++] = window;
    batch->pixel_count += rect_area(window.rect);
}

// Tiles are upright strips where they can be, since hair hangs and fewer bundles are cut that way.
static void tiles_run(struct job *job, struct window whole, const struct turn *order,
                      struct frame *frame)
{
    int32_t margin = (MAX_RIM_PIXELS + (int32_t)job->scene->filter.radius + 1) & ~1;
    int32_t capacity = (int32_t)batch_capacity(job), width = (int32_t)rect_width(whole.rect),
            height = (int32_t)rect_height(whole.rect);
    while (capacity / (height + 2 * margin) < 2 * margin + 64)
        height = (height / 2 + 1) & ~1;
    int32_t widest = (capacity / (height + 2 * margin) - 2 * margin) & ~1;
    int32_t columns = (width + widest - 1) / widest;
    width = ((width + columns - 1) / columns + 1) & ~1;
    for (int32_t top = whole.rect.top; top < whole.rect.bottom; top += height) {
        for (int32_t left = whole.rect.left; left < whole.rect.right && !gpu_failed(job->gpu);
             left += width) {
            struct window tile = whole;
            tile.core =
                rect_intersect(whole.rect, (struct rect){left, top, left + width, top + height});
            tile.rect = rect_intersect(whole.rect,
                                       (struct rect){left - margin, top - margin,
                                                     left + width + margin, top + height + margin});
            struct batch batch = {0};
            batch_add(&batch, tile);
            batch_run(job, &batch, order, frame);
            whole.is_later_tile = true;
        }
    }
}

void batches_run(struct job *job, const struct view *views, struct frame *frame)
{
    size_t groom_count = job->placement.groom_count, order_size = groom_count * sizeof(struct turn);
    struct turn *order = calloc(2 * groom_count + 1, sizeof *order);
    if (!order) {
        fail_no_memory(gpu_failure(job->gpu));
        return;
    }
    struct turn *next_order = order + groom_count;
    uint32_t capacity = batch_capacity(job);
    struct batch batch = {0};
    for (uint32_t i = 0; i < frame->view_count && !gpu_failed(job->gpu); i++) {
        struct rect drawn = view_drawn_rect(job, &views[i]);
        struct window window = {.view = &views[i], .view_index = i, .core = drawn, .rect = drawn};
        grooms_order(job, &views[i], next_order);
        if (batch.count == MAX_VIEWS || batch.pixel_count + rect_area(drawn) > capacity ||
            memcmp(order, next_order, order_size) != 0)
            batch_run(job, &batch, order, frame);
        memcpy(order, next_order, order_size);
        if (rect_area(drawn) > capacity)
            tiles_run(job, window, order, frame);
        else
            batch_add(&batch, window);
    }
    batch_run(job, &batch, order, frame);
    free(order);
    for (uint32_t i = 0; i < frame->view_count && !gpu_failed(job->gpu); i++)
        background_spread(frame, i, view_drawn_rect(job, &views[i]));
}
