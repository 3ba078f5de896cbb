#include "pipeline/formats/plain_obj.h"

#include "pipeline/formats/assimp.h"

#include <stdarg.h>
#include <stdio.h>

// Triangulating a face costs the square of its corners.
enum { MAX_CORNERS = 4096, MAX_RECORD = 160 };

void polygons_clear(struct polygons *polygons)
{
    wireframe_clear(&polygons->vertices);
    bytes_clear(&polygons->normals);
    bytes_clear(&polygons->corners);
    bytes_clear(&polygons->sizes);
}

__attribute__((format(printf, 2, 3))) static bool text_print(struct bytes *text, const char *format,
                                                             ...)
{
    if (!bytes_reserve(text, MAX_RECORD))
        return false;
    va_list arguments;
    va_start(arguments, format);
    text->size += (size_t)vsnprintf((char *)text->data + text->size, MAX_RECORD, format, arguments);
    va_end(arguments);
    return true;
}

static bool vector_print(struct bytes *text, const char *keyword, const float *vector)
{
    // Nothing uses such a point, and such a normal is replaced.
    if (!point_in_range(vector))
        return text_print(text, "\n%s 0 0 0", keyword);
    return text_print(text, "\n%s %.9g %.9g %.9g", keyword, vector[0], vector[1], vector[2]);
}

static bool vertices_print(const struct polygons *polygons, struct bytes *text)
{
    const struct wireframe *vertices = &polygons->vertices;
    bool ok = text_print(text, "o mesh");
    for (size_t i = 0; ok && i < wireframe_point_count(vertices); i++) {
        ok = vector_print(text, "v", (const float *)vertices->points.data + 3 * i);
        for (size_t c = 0; ok && vertices->colors.size && c < 3; c++)
            ok = text_print(text, " %.4f", vertices->colors.data[3 * i + c] / 255.0);
    }
    // assimp wants a normal at every corner or at none, so the first stands for a missing one.
    ok = ok && text_print(text, "\nvn 0 0 0");
    for (size_t i = 0; ok && i < polygons->normals.size / sizeof(float[3]); i++)
        ok = vector_print(text, "vn", (const float *)polygons->normals.data + 3 * i);
    return ok;
}

static bool face_is_usable(const struct polygons *polygons, const struct corner *corners,
                           uint32_t size)
{
    for (size_t i = 0; i < size; i++)
        if (!point_in_range((const float *)polygons->vertices.points.data +
                            3 * (size_t)corners[i].point))
            return false;
    return size >= 3;
}

static bool face_print(const struct corner *corners, uint32_t size, struct bytes *text)
{
    bool ok = text_print(text, "\nf");
    for (size_t i = 0; ok && i < size; i++)
        ok = text_print(text, " %u//%u", corners[i].point + 1,
                        corners[i].normal == NO_NORMAL ? 1 : corners[i].normal + 2);
    return ok;
}

static bool faces_print(struct reading *reading, const struct polygons *polygons,
                        struct bytes *text)
{
    const uint32_t *sizes = (const uint32_t *)polygons->sizes.data;
    const struct corner *corners = (const struct corner *)polygons->corners.data;
    size_t useless = 0;
    uint64_t triangles = 0;
    for (size_t face = 0, first = 0; face < polygons->sizes.size / sizeof *sizes;
         first += sizes[face++]) {
        if (!sizes[face] || !face_is_usable(polygons, corners + first, sizes[face])) {
            useless++;
            continue;
        }
        triangles += sizes[face] - 2;
        if (!reading_limit(reading, sizes[face], MAX_CORNERS, "corners in one face") ||
            !reading_limit(reading, triangles, reading->limits.triangles, "triangles"))
            return false;
        if (!face_print(corners + first, sizes[face], text))
            return fail_no_memory(reading->failure);
    }
    if (!triangles)
        return fail(reading->failure, FAILURE_DAMAGED,
                    "no face of this %s file has three corners that are numbers in range",
                    reading->title);
    if (useless)
        reading_warn(reading,
                     "faces with under three corners, or one out of range, were left out: %zu",
                     useless);
    return text_print(text, "\n") || fail_no_memory(reading->failure);
}

bool polygons_import(struct reading *reading, struct polygons *polygons)
{
    struct bytes text = {0};
    bool ok = (vertices_print(polygons, &text) || fail_no_memory(reading->failure)) &&
              faces_print(reading, polygons, &text);
    polygons_clear(polygons);
    ok = ok && model_import(reading, bytes_span(&text), MODEL_PLAIN_OBJ);
    bytes_clear(&text);
    return ok;
}
