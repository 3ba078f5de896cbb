// What a frame asks of the driver, counted at Vulkan's own calls.
#include "pipeline/builtin/builtin.h"
#include "pipeline/frame/cost_estimate.h"
#include "tests/unit/studio.h"
#include "tests/unit/wrap.h"

#include <math.h>
#include <vulkan/vulkan.h>

WRAP(vkAllocateMemory);
WRAP(vkQueueSubmit);
WRAP(vkCmdPipelineBarrier);
WRAP(vkCmdDispatch);
WRAP(vkCmdDispatchIndirect);
WRAP(vkCmdWriteTimestamp);

static struct counts {
    unsigned allocations, submissions, barriers, full_barriers, dispatches;
    unsigned strand_passes, most_strand_passes; // in the submission being recorded, and in any
    bool follows_timestamp;
    unsigned untimed_dispatches; // which follow a timestamp with no barrier between
} counts;

VkResult wrapped_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                  const VkAllocationCallbacks *allocator, VkDeviceMemory *memory)
{
    counts.allocations++;
    return real_vkAllocateMemory(device, info, allocator, memory);
}

VkResult wrapped_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *submits,
                               VkFence fence)
{
    counts.submissions++;
    counts.strand_passes = 0;
    return real_vkQueueSubmit(queue, count, submits, fence);
}

void wrapped_vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags before,
                                  VkPipelineStageFlags after, VkDependencyFlags flags,
                                  uint32_t memory_count, const VkMemoryBarrier *memory,
                                  uint32_t buffer_count, const VkBufferMemoryBarrier *buffers,
                                  uint32_t image_count, const VkImageMemoryBarrier *images)
{
    counts.barriers++;
    counts.follows_timestamp = false;
    counts.full_barriers += !!((before | after) & VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    real_vkCmdPipelineBarrier(commands, before, after, flags, memory_count, memory, buffer_count,
                              buffers, image_count, images);
}

void wrapped_vkCmdDispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z)
{
    counts.dispatches++;
    counts.untimed_dispatches += counts.follows_timestamp;
    real_vkCmdDispatch(commands, x, y, z);
}

void wrapped_vkCmdDispatchIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset)
{
    counts.dispatches++;
    counts.untimed_dispatches += counts.follows_timestamp;
    if (++counts.strand_passes > counts.most_strand_passes)
        counts.most_strand_passes = counts.strand_passes;
    real_vkCmdDispatchIndirect(commands, buffer, offset);
}

void wrapped_vkCmdWriteTimestamp(VkCommandBuffer commands, VkPipelineStageFlagBits stage,
                                 VkQueryPool pool, uint32_t query)
{
    counts.follows_timestamp = true;
    real_vkCmdWriteTimestamp(commands, stage, pool, query);
}

static struct counts frame_count(struct renderer *renderer, const struct set *set)
{
    counts = (struct counts){0};
    struct frame frame;
    struct failure failure;
    ck_assert_msg(renderer_draw(renderer, &set->scene, &frame, &failure), "%s", failure.message);
    free(frame.rgba);
    return counts;
}

static void portrait_init(struct set *set)
{
    set_init(set, cap_create(200));
    set_add_mesh(set, ball_create(0.09f));
}

START_TEST(a_still_frame_is_one_submission_with_few_barriers)
{
    struct set set;
    portrait_init(&set);
    draw(VULKAN, &set);
    struct counts frame = frame_count(studio_renderer(VULKAN), &set);
    ck_assert_uint_eq(frame.submissions, 1);
    ck_assert_uint_eq(frame.allocations, 0);
    ck_assert_uint_eq(frame.full_barriers, 0);
    // Each pass waits for the one before it, and only some wait for a fill as well.
    ck_assert_uint_ge(frame.dispatches, 7);
    ck_assert_uint_lt(frame.barriers, 2L * frame.dispatches);
}

START_TEST(wind_and_a_moving_light_soon_need_no_allocation)
{
    struct set set;
    portrait_init(&set);
    set.scene.wind[0] = 3;
    // Once the cache of shadow maps is full, each new map takes the memory of an old one.
    for (int i = 0, frames_without = 0; frames_without < 8; i++) {
        ck_assert_int_lt(i, 600);
        set.scene.time = i / 30.0;
        set_light(&set, sin(0.1 * i), -1, -1);
        bool has_allocated = frame_count(studio_renderer(NATIVE), &set).allocations;
        frames_without = has_allocated ? 0 : frames_without + 1;
    }
}

START_TEST(many_shadow_maps_are_not_one_submission)
{
    struct light lights[4];
    struct set set;
    portrait_init(&set);
    for (int i = 0; i < 4; i++)
        lights[i] = (struct light){.kind = LIGHT_POINT,
                                   .vector = {0.02 * i, 0.1, 0.03},
                                   .color = {1, 1, 1},
                                   .intensity = 0.01f,
                                   .shadows = true};
    set.scene.lights = lights;
    set.scene.light_count = 4;
    struct renderer_params params = {.rasterizer = RASTERIZER_VULKAN, .slice_cost = 1e9};
    unsigned whole = frame_count(renderer_with(params), &set).most_strand_passes;
    params.slice_cost = scene_cost(&set.scene) / 16;
    unsigned sliced = frame_count(renderer_with(params), &set).most_strand_passes;
    ck_assert_uint_ge(whole, 8);
    ck_assert_uint_le(sliced, whole / 4);
}

START_TEST(lavapipe_times_every_slice)
{
    struct set set;
    portrait_init(&set);
    struct renderer *renderer = renderer_with((struct renderer_params){
        .rasterizer = RASTERIZER_VULKAN, .slice_cost = scene_cost(&set.scene) / 64});
    struct counts frame = frame_count(renderer, &set);
    ck_assert_uint_ge(frame.submissions, 8);
    ck_assert_uint_eq(frame.untimed_dispatches, 0);
}

static double random_between(uint32_t *state, double low, double high)
{
    *state = *state * 1664525 + 1013904223;
    return low + (high - low) * (*state >> 8) / (1 << 24);
}

// The LOD pass counts the points that it hands to the strand shaders, whichever rasterizer draws.
// A lamp or an eye in the hair makes a bundle's bound on its work largest.
START_TEST(the_estimate_covers_the_work_that_is_dispatched)
{
    struct failure failure;
    const struct builtin *wavy = builtin_find("builtin.wavy");
    struct set set;
    set_init(&set, studio_keep(builtin_create_groom(wavy, 5000, &failure), &failure));
    set.grooms[0].style = *wavy->style;
    set.lights[0].kind = LIGHT_POINT;
    set.scene.width = set.scene.height = 96;
    uint32_t state = 1;
    for (int i = 0; i < 24; i++) {
        for (int axis = 0; axis < 3; axis++) {
            set.lights[0].vector[axis] = random_between(&state, -0.17, 0.17);
            set.views[0].position[axis] = random_between(&state, -0.2, 0.2) * (1 + i % 3 * 2);
        }
        set.grooms[0].lod.mode = (enum method)(i / 3 % 3);
        double dispatched = (double)draw(NATIVE, &set).points_dispatched * SEGMENT_COST;
        // The rest of the estimate is for fragments and pixels.
        ck_assert_double_lt(dispatched, scene_cost(&set.scene) / 2);
        ck_assert_double_gt(dispatched, scene_cost(&set.scene) / 20);
    }
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("submissions", &tests);
    tcase_add_test(tests, a_still_frame_is_one_submission_with_few_barriers);
    tcase_add_test(tests, wind_and_a_moving_light_soon_need_no_allocation);
    tcase_add_test(tests, many_shadow_maps_are_not_one_submission);
    tcase_add_test(tests, lavapipe_times_every_slice);
    tcase_add_test(tests, the_estimate_covers_the_work_that_is_dispatched);
    return suite;
}
