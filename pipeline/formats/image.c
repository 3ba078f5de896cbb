#include "pipeline/formats/image.h"

#include "pipeline/formats/jpeg_decode.h"

#include <limits.h>
#include <stb_image.h>
#include <stb_image_resize.h>
#include <stdlib.h>
#include <string.h>
#include <webp/decode.h>

static bool is_webp(struct span file)
{
    return file.size >= 12 && span_starts_with(file, "RIFF") &&
           span_starts_with(span_from(file, 8), "WEBP");
}

bool image_recognise(struct span file)
{
    return span_starts_with(file, "\x89PNG") || span_starts_with(file, "\xff\xd8\xff") ||
           is_webp(file);
}

static bool texture_shrink(struct mesh_texture *texture, uint32_t max_side)
{
    int width = (int)texture->width, height = (int)texture->height;
    int longest = width > height ? width : height;
    if ((uint32_t)longest <= max_side)
        return true;
    int across = (width * (int)max_side + longest - 1) / longest;
    int down = (height * (int)max_side + longest - 1) / longest;
    uint8_t *large = texture->rgba,
            *small = across > 0 && down > 0 ? malloc((size_t)across * down * 4) : NULL;
    if (!small ||
        !(texture->linear ? stbir_resize_uint8(large, width, height, 0, small, across, down, 0, 4)
                          : stbir_resize_uint8_srgb(large, width, height, 0, small, across, down, 0,
                                                    4, 3, 0))) {
        free(small);
        return false;
    }
    free(large);
    *texture = (struct mesh_texture){.width = (uint32_t)across,
                                     .height = (uint32_t)down,
                                     .rgba = small,
                                     .linear = texture->linear};
    return true;
}

bool image_measure(struct span file, uint32_t size[2], struct failure *failure)
{
    if (span_starts_with(file, "\xabKTX"))
        return fail(failure, FAILURE_UNKNOWN_FORMAT, "the picture is KTX2, not PNG, JPEG or WebP");
    if (!image_recognise(file) || file.size > INT_MAX)
        return fail(failure, FAILURE_UNKNOWN_FORMAT, "the picture is not PNG, JPEG or WebP");
    int width = 0;
    int height = 0;
    int channels;
    bool known = is_webp(file)
                     ? WebPGetInfo(file.data, file.size, &width, &height)
                     : stbi_info_from_memory(file.data, (int)file.size, &width, &height, &channels);
    if (!known || width <= 0 || height <= 0)
        return fail(failure, FAILURE_DAMAGED, "the picture is damaged or cut short");
    if (width > IMAGE_MAX_SIDE || height > IMAGE_MAX_SIDE)
        return fail(failure, FAILURE_TOO_LARGE,
                    "the picture is %d x %d pixels, past the limit of %d a side", width, height,
                    IMAGE_MAX_SIDE);
    size[0] = (uint32_t)width;
    size[1] = (uint32_t)height;
    return true;
}

static bool pixels_read(struct span file, const uint32_t size[2], uint8_t *rgba)
{
    size_t bytes = (size_t)size[0] * size[1] * 4;
    if (is_webp(file))
        return WebPDecodeRGBAInto(file.data, file.size, rgba, bytes, (int)size[0] * 4) != NULL;
    if (file.data[0] == 0xff && jpeg_decode_into(file, size, rgba))
        return true;
    int width, height, channels;
    uint8_t *own = stbi_load_from_memory(file.data, (int)file.size, &width, &height, &channels, 4);
    bool ok = own && (uint32_t)width == size[0] && (uint32_t)height == size[1];
    if (ok)
        memcpy(rgba, own, bytes);
    stbi_image_free(own);
    return ok;
}

static bool decode(struct span file, uint32_t max_side, bool linear, struct mesh_texture *out,
                   struct failure *failure)
{
    uint32_t size[2] = {1, 1};
    if (!image_measure(file, size, failure))
        return false;
    struct mesh_texture texture = {.width = size[0],
                                   .height = size[1],
                                   .rgba = malloc((size_t)size[0] * size[1] * 4),
                                   .linear = linear};
    if (!texture.rgba)
        return fail_no_memory(failure);
    bool ok = pixels_read(file, size, texture.rgba)
                  ? texture_shrink(&texture, max_side) || fail_no_memory(failure)
                  : fail(failure, FAILURE_DAMAGED, "the picture is damaged or cut short");
    if (ok)
        *out = texture;
    else
        free(texture.rgba);
    return ok;
}

bool image_decode(struct span file, uint32_t max_side, struct mesh_texture *out,
                  struct failure *failure)
{
    return decode(file, max_side, false, out, failure);
}

bool image_decode_linear(struct span file, uint32_t max_side, struct mesh_texture *out,
                         struct failure *failure)
{
    return decode(file, max_side, true, out, failure);
}
