// What the files of pipeline/gpu/ share.
#ifndef GROOMD_PIPELINE_GPU_STATE_H
#define GROOMD_PIPELINE_GPU_STATE_H

#include "pipeline/gpu/gpu.h"

// These are the limits of one submission.
enum { GPU_RING_BYTES = 1 << 20, GPU_MAX_SETS = 512, GPU_MAX_TIMESTAMPS = 512 };
enum { GPU_MAX_SPARES = 64 };

#define GPU_SAMPLING_STAGES                                                                        \
    (VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT)

struct gpu_program;

// There are two, so that one can be recorded while the device runs the other.
struct gpu_submission {
    VkCommandPool command_pool;
    VkCommandBuffer commands;
    VkFence fence;
    VkDescriptorPool descriptor_pool;
    VkQueryPool query_pool;
    bool is_running; // it was submitted, and has not been waited for
    uint32_t timestamp_count;
    enum stage timestamp_stages[GPU_MAX_TIMESTAMPS];
};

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
    struct gpu_allocation spares[GPU_MAX_SPARES]; // the oldest comes first
    uint32_t spare_count;
    size_t spare_bytes;

    // Commands of kind a are ordered after those of kind b up to the number waited[a][b].
    uint64_t command_count, waited[GPU_COMMAND_KINDS][GPU_COMMAND_KINDS];

    VkDescriptorSetLayout set_layout;
    VkPipelineLayout pipeline_layout;
    VkSampler samplers[GPU_SAMPLERS];
    VkRenderPass render_passes[2][2]; // by colour and multisampling
    struct gpu_program *programs;
    // For bindings that a command has no use for. lavapipe reads every one of them.
    struct gpu_buffer *blank_buffer;
    struct gpu_image *blank_image, *blank_volume;

    struct gpu_submission submissions[2];
    uint32_t current;        // the one that is being recorded, or is next; it is never running
    struct gpu_buffer *ring; // uniforms and uploads, with a half for each submission

    // All of these start afresh with each submission.
    VkCommandBuffer commands;
    const struct gpu_target *open_target;
    bool is_recording;
    bool timestamp_needs_barrier;
    size_t ring_used;
    uint32_t sets_used;

    enum stage stage;
    double host_began_ms, stage_ms[STAGE_COUNT];
};

bool gpu_check(struct gpu *gpu, VkResult result, const char *call);
#define VK(call) gpu_check(gpu, (call), #call)

// Creates the instance, and chooses the physical device and its queue family.
bool gpu_select(struct gpu *gpu, const struct renderer_params *params);
// The extension and the structure that enables its features are optional.
bool gpu_device_open(struct gpu *gpu, const char *extension, void *extension_features);

bool gpu_commands_init(struct gpu *gpu);
// The device must be idle.
void gpu_commands_destroy(struct gpu *gpu);
// Makes room for one more command and `ring_bytes`, by submitting the earlier ones if need be.
bool gpu_reserve(struct gpu *gpu, size_t ring_bytes);
// Copies into room that was reserved, and returns the offset in the ring.
size_t gpu_ring_write(struct gpu *gpu, const void *data, size_t size);
// Reserves, and fills a descriptor set.
VkDescriptorSet gpu_bind(struct gpu *gpu, const struct gpu_bindings *bindings);

struct gpu_use {
    const struct gpu_buffer *buffer; // or NULL
    bool writes;
};

// Call one of these before each command. Any but a draw ends the render pass, and a draw may.
void gpu_order(struct gpu *gpu, enum gpu_command_kind kind, const struct gpu_use *uses,
               size_t count);
void gpu_order_shaders(struct gpu *gpu, enum gpu_command_kind kind,
                       const struct gpu_bindings *bindings, uint32_t written_buffers,
                       const struct gpu_buffer *const other_inputs[2]);
// Ends a submission, so that the host may use what it wrote.
void gpu_order_host(struct gpu *gpu);
// Call this once every submission has been waited for. No later command needs a barrier for them.
void gpu_order_restart(struct gpu *gpu);
void gpu_render_pass_end(struct gpu *gpu);
// Returns a bit for each buffer binding that the shader declares and does not call read-only.
uint32_t gpu_shader_writes(struct gpu *gpu, struct gpu_shader shader);

struct gpu_pipeline {
    VkPipeline handle;
    uint32_t written_buffers;
};

bool gpu_layouts_init(struct gpu *gpu);
// The caller owns this one. The next two are kept with the device.
VkPipeline gpu_compute_pipeline_create(struct gpu *gpu, struct gpu_shader shader,
                                       const uint32_t constants[CONSTANT_COUNT],
                                       VkPipelineCreateFlags flags);
struct gpu_pipeline gpu_compute_pipeline(struct gpu *gpu, const struct gpu_dispatch *dispatch);
struct gpu_pipeline gpu_graphics_pipeline(struct gpu *gpu, const struct gpu_draw *draw);
void gpu_programs_destroy(struct gpu *gpu);

bool gpu_samplers_init(struct gpu *gpu);
// Allocates within the budget. `allocation` starts zeroed, and may be freed whatever the result.
bool gpu_allocate(struct gpu *gpu, VkMemoryRequirements needs, enum gpu_memory use, bool is_mapped,
                  struct gpu_allocation *allocation);
void gpu_free(struct gpu *gpu, struct gpu_allocation allocation);
// Zeroed host memory, or NULL if that or anything earlier failed.
void *gpu_object_create(struct gpu *gpu, size_t size);

#endif
