#include "pipeline/api/source.h"

#include <stdlib.h>

void strands_clear(struct strands *strands)
{
    free(strands->offsets);
    free(strands->points);
    free(strands->colors);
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
    for (uint32_t i = 0; triangles->textures && i < triangles->texture_count; i++)
        free(triangles->textures[i].rgba);
    free(triangles->vertices);
    free(triangles->indices);
    free(triangles->parts);
    free(triangles->textures);
    *triangles = (struct triangles){0};
}

void radiance_map_clear(struct radiance_map *map)
{
    free(map->texels);
    *map = (struct radiance_map){0};
}
