#include "pipeline/passes/batches.h"

#include "pipeline/passes/blend_order.h"
#include "pipeline/passes/compose.h"
#include "pipeline/passes/hair.h"
#include "pipeline/passes/meshes.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PIXELS = 2200000, LEAST_PIXELS = 192 * 192 };

static uint32_t batch_capacity(const struct frame_context *context)
{
    const struct gpu_info *info = gpu_info(context->gpu);
    size_t sample_bytes =
        context->scene->samples > 1 ? context->scene->samples * sizeof(uint64_t) : 0;
    size_t widest = sample_bytes > sizeof(gbuffer_pixel) ? sample_bytes : sizeof(gbuffer_pixel);
    // The G-buffer, the shaded pixels, the meshes, the hair, the coverage masks and the picture.
    size_t pixel_bytes = sizeof(gbuffer_pixel) + sample_bytes + 3 * sizeof(uint4) + 4 + 4;
    if (blended_part_count(&context->instances))
        pixel_bytes += sizeof(uint4);
    size_t pixels = info->memory_budget / 3 / pixel_bytes;
    if (pixels > info->max_binding_bytes / widest)
        pixels = info->max_binding_bytes / widest;
    return pixels > MOST_PIXELS    ? MOST_PIXELS
           : pixels < LEAST_PIXELS ? LEAST_PIXELS
                                   : (uint32_t)pixels;
}

// Views share a batch only if they agree on every turn.
struct groom_step {
    uint32_t groom, samples;
};

// A pixel keeps one depth for all the hair in it, so three or more grooms blend rightly only from
// near to far. Two do in either order.
static void grooms_order(const struct frame_context *context, const struct view *view,
                         struct groom_step *order)
{
    struct instance *grooms = context->instances.all;
    for (uint32_t i = 0; i < context->instances.groom_count; i++) {
        float distance = glm_vec3_distance2(grooms[i].center, (float *)view->eye);
        uint32_t place = i;
        for (; place && context->instances.groom_count > 2 &&
               glm_vec3_distance2(grooms[order[place - 1].groom].center, (float *)view->eye) >
                   distance;
             place--)
            order[place] = order[place - 1];
        order[place] = (struct groom_step){i, groom_samples(context->scene, &grooms[i], view)};
    }
}

static void batch_run(struct frame_context *context, struct batch *batch,
                      const struct groom_step *order, struct frame *frame)
{
    if (!batch->count)
        return;
    size_t size = batch->pixel_count * sizeof(uint4);
    if (context->scene->mesh_count) {
        batch->meshes = scratch_buffer(context->cache, SCRATCH_MESHES, size);
        if (context->scene->output == OUTPUT_COLOR && blended_part_count(&context->instances))
            batch->blended = scratch_buffer(context->cache, SCRATCH_BLENDED, size);
        meshes_record(context, batch);
    }
    batch->hair = scratch_buffer(context->cache, SCRATCH_HAIR, size);
    gpu_time(context->gpu, STAGE_FILTER);
    gpu_fill(context->gpu, batch->hair, 0, size, 0);
    for (uint32_t i = 0; i < context->instances.groom_count && !gpu_failed(context->gpu); i++)
        hair_record(context, batch, &context->instances.all[order[i].groom]);
    compose_run(context, batch, frame);
    *batch = (struct batch){0};
}

static void batch_add(struct batch *batch, struct tile tile)
{
    tile.first_pixel = batch->pixel_count;
    batch->tiles[batch->count++] = tile;
    batch->pixel_count += rect_area(tile.rect);
}

// Tiles are upright strips where they can be, since hair hangs and fewer bundles are cut that way.
static void tiles_run(struct frame_context *context, struct tile whole,
                      const struct groom_step *order, struct frame *frame)
{
    int32_t margin = (MAX_RIM_PIXELS + (int32_t)context->scene->filter.radius + 1) & ~1;
    int32_t capacity = (int32_t)batch_capacity(context), width = (int32_t)rect_width(whole.rect),
            height = (int32_t)rect_height(whole.rect);
    while (capacity / (height + 2 * margin) < 2 * margin + 64)
        height = (height / 2 + 1) & ~1;
    int32_t widest = (capacity / (height + 2 * margin) - 2 * margin) & ~1;
    int32_t columns = (width + widest - 1) / widest;
    width = ((width + columns - 1) / columns + 1) & ~1;
    for (int32_t top = whole.rect.top; top < whole.rect.bottom; top += height) {
        for (int32_t left = whole.rect.left; left < whole.rect.right && !gpu_failed(context->gpu);
             left += width) {
            struct tile piece = whole;
            piece.core =
                rect_intersect(whole.rect, (struct rect){left, top, left + width, top + height});
            piece.rect = rect_intersect(whole.rect, (struct rect){left - margin, top - margin,
                                                                  left + width + margin,
                                                                  top + height + margin});
            struct batch batch = {0};
            batch_add(&batch, piece);
            batch_run(context, &batch, order, frame);
            whole.is_later_tile = true;
        }
    }
}

void batches_run(struct frame_context *context, const struct view *views, struct frame *frame)
{
    size_t groom_count = context->instances.groom_count,
           order_size = groom_count * sizeof(struct groom_step);
    struct groom_step *order = calloc(2 * groom_count + 1, sizeof *order);
    if (!order) {
        fail_no_memory(gpu_failure(context->gpu));
        return;
    }
    struct groom_step *next_order = order + groom_count;
    uint32_t capacity = batch_capacity(context);
    struct batch batch = {0};
    for (uint32_t i = 0; i < frame->view_count && !gpu_failed(context->gpu); i++) {
        struct rect drawn = view_drawn_rect(context, &views[i]);
        struct tile tile = {.view = &views[i], .view_index = i, .core = drawn, .rect = drawn};
        grooms_order(context, &views[i], next_order);
        if (batch.count == MAX_VIEWS || batch.pixel_count + rect_area(drawn) > capacity ||
            memcmp(order, next_order, order_size) != 0)
            batch_run(context, &batch, order, frame);
        memcpy(order, next_order, order_size);
        if (rect_area(drawn) > capacity)
            tiles_run(context, tile, order, frame);
        else
            batch_add(&batch, tile);
    }
    batch_run(context, &batch, order, frame);
    free(order);
    for (uint32_t i = 0; i < frame->view_count && !gpu_failed(context->gpu); i++)
        background_spread(frame, i, view_drawn_rect(context, &views[i]));
}
