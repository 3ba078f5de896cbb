#include "pipeline/api/source_rules.h"

#include "pipeline/base/bounds.h"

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
    if (!strands->count)
        return fail(failure, FAILURE_DAMAGED, "the groom has no strands");
    if (strands->count > GROOM_MAX_STRANDS)
        return fail(failure, FAILURE_TOO_LARGE, "a groom has at most %d strands",
                    GROOM_MAX_STRANDS);
    if (offsets[0] || offsets[strands->count] != point_count)
        return fail_rule(failure, "a count");
    for (uint32_t i = 0; i < strands->count; i++) {
        int64_t count = (int64_t)offsets[i + 1] - offsets[i];
        if (count < 2 || count > STRAND_MAX_POINTS || offsets[i + 1] > point_count)
            return fail(failure, FAILURE_DAMAGED, "strand %u has %lld points, and needs 2 to %d", i,
                        (long long)count, STRAND_MAX_POINTS);
        for (uint32_t point = offsets[i]; point < offsets[i + 1]; point++)
            if (!point_is_sane(strands->points[point]))
                return fail(failure, FAILURE_DAMAGED, "strand %u has a point that is not finite",
                            i);
    }
    if (!all_within(strands->widths, point_count, 0, FLT_MAX))
        return fail_rule(failure, "a width");
    return groups_fit(strands) || fail_rule(failure, "a group");
}

enum { MAX_GUIDE_POINTS = 1 << 21 }; // 64 MiB on the device, within any storage binding

static bool counts_check(const struct hair_mesh *mesh, struct failure *failure)
{
    if (mesh->layer_count < 2 || mesh->layer_count > HAIR_MESH_MAX_LAYERS)
        return fail(failure, FAILURE_DAMAGED, "a hair mesh has 2 to %d layers, not %u",
                    HAIR_MESH_MAX_LAYERS, mesh->layer_count);
    if (!mesh->bundle_count || !mesh->guide_count || !mesh->strand_count)
        return fail(failure, FAILURE_DAMAGED, "a hair mesh needs guides, bundles and strands");
    if (mesh->bundle_count > HAIR_MESH_MAX_BUNDLES || mesh->strand_count > GROOM_MAX_STRANDS ||
        (uint64_t)mesh->guide_count * mesh->layer_count > MAX_GUIDE_POINTS)
        return fail(failure, FAILURE_TOO_LARGE,
                    "a hair mesh has at most %d bundles, %d strands and %d points in its guides",
                    HAIR_MESH_MAX_BUNDLES, GROOM_MAX_STRANDS, MAX_GUIDE_POINTS);
    return true;
}

bool hair_mesh_validate(const struct hair_mesh *mesh, struct failure *failure)
{
    size_t guides = mesh->guide_count;
    if (!counts_check(mesh, failure))
        return false;
    for (uint32_t i = 0; i < guides * mesh->layer_count; i++)
        if (!point_is_sane(mesh->points[i]))
            return fail(failure, FAILURE_DAMAGED, "guide %u has a point that is not finite",
                        i / mesh->layer_count);
    for (uint32_t i = 0; i < mesh->bundle_count; i++)
        for (int corner = 0; corner < 4; corner++)
            if (mesh->bundles[i][corner] >= guides)
                return fail(failure, FAILURE_DAMAGED, "bundle %u names guide %u, and there are %zu",
                            i, mesh->bundles[i][corner], guides);
    return (all_within(mesh->uvs, guides * 2, 0, 1) && all_within(mesh->densities, guides, 0, 1)) ||
           fail_rule(failure, "a guide's uv or density");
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
        return fail(failure, FAILURE_DAMAGED, "the mesh has no whole triangles");
    if (!all_below(mesh->indices, mesh->index_count, mesh->vertex_count))
        return fail_rule(failure, "an index");
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const struct mesh_vertex *vertex = &mesh->vertices[i];
        if (!point_is_sane(vertex->position) || !point_is_sane(vertex->normal) ||
            !all_finite(vertex->uv, 2))
            return fail(failure, FAILURE_DAMAGED, "vertex %u is not finite", i);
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
        return fail(failure, FAILURE_DAMAGED, "the map is %u x %u, and a side is 1 to %d",
                    map->width, map->height, TEXTURE_MAX_SIDE);
    for (size_t i = 0; i < (size_t)map->width * map->height; i++)
        if (!point_is_sane(map->texels[i]) || !all_within(map->texels[i], 3, 0, FLT_MAX))
            return fail(failure, FAILURE_DAMAGED, "texel %zu, %zu is negative or not finite",
                        i % map->width, i / map->width);
    return true;
}
