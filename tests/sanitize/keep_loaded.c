// Preloaded, so that the Vulkan driver and layers stay mapped until exit. Once they are unloaded,
// what their globals held looks leaked, and a report cannot name their frames.
#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
