// Pipelines, compiled at their first use and then kept.
#include "pipeline/gpu/state.h"

#include <stdlib.h>
#include <string.h>

struct program_key {
    const uint32_t *code[2];
    uint32_t constants[CONSTANT_COUNT];
    VkRenderPass render_pass;
    VkCullModeFlags cull;
    enum gpu_blend blend;
};

struct gpu_program {
    struct gpu_program *next;
    struct program_key key;
    struct gpu_pipeline pipeline;
};

static struct gpu_program *program_find(struct gpu *gpu, struct program_key key,
                                        const uint32_t constants[CONSTANT_COUNT])
{
    memcpy(key.constants, constants, sizeof key.constants);
    for (struct gpu_program *program = gpu->programs; program; program = program->next)
        if (memcmp(&program->key, &key, sizeof key) == 0)
            return program;
    struct gpu_program *program = gpu_object_create(gpu, sizeof *program);
    if (program) {
        *program = (struct gpu_program){.next = gpu->programs, .key = key};
        gpu->programs = program;
    }
    return program;
}

static VkSpecializationInfo specialization_of(const uint32_t constants[CONSTANT_COUNT],
                                              VkSpecializationMapEntry entries[CONSTANT_COUNT])
{
    for (uint32_t i = 0; i < CONSTANT_COUNT; i++)
        entries[i] = (VkSpecializationMapEntry){i, i * sizeof *constants, sizeof *constants};
    return (VkSpecializationInfo){CONSTANT_COUNT, entries, CONSTANT_COUNT * sizeof *constants,
                                  constants};
}

static VkPipelineShaderStageCreateInfo stage_create(struct gpu *gpu, struct gpu_shader shader,
                                                    VkShaderStageFlagBits kind,
                                                    const VkSpecializationInfo *specialization)
{
    VkPipelineShaderStageCreateInfo stage = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = kind,
        .pName = "main",
        .pSpecializationInfo = specialization};
    VkShaderModuleCreateInfo module = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                       .codeSize = shader.size,
                                       .pCode = shader.code};
    if (shader.code)
        VK(vkCreateShaderModule(gpu->device, &module, NULL, &stage.module));
    return stage;
}

VkPipeline gpu_compute_pipeline_create(struct gpu *gpu, struct gpu_shader shader,
                                       const uint32_t constants[CONSTANT_COUNT],
                                       VkPipelineCreateFlags flags)
{
    VkSpecializationMapEntry entries[CONSTANT_COUNT];
    VkSpecializationInfo specialization = specialization_of(constants, entries);
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = flags,
        .stage = stage_create(gpu, shader, VK_SHADER_STAGE_COMPUTE_BIT, &specialization),
        .layout = gpu->pipeline_layout,
    };
    VkPipeline pipeline = VK_NULL_HANDLE;
    if (!gpu_failed(gpu))
        VK(vkCreateComputePipelines(gpu->device, NULL, 1, &info, NULL, &pipeline));
    vkDestroyShaderModule(gpu->device, info.stage.module, NULL);
    return pipeline;
}

struct gpu_pipeline gpu_compute_pipeline(struct gpu *gpu, const struct gpu_dispatch *dispatch)
{
    struct gpu_program *program = program_find(
        gpu, (struct program_key){.code = {dispatch->shader.code}}, dispatch->constants);
    if (!program || program->pipeline.handle)
        return program ? program->pipeline : (struct gpu_pipeline){0};
    program->pipeline.written_buffers = gpu_shader_writes(gpu, dispatch->shader);
    program->pipeline.handle =
        gpu_compute_pipeline_create(gpu, dispatch->shader, dispatch->constants, 0);
    return program->pipeline;
}

static void graphics_pipeline_create(struct gpu *gpu, const struct gpu_draw *draw,
                                     const VkPipelineShaderStageCreateInfo stages[2],
                                     VkPipeline *pipeline)
{
    const VkPipelineVertexInputStateCreateInfo no_vertices = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    const VkPipelineInputAssemblyStateCreateInfo assembly = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = draw->topology,
        .primitiveRestartEnable = draw->topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP};
    const VkPipelineViewportStateCreateInfo viewport = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
        .viewportCount = 1,
        .scissorCount = 1};
    const VkPipelineRasterizationStateCreateInfo rasterization = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .cullMode = draw->cull,
        .depthBiasEnable = draw->slope_bias != 0,
        .depthBiasSlopeFactor = draw->slope_bias,
        .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo multisample = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples =
            draw->target->is_multisampled ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT};
    const VkPipelineDepthStencilStateCreateInfo depth = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = VK_TRUE,
        .depthWriteEnable = draw->blend == GPU_REPLACE,
        .depthCompareOp =
            draw->blend == GPU_REPLACE ? VK_COMPARE_OP_GREATER_OR_EQUAL : VK_COMPARE_OP_GREATER};
    const VkPipelineColorBlendAttachmentState attachment = {
        .blendEnable = draw->blend != GPU_REPLACE,
        .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
        .dstColorBlendFactor = draw->blend == GPU_ABSORB ? VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR
                                                         : VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
        .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
        .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
        .alphaBlendOp = draw->blend == GPU_ABSORB ? VK_BLEND_OP_MAX : VK_BLEND_OP_ADD,
        .colorWriteMask = 0xf};
    const VkPipelineColorBlendStateCreateInfo blend = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = draw->target->color != NULL,
        .pAttachments = &attachment};
    const VkPipelineDynamicStateCreateInfo dynamic = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
        .dynamicStateCount = 2,
        .pDynamicStates = (VkDynamicState[]){VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR}};
    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = draw->fragment.code ? 2 : 1,
        .pStages = stages,
        .pVertexInputState = draw->vertex_layout ? draw->vertex_layout : &no_vertices,
        .pInputAssemblyState = &assembly,
        .pViewportState = &viewport,
        .pRasterizationState = &rasterization,
        .pMultisampleState = &multisample,
        .pDepthStencilState = &depth,
        .pColorBlendState = &blend,
        .pDynamicState = &dynamic,
        .layout = gpu->pipeline_layout,
        .renderPass = draw->target->render_pass,
    };
    VK(vkCreateGraphicsPipelines(gpu->device, NULL, 1, &info, NULL, pipeline));
}

struct gpu_pipeline gpu_graphics_pipeline(struct gpu *gpu, const struct gpu_draw *draw)
{
    struct gpu_program *program =
        program_find(gpu,
                     (struct program_key){.code = {draw->vertex.code, draw->fragment.code},
                                          .render_pass = draw->target->render_pass,
                                          .cull = draw->cull,
                                          .blend = draw->blend},
                     draw->constants);
    if (!program || program->pipeline.handle)
        return program ? program->pipeline : (struct gpu_pipeline){0};
    VkSpecializationMapEntry entries[CONSTANT_COUNT];
    VkSpecializationInfo specialization = specialization_of(draw->constants, entries);
    program->pipeline.written_buffers =
        gpu_shader_writes(gpu, draw->vertex) | gpu_shader_writes(gpu, draw->fragment);
    const VkPipelineShaderStageCreateInfo stages[2] = {
        stage_create(gpu, draw->vertex,
                     draw->mesh_groups[0] ? VK_SHADER_STAGE_MESH_BIT_EXT
                                          : VK_SHADER_STAGE_VERTEX_BIT,
                     &specialization),
        stage_create(gpu, draw->fragment, VK_SHADER_STAGE_FRAGMENT_BIT, &specialization)};
    if (!gpu_failed(gpu))
        graphics_pipeline_create(gpu, draw, stages, &program->pipeline.handle);
    for (int i = 0; i < 2; i++)
        vkDestroyShaderModule(gpu->device, stages[i].module, NULL);
    return program->pipeline;
}

void gpu_programs_destroy(struct gpu *gpu)
{
    while (gpu->programs) {
        struct gpu_program *program = gpu->programs;
        gpu->programs = program->next;
        vkDestroyPipeline(gpu->device, program->pipeline.handle, NULL);
        free(program);
    }
}
