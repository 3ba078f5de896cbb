#include "pipeline/passes/compose.h"

#include "pipeline/passes/lighting.h"

#include <string.h>

static const uint32_t compose_code[] = {
#include "shaders/passes/compose.comp.words"
};

static bool background_is_map(const struct frame_context *context)
{
    return context->environment && context->scene->background == BACKGROUND_ENVIRONMENT;
}

struct rect view_drawn_rect(const struct frame_context *context, const struct view *view)
{
    struct rect all = {0, 0, (int32_t)view->width, (int32_t)view->height}, seen = {0};
    if (background_is_map(context))
        return all;
    for (uint32_t i = 0; i < context->instances.count; i++) {
        struct projection projection;
        view_project(view, &context->instances.all[i], &projection);
        seen = rect_unite(seen, projection.rect);
    }
    // Meshes are drawn from even pixels on.
    return rect_intersect(all, (struct rect){(seen.left - 1) & ~1, (seen.top - 1) & ~1,
                                             seen.right + 1, seen.bottom + 1});
}

static void pixels_fill(uint8_t *first, const uint8_t *end, uint32_t color)
{
    for (; first < end; first += sizeof color)
        memcpy(first, &color, sizeof color);
}

void background_spread(struct frame *frame, uint32_t view_index, struct rect drawn)
{
    size_t pitch = (size_t)4 * frame->width, length = (size_t)4 * rect_width(drawn);
    uint8_t *view = frame->rgba + pitch * frame->height * view_index;
    uint8_t *row = view + pitch * (size_t)drawn.top + 4 * (size_t)drawn.left;
    uint8_t *end = row + pitch * (rect_height(drawn) - 1) + length;
    uint32_t color;
    memcpy(&color, drawn.left || drawn.top ? row : end - sizeof color, sizeof color);
    pixels_fill(view, row, color);
    for (; row + length < end; row += pitch)
        pixels_fill(row + length, row + pitch, color);
    pixels_fill(end, view + pitch * frame->height, color);
}

static compose_params compose_params_of(const struct scene *scene)
{
    // Debug outputs hold values, which must reach the picture as they are.
    bool is_shaded = scene->output == OUTPUT_COLOR || scene->output >= OUTPUT_CENTER;
    compose_params params = {
        .background[3] = scene->background != BACKGROUND_TRANSPARENT,
        .environment_cos = cosf(glm_rad(scene->environment.rotation)),
        .environment_sin = sinf(glm_rad(scene->environment.rotation)),
        .exposure = is_shaded ? exp2f(scene->exposure) : 1,
        .tonemap = is_shaded && scene->tonemap == TONEMAP_NEUTRAL,
    };
    if (scene->background == BACKGROUND_COLOR)
        memcpy(params.background, scene->background_color, sizeof scene->background_color);
    if (scene->background == BACKGROUND_ENVIRONMENT)
        environment_color(scene, params.environment_color);
    return params;
}

static void tile_copy(const struct tile *tile, const uint32_t *pixels, struct frame *frame)
{
    size_t width = rect_width(tile->core);
    for (int32_t y = tile->core.top; y < tile->core.bottom; y++, pixels += width) {
        size_t row = (size_t)tile->view_index * frame->height + (size_t)y;
        memcpy(frame->rgba + 4 * (row * frame->width + (size_t)tile->core.left), pixels, 4 * width);
    }
}

// A shader would write a GPU's picture over the bus in short rows, and one copy is far quicker. The
// statistics come with it, to spare another wait.
static void batch_download(struct frame_context *context, const struct batch *batch,
                           const struct gpu_buffer *picture, struct frame *frame)
{
    struct gpu *gpu = context->gpu;
    if (!gpu_info(gpu)->maps_device_memory) {
        size_t size = batch->pixel_count * sizeof(uint32_t);
        struct gpu_buffer *copy = scratch_buffer(context->cache, SCRATCH_DOWNLOAD, size);
        gpu_copy(gpu, picture, copy, 0, size);
        picture = copy;
    }
    struct gpu_buffer *totals =
        scratch_buffer(context->cache, SCRATCH_STATISTICS, sizeof(draw_totals));
    gpu_copy(gpu, context->totals, totals, 0, sizeof(draw_totals));
    if (!gpu_wait(gpu))
        return;
    for (const struct tile *tile = batch->tiles; tile < batch->tiles + batch->count; tile++)
        tile_copy(tile, (const uint32_t *)picture->mapped + tile->first_pixel, frame);
    const draw_totals *counted = totals->mapped;
    frame->strands_drawn = counted->drawn;
    frame->points_dispatched = counted->points;
}

void compose_run(struct frame_context *context, const struct batch *batch, struct frame *frame)
{
    bool shows_map = background_is_map(context);
    compose_params params = compose_params_of(context->scene);
    const struct gpu_buffer *picture =
        scratch_buffer(context->cache, SCRATCH_PICTURE, batch->pixel_count * sizeof(uint32_t));
    struct gpu_dispatch dispatch = {
        .shader = GPU_SHADER(compose_code),
        .constants =
            {[CONSTANT_SHOWS_MAP] = shows_map, [CONSTANT_HAS_BLENDED] = batch->blended != NULL},
        .bindings = {.uniforms = {{.data = &params, .size = sizeof params}},
                     .buffers = {[BUFFER_MESHES] = batch->meshes,
                                 [BUFFER_BLENDED] = batch->blended,
                                 [BUFFER_HAIR] = batch->hair,
                                 [BUFFER_OUTPUT] = picture},
                     .images = {[IMAGE_TABLE] = shows_map
                                                    ? context->environment->images[ENVIRONMENT_MAP]
                                                    : NULL}},
    };
    gpu_time(context->gpu, STAGE_FILTER);
    for (uint32_t i = 0; i < batch->count; i++) {
        const struct tile *tile = &batch->tiles[i];
        params.tile = tile_describe(batch, tile, tile->core);
        params.tile.first_region_pixel = tile->first_pixel;
        // The meshes hide hair in a debug output, and are not shown.
        params.tile.has_meshes &= context->scene->output == OUTPUT_COLOR;
        pixels_record(context, PIXEL_COMPOSE, &dispatch);
    }
    batch_download(context, batch, picture, frame);
}
