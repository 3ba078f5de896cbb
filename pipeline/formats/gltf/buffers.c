// Buffers and buffer views: from the GLB chunk, a data URI or the zip archive, and perhaps
// compressed with EXT_meshopt_compression.
#include "pipeline/formats/gltf/document.h"

#include <ctype.h>
#include <meshoptimizer.h>
#include <nettle/base64.h>
#include <stdlib.h>
#include <string.h>

static bool base64_load(struct gltf *gltf, struct item item, const char *text, struct bytes *out)
{
    size_t length = strlen(text);
    if (!bytes_reserve(out, BASE64_DECODE_LENGTH(length) + 1))
        return gltf_fail_no_memory(gltf);
    struct base64_decode_ctx decoder;
    base64_decode_init(&decoder);
    return base64_decode_update(&decoder, &out->size, out->data, length, text) ||
           gltf_fail(gltf, item, "\"uri\" is not valid base64");
}

static void percents_decode(const char *text, char *out, size_t size)
{
    for (; *text && size > 1; size--) {
        bool is_escape =
            text[0] == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2]);
        if (is_escape)
            *out++ = (char)strtol((const char[]){text[1], text[2], 0}, NULL, 16);
        else
            *out++ = *text;
        text += is_escape ? 3 : 1;
    }
    *out = 0;
}

bool gltf_uri_load(struct gltf *gltf, struct item item, struct bytes *out)
{
    const char *uri = item_text(item, "uri");
    if (strncmp(uri, "data:", 5) == 0) {
        const char *data = strstr(uri, ";base64,");
        return data ? gltf_check(gltf, model_spend(&gltf->model, strlen(data) / 4)) &&
                          base64_load(gltf, item, data + 8, out)
                    : gltf_fail(gltf, item, "a data URI must be in base64");
    }
    char path[1024];
    percents_decode(uri, path, sizeof path);
    int32_t entry = package_find(gltf->package, path);
    if (entry < 0)
        entry = package_find(gltf->package, uri);
    return entry < 0 || gltf_check(gltf, zip_archive_read(&gltf->package->archive, (uint32_t)entry,
                                                          out, gltf->reading->failure));
}

static bool buffer_load(struct gltf *gltf, int64_t index, struct span *out)
{
    struct gltf_data *data = &gltf->buffers[index];
    struct item buffer = gltf_entry(gltf, "buffers", index);
    const char *uri = item_text(buffer, "uri");
    if (!*uri) {
        *out = gltf->binary;
        return (index == 0 && out->data) || gltf_fail(gltf, buffer, "it has no data");
    }
    if (!data->is_loaded && !gltf_uri_load(gltf, buffer, &data->owned))
        return false;
    data->is_loaded = true;
    *out = bytes_span(&data->owned);
    if (out->data)
        return true;
    if (gltf->package)
        return gltf_fail(gltf, buffer, "\"%.80s\" is not in the zip archive", uri);
    return gltf_fail(gltf, buffer,
                     "its data is in another file, \"%.80s\"; upload a zip of both, or export one "
                     "GLB file",
                     uri);
}

static bool range_load(struct gltf *gltf, struct item range, struct span *out)
{
    int64_t index = item_required_index(gltf, range, "buffer", "buffers");
    uint64_t offset = item_whole(gltf, range, "byteOffset", 0);
    uint64_t size = item_whole(gltf, range, "byteLength", 0);
    struct span buffer = {0};
    if (gltf->failed || !buffer_load(gltf, index, &buffer))
        return false;
    if (offset + size > buffer.size)
        return gltf_fail(gltf, range, "it ends at byte %llu of a buffer of %zu",
                         (unsigned long long)offset + size, buffer.size);
    *out = (struct span){buffer.data + offset, size};
    return true;
}

// The library asserts these rules rather than checking them.
static bool meshopt_decode(const char *mode, const char *filter, struct span source, size_t count,
                           size_t stride, uint8_t *out)
{
    bool holds_indices = stride == 2 || stride == 4;
    if (strcmp(mode, "TRIANGLES") == 0)
        return holds_indices && count % 3 == 0 &&
               !meshopt_decodeIndexBuffer(out, count, stride, source.data, source.size);
    if (strcmp(mode, "INDICES") == 0)
        return holds_indices &&
               !meshopt_decodeIndexSequence(out, count, stride, source.data, source.size);
    if (strcmp(mode, "ATTRIBUTES") != 0 || !stride || stride % 4 || stride > 256 ||
        meshopt_decodeVertexBuffer(out, count, stride, source.data, source.size))
        return false;
    if (strcmp(filter, "OCTAHEDRAL") == 0 && stride <= 8)
        meshopt_decodeFilterOct(out, count, stride);
    else if (strcmp(filter, "QUATERNION") == 0 && stride == 8)
        meshopt_decodeFilterQuat(out, count, stride);
    else if (strcmp(filter, "EXPONENTIAL") == 0)
        meshopt_decodeFilterExp(out, count, stride);
    else
        return !*filter || strcmp(filter, "NONE") == 0;
    return true;
}

static bool compressed_load(struct gltf *gltf, struct item packed, struct gltf_data *data)
{
    uint64_t count = item_whole(gltf, packed, "count", 0);
    uint64_t stride = item_whole(gltf, packed, "byteStride", 0);
    struct span source = {0};
    if (!range_load(gltf, packed, &source) ||
        !gltf_check(gltf, model_spend(&gltf->model, count * stride / 2)))
        return false;
    if (!bytes_reserve(&data->owned, count * stride + 1))
        return gltf_fail_no_memory(gltf);
    data->span = (struct span){data->owned.data, count * stride};
    return meshopt_decode(item_text(packed, "mode"), item_text(packed, "filter"), source, count,
                          stride, data->owned.data) ||
           gltf_fail(gltf, packed, "its meshopt data is damaged");
}

bool gltf_view_load(struct gltf *gltf, int64_t index, struct span *out)
{
    if (gltf->failed)
        return false;
    struct gltf_data *data = &gltf->views[index];
    if (!data->is_loaded) {
        struct item view = gltf_entry(gltf, "bufferViews", index);
        struct item packed = item_extension(gltf, view, "EXT_meshopt_compression");
        data->is_loaded =
            packed.json ? compressed_load(gltf, packed, data) : range_load(gltf, view, &data->span);
    }
    *out = data->span;
    return data->is_loaded;
}
