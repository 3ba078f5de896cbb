#include "pipeline/encode/picture.h"

#include "pipeline/encode/encoders.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    uint32_t max_side;
    bool (*encode)(const struct frame *, const struct picture_params *, struct bytes *);
} encoders[] = {
    [PICTURE_WEBP] = {"WebP", 16383, webp_encode},
    [PICTURE_PNG] = {"PNG", 1000000, png_encode},
    [PICTURE_JPEG] = {"JPEG", 65500, jpeg_encode},
};

static uint32_t sheet_columns(uint32_t views, enum picture_layout layout)
{
    if (layout == PICTURE_ROW)
        return views;
    uint32_t columns = 1;
    while (layout == PICTURE_GRID && (uint64_t)columns * columns < views)
        columns++;
    return columns;
}

bool picture_measure(const struct frame *frame, const struct picture_params *params,
                     uint32_t *width, uint32_t *height, struct failure *failure)
{
    *width = *height = 0;
    if (!frame->width || !frame->height || !frame->view_count)
        return fail(failure, FAILURE_INVALID, "a picture needs at least one pixel");
    bool animated = params->layout == PICTURE_ANIMATION;
    if (animated && params->format != PICTURE_WEBP)
        return fail(failure, FAILURE_INVALID, "an animation can only be WebP, not %s",
                    encoders[params->format].name);

    uint64_t columns = sheet_columns(frame->view_count, params->layout);
    uint64_t rows = animated ? 1 : (frame->view_count + columns - 1) / columns;
    uint64_t across = columns * frame->width;
    uint64_t down = rows * frame->height;
    uint32_t max_side = encoders[params->format].max_side;
    if (across > max_side || down > max_side)
        return fail(failure, FAILURE_TOO_LARGE,
                    "the picture would be %" PRIu64 " x %" PRIu64
                    " pixels, and %s holds %u a side: use smaller views or another layout",
                    across, down, encoders[params->format].name, max_side);
    *width = (uint32_t)across;
    *height = (uint32_t)down;
    return true;
}

struct frame picture_view(const struct frame *frame, uint32_t view)
{
    struct frame one = *frame;
    one.view_count = 1;
    one.rgba += (size_t)view * frame->width * frame->height * 4;
    return one;
}

static bool sheet_encode(const struct frame *frame, struct frame sheet,
                         const struct picture_params *params, struct bytes *out)
{
    size_t pixels = (size_t)sheet.width * sheet.height;
    sheet.rgba = pixels ? calloc(pixels, 4) : NULL;
    if (!sheet.rgba)
        return false;
    size_t columns = sheet_columns(frame->view_count, params->layout);
    size_t row_bytes = (size_t)frame->width * 4;
    const uint8_t *from = frame->rgba;
    for (size_t view = 0; view < frame->view_count; view++)
        for (size_t y = 0; y < frame->height; y++, from += row_bytes) {
            size_t sheet_y = view / columns * frame->height + y;
            memcpy(sheet.rgba + (sheet_y * columns + view % columns) * row_bytes, from, row_bytes);
        }
    bool encoded = encoders[params->format].encode(&sheet, params, out);
    free(sheet.rgba);
    return encoded;
}

bool picture_encode(const struct frame *frame, const struct picture_params *params,
                    struct bytes *out, struct failure *failure)
{
    *out = (struct bytes){0};
    struct frame sheet = {.view_count = 1};
    if (!picture_measure(frame, params, &sheet.width, &sheet.height, failure))
        return false;
    struct picture_params settled = *params;
    settled.quality = params->quality <= 0 ? 85 : params->quality > 100 ? 100 : params->quality;
    settled.frame_ms = params->frame_ms ? params->frame_ms : 100;

    bool encoded;
    if (frame->view_count == 1)
        encoded = encoders[params->format].encode(frame, &settled, out);
    else if (params->layout == PICTURE_ANIMATION)
        encoded = webp_encode_animation(frame, &settled, out);
    else
        encoded = sheet_encode(frame, sheet, &settled, out);
    if (!encoded) {
        bytes_clear(out);
        return fail_no_memory(failure);
    }
    // Pictures are cached by their size, so they should hold no more than that.
    bytes_shrink(out);
    return true;
}
