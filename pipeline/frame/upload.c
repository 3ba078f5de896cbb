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

static struct gpu_image *sky_upload(struct gpu *gpu, const struct sky_volume *sky)
{
    return gpu_image_create(gpu, &(struct gpu_image_params){
                                     .format = VK_FORMAT_R8G8B8A8_UNORM,
                                     .width = sky->size[0],
                                     .height = sky->size[1],
                                     .depth = sky->size[2],
                                     .texels = sky->texels,
                                     .texel_size = sizeof *sky->texels,
                                 });
}

static struct resource *groom_upload(struct resources *resources, struct resource_key key,
                                     const struct groom *groom)
{
    struct gpu *gpu = resources->gpu;
    uint32_t buffer_count = GROOM_FIRST_POINTS;
    for (struct point_chunk chunk = {0}; point_chunk_next(groom, &chunk);)
        buffer_count++;
    struct resource *resource = resource_add(resources, key, buffer_count, 2);
    if (!resource)
        return NULL;
    struct gpu_buffer **buffers = resource->buffers;
    buffers[GROOM_BUNDLES] =
        buffer_from(gpu, groom->bundles, groom->bundle_count * sizeof *groom->bundles);
    buffers[GROOM_GUIDES] = buffer_from(
        gpu, groom->guides, sizeof *groom->guides * groom->guide_count * groom->layer_count);
    // The native rasterizer reads strands and points from the asset itself.
    if (!groom->layer_count && !gpu_info(gpu)->host_draws) {
        buffers[GROOM_STRANDS] =
            buffer_from(gpu, groom->strands, groom->strand_count * sizeof *groom->strands);
        buffers += GROOM_FIRST_POINTS;
        for (struct point_chunk chunk = {0}; point_chunk_next(groom, &chunk);)
            *buffers++ = buffer_from(gpu, groom->points + chunk.first_point,
                                     chunk.point_count * sizeof *groom->points);
    }
    resource->images[SHAPE_SKY] = sky_upload(gpu, &groom->shape.sky);
    if (groom->colors)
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

static struct gpu_buffer *vertices_upload(struct gpu *gpu, const struct mesh *mesh,
                                          const struct triangles *source)
{
    enum { BATCH = 1024 };
    struct drawn_vertex batch[BATCH];
    struct gpu_buffer *buffer =
        gpu_buffer_create(gpu, source->vertex_count * sizeof *batch, GPU_DEVICE);
    for (uint32_t i = 0; buffer && i < source->vertex_count; i++) {
        const struct mesh_vertex *from = &source->vertices[i];
        struct drawn_vertex *to = &batch[i % BATCH];
        shape_point(&mesh->shape, from->position, to->position);
        to->outside_visibility = mesh->visibility[i][0];
        to->inside_visibility = mesh->visibility[i][1];
        memcpy(to->normal, from->normal, sizeof to->normal);
        memcpy(to->uv, from->uv, sizeof to->uv);
        for (int channel = 0; channel < 4; channel++) {
            float stored = (float)from->color[channel] / 255;
            to->color[channel] = channel < 3 ? srgb_to_linear(stored) : stored;
        }
        if ((i + 1) % BATCH == 0 || i + 1 == source->vertex_count)
            gpu_upload(gpu, buffer, (i - i % BATCH) * sizeof *batch, batch,
                       (i % BATCH + 1) * sizeof *batch);
    }
    return buffer;
}

static struct resource *mesh_upload(struct resources *resources, struct resource_key key,
                                    const struct mesh *mesh, const struct triangles *source)
{
    struct gpu *gpu = resources->gpu;
    struct resource *resource =
        resource_add(resources, key, 2, MESH_FIRST_TEXTURE + source->texture_count);
    if (!resource)
        return NULL;
    resource->buffers[MESH_VERTICES] = vertices_upload(gpu, mesh, source);
    resource->buffers[MESH_INDICES] =
        buffer_from(gpu, source->indices, source->index_count * sizeof *source->indices);
    resource->images[SHAPE_SKY] = sky_upload(gpu, &mesh->shape.sky);
    for (uint32_t i = 0; i < source->texture_count; i++)
        resource->images[MESH_FIRST_TEXTURE + i] =
            gpu_image_create(gpu, &(struct gpu_image_params){
                                      .format = VK_FORMAT_R8G8B8A8_SRGB,
                                      .width = source->textures[i].width,
                                      .height = source->textures[i].height,
                                      .sampler = GPU_REPEAT,
                                      .has_mipmaps = true,
                                      .texels = source->textures[i].rgba,
                                      .texel_size = 4,
                                  });
    return resource;
}

static struct resource *environment_upload(struct resources *resources, struct resource_key key,
                                           const struct environment *environment,
                                           const struct radiance_map *map)
{
    struct resource *resource = resource_add(resources, key, 0, 2);
    size_t count = (size_t)map->width * map->height;
    uint16_t(*halves)[4] = resource ? calloc(count, sizeof *halves) : NULL;
    if (!halves) {
        fail_no_memory(gpu_failure(resources->gpu));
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
    resource->images[ENVIRONMENT_MAP] = gpu_image_create(resources->gpu, &image);
    free(halves);
    image.width = PROBE_WIDTH;
    image.height = PROBE_HEIGHT;
    image.depth = ENVIRONMENT_LEVELS;
    image.texels = environment->blurred;
    resource->images[ENVIRONMENT_PROBE] = gpu_image_create(resources->gpu, &image);
    return resource;
}

const struct resource *asset_make_resident(struct resources *resources, struct asset *asset)
{
    uintptr_t address = (uintptr_t)asset;
    struct resource_key key = {RESOURCE_ASSET, &address, sizeof address};
    struct resource *resource = resource_find(resources, key);
    if (!resource) {
        if (asset->info.kind == ASSET_ENVIRONMENT)
            resource = environment_upload(resources, key, asset->environment, &asset->radiance);
        else if (asset->info.kind == ASSET_MESH)
            resource = mesh_upload(resources, key, &asset->mesh, &asset->triangles);
        else
            resource = groom_upload(resources, key, &asset->groom);
        if (!resource)
            return NULL;
        resource->asset = asset_retain(asset);
        resources->asset_count++;
        resources->asset_uploads++;
        atomic_store(&asset->device_bytes, resource_bytes(resource));
    }
    return gpu_failed(resources->gpu) ? NULL : resource;
}
