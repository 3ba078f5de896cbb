// Accessors: typed arrays, which may be interleaved, quantized, sparse or compressed with Draco.
#include "pipeline/formats/gltf/document.h"
#include "pipeline/formats/gltf/draco.h"

#include <stdlib.h>
#include <string.h>

enum { BYTE = 5120, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT, UNSIGNED_INT = 5125, FLOAT };

static const struct component {
    uint32_t code, size;
    float one; // what stands for 1 if it is normalized
} components[] = {
    {BYTE, 1, 127},
    {UNSIGNED_BYTE, 1, 255},
    {SHORT, 2, 32767},
    {UNSIGNED_SHORT, 2, 65535},
    {UNSIGNED_INT, 4, 0x1p32f},
    {FLOAT, 4, 1},
};

static const struct component *component_find(struct gltf *gltf, struct item item)
{
    uint32_t code = item_whole(gltf, item, "componentType", 0);
    for (size_t i = 0; i < sizeof components / sizeof *components; i++)
        if (components[i].code == code)
            return &components[i];
    gltf_fail(gltf, item, "\"componentType\" %u is none of glTF's", code);
    return components;
}

// The smaller matrices have no use in a mesh.
static uint32_t width_find(const char *type)
{
    static const char *const names[] = {[1] = "SCALAR", "VEC2", "VEC3", "VEC4", [16] = "MAT4"};
    for (uint32_t width = 0; width < sizeof names / sizeof *names; width++)
        if (names[width] && strcmp(names[width], type) == 0)
            return width;
    return 0;
}

static double component_load(const uint8_t *at, uint32_t code)
{
    switch (code) {
    case BYTE:
        return (int8_t)*at;
    case UNSIGNED_BYTE:
        return *at;
    case SHORT:
        return (int16_t)load_u16(at);
    case UNSIGNED_SHORT:
        return load_u16(at);
    case UNSIGNED_INT:
        return load_u32(at);
    default:
        return load_f32(at);
    }
}

// One accessor on its way into an array.
struct conversion {
    const struct component *component;
    bool as_integers, is_normalized;
    struct accessor *out;
};

// A value that is no index becomes one that is past every array.
static void value_store(const struct conversion *conversion, size_t place, double value)
{
    if (conversion->as_integers)
        conversion->out->integers[place] =
            value >= 0 && value < UINT32_MAX ? (uint32_t)value : UINT32_MAX;
    else if (conversion->is_normalized)
        conversion->out->floats[place] = fmaxf((float)value / conversion->component->one, -1);
    else
        conversion->out->floats[place] = (float)value;
}

static void element_store(const struct conversion *conversion, size_t element, const uint8_t *at)
{
    uint32_t width = conversion->out->width;
    for (uint32_t c = 0; c < width; c++, at += conversion->component->size)
        value_store(conversion, element * width + c,
                    component_load(at, conversion->component->code));
}

// Finds `count` elements of `size` bytes in the item's buffer view. Returns NULL after a failure.
static const uint8_t *elements_find(struct gltf *gltf, struct item item, uint64_t count,
                                    uint64_t size, size_t *stride)
{
    int64_t index = item_required_index(gltf, item, "bufferView", "bufferViews");
    uint64_t offset = item_whole(gltf, item, "byteOffset", 0);
    *stride = item_whole(gltf, gltf_entry(gltf, "bufferViews", index), "byteStride", 0);
    *stride = *stride ? *stride : size;
    struct span view;
    if (!gltf_view_load(gltf, index, &view))
        return NULL;
    if (offset + (count ? (count - 1) * *stride + size : 0) <= view.size)
        return view.data + offset;
    gltf_fail(gltf, item, "its %llu elements run past the end of bufferViews[%lld]",
              (unsigned long long)count, (long long)index);
    return NULL;
}

static bool sparse_apply(struct gltf *gltf, struct item sparse, const struct conversion *conversion)
{
    uint32_t count = item_whole(gltf, sparse, "count", 0);
    struct item indices = item_object(gltf, sparse, "indices");
    const struct component *index_type = component_find(gltf, indices);
    size_t index_stride, value_stride;
    const uint8_t *places = elements_find(gltf, indices, count, index_type->size, &index_stride);
    const uint8_t *values = elements_find(
        gltf, item_object(gltf, sparse, "values"), count,
        (uint64_t)conversion->out->width * conversion->component->size, &value_stride);
    if (!places || !values)
        return false;
    if (count > conversion->out->count)
        return gltf_fail(gltf, sparse, "it has more sparse values than elements");
    for (size_t i = 0; i < count; i++) {
        double place = component_load(places + i * index_stride, index_type->code);
        if (!(place >= 0 && place < conversion->out->count))
            return gltf_fail(gltf, sparse, "a sparse index is out of range");
        element_store(conversion, (size_t)place, values + i * value_stride);
    }
    return true;
}

static bool draco_convert(struct gltf *gltf, struct item item, struct accessor_request request,
                          const struct conversion *conversion)
{
    struct accessor *out = conversion->out;
    if (!draco_read_attribute(request.draco, request.draco_id, out->width, out->floats))
        return gltf_fail(gltf, item, "the Draco data has no %s", request.what);
    for (size_t i = 0; i < (size_t)out->count * out->width; i++)
        value_store(conversion, i, out->floats[i]);
    return true;
}

static bool values_read(struct gltf *gltf, struct item item, struct accessor_request request,
                        const struct conversion *conversion)
{
    struct accessor *out = conversion->out;
    size_t stride = 0;
    const uint8_t *data =
        !request.draco && item_get(item, "bufferView")
            ? elements_find(gltf, item, out->count,
                            (uint64_t)out->width * conversion->component->size, &stride)
            : NULL;
    size_t values = (size_t)out->count * out->width;
    if (gltf->failed || !gltf_check(gltf, model_spend(&gltf->model, values + 16)))
        return false;
    if (!(out->floats = calloc(values + 1, sizeof *out->floats)))
        return gltf_fail_no_memory(gltf);
    if (request.draco)
        return draco_convert(gltf, item, request, conversion);
    // Morph targets are most of an avatar's numbers, and usually need no conversion.
    if (data && conversion->component->code == FLOAT && !conversion->as_integers &&
        stride == out->width * sizeof *out->floats)
        memcpy(out->floats, data, values * sizeof *out->floats);
    else
        for (size_t i = 0; data && i < out->count; i++)
            element_store(conversion, i, data + i * stride);
    struct item sparse = item_object(gltf, item, "sparse");
    return sparse.json ? sparse_apply(gltf, sparse, conversion) : !gltf->failed;
}

bool gltf_accessor_read(struct gltf *gltf, struct accessor_request request, struct accessor *out)
{
    struct item item = gltf_entry(gltf, "accessors", request.index);
    *out = (struct accessor){
        .count =
            request.draco ? draco_vertex_count(request.draco) : item_whole(gltf, item, "count", 0),
        .width = width_find(item_text(item, "type")),
    };
    struct conversion conversion = {.component = component_find(gltf, item),
                                    .as_integers = request.use == AS_INTEGERS,
                                    .out = out};
    conversion.is_normalized =
        conversion.component->code != FLOAT &&
        (request.use == AS_FRACTIONS || json_is_true(item_get(item, "normalized")));
    if (out->width < request.min_width || out->width > request.max_width)
        gltf_fail(gltf, item, "the type \"%.16s\" does not suit %s", item_text(item, "type"),
                  request.what);
    if (!gltf->failed && values_read(gltf, item, request, &conversion))
        return true;
    free(out->floats);
    *out = (struct accessor){0};
    return false;
}
