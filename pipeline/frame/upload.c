#include "pipeline/frame/upload.h"

#include "pipeline/assets/asset_internal.h"
#include "pipeline/base/half.h"

#include <stdlib.h>

enum { CHUNK_POINTS = 1 << 23 }; // 64 MiB, which is also the most that one bundle can have

bool point_chunk_next(const struct groom *groom, struct point_chunk *chunk)
{
    uint32_t end = chunk->first_bundle + chunk->bundle_count;
    *chunk = (struct point_chunk){.first_bundle = end,
                                  .first_point = chunk->first_point + chunk->point_count};
    if (groom->layer_count)
        chunk->bundle_count = groom->bundle_count - end;
    for (; !groom->layer_count && end < groom->bundle_count; end++) {
        const bundle_record *bundle = &groom->bundles[end];
        const strand_record *last =
            &groom->strands[bundle->first_strand + bundle->strand_count - 1];
        uint32_t count = last->first_point + last->point_count - chunk->first_point;
        if (count > CHUNK_POINTS)
            break;
        chunk->point_count = count;
        chunk->bundle_count++;
    }
    return chunk->bundle_count;
}

static struct gpu_buffer *buffer_from(struct gpu *gpu, const void *data, size_t size)
{
    struct gpu_buffer *buffer = size ? gpu_buffer_create(gpu, size, GPU_DEVICE) : NULL;
    if (buffer)
        gpu_upload(gpu, buffer, 0, data, size);
    return buffer;
}

static struct gpu_image *sky_upload(struct gpu *gpu, const struct geometry *geometry)
{
    const struct sky_volume *sky = &geometry_space(geometry)->sky;
    if (geometry->occlusion_owner)
        return NULL;
    return gpu_image_create(gpu, &(struct gpu_image_params){
                                     .format = VK_FORMAT_R8G8B8A8_UNORM,
                                     .width = sky->size[0],
                                     .height = sky->size[1],
                                     .depth = sky->size[2],
                                     .texels = sky->texels,
                                     .texel_size = sizeof *sky->texels,
                                 });
}

static struct resource *groom_upload(struct device_cache *cache, struct resource_key key,
                                     const struct geometry *geometry)
{
    const struct groom *groom = &geometry->groom;
    bool is_asset = key.kind == RESOURCE_ASSET;
    struct gpu *gpu = cache->gpu;
    uint32_t buffer_count = GROOM_FIRST_POINTS;
    for (struct point_chunk chunk = {0}; point_chunk_next(groom, &chunk);)
        buffer_count++;
    struct resource *resource = resource_add(cache, key, buffer_count, 2);
    if (!resource)
        return NULL;
    struct gpu_buffer **buffers = resource->buffers;
    buffers[GROOM_BUNDLES] =
        buffer_from(gpu, groom->bundles, groom->bundle_count * sizeof *groom->bundles);
    buffers[GROOM_GUIDES] = buffer_from(
        gpu, groom->guides, sizeof *groom->guides * groom->guide_count * groom->layer_count);
    // The native rasterizer reads strands and points from the asset itself.
    if (!groom->layer_count && !gpu_info(gpu)->host_draws) {
        if (is_asset)
            buffers[GROOM_STRANDS] =
                buffer_from(gpu, groom->strands, groom->strand_count * sizeof *groom->strands);
        if (is_asset && groom->widths)
            buffers[GROOM_WIDTHS] =
                buffer_from(gpu, groom->widths, groom_width_words(groom) * sizeof *groom->widths);
        buffers += GROOM_FIRST_POINTS;
        for (struct point_chunk chunk = {0}; point_chunk_next(groom, &chunk);)
            *buffers++ = buffer_from(gpu, groom->points + chunk.first_point,
                                     chunk.point_count * sizeof *groom->points);
    }
    resource->images[GEOMETRY_SKY] = sky_upload(gpu, geometry);
    if (is_asset && groom->colors)
        resource->images[GROOM_COLORS] =
            gpu_image_create(gpu, &(struct gpu_image_params){
                                      .format = VK_FORMAT_R8G8B8A8_SRGB,
                                      .width = UV_CELLS,
                                      .height = UV_CELLS,
                                      .depth = COLOR_TABLE_DEPTH,
                                      .texels = groom->colors,
                                      .texel_size = 4,
                                  });
    return resource;
}

static struct gpu_buffer *vertices_upload(struct gpu *gpu, const struct mesh *mesh)
{
    const struct triangles *source = &mesh->source;
    enum { BATCH = 1024 };
    struct drawn_vertex batch[BATCH];
    float linear[256];
    for (int i = 0; i < 256; i++)
        linear[i] = srgb_to_linear((float)i / 255);
    struct gpu_buffer *buffer =
        gpu_buffer_create(gpu, source->vertex_count * sizeof *batch, GPU_DEVICE);
    for (uint32_t i = 0; buffer && i < source->vertex_count; i++) {
        const struct mesh_vertex *from = &source->vertices[i];
        struct drawn_vertex *to = &batch[i % BATCH];
        local_point(&mesh->space, from->position, to->position);
        to->outside_visibility = mesh->visibility[i][0];
        to->inside_visibility = mesh->visibility[i][1];
        memcpy(to->normal, from->normal, sizeof to->normal);
        local_turn(&mesh->space, to->normal);
        memcpy(to->uvs, from->uv, sizeof from->uv);
        memcpy(to->uvs + 2, source->second_uvs ? source->second_uvs[i] : from->uv, sizeof from->uv);
        for (int channel = 0; channel < 3; channel++)
            to->color[channel] = linear[from->color[channel]];
        to->color[3] = (float)from->color[3] / 255;
        if ((i + 1) % BATCH == 0 || i + 1 == source->vertex_count)
            gpu_upload(gpu, buffer, (i - i % BATCH) * sizeof *batch, batch,
                       (i % BATCH + 1) * sizeof *batch);
    }
    return buffer;
}

static struct gpu_image *texture_upload(struct gpu *gpu, const struct mesh_texture *texture)
{
    return gpu_image_create(
        gpu, &(struct gpu_image_params){
                 .format = texture->linear ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_R8G8B8A8_SRGB,
                 .width = texture->width,
                 .height = texture->height,
                 .sampler = GPU_TEXTURE,
                 .wrap = {texture->wrap[0], texture->wrap[1]},
                 .texels = texture->rgba,
                 .texel_size = 4,
             });
}

static struct resource *mesh_upload(struct device_cache *cache, struct resource_key key,
                                    const struct triangles *source)
{
    struct gpu *gpu = cache->gpu;
    struct resource *resource =
        resource_add(cache, key, MESH_INDICES + 1, MESH_FIRST_TEXTURE + source->texture_count);
    if (!resource)
        return NULL;
    resource->buffers[MESH_INDICES] =
        buffer_from(gpu, source->indices, source->index_count * sizeof *source->indices);
    for (uint32_t i = 0; i < source->texture_count; i++)
        resource->images[MESH_FIRST_TEXTURE + i] = texture_upload(gpu, &source->textures[i]);
    return resource;
}

static struct resource *mesh_shape_upload(struct device_cache *cache, struct resource_key key,
                                          const struct geometry *geometry)
{
    struct resource *resource = resource_add(cache, key, MESH_VERTICES + 1, GEOMETRY_SKY + 1);
    if (!resource)
        return NULL;
    resource->buffers[MESH_VERTICES] = vertices_upload(cache->gpu, &geometry->mesh);
    resource->images[GEOMETRY_SKY] = sky_upload(cache->gpu, geometry);
    return resource;
}

static struct resource *environment_upload(struct device_cache *cache, struct resource_key key,
                                           const struct environment *environment,
                                           const struct radiance_map *map)
{
    struct resource *resource = resource_add(cache, key, 0, 2);
    size_t count = (size_t)map->width * map->height;
    uint16_t(*halves)[4] = resource ? calloc(count, sizeof *halves) : NULL;
    if (!halves) {
        fail_no_memory(gpu_failure(cache->gpu));
        return resource;
    }
    for (size_t i = 0; i < count; i++)
        for (int channel = 0; channel < 3; channel++)
            halves[i][channel] = half_of(map->texels[i][channel] / environment->scale);
    struct gpu_image_params image = {
        .format = VK_FORMAT_R16G16B16A16_SFLOAT,
        .width = map->width,
        .height = map->height,
        .sampler = GPU_WRAP_AROUND,
        .texels = halves,
        .texel_size = sizeof *halves,
    };
    resource->images[ENVIRONMENT_MAP] = gpu_image_create(cache->gpu, &image);
    free(halves);
    image.width = PROBE_WIDTH;
    image.height = PROBE_HEIGHT;
    image.depth = ENVIRONMENT_LEVELS;
    image.texels = environment->blurred;
    resource->images[ENVIRONMENT_PROBE] = gpu_image_create(cache->gpu, &image);
    return resource;
}

const struct resource *asset_make_resident(struct device_cache *cache, struct asset *asset)
{
    struct resource_key key = {
        .kind = RESOURCE_ASSET, .data = &asset->rest.id, .size = sizeof asset->rest.id};
    struct resource *resource = resource_find(cache, key);
    if (!resource) {
        if (asset->info.kind == ASSET_ENVIRONMENT)
            resource = environment_upload(cache, key, asset->environment, &asset->radiance);
        else if (asset->info.kind == ASSET_MESH)
            resource = mesh_upload(cache, key, &asset->triangles);
        else
            resource = groom_upload(cache, key, &asset->rest);
        if (!resource)
            return NULL;
        resource->geometry = geometry_retain(&asset->rest);
        cache->asset_count++;
        cache->asset_uploads++;
        atomic_store(&asset->device_bytes, resource_bytes(resource));
    }
    return gpu_failed(cache->gpu) ? NULL : resource;
}

// It holds no reference of its own, and leaves with its asset.
static struct resource *rest_mesh_upload(struct device_cache *cache, struct resource_key key,
                                         struct asset *asset)
{
    const struct resource *own = asset_make_resident(cache, asset);
    if (!own || !asset_bake(asset, gpu_failure(cache->gpu)))
        return NULL;
    key.owners = &asset->rest.id;
    key.owner_count = 1;
    struct resource *resource = mesh_shape_upload(cache, key, &asset->rest);
    if (resource)
        atomic_store(&asset->device_bytes, resource_bytes(own) + resource_bytes(resource));
    return resource;
}

const struct resource *geometry_make_resident(struct device_cache *cache, struct geometry *geometry)
{
    bool is_mesh = geometry->asset->info.kind == ASSET_MESH;
    if (!is_mesh && geometry_is_rest(geometry))
        return asset_make_resident(cache, geometry->asset);
    struct resource_key key = {
        .kind = RESOURCE_GEOMETRY, .data = &geometry->id, .size = sizeof geometry->id};
    struct resource *resource = resource_find(cache, key);
    if (!resource && geometry_is_rest(geometry)) {
        resource = rest_mesh_upload(cache, key, geometry->asset);
    } else if (!resource) {
        resource =
            is_mesh ? mesh_shape_upload(cache, key, geometry) : groom_upload(cache, key, geometry);
        if (resource)
            resource->geometry = geometry_retain(geometry);
    }
    return gpu_failed(cache->gpu) ? NULL : resource;
}
