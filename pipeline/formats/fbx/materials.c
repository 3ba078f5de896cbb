// The materials of an FBX file. Its textures are embedded, or lie beside it in a zip archive.
#include "pipeline/formats/fbx/fbx.h"

#include <assimp/material.h>
#include <string.h>

static const char *file_name(const char *path)
{
    for (const char *slash; (slash = strpbrk(path, "/\\"));)
        path = slash + 1;
    return path;
}

static bool texture_add(struct fbx *fbx, const char *path, struct texture_use use, int32_t *texture)
{
    for (unsigned i = 0; i < fbx->scene->mNumTextures; i++) {
        const struct aiTexture *embedded = fbx->scene->mTextures[i];
        // With no height it is a picture file, and its width is the file's size.
        if (embedded->mHeight || strcmp(file_name(embedded->mFilename.data), file_name(path)) != 0)
            continue;
        use.image = ZIP_MAX_ENTRIES + i;
        return model_find_texture(&fbx->model, use, texture) ||
               model_add_texture(&fbx->model, use,
                                 (struct span){(const uint8_t *)embedded->pcData, embedded->mWidth},
                                 texture);
    }
    return package_add_texture(fbx->package, &fbx->model, path, use, texture);
}

static bool texture_read(struct fbx *fbx, const struct aiMaterial *material,
                         enum aiTextureType type, struct texture_use use, int32_t *texture)
{
    struct aiString path;
    return *texture >= 0 ||
           aiGetMaterialTexture(material, type, 0, &path, NULL, NULL, NULL, NULL, NULL, NULL) !=
               aiReturn_SUCCESS ||
           texture_add(fbx, path.data, use, texture);
}

static bool textures_read(struct fbx *fbx, const struct aiMaterial *material,
                          struct mesh_part *part)
{
    static const enum aiTextureType unused[] = {aiTextureType_SPECULAR, aiTextureType_SHININESS,
                                                aiTextureType_HEIGHT, aiTextureType_METALNESS,
                                                aiTextureType_DIFFUSE_ROUGHNESS};
    for (size_t i = 0; i < sizeof unused / sizeof *unused; i++)
        if (aiGetMaterialTextureCount(material, unused[i]))
            reading_warn(fbx->model.reading,
                         "of FBX's textures, only colour, normal and emissive ones were read");
    const struct texture_use color = {.is_base_color = true};
    int32_t normals = -1, glow = -1;
    bool ok = texture_read(fbx, material, aiTextureType_BASE_COLOR, color, &part->texture) &&
              texture_read(fbx, material, aiTextureType_DIFFUSE, color, &part->texture) &&
              texture_read(fbx, material, aiTextureType_NORMALS,
                           (struct texture_use){.linear = true}, &normals) &&
              texture_read(fbx, material, aiTextureType_EMISSIVE, (struct texture_use){0}, &glow);
    part->material.maps[MAP_NORMAL] = (uint32_t)(normals + 1);
    part->material.maps[MAP_EMISSIVE] = (uint32_t)(glow + 1);
    return ok;
}

bool fbx_material_read(struct fbx *fbx, const struct aiMaterial *material, bool has_uvs,
                       struct mesh_part *part)
{
    if (has_uvs && !textures_read(fbx, material, part))
        return false;
    struct mesh_material *out = &part->material;
    float shininess = 0, opacity = 1;
    aiGetMaterialFloatArray(material, AI_MATKEY_COLOR_DIFFUSE, part->base_color, &(unsigned){3});
    aiGetMaterialFloatArray(material, AI_MATKEY_COLOR_EMISSIVE, out->emissive, &(unsigned){3});
    aiGetMaterialFloatArray(material, AI_MATKEY_SHININESS, &shininess, NULL);
    aiGetMaterialFloatArray(material, AI_MATKEY_OPACITY, &opacity, NULL);
    // A texture replaces its colour.
    for (int c = 0; c < 3; c++) {
        part->base_color[c] = part->texture >= 0 ? 1 : unit_clamp(part->base_color[c]);
        out->emissive[c] = out->maps[MAP_EMISSIVE] ? 1 : unit_clamp(out->emissive[c]);
    }
    // Exporters disagree on which end of the scale is opaque, and none means to hide a part.
    part->base_color[3] = opacity > 0 && opacity < 1 ? opacity : 1;
    out->flags = MATERIAL_HAS_ROUGHNESS;
    if (part->base_color[3] < 1 || aiGetMaterialTextureCount(material, aiTextureType_OPACITY)) {
        out->flags |= MATERIAL_BLENDED;
        part->alpha_cutoff = 0.5f;
    }
    out->roughness = roughness_from_shininess(shininess);
    out->specular = 0.04f;
    out->normal_scale = 1;
    return true;
}
