// Finds the device to draw on.
#include "pipeline/gpu/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DEVICES = 32, MAX_FAMILIES = 32, MAX_EXTENSIONS = 1024 };

static const char install_hint[] =
    "install your GPU's Vulkan driver, or Mesa's for the CPU (Debian: mesa-vulkan-drivers)";

static VKAPI_ATTR VkBool32 VKAPI_CALL validation_report(
    VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT type,
    const VkDebugUtilsMessengerCallbackDataEXT *data, void *gpu)
{
    (void)severity;
    (void)type;
    fprintf(stderr, "Vulkan validation: %s\n", data->pMessage);
    fail(gpu_failure(gpu), FAILURE_INTERNAL, "Vulkan validation: %s", data->pMessage);
    return VK_FALSE;
}

static bool instance_create(struct gpu *gpu, bool validate)
{
    VkDebugUtilsMessengerCreateInfoEXT messenger = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = validation_report,
        .pUserData = gpu,
    };
    VkValidationFeaturesEXT features = {
        .sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
        .enabledValidationFeatureCount = 1,
        .pEnabledValidationFeatures =
            &(VkValidationFeatureEnableEXT){
                VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT},
    };
    VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pNext = validate ? &features : NULL,
        .pApplicationInfo = &(VkApplicationInfo){.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                                 .pApplicationName = "groomd",
                                                 .apiVersion = VK_API_VERSION_1_2},
        .enabledLayerCount = validate,
        .ppEnabledLayerNames = (const char *[]){"VK_LAYER_KHRONOS_validation"},
        .enabledExtensionCount = validate ? 2 : 0,
        .ppEnabledExtensionNames = (const char *[]){VK_EXT_DEBUG_UTILS_EXTENSION_NAME,
                                                    VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME},
    };
    VkResult result = vkCreateInstance(&info, NULL, &gpu->instance);
    if (result == VK_ERROR_LAYER_NOT_PRESENT)
        return fail(
            gpu_failure(gpu), FAILURE_INVALID,
            "the validation layer is missing: install it (Debian: vulkan-validationlayers)");
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
        return fail(gpu_failure(gpu), FAILURE_INVALID, "no Vulkan driver: %s", install_hint);
    if (!gpu_check(gpu, result, "vkCreateInstance") || !validate)
        return !gpu_failed(gpu);
    PFN_vkCreateDebugUtilsMessengerEXT create =
        (PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(gpu->instance,
                                                                  "vkCreateDebugUtilsMessengerEXT");
    return gpu_check(gpu,
                     create ? create(gpu->instance, &messenger, NULL, &gpu->messenger)
                            : VK_ERROR_EXTENSION_NOT_PRESENT,
                     "vkCreateDebugUtilsMessengerEXT");
}

static bool family_find(VkPhysicalDevice device, uint32_t *family, uint32_t *timestamp_bits)
{
    const VkQueueFlags needed = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    VkQueueFamilyProperties families[MAX_FAMILIES];
    uint32_t count = MAX_FAMILIES;
    vkGetPhysicalDeviceQueueFamilyProperties(device, &count, families);
    for (*family = 0; *family < count; ++*family) {
        *timestamp_bits = families[*family].timestampValidBits;
        if ((families[*family].queueFlags & needed) == needed)
            return true;
    }
    return false;
}

// What the device lacks, or NULL.
static const char *device_lack(VkPhysicalDevice device, const VkPhysicalDeviceProperties *basic)
{
    if (basic->apiVersion < VK_API_VERSION_1_2)
        return "Vulkan 1.2";
    VkPhysicalDeviceVulkan12Features features12 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    VkPhysicalDeviceFeatures2 features = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                          .pNext = &features12};
    VkPhysicalDeviceSubgroupProperties subgroups = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    vkGetPhysicalDeviceFeatures2(device, &features);
    vkGetPhysicalDeviceProperties2(
        device, &(VkPhysicalDeviceProperties2){
                    .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &subgroups});
    uint32_t family, timestamp_bits;
    if (!features.features.shaderInt64 || !features12.shaderBufferInt64Atomics)
        return "64-bit buffer atomics";
    if (!(subgroups.supportedOperations & VK_SUBGROUP_FEATURE_SHUFFLE_BIT))
        return "subgroup shuffles";
    if (basic->limits.maxUniformBufferRange < sizeof(lighting_params))
        return "64 KiB uniform buffers";
    if (basic->limits.maxPerStageDescriptorStorageBuffers < FIRST_IMAGE - FIRST_BUFFER)
        return "12 storage buffers in a shader";
    if (basic->limits.maxViewportDimensions[1] < SCENE_MAX_SIDE)
        return "viewports of 16384 pixels";
    return family_find(device, &family, &timestamp_bits) ? NULL : "a graphics and compute queue";
}

static const struct device_type {
    const char *name;
    int rank;
} device_types[] = {
    [VK_PHYSICAL_DEVICE_TYPE_OTHER] = {"other", 1},
    [VK_PHYSICAL_DEVICE_TYPE_CPU] = {"cpu", 2},
    [VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU] = {"virtual", 3},
    [VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU] = {"integrated", 4},
    [VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU] = {"discrete", 5},
};

static const struct device_type *type_of(const VkPhysicalDeviceProperties *properties)
{
    return &device_types[properties->deviceType <= VK_PHYSICAL_DEVICE_TYPE_CPU
                             ? properties->deviceType
                             : VK_PHYSICAL_DEVICE_TYPE_OTHER];
}

static bool is_wanted(const char *wanted, uint32_t index, const char *name)
{
    if (!wanted || strcmp(wanted, "auto") == 0)
        return true;
    // A long number, such as 4090, is a part of a name.
    char *end;
    unsigned long number = strtoul(wanted, &end, 10);
    return end > wanted && !*end && number < MAX_DEVICES ? number == index
                                                         : strcasestr(name, wanted) != NULL;
}

static void skipped_add(struct skipped_devices *skipped, const char *name, const char *lack)
{
    if (skipped->count == MAX_SKIPPED_DEVICES)
        return;
    snprintf(skipped->devices[skipped->count].name, sizeof skipped->devices->name, "%.127s", name);
    skipped->devices[skipped->count++].lack = lack;
}

static bool device_choose(struct gpu *gpu, const char *wanted)
{
    VkPhysicalDevice devices[MAX_DEVICES];
    uint32_t count = MAX_DEVICES;
    if (vkEnumeratePhysicalDevices(gpu->instance, &count, devices) < 0 || !count)
        return fail(gpu_failure(gpu), FAILURE_INVALID, "no Vulkan device: %s", install_hint);
    char list[200] = "";
    int best_rank = 0;
    for (uint32_t i = 0; i < count; i++) {
        VkPhysicalDeviceProperties properties;
        vkGetPhysicalDeviceProperties(devices[i], &properties);
        const char *lack = device_lack(devices[i], &properties);
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%u: %.60s%s%s", i ? "; " : "", i,
                 properties.deviceName, lack ? ", which lacks " : "", lack ? lack : "");
        if (lack)
            skipped_add(&gpu->info.skipped, properties.deviceName, lack);
        if (!lack && is_wanted(wanted, i, properties.deviceName) &&
            type_of(&properties)->rank > best_rank) {
            best_rank = type_of(&properties)->rank;
            gpu->physical = devices[i];
        }
    }
    return gpu->physical || fail(gpu_failure(gpu), FAILURE_INVALID,
                                 "no usable Vulkan device matches \"%.40s\": choose another, or "
                                 "update the driver (%s)",
                                 wanted ? wanted : "auto", list);
}

static bool has_extension(struct gpu *gpu, const char *name)
{
    uint32_t count = MAX_EXTENSIONS;
    VkExtensionProperties *extensions = gpu_object_create(gpu, count * sizeof *extensions);
    bool found = false;
    if (extensions &&
        VK(vkEnumerateDeviceExtensionProperties(gpu->physical, NULL, &count, extensions)))
        for (uint32_t i = 0; i < count; i++)
            found |= strcmp(extensions[i].extensionName, name) == 0;
    free(extensions);
    return found;
}

static void device_describe(struct gpu *gpu)
{
    // Some drivers pick a subgroup size for each shader. Without their word, assume the least.
    VkPhysicalDeviceSubgroupSizeControlPropertiesEXT sizes = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_PROPERTIES_EXT,
        .minSubgroupSize = 4};
    VkPhysicalDeviceDriverProperties driver = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
        .pNext = has_extension(gpu, VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME) ? &sizes : NULL};
    VkPhysicalDeviceSubgroupProperties subgroups = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES, .pNext = &driver};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                       .pNext = &subgroups};
    vkGetPhysicalDeviceProperties2(gpu->physical, &all);
    vkGetPhysicalDeviceMemoryProperties(gpu->physical, &gpu->memory_types);
    family_find(gpu->physical, &gpu->queue_family, &gpu->timestamp_bits);
    gpu->limits = all.properties.limits;

    struct gpu_info *info = &gpu->info;
    snprintf(info->name, sizeof info->name, "%s", all.properties.deviceName);
    snprintf(info->driver, sizeof info->driver, "%.100s %.150s", driver.driverName,
             driver.driverInfo);
    info->type = type_of(&all.properties)->name;
    info->is_cpu = all.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
    info->subgroup_size = subgroups.subgroupSize;
    info->min_subgroup_size = sizes.minSubgroupSize < subgroups.subgroupSize
                                  ? sizes.minSubgroupSize
                                  : subgroups.subgroupSize;
    info->max_binding_bytes = gpu->limits.maxStorageBufferRange;
}

bool gpu_select(struct gpu *gpu, const struct renderer_params *params)
{
    if (!instance_create(gpu, params->validate) || !device_choose(gpu, params->device))
        return false;
    device_describe(gpu);
    gpu->info.has_mesh_shaders =
        params->mesh_shaders && has_extension(gpu, VK_EXT_MESH_SHADER_EXTENSION_NAME);
    return !gpu_failed(gpu);
}
