#include "pipeline/encode/encoders.h"

#include <png.h>
#include <zlib.h>

static void output_append(png_structp png, png_bytep data, size_t size)
{
    if (!bytes_append(png_get_io_ptr(png), data, size))
        png_longjmp(png, 1);
}

static void output_flush(png_structp png)
{
    (void)png;
}

static bool rows_write(png_structp png, png_infop info, const struct frame *frame)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_IHDR(png, info, frame->width, frame->height, 8, PNG_COLOR_TYPE_RGBA, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_sRGB(png, info, PNG_sRGB_INTENT_PERCEPTUAL);
    // Hair mostly runs down the picture, and is too noisy for a search for matches to pay.
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_level(png, 1);
    png_set_compression_strategy(png, Z_RLE);
    png_write_info(png, info);
    for (size_t y = 0; y < frame->height; y++)
        png_write_row(png, frame->rgba + y * frame->width * 4);
    png_write_end(png, NULL);
    return true;
}

bool png_encode(const struct frame *frame, const struct picture_params *params, struct bytes *out)
{
    (void)params;
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    if (info)
        png_set_write_fn(png, out, output_append, output_flush);
    bool encoded = info && rows_write(png, info, frame);
    png_destroy_write_struct(&png, &info);
    return encoded;
}
