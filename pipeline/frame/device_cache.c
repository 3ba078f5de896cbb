#include "pipeline/frame/device_cache.h"

#include "pipeline/assets/asset_internal.h"

#include <stdlib.h>
#include <string.h>

// Every light that ever moved would otherwise leave a shadow map behind, up to the whole budget.
enum { MAX_DERIVED_BYTES = 48 << 20, MAX_DERIVED_COUNT = 512 };
// Mipmaps are quicker to make again than shadow maps are. This holds a few avatars' portraits.
enum { MAX_MIPMAP_BYTES = 24 << 20 };

size_t resource_bytes(const struct resource *resource)
{
    size_t bytes = 0;
    for (uint32_t i = 0; i < resource->buffer_count; i++)
        bytes += resource->buffers[i] ? resource->buffers[i]->allocated : 0;
    for (uint32_t i = 0; i < resource->image_count; i++)
        bytes += resource->images[i] ? resource->images[i]->allocated : 0;
    return bytes + (resource->target ? resource->target->depth->allocated : 0);
}

static void resource_unlink_and_free(struct device_cache *cache, struct resource *resource)
{
    list_remove(&cache->resources, &resource->link);
    for (uint32_t i = 0; i < resource->buffer_count; i++)
        gpu_buffer_destroy(cache->gpu, resource->buffers[i]);
    for (uint32_t i = 0; i < resource->image_count; i++)
        gpu_image_destroy(cache->gpu, resource->images[i]);
    gpu_target_destroy(cache->gpu, resource->target);
    free(resource->buffers);
    free(resource->images);
    free(resource->owners);
    free(resource);
}

static bool is_owned_by(const struct resource *resource, const struct geometry *geometry)
{
    for (uint32_t i = 0; geometry && i < resource->owner_count; i++)
        if (resource->owners[i] == geometry->id)
            return true;
    return false;
}

static bool is_in_use(const struct device_cache *cache, const struct resource *resource)
{
    return resource->used == cache->frame || resource->paused_users;
}

// What was derived from a geometry is dropped with it.
static void resource_drop(struct device_cache *cache, const struct resource *dropped)
{
    struct geometry *geometry = dropped->geometry;
    if (geometry && dropped->kind == RESOURCE_ASSET) {
        cache->asset_count--;
        atomic_store(&geometry->asset->device_bytes, 0);
    }
    LIST_EACH (struct resource, resource, &cache->resources, link) {
        if (resource == dropped || (!is_in_use(cache, resource) && is_owned_by(resource, geometry)))
            resource_unlink_and_free(cache, resource);
    }
    geometry_release(geometry);
}

// Scratch buffers are the cheapest to make again, so they go first.
static bool oldest_evict(void *context)
{
    struct device_cache *cache = context;
    const struct resource *oldest = NULL;
    LIST_EACH (const struct resource, resource, &cache->resources, link)
        if (!is_in_use(cache, resource) &&
            (!oldest || oldest->kind != RESOURCE_SCRATCH || resource->kind == RESOURCE_SCRATCH))
            oldest = resource;
    if (!oldest)
        return false;
    cache->evictions += oldest->kind == RESOURCE_ASSET;
    resource_drop(cache, oldest);
    return true;
}

void device_cache_init(struct device_cache *cache, struct gpu *gpu)
{
    *cache = (struct device_cache){.gpu = gpu, .frame = 1};
    gpu_set_reclaim(gpu, oldest_evict, cache);
}

void device_cache_clear(struct device_cache *cache)
{
    while (cache->resources.first)
        resource_drop(cache, LIST_ITEM(cache->resources.first, struct resource, link));
}

static const struct resource *surplus_find(const struct device_cache *cache)
{
    size_t derived_bytes = 0, derived_count = 0, mipmap_bytes = 0;
    uint32_t roles_seen = 0;
    LIST_EACH (const struct resource, resource, &cache->resources, link) {
        if (resource->paused_users)
            continue;
        // Frames that overlapped have left a set of scratch buffers each, and one set is enough.
        if (resource->kind == RESOURCE_SCRATCH && !cache->paused_frames) {
            enum scratch role;
            memcpy(&role, resource->key, sizeof role);
            if (roles_seen >> role & 1)
                return resource;
            roles_seen |= 1u << role;
        }
        if (resource->geometry && !geometry_is_shared(resource->geometry))
            return resource;
        if (resource->kind == RESOURCE_MIPMAPS &&
            (mipmap_bytes += resource_bytes(resource)) > MAX_MIPMAP_BYTES &&
            resource->used + 1 < cache->frame)
            return resource;
        if (resource->kind != RESOURCE_DERIVED)
            continue;
        derived_bytes += resource_bytes(resource);
        if ((derived_bytes > MAX_DERIVED_BYTES || ++derived_count > MAX_DERIVED_COUNT) &&
            resource->used + 1 < cache->frame)
            return resource;
    }
    return NULL;
}

void device_cache_trim(struct device_cache *cache)
{
    for (const struct resource *surplus; (surplus = surplus_find(cache));)
        resource_drop(cache, surplus);
}

static const struct resource *created_find(const struct device_cache *cache, uint64_t frame)
{
    LIST_EACH (const struct resource, resource, &cache->resources, link) {
        if (resource->created == frame)
            return resource;
    }
    return NULL;
}

void device_cache_end_frame(struct device_cache *cache, bool succeeded)
{
    uint64_t ended = cache->frame++;
    for (const struct resource *resource; !succeeded && (resource = created_find(cache, ended));)
        resource_drop(cache, resource);
}

static void resource_use(struct device_cache *cache, struct resource *resource)
{
    list_remove(&cache->resources, &resource->link);
    list_prepend(&cache->resources, &resource->link);
    resource->used = cache->frame;
}

uint32_t device_cache_pause_frame(struct device_cache *cache)
{
    uint32_t bit = ~cache->paused_frames & (cache->paused_frames + 1);
    cache->paused_frames |= bit;
    LIST_EACH (struct resource, resource, &cache->resources, link) {
        if (resource->used != cache->frame)
            continue;
        resource->paused_users |= bit;
        // An upload never spans a pause, so a geometry's copy is whole.
        resource->is_unfinished = resource->created == cache->frame && !resource->geometry;
    }
    cache->frame++;
    return bit;
}

// The frame's resources move to the front, so that it finds its own scratch buffers again.
void device_cache_resume_frame(struct device_cache *cache, uint32_t bit)
{
    cache->paused_frames &= ~bit;
    LIST_EACH (struct resource, resource, &cache->resources, link) {
        if (!(resource->paused_users & bit))
            continue;
        resource->paused_users &= ~bit;
        if (resource->is_unfinished)
            resource->created = cache->frame;
        resource->is_unfinished = false;
        resource_use(cache, resource);
    }
}

struct resource *resource_find(struct device_cache *cache, struct resource_key key)
{
    LIST_EACH (struct resource, resource, &cache->resources, link) {
        if (resource->kind != key.kind || resource->key_size != key.size ||
            memcmp(resource->key, key.data, key.size) != 0 || resource->is_unfinished ||
            (key.kind == RESOURCE_SCRATCH && resource->paused_users))
            continue;
        resource_use(cache, resource);
        return resource;
    }
    return NULL;
}

struct resource *resource_add(struct device_cache *cache, struct resource_key key,
                              uint32_t buffer_count, uint32_t image_count)
{
    struct resource *resource = malloc(sizeof *resource + key.size);
    struct gpu_buffer **buffers = calloc(buffer_count + 1, sizeof(struct gpu_buffer *));
    struct gpu_image **images = calloc(image_count + 1, sizeof(struct gpu_image *));
    uint64_t *owners = calloc(key.owner_count + 1, sizeof *owners);
    if (!resource || !buffers || !images || !owners || gpu_failed(cache->gpu)) {
        fail_no_memory(gpu_failure(cache->gpu));
        free(resource);
        free(buffers);
        free(images);
        free(owners);
        return NULL;
    }
    *resource = (struct resource){
        .kind = key.kind,
        .created = cache->frame,
        .used = cache->frame,
        .owner_count = key.owner_count,
        .owners = owners,
        .buffer_count = buffer_count,
        .image_count = image_count,
        .buffers = buffers,
        .images = images,
        .key_size = key.size,
    };
    memcpy(resource->key, key.data, key.size);
    for (uint32_t i = 0; i < key.owner_count; i++)
        owners[i] = key.owners[i];
    list_prepend(&cache->resources, &resource->link);
    return resource;
}

static struct resource *scratch_get(struct device_cache *cache, enum scratch role)
{
    struct resource_key key = {.kind = RESOURCE_SCRATCH, .data = &role, .size = sizeof role};
    struct resource *resource = resource_find(cache, key);
    return resource ? resource : resource_add(cache, key, 1, 0);
}

// A budget that is nearly spent cannot carry what an earlier, larger picture needed.
static bool is_wasteful(const struct device_cache *cache, size_t held, size_t needed)
{
    const struct gpu_info *info = gpu_info(cache->gpu);
    return held / 2 > needed && held > info->memory_budget / 16;
}

struct gpu_buffer *scratch_buffer(struct device_cache *cache, enum scratch role, size_t size)
{
    // Rounding up spares a new buffer for each frame of a slow zoom.
    size_t step = 4096;
    while (step * 16 < size)
        step *= 2;
    size = size ? (size + step - 1) / step * step : step;
    struct resource *resource = scratch_get(cache, role);
    if (!resource)
        return NULL;
    struct gpu_buffer *buffer = resource->buffers[0];
    if (!buffer || buffer->size < size ||
        (resource->created != cache->frame && is_wasteful(cache, buffer->size, size))) {
        gpu_buffer_destroy(cache->gpu, buffer);
        resource->buffers[0] = NULL;
        resource->created = cache->frame;
        resource->buffers[0] = gpu_buffer_create(
            cache->gpu, size, role >= SCRATCH_DOWNLOAD ? GPU_DOWNLOAD : GPU_DEVICE);
    }
    return resource->buffers[0];
}

struct gpu_target *scratch_mesh_target(struct device_cache *cache, uint32_t width, uint32_t height)
{
    struct resource *resource = scratch_get(cache, SCRATCH_MESH_TARGET);
    if (!resource)
        return NULL;
    struct gpu_target *target = resource->target;
    if (!target || target->width < width || target->height < height ||
        (resource->created != cache->frame &&
         is_wasteful(cache, target->color->allocated, (size_t)32 * width * height))) {
        gpu_target_destroy(cache->gpu, target);
        resource->target = NULL;
        resource->created = cache->frame;
        resource->target = gpu_target_create(cache->gpu, width, height, true, true);
    }
    return resource->target;
}
