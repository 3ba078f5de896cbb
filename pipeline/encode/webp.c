#include "pipeline/base/parallel.h"
#include "pipeline/encode/encoders.h"

#include <stdlib.h>
#include <string.h>
#include <webp/encode.h>
#include <webp/mux.h>

enum { MACROBLOCK = 16, MAX_FRAME_MS = (1 << 24) - 1, LEAST_THREADED_PIXELS = 192 * 192 };

struct block {
    size_t left, top, right, bottom;
};

static struct block block_at(const struct frame *frame, size_t x, size_t y, size_t margin)
{
    size_t right = x + MACROBLOCK + margin;
    size_t bottom = y + MACROBLOCK + margin;
    return (struct block){x ? x - margin : 0, y ? y - margin : 0,
                          right < frame->width ? right : frame->width,
                          bottom < frame->height ? bottom : frame->height};
}

// A decoder blends colour across a block's edge, so the pixels just outside it count too.
static void block_bleed(const struct frame *frame, size_t left, size_t top, uint8_t *rgba)
{
    uint32_t sum[3] = {0};
    uint32_t weight = 0;
    uint8_t least_alpha = 255;
    struct block block = block_at(frame, left, top, 2);
    for (size_t y = block.top; y < block.bottom; y++)
        for (size_t x = block.left; x < block.right; x++) {
            const uint8_t *pixel = frame->rgba + (y * frame->width + x) * 4;
            for (int c = 0; pixel[3] && c < 3; c++)
                sum[c] += (uint32_t)pixel[c] * pixel[3];
            weight += pixel[3];
            least_alpha = pixel[3] < least_alpha ? pixel[3] : least_alpha;
        }
    if (!weight || least_alpha)
        return;
    const uint8_t mean[3] = {sum[0] / weight, sum[1] / weight, sum[2] / weight};
    block = block_at(frame, left, top, 0);
    for (size_t y = block.top; y < block.bottom; y++)
        for (size_t x = block.left; x < block.right; x++)
            if (!rgba[(y * frame->width + x) * 4 + 3])
                memcpy(rgba + (y * frame->width + x) * 4, mean, 3);
}

// Lossy coding smears the colour of invisible pixels into their neighbours, which would give pale
// strays a dark or grey fringe. So they take the colour of what is visible near them.
static bool import_bled(WebPPicture *picture, const struct frame *frame)
{
    size_t stride = (size_t)frame->width * 4;
    uint8_t *rgba = malloc(stride * frame->height);
    if (!rgba)
        return false;
    memcpy(rgba, frame->rgba, stride * frame->height);
    for (size_t y = 0; y < frame->height; y += MACROBLOCK)
        for (size_t x = 0; x < frame->width; x += MACROBLOCK)
            block_bleed(frame, x, y, rgba);
    bool imported = WebPPictureImportRGBA(picture, rgba, (int)stride);
    free(rgba);
    return imported;
}

static int output_append(const uint8_t *data, size_t size, const WebPPicture *picture)
{
    return bytes_append(picture->custom_ptr, data, size);
}

bool webp_encode(const struct frame *frame, const struct picture_params *params, struct bytes *out)
{
    WebPConfig config;
    WebPPicture picture;
    if (!WebPConfigInit(&config) || !WebPPictureInit(&picture))
        return false;
    config.lossless = params->lossless;
    config.exact = params->lossless;
    // Lossless quality is effort. Lossy method 1 is a sixth smaller than 0 on hair, for
    // little more time; higher ones gain a few percent more and take up to four times as long.
    config.quality = params->lossless ? 0 : (float)params->quality;
    config.method = params->lossless || params->hurry ? 0 : 1;
    config.alpha_filtering = 0;
    // A second thread codes the alpha, which is a third of the work. Starting it has its own cost.
    config.thread_level = (size_t)frame->width * frame->height >= LEAST_THREADED_PIXELS;

    picture.use_argb = params->lossless;
    picture.width = (int)frame->width;
    picture.height = (int)frame->height;
    picture.writer = output_append;
    picture.custom_ptr = out;
    bool imported = params->lossless
                        ? WebPPictureImportRGBA(&picture, frame->rgba, picture.width * 4)
                        : import_bled(&picture, frame);
    bool encoded = imported && WebPEncode(&config, &picture);
    WebPPictureFree(&picture);
    return encoded;
}

struct stills {
    const struct frame *frame;
    const struct picture_params *params;
    struct bytes *all; // each is empty after a failure
};

static void still_encode(void *context, uint32_t index)
{
    const struct stills *stills = context;
    struct frame view = picture_view(stills->frame, index);
    if (!webp_encode(&view, stills->params, &stills->all[index]))
        bytes_clear(&stills->all[index]);
}

static bool animation_add(WebPMux *mux, struct bytes still, const struct picture_params *params)
{
    const WebPMuxFrameInfo info = {
        .bitstream = {still.data, still.size},
        .duration = params->frame_ms < MAX_FRAME_MS ? (int)params->frame_ms : MAX_FRAME_MS,
        .id = WEBP_CHUNK_ANMF,
        .dispose_method = WEBP_MUX_DISPOSE_NONE,
        .blend_method = WEBP_MUX_NO_BLEND,
    };
    return still.size && WebPMuxPushFrame(mux, &info, true) == WEBP_MUX_OK;
}

// Every frame is whole. WebPAnimEncoder would code each several ways in search of unchanged
// regions, which a turntable does not have.
bool webp_encode_animation(const struct frame *frame, const struct picture_params *params,
                           struct bytes *out)
{
    struct stills stills = {frame, params, calloc(frame->view_count, sizeof *stills.all)};
    if (!stills.all)
        return false;
    parallel_for(frame->view_count, 1, still_encode, &stills);
    WebPMux *mux = WebPMuxNew();
    bool ok = mux && WebPMuxSetAnimationParams(mux, &(WebPMuxAnimParams){0}) == WEBP_MUX_OK;
    for (uint32_t view = 0; view < frame->view_count; view++) {
        ok = ok && animation_add(mux, stills.all[view], params);
        bytes_clear(&stills.all[view]);
    }
    free(stills.all);
    WebPData file = {0};
    ok = ok && WebPMuxAssemble(mux, &file) == WEBP_MUX_OK &&
         bytes_append(out, file.bytes, file.size);
    WebPDataClear(&file);
    WebPMuxDelete(mux);
    return ok;
}
