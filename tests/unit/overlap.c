// The host records one submission while the device runs another. lavapipe poses as a discrete GPU
// here, so that the renderer makes the choices that it would make for one.
#include "pipeline/frame/cost_estimate.h"
#include "pipeline/renderer_internal.h"
#include "tests/unit/studio.h"
#include "tests/unit/wrap.h"

#include <stdlib.h>

WRAP(vkGetPhysicalDeviceProperties2);
WRAP(vkQueueSubmit);
WRAP(vkWaitForFences);
WRAP(vkCmdPipelineBarrier);

static struct watch {
    unsigned running;                  // submissions that have not been waited for
    unsigned submissions, overlapping; // the second were made while another was running
    unsigned pauses, barriers;
    unsigned failing_submission; // counted from 1
} watch;

void wrapped_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical,
                                            VkPhysicalDeviceProperties2 *properties)
{
    real_vkGetPhysicalDeviceProperties2(physical, properties);
    properties->properties.deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
}

VkResult wrapped_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *submits,
                               VkFence fence)
{
    if (++watch.submissions == watch.failing_submission)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    watch.overlapping += watch.running > 0;
    watch.running++;
    ck_assert_uint_le(watch.running, 2);
    return real_vkQueueSubmit(queue, count, submits, fence);
}

VkResult wrapped_vkWaitForFences(VkDevice device, uint32_t count, const VkFence *fences,
                                 VkBool32 all, uint64_t timeout)
{
    ck_assert_uint_ge(watch.running, count);
    watch.running -= count;
    return real_vkWaitForFences(device, count, fences, all, timeout);
}

void wrapped_vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags before,
                                  VkPipelineStageFlags after, VkDependencyFlags flags,
                                  uint32_t memory_count, const VkMemoryBarrier *memory,
                                  uint32_t buffer_count, const VkBufferMemoryBarrier *buffers,
                                  uint32_t image_count, const VkImageMemoryBarrier *images)
{
    watch.barriers++;
    real_vkCmdPipelineBarrier(commands, before, after, flags, memory_count, memory, buffer_count,
                              buffers, image_count, images);
}

static bool pause_count(void *context)
{
    (void)context;
    ck_assert_uint_eq(watch.running, 0);
    watch.pauses++;
    return true;
}

static void portrait_init(struct set *set)
{
    set_init(set, cap_create(200));
    set_add_mesh(set, ball_create(0.09f));
    set->scene.width = set->scene.height = 96;
}

static struct renderer *sliced_renderer(const struct set *set, double slices)
{
    return renderer_with((struct renderer_params){.slice_cost = scene_cost(&set->scene) / slices,
                                                  .pause = pause_count});
}

START_TEST(a_slice_is_recorded_while_the_one_before_it_runs)
{
    struct set set;
    portrait_init(&set);
    struct frame whole = draw_with(sliced_renderer(&set, 1e-6), &set);
    struct renderer *renderer = sliced_renderer(&set, 256);
    ck_assert_double_gt(alpha_sum(whole), 500);
    ck_assert(same_bytes(draw_with(renderer, &set), whole));

    // With everything resident, the device runs dry only for a pause.
    watch = (struct watch){0};
    ck_assert(same_bytes(draw_with(renderer, &set), whole));
    ck_assert_uint_eq(watch.running, 0);
    ck_assert_uint_ge(watch.pauses, 3);
    ck_assert_uint_ge(watch.overlapping, 3L * watch.pauses);
    ck_assert_uint_eq(watch.submissions - watch.overlapping, watch.pauses + 1);
}

START_TEST(an_upload_is_staged_while_its_earlier_pieces_are_copied)
{
    enum { WORDS = 2 << 20 };
    size_t size = WORDS * sizeof(uint32_t);
    uint32_t *words = malloc(size);
    ck_assert_ptr_nonnull(words);
    for (uint32_t i = 0; i < WORDS; i++)
        words[i] = i;
    struct gpu *gpu = renderer_with((struct renderer_params){0})->gpu;
    struct gpu_buffer *buffer = gpu_buffer_create(gpu, size, GPU_DEVICE);
    struct gpu_buffer *copy = gpu_buffer_create(gpu, size, GPU_DOWNLOAD);
    watch = (struct watch){0};
    gpu_upload(gpu, buffer, 0, words, size);
    gpu_copy(gpu, buffer, copy, 0, size);
    ck_assert(gpu_wait(gpu));
    ck_assert_uint_ge(watch.submissions, 4);
    ck_assert_uint_eq(watch.overlapping, watch.submissions - 1);
    ck_assert(memcmp(copy->mapped, words, size) == 0);
    gpu_buffer_destroy(gpu, buffer);
    gpu_buffer_destroy(gpu, copy);
    free(words);
}

// lavapipe runs its submissions one after the other, so no picture would show a missing barrier.
START_TEST(a_command_needs_a_barrier_until_its_input_has_been_waited_for)
{
    struct gpu *gpu = renderer_with((struct renderer_params){0})->gpu;
    struct gpu_buffer *from = gpu_buffer_create(gpu, 256, GPU_DEVICE);
    struct gpu_buffer *to = gpu_buffer_create(gpu, 256, GPU_DEVICE);
    gpu_fill(gpu, from, 0, 256, 1);
    ck_assert(_i ? gpu_wait(gpu) : gpu_submit(gpu));
    watch.barriers = 0;
    gpu_copy(gpu, from, to, 0, 256);
    ck_assert_uint_eq(watch.barriers, _i ? 0 : 1);
    gpu_buffer_destroy(gpu, from);
    gpu_buffer_destroy(gpu, to);
}

START_TEST(a_frame_that_fails_at_any_submission_leaves_nothing_running)
{
    struct set set;
    portrait_init(&set);
    struct frame expected = draw_with(sliced_renderer(&set, 1e-6), &set), frame;
    struct renderer *renderer = sliced_renderer(&set, 16);
    struct failure failure;
    for (watch = (struct watch){.failing_submission = 1};
         !renderer_draw(renderer, &set.scene, &frame, &failure);
         watch = (struct watch){.failing_submission = watch.failing_submission + 1}) {
        ck_assert_int_eq(failure.kind, FAILURE_NO_MEMORY);
        ck_assert_uint_eq(watch.running, 0);
    }
    ck_assert_uint_gt(watch.failing_submission, 4);
    watch.failing_submission = 0;
    ck_assert(same_bytes(frame, expected));
    free(frame.rgba);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("overlap", &tests);
    tcase_add_test(tests, a_slice_is_recorded_while_the_one_before_it_runs);
    tcase_add_test(tests, an_upload_is_staged_while_its_earlier_pieces_are_copied);
    tcase_add_loop_test(tests, a_command_needs_a_barrier_until_its_input_has_been_waited_for, 0, 2);
    tcase_add_test(tests, a_frame_that_fails_at_any_submission_leaves_nothing_running);
    return suite;
}
