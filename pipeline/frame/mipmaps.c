#include "pipeline/frame/mipmaps.h"

static size_t level_area(const struct host_texture *texture, uint32_t level)
{
    return (size_t)level_side(texture->width, level) * level_side(texture->height, level);
}

static struct resource *mipmaps_add(struct device_cache *cache, struct resource_key key,
                                    const struct host_texture *texture)
{
    size_t count = 0;
    for (uint32_t level = 1; level < texture->level_count; level++)
        count += level_area(texture, level);
    struct resource *resource = resource_add(cache, key, 1, 0);
    if (resource)
        resource->buffers[0] = gpu_buffer_create(cache->gpu, count * sizeof(uint32_t), GPU_DEVICE);
    return resource;
}

bool texture_attach_mipmaps(struct device_cache *cache, uint64_t asset_id,
                            struct host_texture *texture)
{
    if (texture->level_count < 2)
        return false;
    // Within one asset, the address of a texture's texels tells it from the others.
    const uint64_t name[] = {asset_id, (uintptr_t)texture->levels[0]};
    struct resource_key key = {RESOURCE_MIPMAPS, name, sizeof name, &asset_id, 1};
    struct resource *resource = resource_find(cache, key);
    bool is_new = !resource;
    if (is_new)
        resource = mipmaps_add(cache, key, texture);
    if (!resource || !resource->buffers[0])
        return false;
    uint32_t *texels = resource->buffers[0]->mapped;
    for (uint32_t level = 1; level < texture->level_count; level++) {
        texture->levels[level] = texels;
        texels += level_area(texture, level);
    }
    if (is_new)
        texture->awaits_mipmaps = true;
    return is_new;
}
