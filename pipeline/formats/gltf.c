// glTF and its binary container, GLB. assimp reads them; this finds what it would explain badly.
#include "pipeline/formats/model.h"

#include <ctype.h>
#include <string.h>

enum { GLB_HEADER = 12, CHUNK_HEADER = 8 };

static size_t string_end(struct span json, size_t start)
{
    size_t i = start + 1;
    while (i < json.size && json.data[i] != '"')
        i += json.data[i] == '\\' ? 2 : 1;
    return i < json.size ? i + 1 : json.size;
}

// What follows a key of the outermost object, which is given with its quotes. Empty if absent.
static struct span member_find(struct span json, const char *key)
{
    int64_t depth = 0;
    for (size_t i = 0; i < json.size;) {
        uint8_t byte = json.data[i];
        size_t start = i;
        i = byte == '"' ? string_end(json, i) : i + 1;
        depth += (byte == '{' || byte == '[') - (byte == '}' || byte == ']');
        if (depth != 1 || !span_is((struct span){json.data + start, i - start}, key))
            continue;
        while (i < json.size && isspace(json.data[i]))
            i++;
        if (i < json.size && json.data[i] == ':')
            return span_from(json, i);
    }
    return (struct span){0};
}

bool gltf_recognise(struct span text)
{
    return text.data[strspn((const char *)text.data, " \t\n")] == '{' &&
           member_find(text, "\"asset\"").size;
}

static bool extensions_check(struct reading *reading, struct span json)
{
    struct span required = member_find(json, "\"extensionsRequired\"");
    const uint8_t *end = required.size ? memchr(required.data, ']', required.size) : NULL;
    required.size = end ? (size_t)(end - required.data) : 0;
    const char *codec = span_contains(required, "_meshopt_compression")         ? "meshopt"
                        : span_contains(required, "KHR_draco_mesh_compression") ? "Draco"
                                                                                : NULL;
    if (codec)
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this glTF file is compressed with %s, which groomd does not read. Export it "
                    "again without compression, or run: gltf-transform copy in.glb out.glb",
                    codec);
    if (span_contains(required, "KHR_mesh_quantization"))
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this glTF file has quantized vertices, which groomd does not read. Export it "
                    "again without them, or run: gltf-transform dequantize in.glb out.glb");
    return true;
}

bool gltf_read(struct reading *reading, struct span text)
{
    return extensions_check(reading, text) && model_import(reading, text, MODEL_GLTF);
}

static bool container_check(struct reading *reading, struct span file, struct span *json)
{
    if (!reading_need(reading, file, 0, GLB_HEADER + CHUNK_HEADER, "the header"))
        return false;
    if (load_u32(file.data + 4) != 2)
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this GLB file has version %u; export it again as glTF 2.0",
                    load_u32(file.data + 4));
    uint32_t length = load_u32(file.data + 8);
    if (!reading_need(reading, file, 0, length, "its data"))
        return false;
    if (memcmp(file.data + GLB_HEADER + 4, "JSON", 4) != 0)
        return fail_at_byte(reading, GLB_HEADER + 4, "the first chunk is not JSON");
    for (uint64_t offset = GLB_HEADER; offset == GLB_HEADER || offset + CHUNK_HEADER <= length;) {
        uint64_t size = load_u32(file.data + offset);
        if (!reading_need(reading, file, offset + CHUNK_HEADER, size, "a chunk"))
            return false;
        offset += CHUNK_HEADER + (size + 3) / 4 * 4;
    }
    *json = (struct span){file.data + GLB_HEADER + CHUNK_HEADER, load_u32(file.data + GLB_HEADER)};
    return true;
}

bool glb_read(struct reading *reading, struct span file)
{
    struct span json = {0};
    return container_check(reading, file, &json) && extensions_check(reading, json) &&
           model_import(reading, file, MODEL_GLB);
}
