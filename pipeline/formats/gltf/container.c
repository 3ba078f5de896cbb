// glTF 2.0 and its binary container, GLB: the JSON, its version and its extensions.
#include "pipeline/formats/gltf/document.h"
#include "pipeline/formats/text.h"

#include <stdlib.h>
#include <string.h>

enum { GLB_HEADER = 12, CHUNK_HEADER = 8 };

// Those that are read, and those that do not change how a mesh looks.
static const char *const known_extensions[] = {
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_xmp_json_ld",
    "MOZ_hubs_components",
    "RPM_avatar_model",
    "VRM",
    "VRMC_materials_mtoon",
    "VRMC_vrm",
    NULL,
};

static bool extension_is_known(const char *name)
{
    const char *const *known = known_extensions;
    while (*known && strcmp(*known, name) != 0)
        known++;
    return *known != NULL;
}

// Without such an extension the shape is still right, so the file is read even if it requires one.
static bool extension_is_cosmetic(const char *name)
{
    return strstr(name, "_materials_") || strstr(name, "_texture_") || strstr(name, "_lights_") ||
           strstr(name, "_animation_") || strstr(name, "_technique") || strstr(name, "VRMC_");
}

static bool extensions_check(struct gltf *gltf)
{
    static const char *const lists[] = {"extensionsRequired", "extensionsUsed"};
    for (int k = 0; k < 2; k++)
        for (uint32_t i = 0; i < gltf_count(gltf, lists[k]); i++) {
            const char *name =
                json_string_value(json_array_get(json_object_get(gltf->root, lists[k]), i));
            if (!name || extension_is_known(name))
                continue;
            if (k == 0 && !extension_is_cosmetic(name))
                return fail(gltf->reading->failure, FAILURE_UNKNOWN_FORMAT,
                            "this glTF file requires %.64s, which groomd does not read. Export it "
                            "again without that, or run: gltf-transform copy in.glb out.glb",
                            name);
            reading_warn(gltf->reading, "the extension %.64s was ignored", name);
        }
    return true;
}

static bool version_check(struct gltf *gltf)
{
    const json_t *version = json_object_get(json_object_get(gltf->root, "asset"), "version");
    const char *text = json_string_value(version);
    return (text ? text[0] == '2' : json_number_value(version) == 2) ||
           fail(gltf->reading->failure, FAILURE_DAMAGED,
                "this %s file is not glTF 2.0: its JSON has no asset.version that says so",
                gltf->reading->title);
}

static bool has_rig(struct gltf *gltf)
{
    bool any = gltf_count(gltf, "skins") || gltf_count(gltf, "animations") ||
               item_extension(gltf, gltf_root(gltf), "VRM").json ||
               item_extension(gltf, gltf_root(gltf), "VRMC_vrm").json;
    for (uint32_t i = 0; !any && i < gltf_count(gltf, "meshes"); i++) {
        const json_t *primitives = item_get(gltf_entry(gltf, "meshes", i), "primitives");
        for (size_t k = 0; k < json_array_size(primitives); k++)
            any |= json_array_size(json_object_get(json_array_get(primitives, k), "targets")) > 0;
    }
    return any;
}

static bool model_read(struct gltf *gltf)
{
    // VRM 0.x faces along -Z. An upload that gives `forward` has said so already.
    static const struct affine about_face = {
        {{-1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, -1, 0}, {0, 0, 0, 1}}};
    const struct import_options *options = gltf->reading->options;
    bool turns = item_extension(gltf, gltf_root(gltf), "VRM").json && !options->placement.forward;
    bool ok = model_start(&gltf->model, gltf->reading, turns ? &about_face : NULL);
    gltf->model.keeps_rig = options->target == IMPORT_MESH && has_rig(gltf);
    ok =
        ok && gltf_nodes_read(gltf) && gltf_vrm_read_humanoid(gltf) && gltf_meshes_read(gltf) &&
        (!gltf->model.keeps_rig || (gltf_animations_read(gltf) && gltf_vrm_read_expressions(gltf)));
    return model_finish(&gltf->model, ok);
}

static void data_free(struct gltf_data *data, uint32_t count)
{
    for (uint32_t i = 0; data && i < count; i++)
        bytes_clear(&data[i].owned);
    free(data);
}

// Frees the JSON.
static bool document_read(struct gltf *gltf)
{
    uint32_t buffers = gltf_count(gltf, "buffers"), views = gltf_count(gltf, "bufferViews");
    gltf->buffers = calloc(buffers + (size_t)1, sizeof *gltf->buffers);
    gltf->views = calloc(views + (size_t)1, sizeof *gltf->views);
    gltf->nodes = calloc(gltf_count(gltf, "nodes") + (size_t)1, sizeof *gltf->nodes);
    gltf->skin_bones = calloc(gltf_count(gltf, "skins") + (size_t)1, sizeof *gltf->skin_bones);
    bool ok = gltf->buffers && gltf->views && gltf->nodes && gltf->skin_bones
                  ? version_check(gltf) && extensions_check(gltf) && model_read(gltf)
                  : gltf_fail_no_memory(gltf);
    data_free(gltf->buffers, buffers);
    data_free(gltf->views, views);
    free(gltf->nodes);
    free(gltf->skin_bones);
    bytes_clear(&gltf->in_scene);
    json_decref(gltf->root);
    return ok;
}

static json_t *json_parse(struct span text, json_error_t *error)
{
    return json_loadb((const char *)text.data, text.size, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL,
                      error);
}

// In Shift JIS and its like, the second byte of a character can be a backslash.
static const char *fault_explain(struct span text, const json_error_t *error)
{
    size_t end = (size_t)error->position < text.size ? (size_t)error->position : text.size;
    for (size_t i = end; i > 1 && text.data[i - 1] != '\n' && end - i < 256; i--)
        if (text.data[i - 1] == '\\' && text.data[i - 2] >= 0x80)
            return "a name seems to be in an encoding such as Shift JIS; glTF must be in UTF-8";
    return "the JSON is broken or cut short here";
}

bool gltf_read_packaged(struct reading *reading, struct span text, struct package *package)
{
    json_error_t error;
    struct gltf gltf = {.reading = reading, .package = package, .root = json_parse(text, &error)};
    if (gltf.root)
        return document_read(&gltf);
    return error.line < 0 || json_error_code(&error) == json_error_out_of_memory
               ? fail_no_memory(reading->failure)
               : fail_at_line(reading, (size_t)error.line, "%s", fault_explain(text, &error));
}

static bool container_check(struct reading *reading, struct span file, struct span *json,
                            struct span *binary)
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
        if (!binary->data && memcmp(file.data + offset + 4, "BIN", 3) == 0)
            *binary = (struct span){file.data + offset + CHUNK_HEADER, size};
        offset += CHUNK_HEADER + (size + 3) / 4 * 4;
    }
    *json = (struct span){file.data + GLB_HEADER + CHUNK_HEADER, load_u32(file.data + GLB_HEADER)};
    // Some exporters pad with zeros, where there should be spaces.
    while (json->size && !json->data[json->size - 1])
        json->size--;
    return true;
}

bool glb_read_packaged(struct reading *reading, struct span file, struct package *package)
{
    struct gltf gltf = {.reading = reading, .package = package};
    struct span json = {0};
    if (!container_check(reading, file, &json, &gltf.binary))
        return false;
    json_error_t error;
    gltf.root = json_parse(json, &error);
    // The fault may be only a byte-order mark, or a name that is not UTF-8.
    struct bytes text = {0};
    if (!gltf.root && text_decode_leniently(json, &text, &(struct failure){0}))
        gltf.root = json_parse(bytes_span(&text), &(json_error_t){0});
    bytes_clear(&text);
    if (gltf.root)
        return document_read(&gltf);
    size_t place = error.position > 0 ? (size_t)error.position - 1 : 0;
    return fail_at_byte(reading, GLB_HEADER + CHUNK_HEADER + place, "%s",
                        json_error_code(&error) == json_error_invalid_utf8
                            ? "the JSON is not in UTF-8"
                            : fault_explain(json, &error));
}

bool gltf_read(struct reading *reading, struct span text)
{
    return gltf_read_packaged(reading, text, NULL);
}

bool glb_read(struct reading *reading, struct span file)
{
    return glb_read_packaged(reading, file, NULL);
}
