#include "pipeline/formats/assimp.h"
#include "pipeline/formats/image.h"

#include <assimp/material.h>
#include <stdlib.h>
#include <string.h>

// All of a mesh's textures together: four of the largest. Later ones are made smaller.
enum { TEXEL_BUDGET = 4 * TEXTURE_MAX_SIDE * TEXTURE_MAX_SIDE, SMALL_SIDE = 512 };

// An embedded picture that has been tried.
struct texture_source {
    unsigned long embedded;
    int32_t texture; // or -1 if it could not be read
};

static bool texture_add(struct model *model, const struct aiTexture *embedded, int32_t *index)
{
    struct reading *reading = model->reading;
    // With no height it is a picture file, and its width is the file's size.
    struct span file = {(const uint8_t *)embedded->pcData,
                        embedded->mHeight ? 0 : embedded->mWidth};
    struct mesh_texture texture;
    struct failure failure;
    if (!image_decode(file, model->texels < TEXEL_BUDGET ? TEXTURE_MAX_SIDE : SMALL_SIDE, &texture,
                      &failure)) {
        reading_warn(reading, "a texture was left out: %s", failure.message);
        return failure.kind != FAILURE_NO_MEMORY || fail_no_memory(reading->failure);
    }
    model->texels += (size_t)texture.width * texture.height;
    *index = (int32_t)(model->textures.size / sizeof texture);
    if (reading_append(reading, &model->textures, &texture, sizeof texture))
        return true;
    free(texture.rgba);
    return false;
}

// assimp names an embedded picture by a star and its index.
static bool texture_find(struct model *model, const char *path, int32_t *index)
{
    struct texture_source source = {path[0] == '*' ? strtoul(path + 1, NULL, 10) : ~0UL, -1};
    if (source.embedded >= model->scene->mNumTextures) {
        reading_warn(model->reading,
                     "the texture \"%.80s\" is in a separate file and was not read; a GLB file "
                     "carries its own",
                     path);
        return true;
    }
    const struct texture_source *tried = (const struct texture_source *)model->texture_sources.data;
    for (size_t i = 0; i < model->texture_sources.size / sizeof source; i++)
        if (tried[i].embedded == source.embedded) {
            *index = tried[i].texture;
            return true;
        }
    if (!texture_add(model, model->scene->mTextures[source.embedded], &source.texture))
        return false;
    *index = source.texture;
    return reading_append(model->reading, &model->texture_sources, &source, sizeof source);
}

// assimp turns v upside down, and restates KHR_texture_transform to turn about the texture's
// middle. Both are undone here, to apply the transform as glTF defines it.
static void uvs_load(const struct aiMaterial *material, const struct aiVector3D *uvs, size_t count,
                     struct mesh_vertex *vertices)
{
    struct aiUVTransform given = {.mScaling = {1, 1}};
    const struct aiMaterialProperty *property;
    if (aiGetMaterialProperty(material, AI_MATKEY_UVTRANSFORM(aiTextureType_DIFFUSE, 0),
                              &property) == aiReturn_SUCCESS &&
        property->mDataLength == sizeof given)
        memcpy(&given, property->mData, sizeof given);
    float cosine = cosf(-given.mRotation);
    float sine = sinf(-given.mRotation);
    struct aiVector2D scale = given.mScaling;
    float offset_u = given.mTranslation.x - scale.x * (1 + sine - cosine) / 2;
    float offset_v = 1 - given.mTranslation.y + scale.y * (sine + cosine - 3) / 2;
    for (size_t i = 0; i < count; i++) {
        float u = scale.x * uvs[i].x;
        float v = scale.y * (1 - uvs[i].y);
        const float uv[2] = {offset_u + cosine * u + sine * v, offset_v - sine * u + cosine * v};
        if (isfinite(uv[0]) && isfinite(uv[1]))
            memcpy(vertices[i].uv, uv, sizeof uv);
    }
}

static float unit_clamp(float value)
{
    return value > 0 ? fminf(value, 1) : 0;
}

// Meshes are opaque, so a blended material is cut out at half.
static float alpha_cutoff(const struct aiMaterial *material)
{
    struct aiString mode;
    if (aiGetMaterialString(material, "$mat.gltf.alphaMode", 0, 0, &mode) != aiReturn_SUCCESS ||
        strcmp(mode.data, "OPAQUE") == 0)
        return 0;
    float cutoff = 0.5f;
    if (strcmp(mode.data, "MASK") == 0)
        aiGetMaterialFloatArray(material, "$mat.gltf.alphaCutoff", 0, 0, &cutoff, NULL);
    return unit_clamp(cutoff);
}

bool model_apply_material(struct model *model, const struct aiMesh *mesh, struct mesh_part *part,
                          struct mesh_vertex *vertices)
{
    part->texture = -1;
    for (int c = 0; c < 4; c++)
        part->base_color[c] = 1;
    model->has_colors |= mesh->mColors[0] != NULL;
    if (model->format == MODEL_PLAIN_OBJ || mesh->mMaterialIndex >= model->scene->mNumMaterials)
        return true;

    // The diffuse keys hold the base colour of both of glTF's material models.
    const struct aiMaterial *material = model->scene->mMaterials[mesh->mMaterialIndex];
    aiGetMaterialFloatArray(material, AI_MATKEY_COLOR_DIFFUSE, part->base_color, &(unsigned){4});
    for (int c = 0; c < 4; c++) {
        part->base_color[c] = unit_clamp(part->base_color[c]);
        model->has_colors |= c < 3 && part->base_color[c] != 1;
    }
    part->alpha_cutoff = alpha_cutoff(material);

    struct aiString path;
    unsigned set = 0;
    if (aiGetMaterialTexture(material, aiTextureType_DIFFUSE, 0, &path, NULL, &set, NULL, NULL,
                             NULL, NULL) != aiReturn_SUCCESS ||
        set >= AI_MAX_NUMBER_OF_TEXTURECOORDS || !mesh->mTextureCoords[set])
        return true;
    uvs_load(material, mesh->mTextureCoords[set], mesh->mNumVertices, vertices);
    bool ok = texture_find(model, path.data, &part->texture);
    model->has_colors |= part->texture >= 0;
    return ok;
}
