// Textures, attachments and their samplers.
#include "pipeline/gpu/state.h"

#include <stdlib.h>
#include <string.h>

bool gpu_samplers_init(struct gpu *gpu)
{
    const VkSamplerAddressMode clamp = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    const VkSamplerAddressMode repeat = VK_SAMPLER_ADDRESS_MODE_REPEAT;
    for (int i = 0; i < GPU_SAMPLERS; i++) {
        VkFilter filter = i == GPU_NEAREST ? VK_FILTER_NEAREST : VK_FILTER_LINEAR;
        VkSamplerCreateInfo info = {
            .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
            .magFilter = filter,
            .minFilter = filter,
            .mipmapMode =
                i == GPU_REPEAT ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST,
            .addressModeU = i == GPU_REPEAT || i == GPU_WRAP_AROUND ? repeat : clamp,
            .addressModeV = i == GPU_REPEAT ? repeat : clamp,
            .addressModeW = clamp,
            .compareEnable = i == GPU_COMPARE,
            .compareOp = VK_COMPARE_OP_GREATER_OR_EQUAL,
            .maxLod = i == GPU_REPEAT ? VK_LOD_CLAMP_NONE : 0,
        };
        if (!VK(vkCreateSampler(gpu->device, &info, NULL, &gpu->samplers[i])))
            return false;
    }
    return true;
}

static void layout_change(struct gpu *gpu, struct gpu_image *image, VkImageAspectFlags aspect,
                          VkImageLayout layout)
{
    if (!gpu_reserve(gpu, 0))
        return;
    gpu_barrier(gpu);
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = image->layout,
        .newLayout = layout,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image->handle,
        .subresourceRange = {aspect, 0, VK_REMAINING_MIP_LEVELS, 0, 1},
    };
    vkCmdPipelineBarrier(gpu->commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
    image->layout = layout;
}

// Goes by bands of rows, so that any image fits through the ring.
static void texels_upload(struct gpu *gpu, const struct gpu_image *image,
                          const struct gpu_image_params *params, uint32_t depth)
{
    size_t row_size = params->width * params->texel_size;
    uint32_t band = (uint32_t)(GPU_RING_BYTES / 2 / row_size);
    const char *next = params->texels;
    for (uint32_t z = 0; z < depth; z++) {
        for (uint32_t y = 0; y < params->height; y += band) {
            uint32_t rows = params->height - y < band ? params->height - y : band;
            if (!gpu_reserve(gpu, rows * row_size))
                return;
            VkBufferImageCopy copy = {
                .bufferOffset = gpu_ring_write(gpu, next, rows * row_size),
                .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                .imageOffset = {0, (int32_t)y, (int32_t)z},
                .imageExtent = {params->width, rows, 1},
            };
            gpu_barrier(gpu);
            vkCmdCopyBufferToImage(gpu->commands, gpu->ring->handle, image->handle, image->layout,
                                   1, &copy);
            next += rows * row_size;
        }
    }
}

static VkOffset3D level_size(const struct gpu_image_params *params, uint32_t level)
{
    int32_t width = (int32_t)(params->width >> level), height = (int32_t)(params->height >> level);
    return (VkOffset3D){width ? width : 1, height ? height : 1, 1};
}

static void mipmaps_fill(struct gpu *gpu, const struct gpu_image *image,
                         const struct gpu_image_params *params, uint32_t levels)
{
    for (uint32_t level = 1; level < levels && gpu_reserve(gpu, 0); level++) {
        VkImageBlit blit = {
            .srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, 1},
            .srcOffsets[1] = level_size(params, level - 1),
            .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
            .dstOffsets[1] = level_size(params, level),
        };
        gpu_barrier(gpu);
        vkCmdBlitImage(gpu->commands, image->handle, image->layout, image->handle, image->layout, 1,
                       &blit, VK_FILTER_LINEAR);
    }
}

static bool image_allocate(struct gpu *gpu, struct gpu_image *image, const VkImageCreateInfo *info,
                           VkImageAspectFlags aspect)
{
    if (!VK(vkCreateImage(gpu->device, info, NULL, &image->handle)))
        return false;
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu->device, image->handle, &needs);
    VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image->handle,
        .viewType =
            info->imageType == VK_IMAGE_TYPE_3D ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D,
        .format = info->format,
        .subresourceRange = {aspect, 0, info->mipLevels, 0, 1},
    };
    return gpu_allocate(gpu, needs, GPU_DEVICE, &image->memory, &image->allocated) &&
           VK(vkBindImageMemory(gpu->device, image->handle, image->memory, 0)) &&
           VK(vkCreateImageView(gpu->device, &view, NULL, &image->view));
}

static void host_image_fill(struct gpu *gpu, struct gpu_image *image,
                            const struct gpu_image_params *params)
{
    struct host_image *texels = &image->texels;
    size_t texel_size = params->texels ? params->texel_size : sizeof(float);
    image->storage =
        gpu_buffer_create(gpu, level_offset(texels, texels->levels) * texel_size, GPU_DEVICE);
    if (!image->storage)
        return;
    image->allocated = image->storage->allocated;
    texels->data = image->storage->mapped;
    if (params->texels)
        memcpy(texels->data, params->texels, level_offset(texels, 1) * texel_size);
    mipmaps_build(texels);
}

static void device_image_fill(struct gpu *gpu, struct gpu_image *image,
                              const struct gpu_image_params *params)
{
    image->sampler = gpu->samplers[params->sampler];
    bool is_depth = params->format == VK_FORMAT_D32_SFLOAT;
    VkImageAspectFlags aspect = is_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
    VkImageUsageFlags attachment = is_depth ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                            : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = params->depth ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
        .format = params->format,
        .extent = {params->width, params->height, image->texels.depth},
        .mipLevels = image->texels.levels,
        .arrayLayers = 1,
        .samples = params->is_multisampled ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT |
                 (params->texels ? VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT
                                 : attachment),
    };
    if (image_allocate(gpu, image, &info, aspect))
        layout_change(gpu, image, aspect, VK_IMAGE_LAYOUT_GENERAL);
    if (params->texels) {
        texels_upload(gpu, image, params, info.extent.depth);
        mipmaps_fill(gpu, image, params, info.mipLevels);
        layout_change(gpu, image, aspect, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    }
}

struct gpu_image *gpu_image_create(struct gpu *gpu, const struct gpu_image_params *params)
{
    struct gpu_image *image = gpu_object_create(gpu, sizeof *image);
    if (!image)
        return NULL;
    image->texels = (struct host_image){NULL, params->width, params->height,
                                        params->depth ? params->depth : 1, 1};
    while (params->has_mipmaps && (params->width | params->height) >> image->texels.levels)
        image->texels.levels++;
    (gpu->info.host_draws ? host_image_fill : device_image_fill)(gpu, image, params);
    if (!gpu_failed(gpu))
        return image;
    gpu_image_destroy(gpu, image);
    return NULL;
}

void gpu_image_destroy(struct gpu *gpu, struct gpu_image *image)
{
    if (!image)
        return;
    gpu_wait(gpu);
    vkDestroyImageView(gpu->device, image->view, NULL);
    vkDestroyImage(gpu->device, image->handle, NULL);
    gpu_free(gpu, image->memory, image->storage ? 0 : image->allocated);
    gpu_buffer_destroy(gpu, image->storage);
    free(image);
}
