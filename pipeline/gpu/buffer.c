// Device memory within a budget, and buffers.
#include "pipeline/gpu/state.h"

#include <stdlib.h>
#include <string.h>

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

static bool is_mapped(const struct gpu *gpu, enum gpu_memory use)
{
    return use != GPU_DEVICE || gpu->info.maps_device_memory;
}

static bool room_make(struct gpu *gpu)
{
    return gpu->reclaim && gpu->reclaim(gpu->reclaim_context) && !gpu_failed(gpu);
}

bool gpu_allocate(struct gpu *gpu, VkMemoryRequirements needs, enum gpu_memory use,
                  VkDeviceMemory *memory, size_t *allocated)
{
    const VkMemoryPropertyFlags preferred[] = {[GPU_DEVICE] = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
                                               [GPU_DOWNLOAD] = VK_MEMORY_PROPERTY_HOST_CACHED_BIT};
    VkMemoryPropertyFlags required = is_mapped(gpu, use) ? mappable : 0;
    VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                 .allocationSize = needs.size};
    if (!memory_type_find(gpu, needs.memoryTypeBits, required | preferred[use],
                          &info.memoryTypeIndex) &&
        !memory_type_find(gpu, needs.memoryTypeBits, required, &info.memoryTypeIndex))
        return fail(gpu_failure(gpu), FAILURE_INTERNAL, "the device has no suitable memory type");

    while (gpu->info.memory_used + needs.size > gpu->info.memory_budget)
        if (!room_make(gpu))
            return fail(gpu_failure(gpu), FAILURE_NO_MEMORY,
                        "this needs more than the %zu MB of device memory that groomd may use",
                        gpu->info.memory_budget >> 20);
    VkResult result;
    do
        result = vkAllocateMemory(gpu->device, &info, NULL, memory);
    while (result != VK_SUCCESS && result != VK_ERROR_DEVICE_LOST && room_make(gpu));
    if (!gpu_check(gpu, result, "vkAllocateMemory")) {
        *memory = VK_NULL_HANDLE;
        return false;
    }
    *allocated = needs.size;
    gpu->info.memory_used += needs.size;
    return true;
}

void gpu_free(struct gpu *gpu, VkDeviceMemory memory, size_t allocated)
{
    vkFreeMemory(gpu->device, memory, NULL);
    gpu->info.memory_used -= allocated;
}

struct gpu_buffer *gpu_buffer_create(struct gpu *gpu, size_t size, enum gpu_memory memory)
{
    struct gpu_buffer *buffer = gpu_object_create(gpu, sizeof *buffer);
    if (!buffer)
        return NULL;
    buffer->size = size;
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size,
        .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                 VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                 VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                 VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT,
    };
    if (VK(vkCreateBuffer(gpu->device, &info, NULL, &buffer->handle))) {
        VkMemoryRequirements needs;
        vkGetBufferMemoryRequirements(gpu->device, buffer->handle, &needs);
        if (gpu_allocate(gpu, needs, memory, &buffer->memory, &buffer->allocated) &&
            VK(vkBindBufferMemory(gpu->device, buffer->handle, buffer->memory, 0)) &&
            (!is_mapped(gpu, memory) ||
             VK(vkMapMemory(gpu->device, buffer->memory, 0, VK_WHOLE_SIZE, 0, &buffer->mapped))))
            return buffer;
    }
    gpu_buffer_destroy(gpu, buffer);
    return NULL;
}

void gpu_buffer_destroy(struct gpu *gpu, struct gpu_buffer *buffer)
{
    if (!buffer)
        return;
    gpu_wait(gpu);
    vkDestroyBuffer(gpu->device, buffer->handle, NULL);
    gpu_free(gpu, buffer->memory, buffer->allocated);
    free(buffer);
}

void gpu_upload(struct gpu *gpu, struct gpu_buffer *buffer, size_t offset, const void *data,
                size_t size)
{
    if (gpu_failed(gpu))
        return;
    if (buffer->mapped) {
        memcpy((char *)buffer->mapped + offset, data, size);
        return;
    }
    for (size_t done = 0; done < size; done += GPU_RING_BYTES / 2) {
        size_t piece = size - done < GPU_RING_BYTES / 2 ? size - done : GPU_RING_BYTES / 2;
        if (!gpu_reserve(gpu, piece))
            return;
        VkBufferCopy copy = {gpu_ring_write(gpu, (const char *)data + done, piece), offset + done,
                             piece};
        gpu_barrier(gpu);
        vkCmdCopyBuffer(gpu->commands, gpu->ring->handle, buffer->handle, 1, &copy);
    }
}

void gpu_fill(struct gpu *gpu, struct gpu_buffer *buffer, size_t offset, size_t size, uint8_t byte)
{
    if (gpu->info.host_draws) {
        if (gpu_host_begin(gpu))
            memset((char *)buffer->mapped + offset, byte, size);
        gpu_host_end(gpu);
        return;
    }
    if (!size || !gpu_reserve(gpu, 0))
        return;
    gpu_barrier(gpu);
    vkCmdFillBuffer(gpu->commands, buffer->handle, offset, size, byte * 0x01010101u);
}

void gpu_copy(struct gpu *gpu, const struct gpu_buffer *from, struct gpu_buffer *to, size_t offset,
              size_t size)
{
    if (gpu->info.host_draws) {
        if (gpu_host_begin(gpu))
            memcpy((char *)to->mapped + offset, from->mapped, size);
        gpu_host_end(gpu);
        return;
    }
    if (!gpu_reserve(gpu, 0))
        return;
    gpu_barrier(gpu);
    vkCmdCopyBuffer(gpu->commands, from->handle, to->handle, 1, &(VkBufferCopy){0, offset, size});
}
