#include "pipeline/formats/jpeg_decode.h"

#include <setjmp.h>
#include <stdio.h>

#include <jpeglib.h>

static void error_leave(j_common_ptr decoder)
{
    longjmp(*(jmp_buf *)decoder->client_data, 1);
}

// libjpeg only warns of data that is cut short, and then fills in grey.
static void message_leave(j_common_ptr decoder, int level)
{
    if (level < 0)
        error_leave(decoder);
}

static bool rows_read(struct jpeg_decompress_struct *decoder, struct span file,
                      const uint32_t size[2], uint8_t *rgba)
{
    if (setjmp(*(jmp_buf *)decoder->client_data))
        return false;
    jpeg_create_decompress(decoder);
    jpeg_mem_src(decoder, file.data, file.size);
    jpeg_read_header(decoder, TRUE);
    if (decoder->image_width != size[0] || decoder->image_height != size[1])
        return false;
    decoder->out_color_space = JCS_EXT_RGBA;
    jpeg_start_decompress(decoder);
    while (decoder->output_scanline < size[1]) {
        uint8_t *row = rgba + (size_t)decoder->output_scanline * size[0] * 4;
        jpeg_read_scanlines(decoder, &row, 1);
    }
    return true;
}

bool jpeg_decode_into(struct span file, const uint32_t size[2], uint8_t *rgba)
{
    jmp_buf escape;
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct decoder = {.err = jpeg_std_error(&errors),
                                             .client_data = &escape};
    errors.error_exit = error_leave;
    errors.emit_message = message_leave;
    bool ok = rows_read(&decoder, file, size, rgba);
    jpeg_destroy_decompress(&decoder);
    return ok;
}
