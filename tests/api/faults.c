// Injects faults when a test asks for them. Each fault is a file in the folder $FAULTS, and the
// file's size is the number of times that the fault is to happen.
#include "pipeline/api/renderer.h"
#include "pipeline/encode/picture.h"
#include "tests/unit/wrap.h"

#include <dirent.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <vulkan/vulkan.h>

WRAP(vkAllocateMemory);
WRAP(vkWaitForFences);
WRAP(vkCreateDevice);
WRAP(vkEnumeratePhysicalDevices);
WRAP(vkGetPhysicalDeviceFeatures2);
WRAP(vkGetPhysicalDeviceProperties);
WRAP(vkGetPhysicalDeviceProperties2);
WRAP(renderer_draw);
WRAP(picture_encode);
WRAP(posix_spawn);
WRAP(fdopendir);

static const char *fault_path(const char *name, char path[PATH_MAX])
{
    const char *folder = getenv("FAULTS");
    snprintf(path, PATH_MAX, "%s/%s", folder ? folder : ".", name);
    return path;
}

static bool fault_count(const char *name, off_t taken)
{
    char path[PATH_MAX];
    fault_path(name, path);
    struct stat file;
    return stat(path, &file) == 0 && file.st_size > 0 &&
           (!taken || truncate(path, file.st_size - taken) == 0);
}

static bool fault_take(const char *name)
{
    return fault_count(name, 1);
}

static bool fault_is_set(const char *name)
{
    return fault_count(name, 0);
}

VkResult wrapped_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                  const VkAllocationCallbacks *allocator, VkDeviceMemory *memory)
{
    if (!fault_take("good-allocations") && fault_take("failed-allocations"))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    return real_vkAllocateMemory(device, info, allocator, memory);
}

static _Thread_local bool is_in_fatal_draw;

// The real wait comes first, because no work is still running on a device that is lost.
VkResult wrapped_vkWaitForFences(VkDevice device, uint32_t count, const VkFence *fences,
                                 VkBool32 all, uint64_t timeout)
{
    VkResult result = real_vkWaitForFences(device, count, fences, all, timeout);
    bool is_lost = is_in_fatal_draw || (!fault_take("good-waits") && fault_take("losses"));
    return is_lost ? VK_ERROR_DEVICE_LOST : result;
}

VkResult wrapped_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                const VkAllocationCallbacks *allocator, VkDevice *device)
{
    if (fault_is_set("no-device"))
        return VK_ERROR_INITIALIZATION_FAILED;
    return real_vkCreateDevice(physical, info, allocator, device);
}

// The first device is listed twice, and its first listing then lacks a feature.
VkResult wrapped_vkEnumeratePhysicalDevices(VkInstance instance, uint32_t *count,
                                            VkPhysicalDevice *devices)
{
    uint32_t room = *count;
    VkResult result = real_vkEnumeratePhysicalDevices(instance, count, devices);
    if (result == VK_SUCCESS && *count && *count < room && fault_is_set("weak-devices"))
        devices[(*count)++] = devices[0];
    return result;
}

void wrapped_vkGetPhysicalDeviceFeatures2(VkPhysicalDevice physical,
                                          VkPhysicalDeviceFeatures2 *features)
{
    real_vkGetPhysicalDeviceFeatures2(physical, features);
    if (fault_is_set("no-int64") || fault_take("weak-devices"))
        features->features.shaderInt64 = VK_FALSE;
}

static void device_disguise(VkPhysicalDeviceProperties *properties)
{
    if (fault_is_set("other-device"))
        snprintf(properties->deviceName, sizeof properties->deviceName, "Stand-in");
}

void wrapped_vkGetPhysicalDeviceProperties(VkPhysicalDevice physical,
                                           VkPhysicalDeviceProperties *properties)
{
    real_vkGetPhysicalDeviceProperties(physical, properties);
    device_disguise(properties);
}

void wrapped_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical,
                                            VkPhysicalDeviceProperties2 *properties)
{
    real_vkGetPhysicalDeviceProperties2(physical, properties);
    device_disguise(&properties->properties);
}

// The file "spoilt-draws" has a letter for each draw in turn, and an x takes the red out of one.
static void frame_spoil(struct frame *frame)
{
    static long draws;
    char path[PATH_MAX];
    FILE *file = fopen(fault_path("spoilt-draws", path), "r");
    if (!file)
        return;
    bool is_spoilt = fseek(file, draws++, SEEK_SET) == 0 && fgetc(file) == 'x';
    fclose(file);
    for (size_t i = 0; is_spoilt && i < (size_t)frame->width * frame->height; i++)
        frame->rgba[4 * i] = 0;
}

// Shrinking the file "held" tells the test that a draw has come this far.
bool wrapped_renderer_draw(struct renderer *renderer, const struct scene *scene,
                           struct frame *frame, struct failure *failure)
{
    while (fault_is_set("hold")) {
        fault_take("held");
        usleep(10000);
    }
    if (fault_take("failed-draws"))
        return fail_no_memory(failure);
    is_in_fatal_draw = fault_take("fatal-draws");
    bool ok = real_renderer_draw(renderer, scene, frame, failure);
    is_in_fatal_draw = false;
    if (ok)
        frame_spoil(frame);
    return ok;
}

// Shrinking the file "encodes" lets the test count the encodes that have begun.
bool wrapped_picture_encode(const struct frame *frame, const struct picture_params *params,
                            struct bytes *out, struct failure *failure)
{
    fault_take("encodes");
    while (fault_is_set("hold-encodes"))
        usleep(10000);
    return real_picture_encode(frame, params, out, failure);
}

// Taking "folder-reads" counts them.
DIR *wrapped_fdopendir(int fd)
{
    fault_take("folder-reads");
    return real_fdopendir(fd);
}

// Signals the decoder as early as anyone could.
int wrapped_posix_spawn(pid_t *pid, const char *path, const posix_spawn_file_actions_t *actions,
                        const posix_spawnattr_t *attributes, char *const arguments[],
                        char *const variables[])
{
    int error = real_posix_spawn(pid, path, actions, attributes, arguments, variables);
    if (!error && fault_take("decoder-signals")) {
        kill(*pid, SIGHUP);
        kill(*pid, SIGINT);
        kill(*pid, SIGTERM);
    }
    return error;
}
