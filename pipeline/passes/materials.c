#include "pipeline/passes/materials.h"

static const float clay[3] = {0.52f, 0.43f, 0.37f};
// Where a blended part has this much alpha, it is drawn as opaque and needs no sorting.
static const float solid_alpha = 0.99f;

// The scene's albedo, or else the file's colour, or else clay.
static const float *color_choose(const struct instance *mesh, const float *own)
{
    if (mesh->mesh->has_albedo)
        return mesh->mesh->albedo;
    return mesh->asset->triangles.has_colors ? own : clay;
}

void mesh_albedo(const struct instance *mesh, vec3 albedo)
{
    glm_vec3_copy((float *)color_choose(mesh, mesh->geometry->mesh.mean_color), albedo);
}

bool part_is_see_through(const struct instance *mesh, const struct mesh_part *part)
{
    return part->index_count && !mesh->mesh->holdout && material_is_see_through(&part->material);
}

static material_params material_of(const struct instance *mesh, const struct mesh_part *part)
{
    const struct mesh_material *own = &part->material;
    const struct scene_mesh *given = mesh->mesh;
    bool has_own = own->flags & MATERIAL_HAS_ROUGHNESS;
    bool keeps_roughness = has_own && !given->has_roughness;
    bool keeps_metallic = has_own && !given->has_metallic;
    material_params material = {
        .base_color[3] = part->base_color[3],
        .specular = has_own && !given->has_specular ? own->specular / 0.08f : given->specular,
        .roughness = keeps_roughness ? own->roughness : given->roughness,
        .metallic = keeps_metallic ? own->metallic : given->metallic,
        .subsurface = given->subsurface,
        .alpha_cutoff = part->alpha_cutoff,
        .transmission = own->transmission,
        .normal_scale = own->normal_scale,
        .occlusion_strength = own->occlusion_strength,
        .second_uv_textures = own->second_uv_maps << 1,
        .roughness_map = keeps_roughness,
        .metallic_map = keeps_metallic,
        .is_unlit = (own->flags & MATERIAL_UNLIT) != 0,
        .is_blended = (own->flags & MATERIAL_BLENDED) != 0,
    };
    material.has_alpha = material.is_blended || part->alpha_cutoff > 0;
    glm_vec3_copy((float *)color_choose(mesh, part->base_color), material.base_color);
    glm_vec3_copy((float *)own->emissive, material.emissive);
    return material;
}

static void texture_add(const struct instance *mesh, struct part_look *look, uint32_t which,
                        uint32_t index)
{
    look->textures[which] = mesh->resident->images[MESH_FIRST_TEXTURE + index];
    look->material.textures |= 1u << which;
}

bool part_look_find(const struct instance *mesh, const struct mesh_part *part, enum mesh_pass pass,
                    struct part_look *look)
{
    _Static_assert(MAP_COUNT + 1 == MATERIAL_TEXTURES, "each map has a texture");
    const struct mesh_material *own = &part->material;
    const struct mesh *drawn = &mesh->geometry->mesh;
    *look = (struct part_look){.material = material_of(mesh, part)};
    bool is_shaded = pass != PASS_SHADOW && !mesh->mesh->holdout;
    if (part->texture >= 0 && (is_shaded || part->alpha_cutoff > 0))
        texture_add(mesh, look, TEXTURE_BASE_COLOR, (uint32_t)part->texture);
    for (uint32_t map = 0; is_shaded && !look->material.is_unlit && map < MAP_COUNT; map++)
        if (own->maps[map])
            texture_add(mesh, look, map + 1, own->maps[map] - 1);

    // Both sides cast shadows. A mirror turns the triangles around, and not the surface.
    if (pass != PASS_SHADOW && own->flags & MATERIAL_SINGLE_SIDED)
        look->culled =
            glm_mat3_det((vec3 *)mesh->upright) < 0 ? CULL_COUNTER_CLOCKWISE : CULL_CLOCKWISE;
    if (pass == PASS_BLENDED)
        return part_is_see_through(mesh, part);
    if (!is_shaded)
        return part->index_count && drawn->casts_shadow[part - drawn->source.parts];
    if (look->material.is_blended) {
        look->material.alpha_cutoff = solid_alpha;
        look->material.cuts_whole_pixels = true;
    }
    return part->index_count && own->transmission == 0 &&
           look->material.alpha_cutoff <= part->base_color[3];
}
