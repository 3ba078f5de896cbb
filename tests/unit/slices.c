// Drawing in slices: the same bytes, other frames in between, and an end at any slice.
#include "tests/unit/studio.h"

static const double fine_slice = 0.002;

// What happens between a frame's slices.
struct intermission {
    struct renderer *renderer;
    unsigned pauses, last_pause; // the frame is cancelled at the last, unless that is 0
    const struct set *other;     // is drawn at each pause, and must give `expected`
    struct frame expected;
    bool is_inside;
};

static bool intermission_run(void *context)
{
    struct intermission *intermission = context;
    if (intermission->is_inside)
        return true;
    if (intermission->other) {
        intermission->is_inside = true;
        renderer_trim(intermission->renderer);
        ck_assert(same_bytes(draw_with(intermission->renderer, intermission->other),
                             intermission->expected));
        intermission->is_inside = false;
    }
    return ++intermission->pauses != intermission->last_pause;
}

static struct renderer *sliced_renderer(int rasterizer, double slice_cost,
                                        struct intermission *intermission)
{
    return intermission->renderer = renderer_with((struct renderer_params){
               .rasterizer = rasterizer == NATIVE ? RASTERIZER_NATIVE : RASTERIZER_VULKAN,
               .force_staging = rasterizer == VULKAN,
               .slice_cost = slice_cost,
               .pause = intermission_run,
               .pause_context = intermission,
           });
}

static void portrait_init(struct set *set)
{
    set_init(set, cap_create(1500));
    set_add_mesh(set, ball_create(0.09f))->specular = 0.5f;
    set->grooms[0].style.wave.amplitude = 0.004f;
    set->scene.environment = (struct scene_environment){.color = {1, 1, 1}, .intensity = 0.3f};
    set->scene.width = 171;
    set->scene.height = 203;
    set->views[0] = camera_default;
}

START_TEST(slices_do_not_change_the_bytes)
{
    struct set set;
    portrait_init(&set);
    set.scene.samples = 4;
    set.scene.view_count = 2;
    set.views[1] = camera_default;
    set.views[1].yaw = 120;
    struct intermission none = {0}, many = {0};
    struct frame whole = draw_with(sliced_renderer(_i, 1e9, &none), &set);
    struct frame sliced = draw_with(sliced_renderer(_i, fine_slice / 8, &many), &set);
    ck_assert_uint_eq(none.pauses, 0);
    ck_assert_uint_gt(many.pauses, 40);
    ck_assert_double_gt(alpha_sum(whole), 5000);
    ck_assert_uint_eq(sliced.strands_drawn, whole.strands_drawn);
    ck_assert(same_bytes(sliced, whole));
}

// The other frame needs the very shadow maps and scratch buffers that the paused one is filling.
START_TEST(frames_that_overlap_do_not_disturb_each_other)
{
    struct set set, other;
    portrait_init(&set);
    other = set;
    other.scene.grooms = other.grooms;
    other.scene.width = other.scene.height = 24;
    struct intermission intermission = {.other = &other, .expected = draw(_i, &other)};
    struct frame frame = draw_with(sliced_renderer(_i, fine_slice, &intermission), &set);
    ck_assert_uint_gt(intermission.pauses, 3);
    ck_assert(same_bytes(frame, draw(_i, &set)));
}

START_TEST(a_frame_ends_at_any_slice_and_leaves_nothing_half_done)
{
    struct set set;
    portrait_init(&set);
    struct frame expected = draw(_i, &set), frame;
    struct intermission intermission = {0};
    struct renderer *renderer = sliced_renderer(_i, fine_slice, &intermission);
    struct failure failure;
    for (intermission.last_pause = 1; !renderer_draw(renderer, &set.scene, &frame, &failure);
         intermission.last_pause++) {
        ck_assert_uint_eq(intermission.pauses, intermission.last_pause);
        intermission.pauses = 0;
    }
    ck_assert_uint_gt(intermission.last_pause, 3);
    ck_assert(same_bytes(frame, expected));
    free(frame.rgba);
}

Suite *unit_suite(void)
{
    TCase *tests;
    Suite *suite = studio_suite("slices", &tests);
    ADD_FOR_BOTH(tests, slices_do_not_change_the_bytes);
    ADD_FOR_BOTH(tests, frames_that_overlap_do_not_disturb_each_other);
    ADD_FOR_BOTH(tests, a_frame_ends_at_any_slice_and_leaves_nothing_half_done);
    return suite;
}
