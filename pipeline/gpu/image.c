// Textures, attachments and their samplers.
#include "pipeline/gpu/state.h"

#include <stdlib.h>
#include <string.h>

bool gpu_samplers_init(struct gpu *gpu)
{
    const VkSamplerAddressMode modes[] = {[WRAP_REPEAT] = VK_SAMPLER_ADDRESS_MODE_REPEAT,
                                          [WRAP_CLAMP] = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                          [WRAP_MIRROR] = VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT};
    for (int i = 0; i < GPU_SAMPLERS; i++) {
        VkFilter filter = i == GPU_NEAREST ? VK_FILTER_NEAREST : VK_FILTER_LINEAR;
        bool is_texture = i >= GPU_TEXTURE;
        int across = i == GPU_WRAP_AROUND ? WRAP_REPEAT : WRAP_CLAMP;
        VkSamplerCreateInfo info = {
            .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
            .magFilter = filter,
            .minFilter = filter,
            .mipmapMode =
                is_texture ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST,
            .addressModeU = modes[is_texture ? (i - GPU_TEXTURE) % 3 : across],
            .addressModeV = modes[is_texture ? (i - GPU_TEXTURE) / 3 : WRAP_CLAMP],
            .addressModeW = modes[WRAP_CLAMP],
            .compareEnable = i == GPU_COMPARE,
            .compareOp = VK_COMPARE_OP_GREATER_OR_EQUAL,
            .maxLod = is_texture ? VK_LOD_CLAMP_NONE : 0,
        };
        if (!VK(vkCreateSampler(gpu->device, &info, NULL, &gpu->samplers[i])))
            return false;
    }
    return true;
}

// Orders all that follows after the transfers to the image. The layout may also stay as it is.
static void layout_change(struct gpu *gpu, struct gpu_image *image, VkImageAspectFlags aspect,
                          VkImageLayout layout)
{
    if (!gpu_reserve(gpu, 0))
        return;
    gpu_render_pass_end(gpu);
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = image->layout,
        .newLayout = layout,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image->handle,
        .subresourceRange = {aspect, 0, VK_REMAINING_MIP_LEVELS, 0, 1},
    };
    vkCmdPipelineBarrier(gpu->commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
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

static void mipmaps_fill(struct gpu *gpu, struct gpu_image *image,
                         const struct gpu_image_params *params, uint32_t levels)
{
    for (uint32_t level = 1; level < levels && gpu_reserve(gpu, 0); level++) {
        VkImageBlit blit = {
            .srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, 1},
            .srcOffsets[1] = level_size(params, level - 1),
            .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
            .dstOffsets[1] = level_size(params, level),
        };
        layout_change(gpu, image, VK_IMAGE_ASPECT_COLOR_BIT, image->layout);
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
    image->allocated = needs.size;
    return gpu_allocate(gpu, needs, GPU_DEVICE, false, &image->memory) &&
           VK(vkBindImageMemory(gpu->device, image->handle, image->memory.handle, 0)) &&
           VK(vkCreateImageView(gpu->device, &view, NULL, &image->view));
}

static uint32_t level_count(const struct gpu_image_params *params)
{
    uint32_t count = 1;
    while (params->sampler == GPU_TEXTURE && (params->width | params->height) >> count)
        count++;
    return count;
}

static void *storage_create(struct gpu *gpu, struct gpu_image *image, size_t size)
{
    image->storage = gpu_buffer_create(gpu, size, GPU_DEVICE);
    if (!image->storage)
        return NULL;
    image->allocated = image->storage->allocated;
    return image->storage->mapped;
}

static void host_texture_fill(struct gpu_image *image, const struct gpu_image_params *params)
{
    _Static_assert(TEXTURE_MAX_SIDE >> TEXTURE_MAX_LEVELS == 0, "every level has a place");
    struct host_texture *texture = &image->texture;
    texture->levels[0] = (uint32_t *)params->texels;
    texture->width = params->width;
    texture->height = params->height;
    texture->level_count = level_count(params);
    texture->is_srgb = params->format == VK_FORMAT_R8G8B8A8_SRGB;
    memcpy(texture->wrap, params->wrap, sizeof texture->wrap);
}

static void host_image_fill(struct gpu *gpu, struct gpu_image *image,
                            const struct gpu_image_params *params)
{
    struct host_image *texels = &image->texels;
    size_t size = (params->texels ? params->texel_size : sizeof(float)) * texels->width *
                  texels->height * texels->depth;
    texels->data = storage_create(gpu, image, size);
    if (texels->data && params->texels)
        memcpy(texels->data, params->texels, size);
}

static void device_image_fill(struct gpu *gpu, struct gpu_image *image,
                              const struct gpu_image_params *params)
{
    image->sampler = gpu->samplers[params->sampler + params->wrap[0] + 3 * params->wrap[1]];
    bool is_depth = params->format == VK_FORMAT_D32_SFLOAT;
    VkImageAspectFlags aspect = is_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
    VkImageUsageFlags attachment = is_depth ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT
                                            : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = params->depth ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
        .format = params->format,
        .extent = {params->width, params->height, image->texels.depth},
        .mipLevels = level_count(params),
        .arrayLayers = 1,
        .samples = params->is_multisampled ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT |
                 (params->texels ? VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT
                                 : attachment),
    };
    if (!image_allocate(gpu, image, &info, aspect))
        return;
    if (params->texels) {
        layout_change(gpu, image, aspect, VK_IMAGE_LAYOUT_GENERAL);
        texels_upload(gpu, image, params, info.extent.depth);
        mipmaps_fill(gpu, image, params, info.mipLevels);
    }
    layout_change(gpu, image, aspect, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
}

struct gpu_image *gpu_image_create(struct gpu *gpu, const struct gpu_image_params *params)
{
    struct gpu_image *image = gpu_object_create(gpu, sizeof *image);
    if (!image)
        return NULL;
    image->texels =
        (struct host_image){NULL, params->width, params->height, params->depth ? params->depth : 1};
    if (!gpu->info.host_draws)
        device_image_fill(gpu, image, params);
    else if (params->sampler == GPU_TEXTURE)
        host_texture_fill(image, params);
    else
        host_image_fill(gpu, image, params);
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
    gpu_free(gpu, image->memory);
    gpu_buffer_destroy(gpu, image->storage);
    free(image);
}
