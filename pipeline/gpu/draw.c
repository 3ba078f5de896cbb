// Drawing with the graphics pipeline.
#include "pipeline/gpu/state.h"

#include <stdlib.h>

static const VkFormat color_format = VK_FORMAT_R16G16B16A16_SFLOAT;

#define ATTACHMENT_STAGES                                                                          \
    (VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT |      \
     VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT)
#define ATTACHMENT_WRITES                                                                          \
    (VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT | VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT)
#define ATTACHMENT_READS                                                                           \
    (VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_COLOR_ATTACHMENT_READ_BIT)

// A pass waits for the shaders that read its attachments, and later shaders wait for it.
static const VkSubpassDependency dependencies[] = {
    {.srcSubpass = VK_SUBPASS_EXTERNAL,
     .srcStageMask = GPU_SAMPLING_STAGES | ATTACHMENT_STAGES,
     .srcAccessMask = ATTACHMENT_WRITES,
     .dstStageMask = ATTACHMENT_STAGES,
     .dstAccessMask = ATTACHMENT_READS | ATTACHMENT_WRITES},
    {.dstSubpass = VK_SUBPASS_EXTERNAL,
     .srcStageMask = ATTACHMENT_STAGES,
     .srcAccessMask = ATTACHMENT_WRITES,
     .dstStageMask = GPU_SAMPLING_STAGES,
     .dstAccessMask = VK_ACCESS_SHADER_READ_BIT},
};

// Attachments are loaded and stored, so that a submission may come between any two draws. Between
// passes they are ready to be sampled.
static VkRenderPass render_pass_get(struct gpu *gpu, bool has_color, bool is_multisampled)
{
    VkRenderPass *pass = &gpu->render_passes[has_color][is_multisampled];
    if (*pass)
        return *pass;
    VkAttachmentDescription attachments[2];
    for (int i = 0; i < 2; i++)
        attachments[i] = (VkAttachmentDescription){
            .format = i ? color_format : VK_FORMAT_D32_SFLOAT,
            .samples = is_multisampled ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT,
            .loadOp = VK_ATTACHMENT_LOAD_OP_LOAD,
            .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
            .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
            .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
            .initialLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
            .finalLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
        };
    VkRenderPassCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .attachmentCount = 1 + has_color,
        .pAttachments = attachments,
        .subpassCount = 1,
        .pSubpasses =
            &(VkSubpassDescription){
                .colorAttachmentCount = has_color,
                .pColorAttachments =
                    &(VkAttachmentReference){1, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL},
                .pDepthStencilAttachment =
                    &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL}},
        .dependencyCount = 2,
        .pDependencies = dependencies,
    };
    VK(vkCreateRenderPass(gpu->device, &info, NULL, pass));
    return *pass;
}

struct gpu_target *gpu_target_create(struct gpu *gpu, uint32_t width, uint32_t height,
                                     bool has_color, bool is_multisampled)
{
    struct gpu_target *target = gpu_object_create(gpu, sizeof *target);
    if (!target)
        return NULL;
    *target = (struct gpu_target){.render_pass = render_pass_get(gpu, has_color, is_multisampled),
                                  .width = width,
                                  .height = height,
                                  .is_multisampled = is_multisampled};
    struct gpu_image_params image = {.format = VK_FORMAT_D32_SFLOAT,
                                     .width = width,
                                     .height = height,
                                     .sampler = has_color ? GPU_NEAREST : GPU_COMPARE,
                                     .is_multisampled = is_multisampled};
    target->depth = gpu_image_create(gpu, &image);
    image.format = color_format;
    target->color = has_color ? gpu_image_create(gpu, &image) : NULL;
    if (target->depth && gpu->info.host_draws)
        return target;
    if (target->depth && !gpu_failed(gpu)) {
        VkFramebufferCreateInfo info = {
            .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
            .renderPass = target->render_pass,
            .attachmentCount = 1 + has_color,
            .pAttachments =
                (VkImageView[]){target->depth->view, target->color ? target->color->view : NULL},
            .width = width,
            .height = height,
            .layers = 1,
        };
        if (VK(vkCreateFramebuffer(gpu->device, &info, NULL, &target->framebuffer)))
            return target;
    }
    gpu_target_destroy(gpu, target);
    return NULL;
}

void gpu_target_destroy(struct gpu *gpu, struct gpu_target *target)
{
    if (!target)
        return;
    gpu_wait(gpu);
    vkDestroyFramebuffer(gpu->device, target->framebuffer, NULL);
    gpu_image_destroy(gpu, target->color);
    gpu_image_destroy(gpu, target->depth);
    free(target);
}

static void target_open(struct gpu *gpu, const struct gpu_target *target)
{
    if (gpu->open_target == target)
        return;
    gpu_render_pass_end(gpu);
    VkRenderPassBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   .renderPass = target->render_pass,
                                   .framebuffer = target->framebuffer,
                                   .renderArea.extent = {target->width, target->height}};
    vkCmdBeginRenderPass(gpu->commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    gpu->open_target = target;
}

static void attachment_clear(struct gpu *gpu, const struct gpu_target *target, VkRect2D area,
                             VkImageAspectFlags aspect)
{
    if (!gpu_reserve(gpu, 0))
        return;
    target_open(gpu, target);
    vkCmdClearAttachments(gpu->commands, 1, &(VkClearAttachment){.aspectMask = aspect}, 1,
                          &(VkClearRect){.rect = area, .layerCount = 1});
}

void gpu_target_clear(struct gpu *gpu, const struct gpu_target *target, VkRect2D area)
{
    if (gpu->info.host_draws) {
        for (size_t y = 0; y < area.extent.height; y++)
            gpu_fill(gpu, target->depth->storage,
                     sizeof(float) * ((area.offset.y + y) * target->width + area.offset.x),
                     sizeof(float) * area.extent.width, 0);
        return;
    }
    attachment_clear(gpu, target, area, VK_IMAGE_ASPECT_DEPTH_BIT);
    if (target->color)
        gpu_target_clear_color(gpu, target, area);
}

void gpu_target_clear_color(struct gpu *gpu, const struct gpu_target *target, VkRect2D area)
{
    attachment_clear(gpu, target, area, VK_IMAGE_ASPECT_COLOR_BIT);
}

void gpu_draw(struct gpu *gpu, const struct gpu_draw *draw)
{
    if (gpu_failed(gpu))
        return;
    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, draw);
    VkDescriptorSet set = gpu_bind(gpu, &draw->bindings);
    if (gpu_failed(gpu))
        return;
    gpu_order_shaders(gpu, GPU_GRAPHICS, &draw->bindings, pipeline.written_buffers,
                      (const struct gpu_buffer *[]){draw->vertices, draw->indices});
    target_open(gpu, draw->target);
    VkViewport viewport = {(float)draw->viewport.offset.x,
                           (float)draw->viewport.offset.y,
                           (float)draw->viewport.extent.width,
                           (float)draw->viewport.extent.height,
                           0,
                           1};
    vkCmdBindPipeline(gpu->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline.handle);
    vkCmdBindDescriptorSets(gpu->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, gpu->pipeline_layout, 0,
                            1, &set, 0, NULL);
    vkCmdSetViewport(gpu->commands, 0, 1, &viewport);
    vkCmdSetScissor(gpu->commands, 0, 1, &draw->scissor);
    if (draw->vertices)
        vkCmdBindVertexBuffers(gpu->commands, 0, 1, &draw->vertices->handle, &(VkDeviceSize){0});
    if (draw->mesh_groups[0]) {
        ((PFN_vkCmdDrawMeshTasksEXT)vkGetDeviceProcAddr(gpu->device, "vkCmdDrawMeshTasksEXT"))(
            gpu->commands, draw->mesh_groups[0], draw->mesh_groups[1], 1);
    } else if (draw->indices) {
        vkCmdBindIndexBuffer(gpu->commands, draw->indices->handle, 0, VK_INDEX_TYPE_UINT32);
        vkCmdDrawIndexed(gpu->commands, draw->count, draw->instances, draw->first, 0, 0);
    } else {
        vkCmdDraw(gpu->commands, draw->count, draw->instances, draw->first, 0);
    }
}
