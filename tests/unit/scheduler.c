// The order in which the scheduler runs slices. The renderer here only writes a letter for each
// slice and moves a clock of its own, so every run gives the same order.
#include "server/render/render_thread.h"
#include "tests/unit/unit.h"

#include <stdlib.h>
#include <string.h>

#undef fail // check has a macro of that name

// The linker's --wrap gives these their names.
#define FAKE(function) extern __typeof__(function) fake_##function __asm__("__wrap_" #function)
FAKE(renderer_create);
FAKE(renderer_destroy);
FAKE(renderer_describe);
FAKE(renderer_draw);
FAKE(uv_hrtime);

struct job {
    char letter;
    enum draw_queue queue;
    unsigned slices, slice_time;
    unsigned repeats;      // it is submitted again this many times
    unsigned leaves_after; // its user leaves after this many slices, unless that is 0
    unsigned losses;       // its last slice loses the device this many times
    bool needs_all_memory;
    struct scene scene;
    struct draw draw;
};

static struct {
    uv_loop_t loop;
    struct scheduler *scheduler;
    struct renderer_params params;
    _Atomic uint64_t now;
    unsigned under_way;
    bool is_lost;
    char order[512];
} stage;

uint64_t fake_uv_hrtime(void)
{
    return stage.now;
}

struct renderer *fake_renderer_create(const struct renderer_params *params, struct failure *failure)
{
    (void)failure;
    stage.params = *params;
    stage.is_lost = false;
    return (struct renderer *)&stage;
}

void fake_renderer_destroy(struct renderer *renderer)
{
    (void)renderer;
    ck_assert_uint_eq(stage.under_way, 0);
}

void fake_renderer_describe(const struct renderer *renderer, struct renderer_info *info)
{
    (void)renderer;
    *info = (struct renderer_info){.device = "Stand-in"};
}

static bool slices_run(struct job *job, struct failure *failure)
{
    if (job->needs_all_memory && stage.under_way > 1)
        return fail_no_memory(failure);
    for (unsigned i = 0; i < job->slices && !stage.is_lost; i++) {
        stage.order[strlen(stage.order)] = job->letter;
        stage.now += job->slice_time ? job->slice_time : 1;
        if (i + 1 < job->slices && !stage.params.pause(stage.params.pause_context))
            return fail(failure, FAILURE_INTERNAL, "cancelled");
    }
    if (job->losses) {
        job->losses--;
        stage.is_lost = true;
    }
    return !stage.is_lost || fail(failure, FAILURE_DEVICE_LOST, "lost");
}

bool fake_renderer_draw(struct renderer *renderer, const struct scene *scene, struct frame *frame,
                        struct failure *failure)
{
    (void)renderer;
    *frame = (struct frame){0};
    stage.under_way++;
    bool ok = slices_run(CONTAINER_OF(scene, struct job, scene), failure);
    stage.under_way--;
    return ok;
}

static bool job_is_wanted(const struct draw *draw)
{
    const struct job *job = CONTAINER_OF(draw, struct job, draw);
    return !job->leaves_after || draw->slices < job->leaves_after;
}

static void job_done(struct draw *draw)
{
    struct job *job = CONTAINER_OF(draw, struct job, draw);
    if (job->repeats) {
        job->repeats--;
        scheduler_submit(stage.scheduler, draw);
    }
}

// Submits the jobs, up to one with no letter, and returns the letters of the slices in their order.
static const char *jobs_run(struct job *jobs)
{
    static const atomic_bool abandon;
    memset(stage.order, 0, sizeof stage.order);
    ck_assert_int_eq(uv_loop_init(&stage.loop), 0);
    stage.scheduler =
        scheduler_create(&stage.loop, &(struct renderer_params){0}, &abandon, &(struct problem){0});
    ck_assert(stage.scheduler);
    for (struct job *job = jobs; job->letter; job++) {
        job->draw = (struct draw){.scene = &job->scene,
                                  .key.text = {job->letter},
                                  .queue = job->queue,
                                  .is_wanted = job_is_wanted,
                                  .done = job_done};
        scheduler_submit(stage.scheduler, &job->draw);
    }
    uv_run(&stage.loop, UV_RUN_DEFAULT);
    scheduler_destroy(stage.scheduler);
    uv_run(&stage.loop, UV_RUN_DEFAULT);
    ck_assert_int_eq(uv_loop_close(&stage.loop), 0);
    return stage.order;
}

static int count_among(const char *order, int first_slices, char letter)
{
    int count = 0;
    for (int i = 0; i < first_slices; i++)
        count += order[i] == letter;
    return count;
}

#define JOB(letter_, queue_, ...)                                                                  \
    {                                                                                              \
        .letter = (letter_), .queue = (queue_), .slices = __VA_ARGS__                              \
    }

START_TEST(a_small_picture_and_a_stream_wait_for_one_slice_of_a_large_one)
{
    struct job jobs[] = {
        JOB('L', QUEUE_LARGE, 6), JOB('s', QUEUE_SMALL, 1), JOB('v', QUEUE_STREAMS, 1), {0}};
    ck_assert_str_eq(jobs_run(jobs), "LvsLLLLL");
    ck_assert(jobs[0].draw.ok);
    ck_assert_uint_eq(jobs[0].draw.busy_time, 6);
}

START_TEST(a_queue_is_drawn_in_order)
{
    struct job jobs[] = {
        JOB('a', QUEUE_LARGE, 3), JOB('b', QUEUE_LARGE, 2), JOB('c', QUEUE_LARGE, 1), {0}};
    ck_assert_str_eq(jobs_run(jobs), "aaabbc");
}

START_TEST(busy_queues_share_the_time_in_fixed_ratios)
{
    struct job jobs[] = {JOB('s', QUEUE_SMALL, 1, .repeats = 80),
                         JOB('M', QUEUE_MEDIUM, 80),
                         JOB('L', QUEUE_LARGE, 80),
                         JOB('v', QUEUE_STREAMS, 1, .repeats = 80),
                         JOB('V', QUEUE_LARGE_STREAMS, 80),
                         {0}};
    const char *order = jobs_run(jobs);
    // Each side has 70 of 140 slices. Requests share them 4 : 2 : 1, and streams 4 : 1.
    const int expected[] = {40, 20, 10, 56, 14};
    for (int i = 0; i < QUEUE_COUNT; i++)
        ck_assert_int_le(abs(count_among(order, 140, jobs[i].letter) - expected[i]), 1);
}

START_TEST(a_lead_is_repaid_in_full)
{
    struct job jobs[] = {JOB('V', QUEUE_LARGE_STREAMS, 1, .slice_time = 9, .repeats = 2),
                         JOB('s', QUEUE_SMALL, 1, .repeats = 20),
                         {0}};
    ck_assert_str_eq(jobs_run(jobs), "VssssssssssVsssssssssVss");
}

START_TEST(a_draw_that_nobody_wants_ends_at_its_next_slice)
{
    struct job jobs[] = {
        JOB('a', QUEUE_LARGE, 50, .leaves_after = 2), JOB('b', QUEUE_LARGE, 2), {0}};
    ck_assert_str_eq(jobs_run(jobs), "aabb");
    ck_assert(jobs[0].draw.is_cancelled && !jobs[0].draw.ok && jobs[1].draw.ok);
}

START_TEST(a_draw_that_lacks_memory_beside_another_gets_the_device_to_itself)
{
    struct job jobs[] = {JOB('L', QUEUE_LARGE, 4),
                         JOB('s', QUEUE_SMALL, 3, .needs_all_memory = true),
                         JOB('M', QUEUE_MEDIUM, 2),
                         {0}};
    ck_assert_str_eq(jobs_run(jobs), "LLLLsssMM");
    ck_assert(jobs[1].draw.ok);
}

START_TEST(only_the_scene_that_loses_the_device_is_blamed)
{
    struct job jobs[] = {
        JOB('L', QUEUE_LARGE, 5), JOB('x', QUEUE_SMALL, 1, .losses = 99, .repeats = 3), {0}};
    const char *order = jobs_run(jobs);
    ck_assert_int_eq(count_among(order, (int)strlen(order), 'x'), 2);
    ck_assert_int_eq(jobs[1].draw.problem.code, PROBLEM_DEVICE_LOST);
    ck_assert(jobs[0].draw.ok);
}

Suite *unit_suite(void)
{
    Suite *suite = suite_create("scheduler");
    TCase *tests = tcase_create("scheduler");
    tcase_add_test(tests, a_small_picture_and_a_stream_wait_for_one_slice_of_a_large_one);
    tcase_add_test(tests, a_queue_is_drawn_in_order);
    tcase_add_test(tests, busy_queues_share_the_time_in_fixed_ratios);
    tcase_add_test(tests, a_lead_is_repaid_in_full);
    tcase_add_test(tests, a_draw_that_nobody_wants_ends_at_its_next_slice);
    tcase_add_test(tests, a_draw_that_lacks_memory_beside_another_gets_the_device_to_itself);
    tcase_add_test(tests, only_the_scene_that_loses_the_device_is_blamed);
    suite_add_tcase(suite, tests);
    return suite;
}
