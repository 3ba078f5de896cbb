// Device memory within a budget. Moving hair and moving lights free and take the same sizes in
// every frame, and a driver's allocation is slow, so what is freed is kept for a while and used
// again.
#include "pipeline/gpu/state.h"

#include <string.h>

// Where the host draws, the memory is the process's own, and quick to take again.
enum { MAX_SPARE_BYTES = 32 << 20, MAX_HOST_SPARE_BYTES = 4 << 20 };

static const VkMemoryPropertyFlags mappable =
    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;

void gpu_set_reclaim(struct gpu *gpu, bool (*reclaim)(void *context), void *context)
{
    gpu->reclaim = reclaim;
    gpu->reclaim_context = context;
}

static bool memory_type_find(const struct gpu *gpu, uint32_t allowed, VkMemoryPropertyFlags flags,
                             uint32_t *type)
{
    for (*type = 0; *type < gpu->memory_types.memoryTypeCount; ++*type)
        if (allowed >> *type & 1 &&
            (gpu->memory_types.memoryTypes[*type].propertyFlags & flags) == flags)
            return true;
    return false;
}

static struct gpu_allocation spare_take(struct gpu *gpu, uint32_t index)
{
    struct gpu_allocation taken = gpu->spares[index];
    gpu->spare_bytes -= taken.size;
    memmove(gpu->spares + index, gpu->spares + index + 1,
            (--gpu->spare_count - index) * sizeof *gpu->spares);
    return taken;
}

static bool oldest_spare_free(struct gpu *gpu)
{
    if (!gpu->spare_count)
        return false;
    vkFreeMemory(gpu->device, spare_take(gpu, 0).handle, NULL);
    return true;
}

void gpu_free_spare_memory(struct gpu *gpu)
{
    while (oldest_spare_free(gpu))
        continue;
}

static bool room_make(struct gpu *gpu)
{
    return oldest_spare_free(gpu) ||
           (gpu->reclaim && gpu->reclaim(gpu->reclaim_context) && !gpu_failed(gpu));
}

static bool spare_find(struct gpu *gpu, size_t size, uint32_t type,
                       struct gpu_allocation *allocation)
{
    for (uint32_t i = gpu->spare_count; i-- > 0;) {
        if (gpu->spares[i].size == size && gpu->spares[i].type == type) {
            *allocation = spare_take(gpu, i);
            return true;
        }
    }
    return false;
}

static bool allocation_create(struct gpu *gpu, size_t size, uint32_t type,
                              struct gpu_allocation *allocation)
{
    if (spare_find(gpu, size, type, allocation))
        return true;
    while (gpu->info.memory_used + gpu->spare_bytes + size > gpu->info.memory_budget) {
        if (!room_make(gpu))
            return fail(gpu_failure(gpu), FAILURE_NO_MEMORY,
                        "this needs more than the %zu MB of device memory that groomd may use",
                        gpu->info.memory_budget >> 20);
        if (spare_find(gpu, size, type, allocation))
            return true;
    }
    VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                 .allocationSize = size,
                                 .memoryTypeIndex = type};
    VkDeviceMemory handle;
    VkResult result;
    do
        result = vkAllocateMemory(gpu->device, &info, NULL, &handle);
    while (result != VK_SUCCESS && result != VK_ERROR_DEVICE_LOST && room_make(gpu));
    if (!gpu_check(gpu, result, "vkAllocateMemory"))
        return false;
    *allocation = (struct gpu_allocation){.handle = handle, .size = size, .type = type};
    return true;
}

bool gpu_allocate(struct gpu *gpu, VkMemoryRequirements needs, enum gpu_memory use, bool is_mapped,
                  struct gpu_allocation *allocation)
{
    const VkMemoryPropertyFlags preferred[] = {[GPU_DEVICE] = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
                                               [GPU_DOWNLOAD] = VK_MEMORY_PROPERTY_HOST_CACHED_BIT};
    VkMemoryPropertyFlags required = is_mapped ? mappable : 0;
    uint32_t type;
    if (!memory_type_find(gpu, needs.memoryTypeBits, required | preferred[use], &type) &&
        !memory_type_find(gpu, needs.memoryTypeBits, required, &type))
        return fail(gpu_failure(gpu), FAILURE_INTERNAL, "the device has no suitable memory type");
    if (!allocation_create(gpu, needs.size, type, allocation))
        return false;
    gpu->info.memory_used += allocation->size;
    return !is_mapped || allocation->mapped ||
           VK(vkMapMemory(gpu->device, allocation->handle, 0, VK_WHOLE_SIZE, 0,
                          &allocation->mapped));
}

void gpu_free(struct gpu *gpu, struct gpu_allocation allocation)
{
    gpu->info.memory_used -= allocation.size;
    size_t most = gpu->info.host_draws ? MAX_HOST_SPARE_BYTES : MAX_SPARE_BYTES;
    if (!allocation.size || allocation.size > most) {
        vkFreeMemory(gpu->device, allocation.handle, NULL);
        return;
    }
    while (gpu->spare_count == GPU_MAX_SPARES || gpu->spare_bytes + allocation.size > most)
        oldest_spare_free(gpu);
    gpu->spares[gpu->spare_count++] = allocation;
    gpu->spare_bytes += allocation.size;
}
