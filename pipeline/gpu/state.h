// What the files of pipeline/gpu/ share.
#ifndef GROOMD_PIPELINE_GPU_STATE_H
#define GROOMD_PIPELINE_GPU_STATE_H

#include "pipeline/gpu/gpu.h"

enum { GPU_RING_BYTES = 2 << 20, GPU_MAX_SETS = 512, GPU_MAX_TIMESTAMPS = 512 };

struct gpu_program;

struct gpu {
    struct gpu_info info;
    struct failure failure, later_failure;

    VkInstance instance;
    VkDebugUtilsMessengerEXT messenger;
    VkPhysicalDevice physical;
    VkPhysicalDeviceLimits limits;
    VkPhysicalDeviceMemoryProperties memory_types;
    VkDevice device;
    VkQueue queue;
    uint32_t queue_family, timestamp_bits;

    bool (*reclaim)(void *context);
    void *reclaim_context;

    VkDescriptorSetLayout set_layout;
    VkPipelineLayout pipeline_layout;
    VkSampler samplers[GPU_SAMPLERS];
    VkRenderPass render_passes[2][2]; // by colour and multisampling
    struct gpu_program *programs;
    // For bindings that a command has no use for. lavapipe reads every one of them.
    struct gpu_buffer *blank_buffer;
    struct gpu_image *blank_image, *blank_volume;

    // All of these start afresh with each submission.
    VkCommandPool command_pool;
    VkCommandBuffer commands;
    VkFence fence;
    VkDescriptorPool descriptor_pool;
    VkQueryPool query_pool;
    struct gpu_buffer *ring; // uniforms and uploads
    const struct gpu_target *open_target;
    bool is_recording;
    size_t ring_used;
    uint32_t sets_used, timestamp_count;
    enum stage stage, timestamp_stages[GPU_MAX_TIMESTAMPS];

    double host_began_ms, stage_ms[STAGE_COUNT];
};

bool gpu_check(struct gpu *gpu, VkResult result, const char *call);
#define VK(call) gpu_check(gpu, (call), #call)

// Creates the instance, and chooses the physical device and its queue family.
bool gpu_select(struct gpu *gpu, const struct renderer_params *params);

bool gpu_commands_init(struct gpu *gpu);
// Makes room for one more command and `ring_bytes`, by submitting the earlier ones if need be.
bool gpu_reserve(struct gpu *gpu, size_t ring_bytes);
// Copies into room that was reserved, and returns the offset in the ring.
size_t gpu_ring_write(struct gpu *gpu, const void *data, size_t size);
// Ends any render pass, and orders the next command after all earlier ones.
void gpu_barrier(struct gpu *gpu);
// Reserves, and fills a descriptor set.
VkDescriptorSet gpu_bind(struct gpu *gpu, const struct gpu_bindings *bindings);

bool gpu_layouts_init(struct gpu *gpu);
VkPipeline gpu_compute_pipeline(struct gpu *gpu, const struct gpu_dispatch *dispatch);
VkPipeline gpu_graphics_pipeline(struct gpu *gpu, const struct gpu_draw *draw);
void gpu_programs_destroy(struct gpu *gpu);

bool gpu_samplers_init(struct gpu *gpu);
// Allocates within the budget. `allocated` is set on success; gpu_free takes it back.
bool gpu_allocate(struct gpu *gpu, VkMemoryRequirements needs, enum gpu_memory use,
                  VkDeviceMemory *memory, size_t *allocated);
void gpu_free(struct gpu *gpu, VkDeviceMemory memory, size_t allocated);
// Zeroed host memory, or NULL if that or anything earlier failed.
void *gpu_object_create(struct gpu *gpu, size_t size);

#endif
