// The device's life, and its failures.
#include "pipeline/gpu/state.h"

#include <stdlib.h>
#include <string.h>

bool gpu_failed(const struct gpu *gpu)
{
    return gpu->failure.kind != FAILURE_NONE;
}

struct failure *gpu_failure(struct gpu *gpu)
{
    return gpu_failed(gpu) ? &gpu->later_failure : &gpu->failure;
}

bool gpu_check(struct gpu *gpu, VkResult result, const char *call)
{
    int name_length = (int)strcspn(call, "(");
    switch (result) {
    case VK_SUCCESS:
        return true;
    case VK_ERROR_DEVICE_LOST:
        return fail(&gpu->failure, FAILURE_DEVICE_LOST, "the Vulkan device was lost in %.*s",
                    name_length, call);
    case VK_ERROR_OUT_OF_HOST_MEMORY:
    case VK_ERROR_OUT_OF_DEVICE_MEMORY:
    case VK_ERROR_TOO_MANY_OBJECTS:
        return fail(gpu_failure(gpu), FAILURE_NO_MEMORY, "the device ran out of memory in %.*s",
                    name_length, call);
    default:
        return fail(gpu_failure(gpu), FAILURE_INTERNAL, "%.*s failed with Vulkan error %d",
                    name_length, call, result);
    }
}

void *gpu_object_create(struct gpu *gpu, size_t size)
{
    void *instance = gpu_failed(gpu) ? NULL : calloc(1, size);
    if (!instance)
        fail_no_memory(gpu_failure(gpu));
    return instance;
}

const struct gpu_info *gpu_info(const struct gpu *gpu)
{
    return &gpu->info;
}

void gpu_leave_drawing_to_host(struct gpu *gpu)
{
    gpu->info.host_draws = true;
}

bool gpu_device_open(struct gpu *gpu, const char *extension, void *extension_features)
{
    VkPhysicalDeviceVulkan12Features features = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
        .pNext = extension_features,
        .shaderBufferInt64Atomics = VK_TRUE,
    };
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &features,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos =
            &(VkDeviceQueueCreateInfo){.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                       .queueFamilyIndex = gpu->queue_family,
                                       .queueCount = 1,
                                       .pQueuePriorities = &(float){1}},
        .enabledExtensionCount = extension != NULL,
        .ppEnabledExtensionNames = &extension,
        .pEnabledFeatures =
            &(VkPhysicalDeviceFeatures){.robustBufferAccess = VK_TRUE, .shaderInt64 = VK_TRUE},
    };
    if (!VK(vkCreateDevice(gpu->physical, &info, NULL, &gpu->device)))
        return false;
    vkGetDeviceQueue(gpu->device, gpu->queue_family, 0, &gpu->queue);
    return true;
}

static bool device_open(struct gpu *gpu)
{
    VkPhysicalDeviceMeshShaderFeaturesEXT mesh_shaders = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT, .meshShader = VK_TRUE};
    return gpu->info.has_mesh_shaders
               ? gpu_device_open(gpu, VK_EXT_MESH_SHADER_EXTENSION_NAME, &mesh_shaders)
               : gpu_device_open(gpu, NULL, NULL);
}

// Half of the largest heap leaves room for the driver and for other programs.
static size_t default_budget(const struct gpu *gpu)
{
    size_t largest = 0;
    for (uint32_t i = 0; i < gpu->memory_types.memoryHeapCount; i++) {
        const VkMemoryHeap *heap = &gpu->memory_types.memoryHeaps[i];
        if (heap->flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT && heap->size > largest)
            largest = heap->size;
    }
    return largest / 2;
}

static bool blanks_create(struct gpu *gpu)
{
    struct gpu_image_params blank = {
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .width = 1,
        .height = 1,
        .texels = (uint8_t[4]){0},
        .texel_size = 4,
    };
    gpu->blank_buffer = gpu_buffer_create(gpu, 256, GPU_DEVICE);
    gpu->blank_image = gpu_image_create(gpu, &blank);
    blank.depth = 1;
    gpu->blank_volume = gpu_image_create(gpu, &blank);
    return gpu_wait(gpu);
}

const struct gpu_image *gpu_blank_volume(const struct gpu *gpu)
{
    return gpu->blank_volume;
}

struct gpu *gpu_create(const struct renderer_params *params, struct failure *failure)
{
    struct gpu *gpu = calloc(1, sizeof *gpu);
    if (!gpu) {
        fail_no_memory(failure);
        return NULL;
    }
    gpu->stage = STAGE_COUNT;
    if (gpu_select(gpu, params) && device_open(gpu)) {
        gpu->info.maps_device_memory = gpu->info.is_cpu && !params->force_staging;
        gpu->info.memory_budget = params->memory_bytes ? params->memory_bytes : default_budget(gpu);
        if (gpu_layouts_init(gpu) && gpu_samplers_init(gpu) && gpu_commands_init(gpu) &&
            blanks_create(gpu))
            return gpu;
    }
    *failure = gpu->failure;
    gpu_destroy(gpu);
    return NULL;
}

static void device_close(struct gpu *gpu)
{
    gpu_image_destroy(gpu, gpu->blank_volume);
    gpu_image_destroy(gpu, gpu->blank_image);
    gpu_buffer_destroy(gpu, gpu->blank_buffer);
    gpu_commands_destroy(gpu);
    gpu_free_spare_memory(gpu);
    gpu_programs_destroy(gpu);
    for (int i = 0; i < GPU_SAMPLERS; i++)
        vkDestroySampler(gpu->device, gpu->samplers[i], NULL);
    for (int i = 0; i < 4; i++)
        vkDestroyRenderPass(gpu->device, gpu->render_passes[i / 2][i % 2], NULL);
    vkDestroyPipelineLayout(gpu->device, gpu->pipeline_layout, NULL);
    vkDestroyDescriptorSetLayout(gpu->device, gpu->set_layout, NULL);
    vkDestroyDevice(gpu->device, NULL);
}

void gpu_destroy(struct gpu *gpu)
{
    if (!gpu)
        return;
    if (gpu->device)
        device_close(gpu);
    if (gpu->messenger)
        ((PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(
            gpu->instance, "vkDestroyDebugUtilsMessengerEXT"))(gpu->instance, gpu->messenger, NULL);
    vkDestroyInstance(gpu->instance, NULL);
    free(gpu);
}
