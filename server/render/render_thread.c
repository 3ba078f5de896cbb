#include "server/render/render_thread.h"

#include "server/base/log.h"

#include <stdlib.h>
#include <string.h>

// One very long draw does not earn the other queue more than this.
enum { MAX_LEAD_NS = 1000000000 };

struct queue_state {
    struct list draws;
    uint64_t lead; // device time that it has had beyond the other queue's
    bool is_held;
};

struct scheduler {
    struct queue_state queues[QUEUE_COUNT];
    bool drawing;
    struct renderer *renderer; // the render thread's alone; NULL while the device is lost
    struct renderer_params params;
    struct renderer_info first_opened;
    _Atomic uint64_t devices_lost;
    bool has_device;
    uint64_t drawing_since, busy_time;
    struct pool *thread;
    const atomic_bool *abandon;
    struct renderer_info info;
    uint64_t frames_drawn;
    struct draw trim; // a draw with no scene
    bool trimming, trim_again;
};

// An index or a part of a name may select another device once the first has gone.
static struct renderer *renderer_reopen(const struct scheduler *scheduler, struct failure *failure)
{
    struct renderer *renderer = renderer_create(&scheduler->params, failure);
    if (!renderer)
        return NULL;
    struct renderer_info info;
    renderer_describe(renderer, &info);
    if (strcmp(info.device, scheduler->first_opened.device) == 0)
        return renderer;
    renderer_destroy(renderer);
    fail(failure, FAILURE_DEVICE_LOST, "%s has taken its place; restart groomd to use that",
         info.device);
    return NULL;
}

static bool device_open(struct scheduler *scheduler, struct problem *problem)
{
    struct failure failure = {0};
    return scheduler->renderer || (scheduler->renderer = renderer_reopen(scheduler, &failure)) ||
           problem_set(problem, PROBLEM_DEVICE_LOST,
                       "the device was lost, and cannot be opened again: %s", failure.message);
}

// A new renderer has no assets, and takes each from the host when it is next drawn. A scene that
// loses the device twice may be the cause, and gets no third try.
static bool scene_draw(struct scheduler *scheduler, struct draw *draw)
{
    for (int losses = 0; device_open(scheduler, &draw->problem); losses++) {
        if (losses == 2)
            return problem_set(&draw->problem, PROBLEM_DEVICE_LOST,
                               "the device was lost twice while it drew this scene");
        struct failure failure = {0};
        if (renderer_draw(scheduler->renderer, draw->scene, &draw->frame, &failure))
            return true;
        if (failure.kind != FAILURE_DEVICE_LOST)
            return problem_from_failure(&draw->problem, &failure);
        log_line("%s; opening it again", failure.message);
        scheduler->devices_lost++;
        renderer_destroy(scheduler->renderer);
        scheduler->renderer = NULL;
    }
    return false;
}

static void draw_work(struct task *task)
{
    struct draw *draw = CONTAINER_OF(task, struct draw, task);
    struct scheduler *scheduler = draw->scheduler;
    draw->began = uv_hrtime();
    if (*scheduler->abandon)
        problem_set(&draw->problem, PROBLEM_SHUTTING_DOWN,
                    "the picture was given up before it was drawn; try again");
    else if (draw->scene)
        draw->ok = scene_draw(scheduler, draw);
    else if (device_open(scheduler, &draw->problem))
        renderer_trim(scheduler->renderer);
    draw->has_device = scheduler->renderer;
    if (draw->has_device)
        renderer_describe(scheduler->renderer, &draw->info);
    draw->ended = uv_hrtime();
}

static bool queue_is_ready(const struct queue_state *queue)
{
    return queue->draws.first && !queue->is_held;
}

static void draw_next(struct scheduler *scheduler)
{
    struct queue_state *requests = &scheduler->queues[QUEUE_REQUESTS];
    struct queue_state *streams = &scheduler->queues[QUEUE_STREAMS];
    while (!scheduler->drawing && (queue_is_ready(requests) || queue_is_ready(streams))) {
        struct queue_state *queue =
            !queue_is_ready(requests) || (queue_is_ready(streams) && !streams->lead) ? streams
                                                                                     : requests;
        struct draw *draw = LIST_ITEM(list_pop(&queue->draws), struct draw, link);
        draw->waiting = false;
        scheduler->drawing_since = uv_hrtime();
        scheduler->drawing = !draw->prepare || draw->prepare(draw);
        if (scheduler->drawing)
            pool_submit(scheduler->thread, &draw->task);
    }
}

// A draw first pays off the other queue's lead. The rest counts only if that queue was kept
// waiting.
static void draw_charge(struct scheduler *scheduler, const struct draw *draw)
{
    struct queue_state *own = &scheduler->queues[draw->queue],
                       *other = &scheduler->queues[!draw->queue];
    uint64_t time = draw->ended - draw->began, paid = time < other->lead ? time : other->lead;
    uint64_t lead = queue_is_ready(other) ? own->lead + time - paid : 0;
    other->lead -= paid;
    own->lead = lead < MAX_LEAD_NS ? lead : MAX_LEAD_NS;
}

static void draw_done(struct task *task)
{
    struct draw *draw = CONTAINER_OF(task, struct draw, task);
    struct scheduler *scheduler = draw->scheduler;
    scheduler->has_device = draw->has_device;
    if (draw->has_device)
        scheduler->info = draw->info;
    scheduler->busy_time += draw->ended - draw->began;
    scheduler->frames_drawn += draw->ok;
    draw_charge(scheduler, draw);
    draw->done(draw); // which may queue its queue's next draw, in time for the choice
    scheduler->drawing = false;
    draw_next(scheduler);
}

void scheduler_submit(struct scheduler *scheduler, struct draw *draw)
{
    draw->ok = false;
    draw->waiting = true;
    draw->frame = (struct frame){0};
    draw->scheduler = scheduler;
    draw->task = (struct task){.work = draw_work, .done = draw_done};
    list_append(&scheduler->queues[draw->queue].draws, &draw->link);
    draw_next(scheduler);
}

bool scheduler_withdraw(struct scheduler *scheduler, struct draw *draw)
{
    if (!draw->waiting)
        return false;
    list_remove(&scheduler->queues[draw->queue].draws, &draw->link);
    draw->waiting = false;
    return true;
}

void scheduler_hold(struct scheduler *scheduler, enum draw_queue queue, bool is_held)
{
    scheduler->queues[queue].is_held = is_held;
    draw_next(scheduler);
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
    scheduler->params = *params;
    scheduler->has_device = true;
    scheduler->renderer = renderer_create(params, &failure);
    if (!scheduler->renderer) {
        problem_from_failure(problem, &failure);
        scheduler_destroy(scheduler);
        return NULL;
    }
    renderer_describe(scheduler->renderer, &scheduler->info);
    scheduler->first_opened = scheduler->info;
    // After a loss "auto" would choose anew, and move from a GPU to the CPU.
    if (!params->device || strcmp(params->device, "auto") == 0)
        scheduler->params.device = scheduler->first_opened.device;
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

struct scheduler_status scheduler_status(const struct scheduler *scheduler)
{
    uint64_t drawing_time = scheduler->drawing ? uv_hrtime() - scheduler->drawing_since : 0;
    return (struct scheduler_status){
        .has_device = scheduler->has_device,
        .devices_lost = scheduler->devices_lost,
        .drawing_seconds = (double)drawing_time / 1e9,
        .busy_seconds = (double)scheduler->busy_time / 1e9,
    };
}
