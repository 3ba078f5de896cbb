// OpenEXR, read from memory with the library's core interface. Only the first part is read, and of
// that only the largest level.
#include "pipeline/formats/exr.h"

#include "pipeline/formats/panorama.h"
#include "pipeline/formats/primaries.h"

#include <openexr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SPARE_PLANE = 3, PLANES };

struct exr {
    struct span file;
    char message[160]; // the library's first complaint
    exr_context_t context;
    exr_decode_pipeline_t decoder;
    exr_attr_box2i_t window;
    bool is_tiled, is_luminance;
    uint32_t chunk_width, chunk_height;
    // R, G and B, or else Y and the two chroma channels, for one row of chunks. The last takes all
    // the other channels, since some versions of the library crash if one is left out.
    struct plane {
        const exr_attr_chlist_entry_t *channel; // or NULL, and then it is all zeros
        float *values;
    } planes[PLANES];
    struct panorama panorama;
};

static int64_t memory_size(exr_const_context_t context, void *data)
{
    (void)context;
    return (int64_t)((const struct exr *)data)->file.size;
}

static int64_t memory_read(exr_const_context_t context, void *data, void *buffer, uint64_t size,
                           uint64_t offset, exr_stream_error_func_ptr_t report)
{
    (void)context;
    (void)report;
    struct span file = ((const struct exr *)data)->file;
    if (offset >= file.size)
        return 0;
    size = size < file.size - offset ? size : file.size - offset;
    memcpy(buffer, file.data + offset, size);
    return (int64_t)size;
}

// The library may hold its context's lock here, so the context cannot be asked for its user data.
static _Thread_local struct exr *being_read;

static void message_keep(exr_const_context_t context, exr_result_t code, const char *message)
{
    (void)context;
    (void)code;
    if (!being_read->message[0])
        snprintf(being_read->message, sizeof being_read->message, "%s", message);
}

static bool result_check(struct reading *reading, const struct exr *exr, exr_result_t result)
{
    if (result == EXR_ERR_SUCCESS)
        return true;
    if (result == EXR_ERR_OUT_OF_MEMORY && !exr->decoder.channels)
        return fail_no_memory(reading->failure);
    return fail(reading->failure, FAILURE_DAMAGED, "OpenEXR: %s",
                exr->message[0] ? exr->message : exr_get_default_error_message(result));
}

static bool channels_find(struct exr *exr, const exr_attr_chlist_t *list, const char *const *names)
{
    bool is_any_found = false;
    for (int c = 0; c < 3; c++) {
        for (int i = 0; i < list->num_channels; i++) {
            if (strcmp(list->entries[i].name.str, names[c]) == 0)
                exr->planes[c].channel = &list->entries[i];
        }
        is_any_found |= exr->planes[c].channel != NULL;
    }
    return is_any_found;
}

static bool header_read(struct reading *reading, struct exr *exr)
{
    exr_storage_t storage;
    const exr_attr_chlist_t *list;
    if (!result_check(reading, exr, exr_get_storage(exr->context, 0, &storage)) ||
        !result_check(reading, exr, exr_get_channels(exr->context, 0, &list)) ||
        !result_check(reading, exr, exr_get_data_window(exr->context, 0, &exr->window)))
        return false;
    exr->is_tiled = storage == EXR_STORAGE_TILED;
    if (!exr->is_tiled && storage != EXR_STORAGE_SCANLINE)
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this OpenEXR file holds a deep image; flatten it");
    exr->is_luminance = !channels_find(exr, list, (const char *[]){"R", "G", "B"});
    if (exr->is_luminance &&
        (!channels_find(exr, list, (const char *[]){"Y", "RY", "BY"}) || !exr->planes[0].channel))
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this OpenEXR file has no R, G, B or Y channel; save it with a single layer");
    return true;
}

static bool planes_create(struct reading *reading, struct exr *exr)
{
    int32_t width = (int32_t)exr->panorama.width, height = 0;
    if (!result_check(reading, exr,
                      exr->is_tiled ? exr_get_tile_sizes(exr->context, 0, 0, 0, &width, &height)
                                    : exr_get_scanlines_per_chunk(exr->context, 0, &height)))
        return false;
    if (width < 1 || height < 1)
        return fail(reading->failure, FAILURE_DAMAGED, "OpenEXR: a tile has no pixels");
    exr->chunk_width = (uint32_t)width;
    exr->chunk_height =
        (uint32_t)height < exr->panorama.height ? (uint32_t)height : exr->panorama.height;
    for (struct plane *plane = exr->planes; plane < exr->planes + PLANES; plane++) {
        if (plane->channel && (plane->channel->x_sampling < 1 || plane->channel->y_sampling < 1))
            return fail(reading->failure, FAILURE_DAMAGED, "OpenEXR: a channel has no samples");
        plane->values = calloc((size_t)exr->panorama.width * exr->chunk_height, sizeof(float));
        if (!plane->values)
            return fail_no_memory(reading->failure);
    }
    return true;
}

static bool channel_aim(const struct exr *exr, exr_coding_channel_info_t *channel, uint32_t left)
{
    channel->decode_to_ptr = (uint8_t *)exr->planes[SPARE_PLANE].values;
    channel->user_data_type = EXR_PIXEL_FLOAT;
    channel->user_bytes_per_element = sizeof(float);
    channel->user_pixel_stride = sizeof(float);
    channel->user_line_stride = (int32_t)(exr->panorama.width * sizeof(float));
    for (const struct plane *plane = exr->planes; plane < exr->planes + 3; plane++) {
        if (plane->channel && strcmp(plane->channel->name.str, channel->channel_name) == 0)
            channel->decode_to_ptr = (uint8_t *)(plane->values + left);
    }
    return (uint32_t)channel->width <= exr->panorama.width - left &&
           (uint32_t)channel->height <= exr->chunk_height;
}

static exr_result_t chunk_read(struct exr *exr, uint32_t left, uint32_t top)
{
    exr_context_t context = exr->context;
    exr_decode_pipeline_t *decoder = &exr->decoder;
    exr_chunk_info_t chunk;
    exr_result_t result =
        exr->is_tiled
            ? exr_read_tile_chunk_info(context, 0, (int)(left / exr->chunk_width),
                                       (int)(top / exr->chunk_height), 0, 0, &chunk)
            : exr_read_scanline_chunk_info(context, 0, exr->window.min.y + (int)top, &chunk);
    if (result == EXR_ERR_SUCCESS)
        result = decoder->channels ? exr_decoding_update(context, 0, &chunk, decoder)
                                   : exr_decoding_initialize(context, 0, &chunk, decoder);
    for (int i = 0; result == EXR_ERR_SUCCESS && i < decoder->channel_count; i++) {
        if (!channel_aim(exr, &decoder->channels[i], left))
            result = EXR_ERR_CORRUPT_CHUNK;
    }
    if (result == EXR_ERR_SUCCESS)
        result = exr_decoding_choose_default_routines(context, 0, decoder);
    return result == EXR_ERR_SUCCESS ? exr_decoding_run(context, 0, decoder) : result;
}

// A chunk of one row may hold no chroma, and then the plane still has that of the row above.
static void row_fill(struct exr *exr, uint32_t row_in_chunk)
{
    struct panorama *panorama = &exr->panorama;
    for (int c = 0; c < 3; c++) {
        const exr_attr_chlist_entry_t *channel = exr->planes[c].channel;
        uint32_t across = channel ? (uint32_t)channel->x_sampling : 1,
                 down = channel ? (uint32_t)channel->y_sampling : 1;
        const float *values =
            exr->planes[c].values + (size_t)(row_in_chunk / down) * panorama->width;
        for (uint32_t x = 0; x < panorama->width; x++)
            panorama->row[x][c] = values[x / across];
    }
    // The chroma channels are (R - Y) / Y and (B - Y) / Y, and the weights are Rec. 709's.
    for (uint32_t x = 0; exr->is_luminance && x < panorama->width; x++) {
        float *pixel = panorama->row[x], luminance = pixel[0];
        float green = 1 - (0.2126f * pixel[1] + 0.0722f * pixel[2]) / 0.7152f;
        pixel[0] = luminance * (pixel[1] + 1);
        pixel[1] = luminance * green;
        pixel[2] = luminance * (pixel[2] + 1);
    }
}

static bool rows_read(struct reading *reading, struct exr *exr)
{
    struct panorama *panorama = &exr->panorama;
    for (uint32_t y = 0; y < panorama->height; y++) {
        uint32_t row_in_chunk = y % exr->chunk_height;
        for (uint32_t left = 0; !row_in_chunk && left < panorama->width; left += exr->chunk_width) {
            if (!result_check(reading, exr, chunk_read(exr, left, y)))
                return false;
        }
        row_fill(exr, row_in_chunk);
        panorama_add_row(panorama, y);
    }
    return true;
}

static bool part_read(struct reading *reading, struct exr *exr)
{
#if EXR_NEEDS_NAMED_FILE
    exr_compression_t compression;
    if (exr_get_compression(exr->context, 0, &compression) == EXR_ERR_SUCCESS &&
        (compression >= EXR_COMPRESSION_DWAA || exr->is_luminance))
        return exr_read_named(reading, exr->file);
#endif
    const exr_attr_box2i_t *window = &exr->window;
    bool ok = panorama_start(&exr->panorama, reading, (int64_t)window->max.x - window->min.x + 1,
                             (int64_t)window->max.y - window->min.y + 1) &&
              planes_create(reading, exr) && rows_read(reading, exr);
    return panorama_finish(&exr->panorama, ok);
}

// A file that does not say has the primaries of sRGB.
static void colors_convert(struct reading *reading, const struct exr *exr)
{
    exr_attr_chromaticities_t c;
    if (exr_attr_get_chromaticities(exr->context, 0, "chromaticities", &c) == EXR_ERR_SUCCESS)
        primaries_convert(reading,
                          &(struct chromaticities){
                              {{c.red_x, c.red_y}, {c.green_x, c.green_y}, {c.blue_x, c.blue_y}},
                              {c.white_x, c.white_y}});
}

bool exr_read(struct reading *reading, struct span file)
{
    struct exr exr = {.file = file};
    exr_context_initializer_t settings = EXR_DEFAULT_CONTEXT_INITIALIZER;
    settings.user_data = being_read = &exr;
    settings.read_fn = memory_read;
    settings.size_fn = memory_size;
    settings.error_handler_fn = message_keep;
    bool ok = result_check(reading, &exr, exr_start_read(&exr.context, "upload", &settings)) &&
              header_read(reading, &exr) && part_read(reading, &exr);
    if (ok)
        colors_convert(reading, &exr);
    if (exr.decoder.channels)
        exr_decoding_destroy(exr.context, &exr.decoder);
    exr_finish(&exr.context);
    for (int c = 0; c < PLANES; c++)
        free(exr.planes[c].values);
    being_read = NULL;
    return ok;
}
