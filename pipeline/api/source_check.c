#include "pipeline/api/source_rules.h"

static bool all_below(const void *array, size_t count, uint32_t limit)
{
    const uint32_t *indices = array;
    for (size_t i = 0; i < count; i++)
        if (indices[i] >= limit)
            return false;
    return true;
}

static bool sides_fit(uint32_t width, uint32_t height)
{
    return width && height && width <= TEXTURE_MAX_SIDE && height <= TEXTURE_MAX_SIDE;
}

static bool groups_fit(const struct strands *strands)
{
    if (strands->group_count > GROOM_MAX_GROUPS || !strands->group_count != !strands->groups)
        return false;
    for (uint32_t i = 0; i < strands->group_count; i++)
        if (!name_fits(&strands->names, strands->group_names[i]))
            return false;
    for (uint32_t i = 0; strands->groups && i < strands->count; i++)
        if (strands->groups[i] >= strands->group_count)
            return false;
    return true;
}

bool strands_validate(const struct strands *strands, uint32_t point_count, struct failure *failure)
{
    const uint32_t *offsets = strands->offsets;
    if (!strands->count || strands->count > GROOM_MAX_STRANDS || offsets[0] ||
        offsets[strands->count] != point_count)
        return fail_rule(failure, "a count");
    for (uint32_t i = 0; i < strands->count; i++) {
        int64_t points = (int64_t)offsets[i + 1] - offsets[i];
        if (points < 2 || points > STRAND_MAX_POINTS)
            return fail_rule(failure, "a strand's point count");
    }
    if (!all_within(strands->widths, point_count, 0, FLT_MAX))
        return fail_rule(failure, "a width");
    if (!groups_fit(strands))
        return fail_rule(failure, "a group");
    return all_finite(strands->points, (size_t)point_count * 3) || fail_rule(failure, "a point");
}

bool hair_mesh_validate(const struct hair_mesh *mesh, struct failure *failure)
{
    size_t guides = mesh->guide_count;
    if (mesh->layer_count < 2 || mesh->layer_count > HAIR_MESH_MAX_LAYERS || !mesh->bundle_count ||
        mesh->bundle_count > HAIR_MESH_MAX_BUNDLES || !mesh->strand_count ||
        mesh->strand_count > GROOM_MAX_STRANDS)
        return fail_rule(failure, "a count");
    if (!all_below(mesh->bundles, (size_t)mesh->bundle_count * 4, mesh->guide_count))
        return fail_rule(failure, "a bundle's guide");
    if (!all_within(mesh->uvs, guides * 2, 0, 1) || !all_within(mesh->densities, guides, 0, 1))
        return fail_rule(failure, "a guide's uv or density");
    return all_finite(mesh->points, guides * mesh->layer_count * 3) ||
           fail_rule(failure, "a point");
}

static bool material_fits(const struct mesh_material *material, const struct triangles *mesh)
{
    const float fractions[] = {material->metallic, material->roughness, material->specular,
                               material->transmission, material->occlusion_strength};
    return all_within(fractions, sizeof fractions / sizeof *fractions, 0, 1) &&
           all_within(material->emissive, 3, 0, FLT_MAX) &&
           all_finite(&material->normal_scale, 1) &&
           all_below(material->maps, MAP_COUNT, mesh->texture_count + 1) &&
           (!material->second_uv_maps || mesh->second_uvs);
}

static bool part_fits(const struct mesh_part *part, const struct triangles *mesh)
{
    return part->first_index % 3 == 0 && part->index_count % 3 == 0 &&
           (uint64_t)part->first_index + part->index_count <= mesh->index_count &&
           part->texture >= -1 && (int64_t)part->texture < mesh->texture_count &&
           all_within(part->base_color, 4, 0, FLT_MAX) && all_finite(&part->alpha_cutoff, 1) &&
           material_fits(&part->material, mesh) && name_fits(&mesh->names, part->name) &&
           name_fits(&mesh->names, part->all_names);
}

bool triangles_validate(const struct triangles *mesh, struct failure *failure)
{
    if (!mesh->index_count || mesh->index_count % 3 || !mesh->part_count)
        return fail_rule(failure, "a count");
    if (!all_below(mesh->indices, mesh->index_count, mesh->vertex_count))
        return fail_rule(failure, "an index");
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const struct mesh_vertex *vertex = &mesh->vertices[i];
        if (!all_finite(vertex->position, 3) || !all_finite(vertex->normal, 3) ||
            !all_finite(vertex->uv, 2))
            return fail_rule(failure, "a vertex");
    }
    for (uint32_t i = 0; i < mesh->part_count; i++)
        if (!part_fits(&mesh->parts[i], mesh))
            return fail_rule(failure, "a part");
    for (uint32_t i = 0; i < mesh->texture_count; i++) {
        const struct mesh_texture *texture = &mesh->textures[i];
        if (!sides_fit(texture->width, texture->height))
            return fail_rule(failure, "a texture's size");
        if (texture->wrap[0] > WRAP_MIRROR || texture->wrap[1] > WRAP_MIRROR)
            return fail_rule(failure, "a texture's wrapping");
    }
    if (!all_finite(mesh->second_uvs, (size_t)mesh->vertex_count * 2))
        return fail_rule(failure, "a vertex");
    return rig_validate(mesh, failure);
}

bool radiance_validate(const struct radiance_map *map, struct failure *failure)
{
    if (!sides_fit(map->width, map->height))
        return fail_rule(failure, "a size");
    return all_within(map->texels, (size_t)map->width * map->height * 3, 0, FLT_MAX) ||
           fail_rule(failure, "a texel");
}
