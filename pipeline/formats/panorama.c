#include "pipeline/formats/panorama.h"

#include "pipeline/base/srgb.h"
#include "pipeline/formats/image.h"

#include <stdlib.h>

enum { MAX_SIDE = 32768 };

// A sun that overflowed a half float is still a sun.
static const float infinite_radiance = 65504;
static const float max_radiance = 1e12f;

bool panorama_start(struct panorama *panorama, struct reading *reading, int64_t width,
                    int64_t height)
{
    *panorama = (struct panorama){.reading = reading};
    if (width < 1 || height < 1)
        return fail(reading->failure, FAILURE_DAMAGED, "this %s file has no pixels",
                    reading->title);
    int64_t longest = width > height ? width : height;
    if (!reading_limit(reading, (uint64_t)longest, MAX_SIDE, "pixels a side"))
        return false;
    panorama->width = (uint32_t)width;
    panorama->height = (uint32_t)height;
    panorama->step = (uint32_t)(longest + TEXTURE_MAX_SIDE - 1) / TEXTURE_MAX_SIDE;

    struct radiance_map *map = &reading->out->payload.radiance;
    reading->out->payload.kind = ASSET_ENVIRONMENT;
    map->width = (panorama->width + panorama->step - 1) / panorama->step;
    map->height = (panorama->height + panorama->step - 1) / panorama->step;
    map->texels = calloc((size_t)map->width * map->height, sizeof *map->texels);
    panorama->row = calloc(panorama->width, sizeof *panorama->row);
    return (map->texels && panorama->row) || fail_no_memory(reading->failure);
}

// How many pixels share the texel of pixel `i`: fewer at the far edge.
static uint32_t sharers(uint32_t i, uint32_t size, uint32_t step)
{
    uint32_t rest = size - i / step * step;
    return rest < step ? rest : step;
}

void panorama_add_row(struct panorama *panorama, uint32_t y)
{
    const struct radiance_map *map = &panorama->reading->out->payload.radiance;
    uint32_t step = panorama->step;
    float(*texels)[3] = map->texels + (size_t)(y / step) * map->width;
    uint32_t rows = sharers(y, panorama->height, step);
    for (uint32_t x = 0; x < panorama->width; x++) {
        float weight = 1 / (float)(rows * sharers(x, panorama->width, step));
        for (int c = 0; c < 3; c++) {
            float value = panorama->row[x][c];
            panorama->bad_values += !isfinite(value);
            if (value > 0)
                texels[x / step][c] +=
                    weight * (isinf(value) ? infinite_radiance : fminf(value, max_radiance));
        }
    }
}

bool panorama_finish(struct panorama *panorama, bool ok)
{
    struct reading *reading = panorama->reading;
    const struct radiance_map *map = &reading->out->payload.radiance;
    free(panorama->row);
    if (panorama->step > 1)
        reading_warn(reading, "the map was scaled down to %u x %u", map->width, map->height);
    if (labs((long)panorama->width - 2L * panorama->height) > 2)
        reading_warn(reading,
                     "the picture is %u x %u, not 2 to 1 as an equirectangular map is, and was "
                     "stretched over the sphere",
                     panorama->width, panorama->height);
    if (panorama->bad_values)
        reading_warn(reading, "values that are infinite or not a number were replaced: %zu",
                     panorama->bad_values);
    return ok;
}

// An ordinary picture as an environment.
bool panorama_read(struct reading *reading, struct span file)
{
    struct mesh_texture picture;
    if (!image_decode(file, TEXTURE_MAX_SIDE, &picture, reading->failure))
        return false;
    float linear[256];
    for (int i = 0; i < 256; i++)
        linear[i] = srgb_to_linear((float)i / 255);
    struct panorama panorama;
    bool ok = panorama_start(&panorama, reading, picture.width, picture.height);
    const uint8_t *pixel = picture.rgba;
    for (uint32_t y = 0; ok && y < picture.height; y++) {
        for (uint32_t x = 0; x < picture.width; x++, pixel += 4)
            for (int c = 0; c < 3; c++)
                panorama.row[x][c] = linear[pixel[c]];
        panorama_add_row(&panorama, y);
    }
    free(picture.rgba);
    reading_warn(reading, "the picture holds nothing brighter than white, so its light is flat; a "
                          "Radiance or OpenEXR map gives highlights");
    return panorama_finish(&panorama, ok);
}
