// Puts a barrier before a command only if it uses a buffer that an earlier one wrote, or writes a
// buffer that an earlier one used. Render passes order their own attachments.
#include "pipeline/gpu/state.h"

#include <stdlib.h>

static const struct {
    VkPipelineStageFlags stages;
    VkAccessFlags reads, writes;
} scopes[GPU_COMMAND_KINDS] = {
    [GPU_TRANSFER] = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_READ_BIT,
                      VK_ACCESS_TRANSFER_WRITE_BIT},
    [GPU_COMPUTE] = {VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                     VK_ACCESS_INDIRECT_COMMAND_READ_BIT | VK_ACCESS_SHADER_READ_BIT,
                     VK_ACCESS_SHADER_WRITE_BIT},
    [GPU_GRAPHICS] = {VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                      VK_ACCESS_INDIRECT_COMMAND_READ_BIT | VK_ACCESS_INDEX_READ_BIT |
                          VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT | VK_ACCESS_SHADER_READ_BIT,
                      VK_ACCESS_SHADER_WRITE_BIT},
};

void gpu_render_pass_end(struct gpu *gpu)
{
    if (gpu->open_target)
        vkCmdEndRenderPass(gpu->commands);
    gpu->open_target = NULL;
}

static void barrier_record(struct gpu *gpu, uint32_t earlier_kinds, VkPipelineStageFlags stages,
                           VkAccessFlags accesses)
{
    VkPipelineStageFlags earlier_stages = 0;
    VkMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                               .dstAccessMask = accesses};
    for (int kind = 0; kind < GPU_COMMAND_KINDS; kind++) {
        if (earlier_kinds >> kind & 1) {
            earlier_stages |= scopes[kind].stages;
            barrier.srcAccessMask |= scopes[kind].writes;
        }
    }
    gpu_render_pass_end(gpu);
    vkCmdPipelineBarrier(gpu->commands, earlier_stages, stages, 0, 1, &barrier, 0, NULL, 0, NULL);
    gpu->timestamp_needs_barrier = false;
}

void gpu_order(struct gpu *gpu, enum gpu_command_kind kind, const struct gpu_use *uses,
               size_t count)
{
    uint64_t *waited = gpu->waited[kind];
    uint32_t awaited_kinds = 0;
    for (const struct gpu_use *use = uses; use < uses + count; use++) {
        for (int earlier = 0; use->buffer && earlier < GPU_COMMAND_KINDS; earlier++) {
            const struct gpu_history *history = &use->buffer->history;
            uint64_t last = use->writes ? history->used[earlier] : history->written[earlier];
            awaited_kinds |= (uint32_t)(last > waited[earlier]) << earlier;
        }
    }
    if (!awaited_kinds && kind == GPU_COMPUTE && gpu->timestamp_needs_barrier)
        awaited_kinds = 1 << GPU_COMPUTE;
    if (awaited_kinds)
        barrier_record(gpu, awaited_kinds, scopes[kind].stages,
                       scopes[kind].reads | scopes[kind].writes);
    if (kind != GPU_GRAPHICS)
        gpu_render_pass_end(gpu);
    for (int earlier = 0; earlier < GPU_COMMAND_KINDS; earlier++) {
        if (awaited_kinds >> earlier & 1)
            waited[earlier] = gpu->command_count;
    }

    gpu->command_count++;
    for (const struct gpu_use *use = uses; use < uses + count; use++) {
        if (!use->buffer)
            continue;
        // Passes hold buffers as constant, which says nothing of this bookkeeping.
        struct gpu_history *history = &((struct gpu_buffer *)use->buffer)->history;
        history->used[kind] = gpu->command_count;
        if (use->writes)
            history->written[kind] = gpu->command_count;
    }
}

void gpu_order_shaders(struct gpu *gpu, enum gpu_command_kind kind,
                       const struct gpu_bindings *bindings, uint32_t written_buffers,
                       const struct gpu_buffer *const other_inputs[2])
{
    enum { BOUND = FIRST_IMAGE - FIRST_BUFFER };
    struct gpu_use uses[BOUND + 2] = {[BOUND] = {other_inputs[0], false}, {other_inputs[1], false}};
    for (int i = 0; i < BOUND; i++)
        uses[i] = (struct gpu_use){bindings->buffers[i], written_buffers >> i & 1};
    gpu_order(gpu, kind, uses, BOUND + 2);
}

void gpu_order_host(struct gpu *gpu)
{
    barrier_record(gpu, (1 << GPU_COMMAND_KINDS) - 1, VK_PIPELINE_STAGE_HOST_BIT,
                   VK_ACCESS_HOST_READ_BIT | VK_ACCESS_HOST_WRITE_BIT);
}

void gpu_order_restart(struct gpu *gpu)
{
    for (int kind = 0; kind < GPU_COMMAND_KINDS; kind++)
        for (int earlier = 0; earlier < GPU_COMMAND_KINDS; earlier++)
            gpu->waited[kind][earlier] = gpu->command_count;
}

// The few numbers of the SPIR-V specification that gpu_shader_writes needs.
enum { HEADER_WORDS = 5, ID_BOUND_WORD = 3 };
enum { OP_TYPE_POINTER = 32, OP_FUNCTION = 54, OP_VARIABLE = 59, OP_DECORATE = 71 };
enum { OP_MEMBER_DECORATE = 72, DECORATION_NON_WRITABLE = 24, DECORATION_BINDING = 33 };

// Decorations come before types, and types before variables, so one pass is enough.
uint32_t gpu_shader_writes(struct gpu *gpu, struct gpu_shader shader)
{
    struct {
        uint32_t binding;
        bool is_read_only;
    } *ids = shader.code ? gpu_object_create(gpu, shader.code[ID_BOUND_WORD] * sizeof *ids) : NULL;
    if (!ids)
        return 0;
    uint32_t written = 0;
    const uint32_t *end = shader.code + shader.size / sizeof *shader.code;
    for (const uint32_t *at = shader.code + HEADER_WORDS;
         at < end && (at[0] & 0xffff) != OP_FUNCTION; at += at[0] >> 16) {
        uint32_t opcode = at[0] & 0xffff;
        if (opcode == OP_DECORATE && at[2] == DECORATION_BINDING)
            ids[at[1]].binding = at[3];
        else if ((opcode == OP_DECORATE && at[2] == DECORATION_NON_WRITABLE) ||
                 (opcode == OP_MEMBER_DECORATE && at[3] == DECORATION_NON_WRITABLE))
            ids[at[1]].is_read_only = true; // a shader here marks whole blocks, never one member
        else if (opcode == OP_TYPE_POINTER)
            ids[at[1]].is_read_only = ids[at[3]].is_read_only;
        else if (opcode == OP_VARIABLE && !ids[at[1]].is_read_only && !ids[at[2]].is_read_only &&
                 ids[at[2]].binding >= FIRST_BUFFER && ids[at[2]].binding < FIRST_IMAGE)
            written |= 1u << (ids[at[2]].binding - FIRST_BUFFER);
    }
    free(ids);
    return written;
}
