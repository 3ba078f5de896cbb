// Recording, submitting and timing.
#include "pipeline/gpu/state.h"

#include <string.h>
#include <time.h>

enum { RING_ALIGNMENT = 256 }; // the most that a device may ask of a uniform buffer

static bool submission_init(struct gpu *gpu, struct gpu_submission *submission)
{
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
                                    .queueFamilyIndex = gpu->queue_family};
    if (!VK(vkCreateCommandPool(gpu->device, &pool, NULL, &submission->command_pool)))
        return false;
    VkCommandBufferAllocateInfo commands = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                            .commandPool = submission->command_pool,
                                            .commandBufferCount = 1};
    VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkDescriptorPoolCreateInfo descriptors = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = GPU_MAX_SETS,
        .poolSizeCount = 3,
        .pPoolSizes =
            (VkDescriptorPoolSize[]){
                {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, GPU_MAX_SETS * (FIRST_BUFFER - FIRST_UNIFORM)},
                {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, GPU_MAX_SETS * (FIRST_IMAGE - FIRST_BUFFER)},
                {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                 GPU_MAX_SETS * (BINDING_COUNT - FIRST_IMAGE)}},
    };
    VkQueryPoolCreateInfo queries = {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                     .queryType = VK_QUERY_TYPE_TIMESTAMP,
                                     .queryCount = GPU_MAX_TIMESTAMPS};
    return VK(vkAllocateCommandBuffers(gpu->device, &commands, &submission->commands)) &&
           VK(vkCreateFence(gpu->device, &fence, NULL, &submission->fence)) &&
           VK(vkCreateDescriptorPool(gpu->device, &descriptors, NULL,
                                     &submission->descriptor_pool)) &&
           VK(vkCreateQueryPool(gpu->device, &queries, NULL, &submission->query_pool));
}

bool gpu_commands_init(struct gpu *gpu)
{
    if (!submission_init(gpu, &gpu->submissions[0]) || !submission_init(gpu, &gpu->submissions[1]))
        return false;
    // The last block in the ring may be declared longer than what was written of it.
    gpu->ring =
        gpu_buffer_create(gpu, (size_t)2 * GPU_RING_BYTES + sizeof(lighting_params), GPU_UPLOAD);
    return !gpu_failed(gpu);
}

void gpu_commands_destroy(struct gpu *gpu)
{
    gpu_buffer_destroy(gpu, gpu->ring);
    for (int i = 0; i < 2; i++) {
        const struct gpu_submission *submission = &gpu->submissions[i];
        vkDestroyQueryPool(gpu->device, submission->query_pool, NULL);
        vkDestroyDescriptorPool(gpu->device, submission->descriptor_pool, NULL);
        vkDestroyFence(gpu->device, submission->fence, NULL);
        vkDestroyCommandPool(gpu->device, submission->command_pool, NULL);
    }
}

static void timestamp_write(struct gpu *gpu)
{
    if (!gpu->timestamp_bits)
        return;
    gpu_render_pass_end(gpu);
    struct gpu_submission *submission = &gpu->submissions[gpu->current];
    submission->timestamp_stages[submission->timestamp_count] = gpu->stage;
    vkCmdWriteTimestamp(gpu->commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, submission->query_pool,
                        submission->timestamp_count++);
    // lavapipe reads the clock only at the next barrier, so a dispatch before it would go untimed.
    gpu->timestamp_needs_barrier = gpu->info.is_cpu;
}

static void timestamps_read(struct gpu *gpu, const struct gpu_submission *submission)
{
    uint64_t ticks[GPU_MAX_TIMESTAMPS];
    if (!submission->timestamp_count ||
        !VK(vkGetQueryPoolResults(gpu->device, submission->query_pool, 0,
                                  submission->timestamp_count, sizeof ticks, ticks, sizeof *ticks,
                                  VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT)))
        return;
    uint64_t mask = UINT64_MAX >> (64 - gpu->timestamp_bits);
    for (uint32_t i = 0; i + 1 < submission->timestamp_count; i++) {
        enum stage stage = submission->timestamp_stages[i];
        uint64_t elapsed = (ticks[i + 1] - ticks[i]) & mask;
        if (stage != STAGE_COUNT && elapsed < mask / 2)
            gpu->stage_ms[stage] += (double)elapsed * gpu->limits.timestampPeriod / 1e6;
    }
}

// This waits even after a failure, since what the submission uses is about to be freed.
static void earlier_submission_wait(struct gpu *gpu)
{
    struct gpu_submission *earlier = &gpu->submissions[!gpu->current];
    if (!earlier->is_running)
        return;
    earlier->is_running = false;
    if (VK(vkWaitForFences(gpu->device, 1, &earlier->fence, VK_TRUE, UINT64_MAX)) &&
        !gpu_failed(gpu))
        timestamps_read(gpu, earlier);
}

bool gpu_submit(struct gpu *gpu)
{
    if (!gpu->is_recording)
        return !gpu_failed(gpu);
    gpu->is_recording = false;
    timestamp_write(gpu);
    gpu_order_host(gpu);
    struct gpu_submission *submission = &gpu->submissions[gpu->current];
    VkSubmitInfo submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                           .commandBufferCount = 1,
                           .pCommandBuffers = &gpu->commands};
    submission->is_running = VK(vkEndCommandBuffer(gpu->commands)) && !gpu_failed(gpu) &&
                             VK(vkResetFences(gpu->device, 1, &submission->fence)) &&
                             VK(vkQueueSubmit(gpu->queue, 1, &submit, submission->fence));
    earlier_submission_wait(gpu);
    gpu->current = !gpu->current;
    return !gpu_failed(gpu);
}

bool gpu_wait(struct gpu *gpu)
{
    gpu_submit(gpu);
    earlier_submission_wait(gpu);
    gpu_order_restart(gpu);
    return !gpu_failed(gpu);
}

static bool recording_begin(struct gpu *gpu)
{
    struct gpu_submission *submission = &gpu->submissions[gpu->current];
    gpu->commands = submission->commands;
    gpu->ring_used = gpu->sets_used = submission->timestamp_count = 0;
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    if (!VK(vkResetCommandPool(gpu->device, submission->command_pool, 0)) ||
        !VK(vkResetDescriptorPool(gpu->device, submission->descriptor_pool, 0)) ||
        !VK(vkBeginCommandBuffer(gpu->commands, &begin)))
        return false;
    gpu->is_recording = true;
    vkCmdResetQueryPool(gpu->commands, submission->query_pool, 0, GPU_MAX_TIMESTAMPS);
    timestamp_write(gpu);
    return true;
}

bool gpu_reserve(struct gpu *gpu, size_t ring_bytes)
{
    if (gpu->ring_used + ring_bytes + 2 * (size_t)RING_ALIGNMENT > GPU_RING_BYTES ||
        gpu->sets_used == GPU_MAX_SETS ||
        gpu->submissions[gpu->current].timestamp_count + 2 > GPU_MAX_TIMESTAMPS)
        gpu_submit(gpu);
    return !gpu_failed(gpu) && (gpu->is_recording || recording_begin(gpu));
}

size_t gpu_ring_write(struct gpu *gpu, const void *data, size_t size)
{
    size_t offset = (size_t)gpu->current * GPU_RING_BYTES + gpu->ring_used;
    memcpy((char *)gpu->ring->mapped + offset, data, size);
    gpu->ring_used += (size + RING_ALIGNMENT - 1) / RING_ALIGNMENT * RING_ALIGNMENT;
    return offset;
}

void gpu_time(struct gpu *gpu, enum stage stage)
{
    if (stage == gpu->stage)
        return;
    bool is_under_way = gpu->is_recording && gpu_reserve(gpu, 0);
    gpu->stage = stage;
    if (is_under_way)
        timestamp_write(gpu);
}

static double milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e3 * (double)now.tv_sec + 1e-6 * (double)now.tv_nsec;
}

bool gpu_host_begin(struct gpu *gpu)
{
    bool is_ready = gpu_wait(gpu);
    gpu->host_began_ms = milliseconds();
    return is_ready;
}

void gpu_host_end(struct gpu *gpu)
{
    if (gpu->stage != STAGE_COUNT)
        gpu->stage_ms[gpu->stage] += milliseconds() - gpu->host_began_ms;
}

enum stage gpu_hand_over(struct gpu *gpu, double stage_ms[STAGE_COUNT])
{
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        stage_ms[stage] += gpu->stage_ms[stage];
        gpu->stage_ms[stage] = 0;
    }
    enum stage timed = gpu->stage;
    gpu->stage = STAGE_COUNT;
    return timed;
}

bool gpu_finish(struct gpu *gpu, double stage_ms[STAGE_COUNT], struct failure *failure)
{
    bool succeeded = gpu_wait(gpu);
    gpu_hand_over(gpu, stage_ms);
    if (!succeeded)
        *failure = gpu->failure;
    if (gpu->failure.kind != FAILURE_DEVICE_LOST)
        gpu->failure.kind = FAILURE_NONE;
    return succeeded;
}

void gpu_dispatch(struct gpu *gpu, const struct gpu_dispatch *dispatch)
{
    struct gpu_pipeline pipeline = gpu_compute_pipeline(gpu, dispatch);
    VkDescriptorSet set = gpu_bind(gpu, &dispatch->bindings);
    if (gpu_failed(gpu))
        return;
    gpu_order_shaders(gpu, GPU_COMPUTE, &dispatch->bindings, pipeline.written_buffers,
                      (const struct gpu_buffer *[]){dispatch->indirect, NULL});
    vkCmdBindPipeline(gpu->commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline.handle);
    vkCmdBindDescriptorSets(gpu->commands, VK_PIPELINE_BIND_POINT_COMPUTE, gpu->pipeline_layout, 0,
                            1, &set, 0, NULL);
    if (dispatch->indirect)
        vkCmdDispatchIndirect(gpu->commands, dispatch->indirect->handle, 0);
    else
        vkCmdDispatch(gpu->commands, dispatch->groups[0], dispatch->groups[1], 1);
}
