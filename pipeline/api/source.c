#include "pipeline/api/source.h"

#include "pipeline/api/name_patterns.h"

#include <stdlib.h>

void strands_clear(struct strands *strands)
{
    free(strands->offsets);
    free(strands->points);
    free(strands->colors);
    free(strands->widths);
    free(strands->group_names);
    free(strands->groups);
    name_table_clear(&strands->names);
    *strands = (struct strands){0};
}

void hair_mesh_clear(struct hair_mesh *mesh)
{
    free(mesh->points);
    free(mesh->uvs);
    free(mesh->densities);
    free(mesh->bundles);
    *mesh = (struct hair_mesh){0};
}

void triangles_clear(struct triangles *triangles)
{
    bool owns_texels = triangles->textures && !triangles->texel_file;
    for (uint32_t i = 0; owns_texels && i < triangles->texture_count; i++)
        free(triangles->textures[i].rgba);
    file_mapping_destroy(triangles->texel_file);
    free(triangles->vertices);
    free(triangles->indices);
    free(triangles->parts);
    free(triangles->textures);
    free(triangles->second_uvs);
    name_table_clear(&triangles->names);
    rig_clear(&triangles->rig);
    *triangles = (struct triangles){0};
}

void radiance_map_clear(struct radiance_map *map)
{
    free(map->texels);
    *map = (struct radiance_map){0};
}

size_t triangles_bytes(const struct triangles *mesh)
{
    size_t per_vertex = sizeof *mesh->vertices + (mesh->second_uvs ? sizeof *mesh->second_uvs : 0);
    size_t bytes = mesh->vertex_count * per_vertex + mesh->index_count * sizeof *mesh->indices +
                   mesh->part_count * sizeof *mesh->parts + mesh->names.size +
                   rig_bytes(&mesh->rig, mesh->vertex_count);
    for (uint32_t i = 0; i < mesh->texture_count; i++)
        bytes += texture_bytes(&mesh->textures[i]);
    return bytes;
}

bool mesh_part_matches(const struct triangles *mesh, const struct mesh_part *part,
                       const char *patterns)
{
    for (struct span pattern; (pattern = pattern_next(&patterns)).size;)
        if (pattern_matches_any(pattern, name_at(&mesh->names, part->all_names)))
            return true;
    return false;
}
