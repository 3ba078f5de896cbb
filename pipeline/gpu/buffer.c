// Buffers, and the commands that fill and copy them.
#include "pipeline/gpu/state.h"

#include <stdlib.h>
#include <string.h>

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
        bool is_mapped = memory != GPU_DEVICE || gpu->info.maps_device_memory;
        if (gpu_allocate(gpu, needs, memory, is_mapped, &buffer->memory) &&
            VK(vkBindBufferMemory(gpu->device, buffer->handle, buffer->memory.handle, 0))) {
            buffer->allocated = buffer->memory.size;
            buffer->mapped = is_mapped ? buffer->memory.mapped : NULL;
            return buffer;
        }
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
    gpu_free(gpu, buffer->memory);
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
        gpu_order(gpu, GPU_TRANSFER, &(struct gpu_use){buffer, true}, 1);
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
    gpu_order(gpu, GPU_TRANSFER, &(struct gpu_use){buffer, true}, 1);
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
    gpu_order(gpu, GPU_TRANSFER, (struct gpu_use[]){{from, false}, {to, true}}, 2);
    vkCmdCopyBuffer(gpu->commands, from->handle, to->handle, 1, &(VkBufferCopy){0, offset, size});
}
