// The Vulkan device, with the few things that passes need of it. One thread uses it at a time.
//
// Commands run in the order recorded, each seeing what the earlier ones wrote. The first failure
// sticks: later calls do nothing, and gpu_finish reports it. So a pass need not check each call.
#ifndef GROOMD_PIPELINE_GPU_GPU_H
#define GROOMD_PIPELINE_GPU_GPU_H

#include "pipeline/api/renderer.h"
#include "pipeline/base/host_image.h"
#include "shaders/interface.h"

#include <vulkan/vulkan.h>

struct gpu;

struct gpu *gpu_create(const struct renderer_params *params, struct failure *failure);
void gpu_destroy(struct gpu *gpu);

struct gpu_info {
    char name[256], driver[256];
    const char *type;
    bool is_cpu;
    bool host_draws;
    bool has_mesh_shaders;   // and they were asked for
    bool maps_device_memory; // every buffer has `mapped`
    uint32_t subgroup_size, min_subgroup_size;
    struct skipped_devices skipped;
    size_t max_binding_bytes;
    size_t memory_budget, memory_used;
};

const struct gpu_info *gpu_info(const struct gpu *gpu);

// For a device that maps its memory, when the host does the drawing. From here on an image or a
// target is only its texels, and fills and copies happen at once.
void gpu_leave_drawing_to_host(struct gpu *gpu);

// ---- Failures

bool gpu_failed(const struct gpu *gpu);
// Where to report a failure of one's own, with fail(). An earlier one is kept.
struct failure *gpu_failure(struct gpu *gpu);

// ---- Memory

// Called when an allocation does not fit. Frees something, or returns false.
void gpu_set_reclaim(struct gpu *gpu, bool (*reclaim)(void *context), void *context);

enum gpu_memory { GPU_DEVICE, GPU_UPLOAD, GPU_DOWNLOAD };

// Memory that has been freed is kept for the next frames. This gives it back to the driver.
void gpu_free_spare_memory(struct gpu *gpu);

struct gpu_allocation {
    VkDeviceMemory handle;
    size_t size;
    uint32_t type;
    void *mapped;
};

enum gpu_command_kind { GPU_TRANSFER, GPU_COMPUTE, GPU_GRAPHICS, GPU_COMMAND_KINDS };

// The numbers of the last commands of each kind that used a buffer, and that wrote it.
struct gpu_history {
    uint64_t used[GPU_COMMAND_KINDS], written[GPU_COMMAND_KINDS];
};

struct gpu_buffer {
    VkBuffer handle;
    struct gpu_allocation memory;
    struct gpu_history history;
    size_t size, allocated;
    void *mapped; // or NULL
};

// GPU_TEXTURE makes a mesh's texture, which has mipmaps. It stands for nine samplers, one for each
// way to wrap.
enum gpu_sampler { GPU_CLAMP, GPU_WRAP_AROUND, GPU_NEAREST, GPU_COMPARE, GPU_TEXTURE };
enum { GPU_SAMPLERS = GPU_TEXTURE + 9 };

struct gpu_image_params {
    VkFormat format;
    uint32_t width, height;
    uint32_t depth; // 0 makes it two-dimensional
    enum gpu_sampler sampler;
    uint8_t wrap[2]; // of a GPU_TEXTURE: enum texture_wrap
    bool is_multisampled;
    const void *texels; // NULL makes it an attachment; a GPU_TEXTURE's must outlive the image
    size_t texel_size;
};

struct gpu_image {
    VkImage handle;
    VkImageView view;
    struct gpu_allocation memory;
    VkSampler sampler;
    VkImageLayout layout;
    size_t allocated;
    struct host_image texels;    // it has data only when the host does the drawing
    struct host_texture texture; // which a GPU_TEXTURE has here instead
    struct gpu_buffer *storage;  // of that data
};

// Creating returns NULL once the device has failed. Destroying accepts NULL, and first waits for
// what has been recorded.
struct gpu_buffer *gpu_buffer_create(struct gpu *gpu, size_t size, enum gpu_memory memory);
void gpu_buffer_destroy(struct gpu *gpu, struct gpu_buffer *buffer);
struct gpu_image *gpu_image_create(struct gpu *gpu, const struct gpu_image_params *params);
void gpu_image_destroy(struct gpu *gpu, struct gpu_image *image);

// ---- Commands

// For a part of a buffer that no recorded command uses yet.
void gpu_upload(struct gpu *gpu, struct gpu_buffer *buffer, size_t offset, const void *data,
                size_t size);
void gpu_fill(struct gpu *gpu, struct gpu_buffer *buffer, size_t offset, size_t size, uint8_t byte);
void gpu_copy(struct gpu *gpu, const struct gpu_buffer *from, struct gpu_buffer *to, size_t offset,
              size_t size);

struct gpu_shader {
    const uint32_t *code; // SPIR-V, which lives for good
    size_t size;
};
#define GPU_SHADER(array) ((struct gpu_shader){(array), sizeof(array)})

// For a sampler3D that must be bound and is not read.
const struct gpu_image *gpu_blank_volume(const struct gpu *gpu);

// Each array is numbered from its first binding in interface.h. NULL binds a blank buffer, or a
// blank 2D image.
struct gpu_bindings {
    struct {
        const void *data;
        size_t size;
        size_t declared_size; // where the shader's block is longer than what it reads
    } uniforms[FIRST_BUFFER - FIRST_UNIFORM];
    const struct gpu_buffer *buffers[FIRST_IMAGE - FIRST_BUFFER];
    const struct gpu_image *images[BINDING_COUNT - FIRST_IMAGE];
};

// A shader is compiled for each set of specialisation constants, at its first use.
struct gpu_dispatch {
    struct gpu_shader shader;
    uint32_t constants[CONSTANT_COUNT];
    struct gpu_bindings bindings;
    uint32_t groups[2];
    const struct gpu_buffer *indirect; // instead of `groups`
};

void gpu_dispatch(struct gpu *gpu, const struct gpu_dispatch *dispatch);

// Depth is reversed: 0 is far away, and the greater value wins.
struct gpu_target {
    struct gpu_image *color, *depth;
    VkRenderPass render_pass;
    VkFramebuffer framebuffer;
    uint32_t width, height;
    bool is_multisampled; // 4 samples
};

struct gpu_target *gpu_target_create(struct gpu *gpu, uint32_t width, uint32_t height,
                                     bool has_color, bool is_multisampled);
void gpu_target_destroy(struct gpu *gpu, struct gpu_target *target);
void gpu_target_clear(struct gpu *gpu, const struct gpu_target *target, VkRect2D area);
void gpu_target_clear_color(struct gpu *gpu, const struct gpu_target *target, VkRect2D area);

// A draw that blends leaves the depths as they are, and shows only where it is strictly nearer.
enum gpu_blend {
    GPU_REPLACE,
    GPU_OVER,   // with premultiplied alpha
    GPU_ABSORB, // each colour goes over the other as if it were its own alpha; the greater alpha
                // stays
};

struct gpu_draw {
    struct gpu_shader vertex, fragment; // the second is optional
    uint32_t constants[CONSTANT_COUNT];
    struct gpu_bindings bindings;
    const struct gpu_target *target;
    VkRect2D viewport, scissor;
    VkPrimitiveTopology topology;
    VkCullModeFlags cull; // a front face is one that looks counter-clockwise
    enum gpu_blend blend;
    float slope_bias;
    const VkPipelineVertexInputStateCreateInfo *vertex_layout; // the same for each use of a shader
    const struct gpu_buffer *vertices, *indices;               // both optional
    uint32_t first, count, instances;
    uint32_t mesh_groups[2]; // if these are set, `vertex` is a mesh shader and takes no input
};

void gpu_draw(struct gpu *gpu, const struct gpu_draw *draw);

// Counts the device's time from here on towards a stage, or towards none with STAGE_COUNT.
void gpu_time(struct gpu *gpu, enum stage stage);
// The host's own work on mapped memory goes between these two, and counts towards the same stage.
// The first waits for the device, and returns false if it has failed.
bool gpu_host_begin(struct gpu *gpu);
void gpu_host_end(struct gpu *gpu);

// Starts what has been recorded, and waits only for the submission before it. So the device has
// work while the host records more.
bool gpu_submit(struct gpu *gpu);
// Runs what has been recorded, after which the host may read and write mapped buffers.
bool gpu_wait(struct gpu *gpu);

// Adds the times so far to `stage_ms`, and returns the stage that was being timed. Call this after
// gpu_wait, before another frame uses the device.
enum stage gpu_hand_over(struct gpu *gpu, double stage_ms[STAGE_COUNT]);

// Waits, adds the times since the last call to `stage_ms`, and hands over any failure. The device
// is then ready for more, unless it was lost.
bool gpu_finish(struct gpu *gpu, double stage_ms[STAGE_COUNT], struct failure *failure);

#endif
