#include "pipeline/formats/image.h"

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

// The pixels are copied even when their size stays, because each decoder frees its pixels in its
// own way.
static bool pixels_fit(const uint8_t *rgba, int width, int height, int max_side, bool linear,
                       struct mesh_texture *out)
{
    int longest = width > height ? width : height;
    int across = longest > max_side ? (width * max_side + longest - 1) / longest : width;
    int down = longest > max_side ? (height * max_side + longest - 1) / longest : height;
    size_t size = (size_t)across * down * 4;
    uint8_t *texels = malloc(size);
    if (!texels)
        return false;
    if (longest <= max_side) {
        memcpy(texels, rgba, size);
    } else if (!(linear ? stbir_resize_uint8(rgba, width, height, 0, texels, across, down, 0, 4)
                        : stbir_resize_uint8_srgb(rgba, width, height, 0, texels, across, down, 0,
                                                  4, 3, 0))) {
        free(texels);
        return false;
    }
    *out = (struct mesh_texture){
        .width = (uint32_t)across, .height = (uint32_t)down, .rgba = texels, .linear = linear};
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

static bool decode(struct span file, uint32_t max_side, bool linear, struct mesh_texture *out,
                   struct failure *failure)
{
    if (!image_measure(file, (uint32_t[2]){0}, failure))
        return false;
    bool webp = is_webp(file);
    int width, height, channels;
    uint8_t *rgba =
        webp ? WebPDecodeRGBA(file.data, file.size, &width, &height)
             : stbi_load_from_memory(file.data, (int)file.size, &width, &height, &channels, 4);
    if (!rgba)
        return fail(failure, FAILURE_DAMAGED, "the picture is damaged or cut short");
    bool fitted = pixels_fit(rgba, width, height, (int)max_side, linear, out);
    (webp ? WebPFree : stbi_image_free)(rgba);
    return fitted || fail_no_memory(failure);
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
