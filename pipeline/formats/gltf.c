// glTF and its binary container, GLB. assimp reads them; this finds what it would explain badly.
#include "pipeline/formats/assimp.h"
#include "pipeline/formats/gltf_syntax.h"

#include <string.h>

enum { GLB_HEADER = 12, CHUNK_HEADER = 8 };

// Every glTF file has the first key. One that is cut short may have only the others.
bool gltf_recognise(struct span text)
{
    static const char *const keys[] = {"\"asset\"", "\"accessors\"", "\"buffers\""};
    bool is_object = text.data[strspn((const char *)text.data, " \t\n")] == '{';
    for (size_t i = 0; is_object && i < sizeof keys / sizeof *keys; i++)
        if (gltf_member_find(text, keys[i]).size)
            return true;
    return false;
}

static bool extensions_check(struct reading *reading, struct span json)
{
    struct span required = gltf_member_find(json, "\"extensionsRequired\"");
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
    size_t fault;
    if (!gltf_syntax_check(text, &fault)) {
        size_t line = 1;
        for (size_t i = 0; i < fault; i++)
            line += text.data[i] == '\n';
        return fail_at_line(reading, line, "the JSON is broken or cut short here");
    }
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
    size_t fault;
    return gltf_syntax_check(*json, &fault) ||
           fail_at_byte(reading, GLB_HEADER + CHUNK_HEADER + fault, "the JSON is broken here");
}

bool glb_read(struct reading *reading, struct span file)
{
    struct span json = {0};
    return container_check(reading, file, &json) && extensions_check(reading, json) &&
           model_import(reading, file, MODEL_GLB);
}
