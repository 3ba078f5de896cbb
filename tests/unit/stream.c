// The parts of a stream that need no daemon.
#include "protocol/merge_patch.h"
#include "server/stream/accumulate.h"
#include "server/stream/adaptive_quality.h"
#include "tests/unit/unit.h"

#include <math.h>

// Target, patch and result, from appendix A of RFC 7396.
static const char *const patches[] = {
    "[{\"a\":\"b\"}, {\"a\":\"c\"}, {\"a\":\"c\"}]",
    "[{\"a\":\"b\"}, {\"b\":\"c\"}, {\"a\":\"b\",\"b\":\"c\"}]",
    "[{\"a\":\"b\",\"b\":\"c\"}, {\"a\":null}, {\"b\":\"c\"}]",
    "[{\"a\":[\"b\"]}, {\"a\":\"c\"}, {\"a\":\"c\"}]",
    "[{\"a\":{\"b\":\"c\"}}, {\"a\":{\"b\":\"d\",\"c\":null}}, {\"a\":{\"b\":\"d\"}}]",
    "[{\"a\":[{\"b\":\"c\"}]}, {\"a\":[1]}, {\"a\":[1]}]",
    "[{\"e\":null}, {\"a\":1}, {\"e\":null,\"a\":1}]",
    "[[1,2], {\"a\":\"b\",\"c\":null}, {\"a\":\"b\"}]",
    "[{}, {\"a\":{\"bb\":{\"ccc\":null}}}, {\"a\":{\"bb\":{}}}]",
};

START_TEST(merge_patch_follows_its_rfc_and_changes_no_argument)
{
    json_t *row = json_loads(patches[_i], 0, NULL), *before = json_deep_copy(row);
    json_t *result = merge_patch_apply(json_array_get(row, 0), json_array_get(row, 1));
    ck_assert(json_equal(result, json_array_get(row, 2)));
    ck_assert(json_equal(row, before));
    json_decref(result);
    json_decref(before);
    json_decref(row);
}
END_TEST

START_TEST(average_is_linear_and_premultiplied)
{
    // Half of white is 188 in sRGB, a quarter 137, three quarters 225. The colour of a transparent
    // pixel must not affect the mean.
    const uint8_t one[] = {255, 255, 255, 255, 200, 100, 50, 254, 255, 0, 0, 60, 9, 9, 9, 0};
    const uint8_t other[] = {0, 0, 0, 255, 0, 255, 0, 0, 0, 0, 255, 180, 7, 7, 7, 0};
    const uint8_t expected[] = {188, 188, 188, 255, 200, 100, 50, 127,
                                137, 0,   225, 120, 0,   0,   0,  0};
    struct accumulator accumulator = {0};
    uint8_t mean[sizeof expected];
    ck_assert(accumulator_add(&accumulator, one, 4) && accumulator_add(&accumulator, other, 4));
    accumulator_read_mean(&accumulator, mean);
    ck_assert_mem_eq(mean, expected, sizeof mean);
    accumulator_clear(&accumulator);
}
END_TEST

START_TEST(average_of_equal_frames_keeps_every_code)
{
    uint8_t frame[256 * 4], mean[sizeof frame];
    for (size_t i = 0; i < sizeof frame; i++)
        frame[i] = (uint8_t)(i % 4 == 3 ? (i / 4 * 7) | 1 : i / 4);
    struct accumulator accumulator = {0};
    for (int i = 0; i < 64; i++)
        ck_assert(accumulator_add(&accumulator, frame, 256));
    accumulator_read_mean(&accumulator, mean);
    ck_assert_mem_eq(mean, frame, sizeof mean);
    accumulator_clear(&accumulator);
}
END_TEST

START_TEST(jitters_differ_and_do_not_move_the_picture)
{
    float jitters[64][2];
    for (int i = 0; i < _i; i++)
        accumulator_jitter(i, _i, jitters[i]);
    for (int axis = 0; axis < 2; axis++) {
        float sum = 0;
        for (int i = 0; i < _i; i++) {
            sum += jitters[i][axis];
            ck_assert(fabsf(jitters[i][axis]) < 0.5f);
            for (int j = 0; j < i; j++)
                ck_assert(jitters[i][axis] != jitters[j][axis]);
        }
        ck_assert_float_eq_tol(sum, 0, 1e-4);
    }
}
END_TEST

// Simulates a device whose frame time grows with the pixels, the strands and the samples.
static double frame_ms(double whole_ms, unsigned index)
{
    const struct quality_step *step = quality_step(index);
    return whole_ms * (0.6 * step->size * step->size + 0.4 * step->size * step->lambda) *
           (0.85 + 0.15 * step->samples);
}

// Returns how often the step changed.
static unsigned adaptive_quality_run(struct adaptive_quality *quality, double whole_ms, int frames)
{
    unsigned changes = 0;
    for (int i = 0; i < frames; i++) {
        unsigned step = quality->step;
        adaptive_quality_observe(quality, step, frame_ms(whole_ms, step), 50);
        changes += quality->step != step;
    }
    return changes;
}

START_TEST(adaptive_quality_settles_within_the_target_and_recovers)
{
    double whole_ms = 20.0 * _i;
    struct adaptive_quality quality = {0};
    adaptive_quality_run(&quality, whole_ms, 40);
    ck_assert_double_le(frame_ms(whole_ms, quality.step), 50);
    ck_assert_double_ge(frame_ms(whole_ms, quality.step), 20);
    ck_assert_uint_eq(adaptive_quality_run(&quality, whole_ms, 200), 0);
    adaptive_quality_run(&quality, 10, 60);
    ck_assert_uint_eq(quality.step, STEP_STEADY);
}
END_TEST

START_TEST(adaptive_quality_returns_to_the_best_step_that_fits)
{
    struct adaptive_quality quality = {0};
    adaptive_quality_run(&quality, 900, 10);
    adaptive_quality_run(&quality, 44, 100);
    ck_assert_uint_eq(quality.step, STEP_PLAIN);
}
END_TEST

START_TEST(adaptive_quality_seldom_retries_a_step_that_is_dearer_than_it_seems)
{
    struct adaptive_quality quality = {0};
    unsigned late_frames = 0;
    for (int i = 0; i < 1000; i++) {
        double took_ms = quality_step(quality.step)->size == 1 ? 70 : 25;
        late_frames += took_ms > 50;
        adaptive_quality_observe(&quality, quality.step, took_ms, 50);
    }
    ck_assert_uint_le(late_frames, 20);
}
END_TEST

START_TEST(adaptive_quality_begins_lower_in_a_crowd_unless_it_knows_better)
{
    struct adaptive_quality alone = {0}, crowded = {0}, fixed = {0}, timed = {0};
    adaptive_quality_begin(&alone, 1, 50);
    adaptive_quality_begin(&crowded, 32, 50);
    adaptive_quality_begin(&fixed, 32, 0);
    adaptive_quality_run(&timed, 10, 1);
    adaptive_quality_begin(&timed, 32, 50);
    ck_assert_double_le(quality_step(crowded.step)->size, 0.5);
    ck_assert(alone.step == STEP_STEADY && fixed.step == STEP_STEADY && timed.step == STEP_STEADY);
}
END_TEST

START_TEST(adaptive_quality_forgives_one_slow_frame)
{
    struct adaptive_quality quality = {0};
    for (int i = 0; i < 20; i++)
        adaptive_quality_observe(&quality, quality.step, i % 2 ? 10 : 900, 50);
    ck_assert_uint_eq(quality.step, STEP_STEADY);
}
END_TEST

START_TEST(adaptive_quality_gives_way_at_once_to_a_crowd)
{
    struct adaptive_quality quality = {0};
    adaptive_quality_run(&quality, 290, 2);
    ck_assert_double_le(frame_ms(290, quality.step), 2 * 50);
}
END_TEST

Suite *unit_suite(void)
{
    Suite *suite = suite_create("stream");
    TCase *tests = tcase_create("stream");
    tcase_set_timeout(tests, 0);
    tcase_add_loop_test(tests, merge_patch_follows_its_rfc_and_changes_no_argument, 0,
                        sizeof patches / sizeof *patches);
    tcase_add_test(tests, average_is_linear_and_premultiplied);
    tcase_add_test(tests, average_of_equal_frames_keeps_every_code);
    tcase_add_loop_test(tests, jitters_differ_and_do_not_move_the_picture, 1, 65);
    tcase_add_loop_test(tests, adaptive_quality_settles_within_the_target_and_recovers, 1, 16);
    tcase_add_test(tests, adaptive_quality_returns_to_the_best_step_that_fits);
    tcase_add_test(tests, adaptive_quality_seldom_retries_a_step_that_is_dearer_than_it_seems);
    tcase_add_test(tests, adaptive_quality_begins_lower_in_a_crowd_unless_it_knows_better);
    tcase_add_test(tests, adaptive_quality_forgives_one_slow_frame);
    tcase_add_test(tests, adaptive_quality_gives_way_at_once_to_a_crowd);
    suite_add_tcase(suite, tests);
    return suite;
}
