// Usage: shader_table FOLDER
// Compiles the compute shaders whose SPIR-V is in FOLDER, and prints what the driver's compiler
// says of each: a name, a tab, and then "statistic=value" fields. It runs nothing, so RADV's null
// device will do.
#include "pipeline/gpu/state.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_WORDS = 1 << 18, MAX_STATISTICS = 64 };

#define HAIR_MESH [CONSTANT_IS_HAIR_MESH] = 1, [CONSTANT_IS_STYLED] = 1

static const struct variant {
    const char *name, *shader;
    uint32_t constants[CONSTANT_COUNT];
} variants[] = {
    {"strands, hair mesh", "strands", {HAIR_MESH, [CONSTANT_SAMPLES] = 1}},
    {"strands, hair mesh, 4 samples", "strands", {HAIR_MESH, [CONSTANT_SAMPLES] = 4}},
    {"strands, hair mesh, views",
     "strands",
     {HAIR_MESH, [CONSTANT_SAMPLES] = 1, [CONSTANT_IS_MULTIVIEW] = 1}},
    {"strands, explicit", "strands", {[CONSTANT_SAMPLES] = 1}},
    {"strands, explicit, styled",
     "strands",
     {[CONSTANT_IS_STYLED] = 1, [CONSTANT_HAS_WIDTHS] = 1, [CONSTANT_SAMPLES] = 1}},
    {"opacity, hair mesh",
     "opacity",
     {HAIR_MESH, [CONSTANT_IS_MULTIVIEW] = 1, [CONSTANT_ADDS_LAYERS] = 1}},
    {"opacity, explicit", "opacity", {[CONSTANT_IS_MULTIVIEW] = 1, [CONSTANT_ADDS_LAYERS] = 1}},
    {"shade", "shade", {[CONSTANT_SAMPLES] = 1}},
    {"filter", "filter", {[CONSTANT_SAMPLES] = 1}},
};

static bool device_open(struct gpu *gpu)
{
    VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR statistics = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR,
        .pipelineExecutableInfo = VK_TRUE};
    return gpu_device_open(gpu, VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME, &statistics);
}

static VkPipeline pipeline_create(struct gpu *gpu, const char *folder,
                                  const struct variant *variant)
{
    static uint32_t code[MAX_WORDS];
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.comp.spv", folder, variant->shader);
    FILE *file = fopen(path, "rb");
    if (!file) {
        fail(gpu_failure(gpu), FAILURE_INVALID, "cannot read %.200s", path);
        return VK_NULL_HANDLE;
    }
    struct gpu_shader shader = {code, fread(code, 1, sizeof code, file)};
    fclose(file);
    return gpu_compute_pipeline_create(gpu, shader, variant->constants,
                                       VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR);
}

static void statistics_print(struct gpu *gpu, const char *name, VkPipeline pipeline)
{
    PFN_vkGetPipelineExecutableStatisticsKHR statistics_get =
        (PFN_vkGetPipelineExecutableStatisticsKHR)vkGetDeviceProcAddr(
            gpu->device, "vkGetPipelineExecutableStatisticsKHR");
    VkPipelineExecutableStatisticKHR statistics[MAX_STATISTICS];
    uint32_t count = MAX_STATISTICS;
    for (uint32_t i = 0; i < count; i++)
        statistics[i] = (VkPipelineExecutableStatisticKHR){
            .sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR};
    VkPipelineExecutableInfoKHR info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR,
                                        .pipeline = pipeline};
    if (!VK(statistics_get(gpu->device, &info, &count, statistics)))
        return;
    printf("%s", name);
    for (uint32_t i = 0; i < count; i++) {
        if (statistics[i].format == VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR)
            printf("\t%s=%" PRIu64, statistics[i].name, statistics[i].value.u64);
    }
    putchar('\n');
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: shader_table FOLDER\n", stderr);
        return 2;
    }
    struct gpu *gpu = calloc(1, sizeof *gpu);
    if (!gpu)
        return EXIT_FAILURE;
    bool ok =
        gpu_select(gpu, &(struct renderer_params){0}) && device_open(gpu) && gpu_layouts_init(gpu);
    for (size_t i = 0; ok && i < sizeof variants / sizeof *variants; i++) {
        VkPipeline pipeline = pipeline_create(gpu, argv[1], &variants[i]);
        if (pipeline)
            statistics_print(gpu, variants[i].name, pipeline);
        vkDestroyPipeline(gpu->device, pipeline, NULL);
        ok = !gpu_failed(gpu);
    }
    if (!ok)
        fprintf(stderr, "shader_table: %s\n", gpu->failure.message);
    gpu_destroy(gpu);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
