#include "server/scheduler.h"

#include <stdlib.h>

struct scheduler {
    struct renderer *renderer; // the render thread's alone
    struct pool *thread;
    const atomic_bool *abandon;
    struct renderer_info info;
    uint64_t frames_drawn;
    struct draw trim; // a draw with no scene
    bool trimming, trim_again;
};

static void draw_work(struct task *task)
{
    struct draw *draw = CONTAINER_OF(task, struct draw, task);
    struct scheduler *scheduler = draw->scheduler;
    struct failure failure = {0};
    draw->began = uv_hrtime();
    if (!draw->scene)
        renderer_trim(scheduler->renderer);
    else if (draw->cancelled || *scheduler->abandon)
        problem_set(&draw->problem, PROBLEM_SHUTTING_DOWN,
                    "the picture was given up before it was drawn; try again");
    else
        draw->ok = renderer_draw(scheduler->renderer, draw->scene, &draw->frame, &failure) ||
                   problem_from_failure(&draw->problem, &failure);
    renderer_describe(scheduler->renderer, &draw->info);
}

static void draw_done(struct task *task)
{
    struct draw *draw = CONTAINER_OF(task, struct draw, task);
    draw->scheduler->info = draw->info;
    draw->scheduler->frames_drawn += draw->ok;
    draw->done(draw);
}

void scheduler_submit(struct scheduler *scheduler, struct draw *draw)
{
    draw->ok = false;
    draw->frame = (struct frame){0};
    draw->scheduler = scheduler;
    draw->task = (struct task){.work = draw_work, .done = draw_done};
    pool_submit(scheduler->thread, &draw->task);
}

static void trim_done(struct draw *draw)
{
    draw->scheduler->trimming = false;
    if (draw->scheduler->trim_again)
        scheduler_trim(draw->scheduler);
}

void scheduler_trim(struct scheduler *scheduler)
{
    scheduler->trim_again = scheduler->trimming;
    if (scheduler->trimming)
        return;
    scheduler->trimming = true;
    scheduler->trim.done = trim_done;
    scheduler_submit(scheduler, &scheduler->trim);
}

struct scheduler *scheduler_create(uv_loop_t *loop, const struct renderer_params *params,
                                   const atomic_bool *abandon, struct problem *problem)
{
    struct scheduler *scheduler = calloc(1, sizeof *scheduler);
    if (!scheduler || !(scheduler->thread = pool_create(loop, "render", 1))) {
        free(scheduler);
        problem_no_memory(problem);
        return NULL;
    }
    struct failure failure = {0};
    scheduler->abandon = abandon;
    scheduler->renderer = renderer_create(params, &failure);
    if (!scheduler->renderer) {
        problem_from_failure(problem, &failure);
        scheduler_destroy(scheduler);
        return NULL;
    }
    renderer_describe(scheduler->renderer, &scheduler->info);
    return scheduler;
}

void scheduler_destroy(struct scheduler *scheduler)
{
    if (!scheduler)
        return;
    pool_destroy(scheduler->thread);
    if (scheduler->renderer)
        renderer_destroy(scheduler->renderer);
    free(scheduler);
}

const struct renderer_info *scheduler_renderer(const struct scheduler *scheduler)
{
    return &scheduler->info;
}

uint64_t scheduler_frames_drawn(const struct scheduler *scheduler)
{
    return scheduler->frames_drawn;
}
