// Materials and their textures.
#include "pipeline/formats/gltf/document.h"

#include <stdio.h>
#include <string.h>

enum { CLAMP_TO_EDGE = 33071, MIRRORED_REPEAT = 33648 };

// One primitive's material, as it is read.
struct material_reader {
    struct gltf *gltf;
    struct item attributes;
    struct mesh_part *part;
    struct uv_source *sources;
};

static uint8_t wrap_read(struct gltf *gltf, struct item sampler, const char *key)
{
    uint32_t code = item_whole(gltf, sampler, key, 0);
    return code == CLAMP_TO_EDGE ? WRAP_CLAMP : code == MIRRORED_REPEAT ? WRAP_MIRROR : WRAP_REPEAT;
}

static void image_add(struct gltf *gltf, struct texture_use use, int32_t *index)
{
    struct item image = gltf_entry(gltf, "images", use.image);
    int64_t view = item_index(gltf, image, "bufferView", "bufferViews");
    struct bytes owned = {0};
    struct span file = {0};
    if (view != ABSENT) {
        gltf_view_load(gltf, view, &file);
    } else if (!gltf->failed && gltf_uri_load(gltf, image, &owned)) {
        file = bytes_span(&owned);
        if (!file.data)
            package_warn_of_texture(gltf->reading, gltf->package, item_text(image, "uri"));
    }
    if (gltf_forgive(gltf, "a texture"))
        gltf_check(gltf, model_add_texture(&gltf->model, use, file, index));
    bytes_clear(&owned);
}

static int32_t texture_add(struct gltf *gltf, struct item reference, struct texture_use use)
{
    struct item texture =
        gltf_entry(gltf, "textures", item_required_index(gltf, reference, "index", "textures"));
    struct item sampler =
        gltf_entry(gltf, "samplers", item_index(gltf, texture, "sampler", "samplers"));
    use.wrap[0] = wrap_read(gltf, sampler, "wrapS");
    use.wrap[1] = wrap_read(gltf, sampler, "wrapT");
    int64_t image = item_index(gltf, texture, "source", "images");
    if (image == ABSENT)
        image =
            item_index(gltf, item_extension(gltf, texture, "EXT_texture_webp"), "source", "images");
    int32_t index = -1;
    if (gltf->failed)
        return index;
    use.image = (uint32_t)image;
    if (image == ABSENT && item_extension(gltf, texture, "KHR_texture_basisu").json)
        reading_warn(gltf->reading,
                     "KTX2 textures (KHR_texture_basisu) were left out. Convert them with: "
                     "gltf-transform ktxdecompress in.glb out.glb");
    else if (image == ABSENT)
        reading_warn(gltf->reading, "a texture was left out: it has no PNG, JPEG or WebP picture");
    else if (!model_find_texture(&gltf->model, use, &index))
        image_add(gltf, use, &index);
    return index;
}

static struct uv_source source_read(struct gltf *gltf, struct item reference)
{
    struct item transform = item_extension(gltf, reference, "KHR_texture_transform");
    struct uv_source source = {
        .is_used = true,
        .set = item_whole(gltf, transform, "texCoord", item_whole(gltf, reference, "texCoord", 0)),
        .rotation = item_number(gltf, transform, "rotation", 0),
        .scale = {1, 1},
    };
    item_numbers(gltf, transform, "offset", source.offset, 2);
    item_numbers(gltf, transform, "scale", source.scale, 2);
    return source;
}

static bool source_suits(const struct uv_source *taken, const struct uv_source *wanted)
{
    return !taken->is_used ||
           (taken->set == wanted->set && taken->rotation == wanted->rotation &&
            taken->offset[0] == wanted->offset[0] && taken->offset[1] == wanted->offset[1] &&
            taken->scale[0] == wanted->scale[0] && taken->scale[1] == wanted->scale[1]);
}

// Returns the texture's index or -1, and says which of the two sets of coordinates places it.
static int32_t reference_read(const struct material_reader *reader, struct item reference,
                              struct texture_use use, bool *is_second)
{
    struct gltf *gltf = reader->gltf;
    if (!reference.json || gltf->failed)
        return -1;
    struct uv_source source = source_read(gltf, reference);
    char attribute[32];
    snprintf(attribute, sizeof attribute, "TEXCOORD_%u", source.set);
    *is_second = !source_suits(&reader->sources[0], &source);
    int32_t texture = -1;
    if (!item_get(reader->attributes, attribute))
        reading_warn(gltf->reading, "a texture was left out: its mesh has no %s", attribute);
    else if (*is_second && !source_suits(&reader->sources[1], &source))
        reading_warn(gltf->reading, "a texture was left out: a material can place its textures in "
                                    "only two different ways");
    else
        texture = texture_add(gltf, reference, use);
    if (texture >= 0)
        reader->sources[*is_second] = source;
    gltf_forgive(gltf, "a texture");
    return texture;
}

static void map_read(const struct material_reader *reader, struct item owner, const char *key,
                     enum material_map map)
{
    bool is_second = false;
    int32_t texture =
        reference_read(reader, item_object(reader->gltf, owner, key),
                       (struct texture_use){.linear = map != MAP_EMISSIVE}, &is_second);
    reader->part->material.maps[map] = (uint32_t)(texture + 1);
    if (texture >= 0 && is_second)
        reader->part->material.second_uv_maps |= 1U << map;
}

static float fraction_read(struct gltf *gltf, struct item item, const char *key, float fallback)
{
    return unit_clamp(item_number(gltf, item, key, fallback));
}

static void base_color_read(const struct material_reader *reader, struct item owner,
                            const char *factor, const char *texture)
{
    struct mesh_part *part = reader->part;
    item_numbers(reader->gltf, owner, factor, part->base_color, 4);
    for (int c = 0; c < 4; c++)
        part->base_color[c] = unit_clamp(part->base_color[c]);
    part->texture = reference_read(reader, item_object(reader->gltf, owner, texture),
                                   (struct texture_use){.is_base_color = true}, &(bool){false});
}

static void alpha_read(struct gltf *gltf, struct item material, struct mesh_part *part)
{
    const char *mode = item_text(material, "alphaMode");
    if (strcmp(mode, "MASK") == 0) {
        part->alpha_cutoff = fraction_read(gltf, material, "alphaCutoff", 0.5f);
    } else if (strcmp(mode, "BLEND") == 0) {
        part->alpha_cutoff = 0.5f;
        part->material.flags |= MATERIAL_BLENDED;
    }
}

// VRM's toon materials are nearest to unlit ones.
static bool is_unlit(struct gltf *gltf, struct item material)
{
    const json_t *legacy =
        json_array_get(item_get(item_extension(gltf, gltf_root(gltf), "VRM"), "materialProperties"),
                       material.index);
    const char *shader = item_text((struct item){.json = legacy}, "shader");
    return item_extension(gltf, material, "KHR_materials_unlit").json ||
           item_extension(gltf, material, "VRMC_materials_mtoon").json ||
           strncmp(shader, "VRM/", 4) == 0;
}

static void emission_read(const struct material_reader *reader, struct item material)
{
    struct gltf *gltf = reader->gltf;
    float *emissive = reader->part->material.emissive;
    float strength =
        item_number(gltf, item_extension(gltf, material, "KHR_materials_emissive_strength"),
                    "emissiveStrength", 1);
    item_numbers(gltf, material, "emissiveFactor", emissive, 3);
    for (int c = 0; c < 3; c++)
        emissive[c] = unit_clamp(emissive[c]) * fminf(fmaxf(strength, 0), 1e4f);
    if (emissive[0] + emissive[1] + emissive[2] > 0)
        map_read(reader, material, "emissiveTexture", MAP_EMISSIVE);
}

static void extension_maps_warn(struct gltf *gltf, struct item material)
{
    static const char *const maps[][2] = {
        {"KHR_materials_pbrSpecularGlossiness", "specularGlossinessTexture"},
        {"KHR_materials_specular", "specularTexture"},
        {"KHR_materials_specular", "specularColorTexture"},
        {"KHR_materials_transmission", "transmissionTexture"},
    };
    for (size_t i = 0; i < sizeof maps / sizeof *maps; i++)
        if (item_get(item_extension(gltf, material, maps[i][0]), maps[i][1]))
            reading_warn(gltf->reading, "the %s of %s was left out", maps[i][1], maps[i][0]);
}

static void lighting_read(const struct material_reader *reader, struct item material,
                          struct item metal, struct item gloss)
{
    struct gltf *gltf = reader->gltf;
    struct mesh_material *out = &reader->part->material;
    out->flags |= MATERIAL_HAS_ROUGHNESS;
    if (gloss.json) {
        out->roughness = 1 - fraction_read(gltf, gloss, "glossinessFactor", 1);
        // The factor alone would make a mirror of what its map makes dull.
        if (item_get(gloss, "specularGlossinessTexture"))
            out->roughness = fmaxf(out->roughness, 0.6f);
    } else {
        out->metallic = fraction_read(gltf, metal, "metallicFactor", 1);
        out->roughness = fraction_read(gltf, metal, "roughnessFactor", 1);
        map_read(reader, metal, "metallicRoughnessTexture", MAP_METALLIC_ROUGHNESS);
    }
    float index =
        item_number(gltf, item_extension(gltf, material, "KHR_materials_ior"), "ior", 1.5f);
    struct item specular = item_extension(gltf, material, "KHR_materials_specular");
    float tint[3] = {1, 1, 1};
    item_numbers(gltf, specular, "specularColorFactor", tint, 3);
    out->specular =
        unit_clamp(powf((index - 1) / (index + 1), 2) * (tint[0] + tint[1] + tint[2]) / 3) *
        fraction_read(gltf, specular, "specularFactor", 1);
    out->transmission =
        fraction_read(gltf, item_extension(gltf, material, "KHR_materials_transmission"),
                      "transmissionFactor", 0);
    out->normal_scale = item_number(gltf, item_object(gltf, material, "normalTexture"), "scale", 1);
    out->occlusion_strength =
        fraction_read(gltf, item_object(gltf, material, "occlusionTexture"), "strength", 1);
    map_read(reader, material, "normalTexture", MAP_NORMAL);
    emission_read(reader, material);
    map_read(reader, material, "occlusionTexture", MAP_OCCLUSION);
    extension_maps_warn(gltf, material);
}

bool gltf_material_read(struct gltf *gltf, struct item primitive, struct mesh_part *part,
                        struct uv_source sources[2])
{
    struct item material =
        gltf_entry(gltf, "materials", item_index(gltf, primitive, "material", "materials"));
    struct material_reader reader = {gltf, item_object(gltf, primitive, "attributes"), part,
                                     sources};
    if (!material.json || gltf->failed)
        return !gltf->failed;
    struct item metal = item_object(gltf, material, "pbrMetallicRoughness");
    struct item gloss = item_extension(gltf, material, "KHR_materials_pbrSpecularGlossiness");
    if (!json_is_true(item_get(material, "doubleSided")))
        part->material.flags |= MATERIAL_SINGLE_SIDED;
    if (gloss.json)
        base_color_read(&reader, gloss, "diffuseFactor", "diffuseTexture");
    else
        base_color_read(&reader, metal, "baseColorFactor", "baseColorTexture");
    alpha_read(gltf, material, part);
    if (is_unlit(gltf, material))
        part->material.flags |= MATERIAL_UNLIT;
    else
        lighting_read(&reader, material, metal, gloss);
    return gltf_forgive(gltf, "some of a material");
}
