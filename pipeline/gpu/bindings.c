// The one descriptor set layout, and sets of it.
#include "pipeline/gpu/state.h"

static VkDescriptorType binding_type(uint32_t binding)
{
    if (binding < FIRST_BUFFER)
        return VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
    return binding < FIRST_IMAGE ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER
                                 : VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

bool gpu_layouts_init(struct gpu *gpu)
{
    VkDescriptorSetLayoutBinding bindings[BINDING_COUNT];
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){
            .binding = i,
            .descriptorType = binding_type(i),
            .descriptorCount = 1,
            .stageFlags = VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_VERTEX_BIT |
                          VK_SHADER_STAGE_FRAGMENT_BIT |
                          (gpu->info.has_mesh_shaders ? VK_SHADER_STAGE_MESH_BIT_EXT : 0),
        };
    VkDescriptorSetLayoutCreateInfo set = {.sType =
                                               VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                           .bindingCount = BINDING_COUNT,
                                           .pBindings = bindings};
    VkPipelineLayoutCreateInfo pipeline = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                           .setLayoutCount = 1,
                                           .pSetLayouts = &gpu->set_layout};
    return VK(vkCreateDescriptorSetLayout(gpu->device, &set, NULL, &gpu->set_layout)) &&
           VK(vkCreatePipelineLayout(gpu->device, &pipeline, NULL, &gpu->pipeline_layout));
}

static VkDescriptorBufferInfo buffer_describe(struct gpu *gpu, const struct gpu_bindings *bindings,
                                              uint32_t binding)
{
    if (binding < FIRST_BUFFER && bindings->uniforms[binding].data) {
        size_t size = bindings->uniforms[binding].size;
        size_t declared = bindings->uniforms[binding].declared_size;
        return (VkDescriptorBufferInfo){gpu->ring->handle,
                                        gpu_ring_write(gpu, bindings->uniforms[binding].data, size),
                                        declared ? declared : size};
    }
    const struct gpu_buffer *buffer =
        binding < FIRST_BUFFER ? NULL : bindings->buffers[binding - FIRST_BUFFER];
    if (!buffer)
        buffer = gpu->blank_buffer;
    if (buffer->size > gpu->info.max_binding_bytes)
        fail(gpu_failure(gpu), FAILURE_TOO_LARGE,
             "this needs a buffer of %zu MB, and the device binds %zu MB at most",
             buffer->size >> 20, gpu->info.max_binding_bytes >> 20);
    return (VkDescriptorBufferInfo){buffer->handle, 0, buffer->size};
}

VkDescriptorSet gpu_bind(struct gpu *gpu, const struct gpu_bindings *bindings)
{
    // This may begin the other submission, which has a pool of its own.
    if (!gpu_reserve(gpu, bindings->uniforms[0].size + bindings->uniforms[1].size))
        return VK_NULL_HANDLE;
    VkDescriptorSet set = VK_NULL_HANDLE;
    VkDescriptorSetAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = gpu->submissions[gpu->current].descriptor_pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &gpu->set_layout};
    if (!VK(vkAllocateDescriptorSets(gpu->device, &allocation, &set)))
        return VK_NULL_HANDLE;
    gpu->sets_used++;

    VkWriteDescriptorSet writes[BINDING_COUNT];
    VkDescriptorBufferInfo buffers[BINDING_COUNT] = {0};
    VkDescriptorImageInfo images[BINDING_COUNT] = {0};
    for (uint32_t i = 0; i < BINDING_COUNT; i++) {
        if (i < FIRST_IMAGE) {
            buffers[i] = buffer_describe(gpu, bindings, i);
        } else {
            const struct gpu_image *image = bindings->images[i - FIRST_IMAGE];
            image = image ? image : gpu->blank_image;
            images[i] = (VkDescriptorImageInfo){image->sampler, image->view, image->layout};
        }
        writes[i] = (VkWriteDescriptorSet){.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                           .dstSet = set,
                                           .dstBinding = i,
                                           .descriptorCount = 1,
                                           .descriptorType = binding_type(i),
                                           .pImageInfo = &images[i],
                                           .pBufferInfo = &buffers[i]};
    }
    if (!gpu_failed(gpu))
        vkUpdateDescriptorSets(gpu->device, BINDING_COUNT, writes, 0, NULL);
    return set;
}
