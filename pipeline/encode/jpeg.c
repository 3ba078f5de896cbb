#include "pipeline/encode/encoders.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

struct compressor {
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_destination_mgr destination;
    jmp_buf escape;
    struct bytes *out;
};

static void error_escape(j_common_ptr jpeg)
{
    longjmp(((struct compressor *)jpeg->client_data)->escape, 1);
}

static void output_open(j_compress_ptr jpeg)
{
    struct compressor *compressor = jpeg->client_data;
    struct bytes *out = compressor->out;
    if (!bytes_reserve(out, 1 << 15))
        longjmp(compressor->escape, 1);
    jpeg->dest->next_output_byte = out->data + out->size;
    jpeg->dest->free_in_buffer = out->capacity - out->size;
}

static boolean output_grow(j_compress_ptr jpeg)
{
    struct bytes *out = ((struct compressor *)jpeg->client_data)->out;
    out->size = out->capacity;
    output_open(jpeg);
    return TRUE;
}

static void output_close(j_compress_ptr jpeg)
{
    struct bytes *out = ((struct compressor *)jpeg->client_data)->out;
    out->size = out->capacity - jpeg->dest->free_in_buffer;
}

// In sRGB values, as a browser lays the transparent picture over a white page.
static void row_flatten(const uint8_t *rgba, size_t width, uint8_t *rgb)
{
    for (size_t x = 0; x < width; x++, rgba += 4)
        for (int c = 0; c < 3; c++)
            *rgb++ = (uint8_t)(255 - ((255 - rgba[c]) * rgba[3] + 127) / 255);
}

static bool rows_write(struct compressor *compressor, const struct frame *frame,
                       const struct picture_params *params, uint8_t *row)
{
    if (setjmp(compressor->escape))
        return false;
    j_compress_ptr jpeg = &compressor->jpeg;
    jpeg_create_compress(jpeg);
    jpeg->dest = &compressor->destination;
    jpeg->image_width = frame->width;
    jpeg->image_height = frame->height;
    jpeg->input_components = 3;
    jpeg->in_color_space = JCS_RGB;
    jpeg_set_defaults(jpeg);
    jpeg_set_quality(jpeg, params->quality, TRUE);
    jpeg->optimize_coding = !params->hurry;
    if (params->quality >= 90) // full-resolution colour
        jpeg->comp_info[0].h_samp_factor = jpeg->comp_info[0].v_samp_factor = 1;
    jpeg_start_compress(jpeg, TRUE);
    for (size_t y = 0; y < frame->height; y++) {
        row_flatten(frame->rgba + y * frame->width * 4, frame->width, row);
        jpeg_write_scanlines(jpeg, (JSAMPROW[]){row}, 1);
    }
    jpeg_finish_compress(jpeg);
    return true;
}

bool jpeg_encode(const struct frame *frame, const struct picture_params *params, struct bytes *out)
{
    struct compressor compressor = {
        .destination = {.init_destination = output_open,
                        .empty_output_buffer = output_grow,
                        .term_destination = output_close},
        .out = out,
    };
    compressor.jpeg.err = jpeg_std_error(&compressor.errors);
    compressor.jpeg.client_data = &compressor;
    compressor.errors.error_exit = error_escape;
    uint8_t *row = malloc((size_t)frame->width * 3);
    bool encoded = row && rows_write(&compressor, frame, params, row);
    jpeg_destroy_compress(&compressor.jpeg);
    free(row);
    return encoded;
}
