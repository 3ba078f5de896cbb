#include "pipeline/assets/asset_internal.h"

#include "pipeline/base/bounds.h"

#include <stdlib.h>

struct asset *asset_retain(struct asset *asset)
{
    if (asset)
        atomic_fetch_add(&asset->references, 1);
    return asset;
}

void asset_release(struct asset *asset)
{
    if (!asset || atomic_fetch_sub(&asset->references, 1) > 1)
        return;
    strands_clear(&asset->strands);
    hair_mesh_clear(&asset->hair_mesh);
    triangles_clear(&asset->triangles);
    radiance_map_clear(&asset->radiance);
    groom_clear(&asset->rest.groom);
    mesh_clear(&asset->rest.mesh);
    free(asset->environment);
    pthread_mutex_destroy(&asset->baking);
    free(asset);
}

const struct asset_info *asset_info(const struct asset *asset)
{
    return &asset->info;
}

bool asset_is_lost(const struct asset *asset)
{
    return file_mapping_is_lost(asset->triangles.texel_file);
}

size_t asset_device_bytes(const struct asset *asset)
{
    return atomic_load(&asset->device_bytes);
}

static struct asset *asset_create(enum asset_kind kind, struct failure *failure)
{
    struct asset *asset = calloc(1, sizeof *asset);
    if (!asset) {
        fail_no_memory(failure);
        return NULL;
    }
    atomic_init(&asset->references, 1);
    atomic_init(&asset->device_bytes, 0);
    atomic_init(&asset->awaits_bake, kind == ASSET_MESH);
    pthread_mutex_init(&asset->baking, NULL);
    geometry_init(&asset->rest, asset);
    asset->style = style_default;
    asset->info = (struct asset_info){.kind = kind, .host_bytes = sizeof *asset};
    return asset;
}

static size_t space_bytes(const struct local_space *space)
{
    return sky_volume_count(&space->sky) * sizeof *space->sky.texels +
           space->outline_count * sizeof *space->outline;
}

static void groom_describe(struct asset *asset, const struct groom_params *params,
                           float (*points)[3], size_t point_count)
{
    const struct groom *groom = &asset->rest.groom;
    struct asset_info *info = &asset->info;
    info->bounds = BOUNDS_EMPTY;
    for (size_t i = 0; i < point_count; i++)
        bounds_add(&info->bounds, points[i]);
    info->strand_count = groom->strand_count;
    info->bundle_count = groom->bundle_count;
    info->metre = groom->space.unit;
    info->strand_width =
        params->strand_width > 0 ? params->strand_width : groom->strand_width * info->metre;
    info->host_bytes += space_bytes(&groom->space) + groom->bundle_count * sizeof *groom->bundles +
                        point_count * sizeof *points;
}

struct asset *asset_from_strands(struct strands *source, const struct groom_params *params,
                                 struct failure *failure)
{
    struct asset *asset = asset_create(ASSET_STRANDS, failure);
    if (!asset || !groom_from_strands(&asset->rest.groom, source, params, failure)) {
        strands_clear(source);
        asset_release(asset);
        return NULL;
    }
    size_t points = source->offsets[source->count];
    groom_describe(asset, params, source->points, points);
    asset->info.host_bytes += points * (sizeof(uint64_t) + (source->colors ? 3 : 0)) +
                              source->count * (sizeof(strand_record) + 2 * sizeof(uint32_t));
    asset->info.host_bytes += (source->widths ? points * (sizeof *source->widths + 1) : 0) +
                              (source->groups ? source->count * sizeof *source->groups : 0) +
                              source->names.size;
    asset->strands = *source;
    asset->info.strands = &asset->strands;
    *source = (struct strands){0};
    return asset;
}

struct asset *asset_from_hair_mesh(struct hair_mesh *source, const struct groom_params *params,
                                   struct failure *failure)
{
    struct asset *asset = asset_create(ASSET_HAIR_MESH, failure);
    if (!asset || !groom_from_hair_mesh(&asset->rest.groom, source, params, failure)) {
        hair_mesh_clear(source);
        asset_release(asset);
        return NULL;
    }
    size_t points = (size_t)source->guide_count * source->layer_count;
    groom_describe(asset, params, source->points, points);
    asset->info.host_bytes += points * sizeof(guide_point);
    asset->style = params->style ? *params->style : style_default;
    asset->hair_mesh = *source;
    asset->info.hair_mesh = &asset->hair_mesh;
    *source = (struct hair_mesh){0};
    return asset;
}

struct asset *asset_from_triangles(struct triangles *source, struct failure *failure)
{
    struct asset *asset = asset_create(ASSET_MESH, failure);
    if (!asset || !mesh_from_triangles(&asset->rest.mesh, source, failure)) {
        triangles_clear(source);
        asset_release(asset);
        return NULL;
    }
    struct asset_info *info = &asset->info;
    info->bounds = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < source->index_count; i++)
        bounds_add(&info->bounds, source->vertices[source->indices[i]].position);
    info->host_bytes +=
        space_bytes(&asset->rest.mesh.space) +
        MESH_SKY_VOXELS * sizeof *asset->rest.mesh.space.sky.texels +
        source->vertex_count * (sizeof *source->vertices + sizeof *asset->rest.mesh.visibility) +
        source->index_count * sizeof *source->indices;
    for (uint32_t i = 0; i < source->texture_count; i++)
        info->host_bytes += texture_bytes(&source->textures[i]);
    asset->triangles = *source;
    info->triangles = &asset->triangles;
    *source = (struct triangles){0};
    return asset;
}

bool asset_awaits_bake(const struct asset *asset)
{
    return atomic_load(&asset->awaits_bake);
}

bool asset_bake(struct asset *asset, struct failure *failure)
{
    if (!asset_awaits_bake(asset))
        return true;
    pthread_mutex_lock(&asset->baking);
    bool ok = !asset_awaits_bake(asset) || mesh_bake(&asset->rest.mesh, false);
    atomic_store(&asset->awaits_bake, !ok);
    pthread_mutex_unlock(&asset->baking);
    return ok || fail_no_memory(failure);
}

struct asset *asset_from_radiance(struct radiance_map *source, struct failure *failure)
{
    struct asset *asset = asset_create(ASSET_ENVIRONMENT, failure);
    if (asset && !(asset->environment = malloc(sizeof *asset->environment)))
        fail_no_memory(failure);
    if (!asset || !asset->environment ||
        !environment_from_radiance(asset->environment, source, failure)) {
        radiance_map_clear(source);
        asset_release(asset);
        return NULL;
    }
    asset->info.host_bytes +=
        sizeof *asset->environment + sizeof *source->texels * source->width * source->height;
    asset->radiance = *source;
    asset->info.radiance = &asset->radiance;
    *source = (struct radiance_map){0};
    return asset;
}

bool groom_evaluate(const struct asset *groom, const struct style *style, size_t max_points,
                    struct strands *out, struct failure *failure)
{
    return geometry_evaluate(&groom->rest, style, max_points, out, failure);
}
