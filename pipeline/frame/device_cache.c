#include "pipeline/frame/device_cache.h"

#include "pipeline/assets/asset_internal.h"

#include <stdlib.h>
#include <string.h>

// Every light that ever moved would otherwise leave a shadow map behind, up to the whole budget.
enum { MAX_DERIVED_BYTES = 48 << 20, MAX_DERIVED_COUNT = 512 };

size_t resource_bytes(const struct resource *resource)
{
    size_t bytes = 0;
    for (uint32_t i = 0; i < resource->buffer_count; i++)
        bytes += resource->buffers[i] ? resource->buffers[i]->allocated : 0;
    for (uint32_t i = 0; i < resource->image_count; i++)
        bytes += resource->images[i] ? resource->images[i]->allocated : 0;
    return bytes + (resource->target ? resource->target->depth->allocated : 0);
}

static void resource_unlink_and_free(struct resources *resources, struct resource **link)
{
    struct resource *resource = *link;
    *link = resource->next;
    for (uint32_t i = 0; i < resource->buffer_count; i++)
        gpu_buffer_destroy(resources->gpu, resource->buffers[i]);
    for (uint32_t i = 0; i < resource->image_count; i++)
        gpu_image_destroy(resources->gpu, resource->images[i]);
    gpu_target_destroy(resources->gpu, resource->target);
    free(resource->buffers);
    free(resource->images);
    free(resource);
}

// An asset takes what was derived from it along, since its address may soon be another's.
static void resource_drop(struct resources *resources, const struct resource *dropped)
{
    struct asset *asset = dropped->asset;
    uintptr_t address = (uintptr_t)asset;
    for (struct resource **link = &resources->first; *link;) {
        const struct resource *resource = *link;
        if (resource == dropped ||
            (asset && resource->kind == RESOURCE_DERIVED && resource->used != resources->frame &&
             memmem(resource->key, resource->key_size, &address, sizeof address)))
            resource_unlink_and_free(resources, link);
        else
            link = &(*link)->next;
    }
    if (asset) {
        resources->asset_count--;
        atomic_store(&asset->device_bytes, 0);
        asset_release(asset);
    }
}

// Scratch buffers are the cheapest to make again, so they go first.
static bool oldest_evict(void *context)
{
    struct resources *resources = context;
    const struct resource *oldest = NULL;
    for (const struct resource *resource = resources->first; resource; resource = resource->next)
        if (resource->used != resources->frame &&
            (!oldest || oldest->kind != RESOURCE_SCRATCH || resource->kind == RESOURCE_SCRATCH))
            oldest = resource;
    if (!oldest)
        return false;
    resources->evictions += oldest->kind == RESOURCE_ASSET;
    resource_drop(resources, oldest);
    return true;
}

void resources_init(struct resources *resources, struct gpu *gpu)
{
    *resources = (struct resources){.gpu = gpu, .frame = 1};
    gpu_set_reclaim(gpu, oldest_evict, resources);
}

void resources_clear(struct resources *resources)
{
    while (resources->first)
        resource_drop(resources, resources->first);
}

static const struct resource *surplus_find(const struct resources *resources)
{
    size_t derived_bytes = 0, derived_count = 0;
    for (const struct resource *resource = resources->first; resource; resource = resource->next) {
        if (resource->asset && atomic_load(&resource->asset->references) == 1)
            return resource;
        if (resource->kind != RESOURCE_DERIVED)
            continue;
        derived_bytes += resource_bytes(resource);
        if ((derived_bytes > MAX_DERIVED_BYTES || ++derived_count > MAX_DERIVED_COUNT) &&
            resource->used + 1 < resources->frame)
            return resource;
    }
    return NULL;
}

void resources_trim(struct resources *resources)
{
    for (const struct resource *surplus; (surplus = surplus_find(resources));)
        resource_drop(resources, surplus);
}

void resources_end_frame(struct resources *resources, bool succeeded)
{
    uint64_t ended = resources->frame++;
    for (const struct resource *resource = resources->first; resource && !succeeded;) {
        if (resource->created != ended) {
            resource = resource->next;
            continue;
        }
        resource_drop(resources, resource);
        resource = resources->first;
    }
}

struct resource *resource_find(struct resources *resources, struct resource_key key)
{
    for (struct resource **link = &resources->first; *link; link = &(*link)->next) {
        struct resource *resource = *link;
        if (resource->kind != key.kind || resource->key_size != key.size ||
            memcmp(resource->key, key.data, key.size) != 0)
            continue;
        *link = resource->next;
        resource->next = resources->first;
        resources->first = resource;
        resource->used = resources->frame;
        return resource;
    }
    return NULL;
}

struct resource *resource_add(struct resources *resources, struct resource_key key,
                              uint32_t buffer_count, uint32_t image_count)
{
    struct resource *resource = malloc(sizeof *resource + key.size);
    struct gpu_buffer **buffers = calloc(buffer_count + 1, sizeof(struct gpu_buffer *));
    struct gpu_image **images = calloc(image_count + 1, sizeof(struct gpu_image *));
    if (!resource || !buffers || !images || gpu_failed(resources->gpu)) {
        fail_no_memory(gpu_failure(resources->gpu));
        free(resource);
        free(buffers);
        free(images);
        return NULL;
    }
    *resource = (struct resource){
        .next = resources->first,
        .kind = key.kind,
        .created = resources->frame,
        .used = resources->frame,
        .buffer_count = buffer_count,
        .image_count = image_count,
        .buffers = buffers,
        .images = images,
        .key_size = key.size,
    };
    memcpy(resource->key, key.data, key.size);
    resources->first = resource;
    return resource;
}

static struct resource *scratch_get(struct resources *resources, enum scratch role)
{
    struct resource_key key = {RESOURCE_SCRATCH, &role, sizeof role};
    struct resource *resource = resource_find(resources, key);
    return resource ? resource : resource_add(resources, key, 1, 0);
}

// A budget that is nearly spent cannot carry what an earlier, larger picture needed.
static bool is_wasteful(const struct resources *resources, size_t held, size_t needed)
{
    const struct gpu_info *info = gpu_info(resources->gpu);
    return held / 2 > needed && held > info->memory_budget / 16;
}

struct gpu_buffer *scratch_buffer(struct resources *resources, enum scratch role, size_t size)
{
    // Rounding up spares a new buffer for each frame of a slow zoom.
    size_t step = 4096;
    while (step * 16 < size)
        step *= 2;
    size = size ? (size + step - 1) / step * step : step;
    struct resource *resource = scratch_get(resources, role);
    if (!resource)
        return NULL;
    struct gpu_buffer *buffer = resource->buffers[0];
    if (!buffer || buffer->size < size ||
        (resource->created != resources->frame && is_wasteful(resources, buffer->size, size))) {
        gpu_buffer_destroy(resources->gpu, buffer);
        resource->buffers[0] = NULL;
        resource->created = resources->frame;
        resource->buffers[0] = gpu_buffer_create(
            resources->gpu, size, role >= SCRATCH_PICTURE ? GPU_DOWNLOAD : GPU_DEVICE);
    }
    return resource->buffers[0];
}

struct gpu_target *scratch_mesh_target(struct resources *resources, uint32_t width, uint32_t height)
{
    struct resource *resource = scratch_get(resources, SCRATCH_MESH_TARGET);
    if (!resource)
        return NULL;
    struct gpu_target *target = resource->target;
    if (!target || target->width < width || target->height < height ||
        (resource->created != resources->frame &&
         is_wasteful(resources, target->color->allocated, (size_t)32 * width * height))) {
        gpu_target_destroy(resources->gpu, target);
        resource->target = NULL;
        resource->created = resources->frame;
        resource->target = gpu_target_create(resources->gpu, width, height, true, true);
    }
    return resource->target;
}
