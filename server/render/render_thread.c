#include "server/render/render_thread.h"

#include "server/render/device.h"

#include <stdlib.h>

// The greatest estimated costs, in seconds, of a small and of a medium picture.
static const double small_cost = 0.5, medium_cost = 4;

// The device's time goes to the side, and within that to the queue, whose account is the lowest. An
// account grows by the time used, and a queue's by that time multiplied by its charge.
enum side { SIDE_REQUESTS, SIDE_STREAMS, SIDE_COUNT };
static const unsigned charges[QUEUE_COUNT] = {[QUEUE_SMALL] = 1,
                                              [QUEUE_MEDIUM] = 2,
                                              [QUEUE_LARGE] = 4,
                                              [QUEUE_STREAMS] = 1,
                                              [QUEUE_LARGE_STREAMS] = 4};

struct queue {
    struct list waiting;
    struct draw *under_way; // or NULL
    uv_sem_t turn;          // its thread sleeps on this between slices
};

struct scheduler {
    struct device device;
    struct pool *threads;
    const atomic_bool *abandon;
    struct queue queues[QUEUE_COUNT];
    uint64_t side_accounts[SIDE_COUNT], queue_accounts[QUEUE_COUNT];
    bool requests_are_held;

    struct draw *running; // the draw whose thread is awake, or NULL
    uint64_t slice_began, slice_ended;
    atomic_bool has_paused; // hands the turn from the running thread back to the loop
    uv_async_t paused;      // and wakes the loop for that

    bool has_device;
    struct renderer_info info;
    uint64_t frames_drawn, busy_time;
    struct draw trim; // a draw with no scene
    bool trimming, trim_again;
};

enum draw_queue request_queue_for(double cost)
{
    return cost <= small_cost ? QUEUE_SMALL : cost <= medium_cost ? QUEUE_MEDIUM : QUEUE_LARGE;
}

// A stream keeps its shadow maps, which are most of a small picture's estimate.
enum draw_queue stream_queue_for(double cost)
{
    return cost <= 2 * small_cost ? QUEUE_STREAMS : QUEUE_LARGE_STREAMS;
}

static enum side side_of(enum draw_queue queue)
{
    return queue < QUEUE_STREAMS ? SIDE_REQUESTS : SIDE_STREAMS;
}

// ---- On a render thread

static bool slice_pause(void *context)
{
    struct scheduler *scheduler = context;
    struct draw *draw = scheduler->running;
    uv_sem_t *turn = &scheduler->queues[draw->queue].turn;
    scheduler->slice_ended = uv_hrtime();
    scheduler->has_paused = true;
    uv_async_send(&scheduler->paused);
    uv_sem_wait(turn);
    return !draw->is_cancelled && !*scheduler->abandon;
}

static void draw_work(struct task *task)
{
    struct draw *draw = CONTAINER_OF(task, struct draw, task);
    struct scheduler *scheduler = draw->scheduler;
    enum draw_outcome outcome = DRAW_FAILED;
    if (!*scheduler->abandon && draw->scene)
        outcome =
            device_draw(&scheduler->device, draw->scene, &draw->key, &draw->frame, &draw->problem);
    else if (!*scheduler->abandon)
        device_trim(&scheduler->device);
    draw->ok = outcome == DRAW_DONE;
    bool was_crowded_out = outcome == DRAW_OUT_OF_MEMORY && draw->has_overlapped;
    draw->needs_whole_device |= was_crowded_out;
    draw->must_restart = was_crowded_out || outcome == DRAW_INTERRUPTED;
    if (!draw->ok && (draw->is_cancelled || *scheduler->abandon)) {
        draw->must_restart = false;
        problem_set(&draw->problem, PROBLEM_SHUTTING_DOWN,
                    "the picture was given up before it was drawn; try again");
    }
    scheduler->slice_ended = uv_hrtime();
}

// ---- On the loop

static struct draw *queue_head(const struct queue *queue)
{
    return queue->under_way ? queue->under_way : LIST_ITEM(queue->waiting.first, struct draw, link);
}

static bool is_held(const struct scheduler *scheduler, enum draw_queue index)
{
    return side_of(index) == SIDE_REQUESTS && scheduler->requests_are_held;
}

// Draws under way can always go on. No other begins while they unwind after a loss of the device,
// or while a draw that needs all of the device's memory is waiting for it or has it.
static void readiness_find(const struct scheduler *scheduler, bool is_ready[QUEUE_COUNT])
{
    bool is_idle = true, is_reserved = false;
    for (int i = 0; i < QUEUE_COUNT; i++) {
        const struct draw *head = queue_head(&scheduler->queues[i]);
        is_idle &= !scheduler->queues[i].under_way;
        is_reserved |= head && head->needs_whole_device;
    }
    for (int i = 0; i < QUEUE_COUNT; i++) {
        const struct draw *head = queue_head(&scheduler->queues[i]);
        is_ready[i] =
            head && (!head->waiting || (!is_held(scheduler, i) && !scheduler->device.is_lost &&
                                        (head->needs_whole_device ? is_idle : !is_reserved)));
    }
}

// Returns the index of the lowest account that is ready, or -1. Time without work earns no credit,
// so the accounts that are not ready catch up with it. A lead is kept until it has been repaid.
static int account_choose(uint64_t *accounts, const bool *is_ready, int count)
{
    int chosen = -1;
    for (int i = 0; i < count; i++) {
        if (is_ready[i] && (chosen < 0 || accounts[i] < accounts[chosen]))
            chosen = i;
    }
    for (int i = 0; chosen >= 0 && i < count; i++) {
        if (accounts[i] < accounts[chosen])
            accounts[i] = accounts[chosen];
    }
    return chosen;
}

// Returns NULL if no queue is ready.
static struct queue *queue_choose(struct scheduler *scheduler)
{
    bool is_ready[QUEUE_COUNT];
    readiness_find(scheduler, is_ready);
    bool side_is_ready[SIDE_COUNT] = {0};
    for (int i = 0; i < QUEUE_COUNT; i++)
        side_is_ready[side_of(i)] |= is_ready[i];
    int side = account_choose(scheduler->side_accounts, side_is_ready, SIDE_COUNT);
    if (side < 0)
        return NULL;
    int first = side == SIDE_STREAMS ? QUEUE_STREAMS : 0,
        end = side == SIDE_STREAMS ? QUEUE_COUNT : QUEUE_STREAMS;
    return &scheduler->queues[first + account_choose(scheduler->queue_accounts + first,
                                                     is_ready + first, end - first)];
}

static void draw_begin(struct scheduler *scheduler, struct queue *queue)
{
    struct draw *draw = LIST_ITEM(list_pop(&queue->waiting), struct draw, link);
    scheduler->running = draw;
    draw->waiting = false;
    if (!draw->slices)
        draw->began = scheduler->slice_began;
    draw->is_prepared = draw->is_prepared || !draw->prepare || draw->prepare(draw);
    if (!draw->is_prepared) {
        scheduler->running = NULL;
        return;
    }
    draw->has_overlapped = false;
    for (int i = 0; i < QUEUE_COUNT; i++) {
        struct draw *other = scheduler->queues[i].under_way;
        if (other)
            other->has_overlapped = draw->has_overlapped = true;
    }
    queue->under_way = draw;
    pool_submit(scheduler->threads, &draw->task);
}

static void slice_start_next(struct scheduler *scheduler)
{
    struct queue *queue;
    while (!scheduler->running && (queue = queue_choose(scheduler))) {
        struct draw *draw = scheduler->running = queue->under_way;
        scheduler->slice_began = uv_hrtime();
        if (!draw) {
            draw_begin(scheduler, queue);
        } else {
            draw->is_cancelled = draw->is_wanted && !draw->is_wanted(draw);
            uv_sem_post(&queue->turn);
        }
    }
}

static void slice_charge(struct scheduler *scheduler, struct draw *draw)
{
    uint64_t time = scheduler->slice_ended - scheduler->slice_began;
    scheduler->busy_time += time;
    draw->busy_time += time;
    draw->slices++;
    scheduler->side_accounts[side_of(draw->queue)] += time;
    scheduler->queue_accounts[draw->queue] += charges[draw->queue] * time;
}

static void slice_paused(uv_async_t *async)
{
    struct scheduler *scheduler = async->data;
    if (!atomic_exchange(&scheduler->has_paused, false))
        return;
    slice_charge(scheduler, scheduler->running);
    scheduler->running = NULL;
    slice_start_next(scheduler);
}

static void draw_done(struct task *task)
{
    struct draw *draw = CONTAINER_OF(task, struct draw, task);
    struct scheduler *scheduler = draw->scheduler;
    struct queue *queue = &scheduler->queues[draw->queue];
    slice_charge(scheduler, draw);
    queue->under_way = NULL;
    if (draw->must_restart) {
        draw->waiting = true;
        list_prepend(&queue->waiting, &draw->link);
    } else {
        scheduler->has_device = scheduler->device.renderer;
        if (scheduler->has_device)
            renderer_describe(scheduler->device.renderer, &scheduler->info);
        scheduler->frames_drawn += draw->ok;
        draw->ended = scheduler->slice_ended;
        draw->done(draw); // which may submit its queue's next draw, in time for the choice
    }
    scheduler->running = NULL;
    slice_start_next(scheduler);
}

void scheduler_submit(struct scheduler *scheduler, struct draw *draw)
{
    *draw = (struct draw){
        .scene = draw->scene,
        .key = draw->key,
        .queue = draw->queue,
        .prepare = draw->prepare,
        .is_wanted = draw->is_wanted,
        .done = draw->done,
        .waiting = true,
        .scheduler = scheduler,
        .task = {.work = draw_work, .done = draw_done},
    };
    list_append(&scheduler->queues[draw->queue].waiting, &draw->link);
    slice_start_next(scheduler);
}

bool scheduler_withdraw(struct scheduler *scheduler, struct draw *draw)
{
    if (!draw->waiting)
        return false;
    list_remove(&scheduler->queues[draw->queue].waiting, &draw->link);
    draw->waiting = false;
    slice_start_next(scheduler); // it may have reserved the device
    return true;
}

void scheduler_hold_requests(struct scheduler *scheduler, bool are_held)
{
    scheduler->requests_are_held = are_held;
    slice_start_next(scheduler);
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
    if (!scheduler || uv_async_init(loop, &scheduler->paused, slice_paused) != 0) {
        free(scheduler);
        problem_no_memory(problem);
        return NULL;
    }
    scheduler->paused.data = scheduler;
    uv_unref((uv_handle_t *)&scheduler->paused); // the pool keeps the loop running
    for (int i = 0; i < QUEUE_COUNT; i++)
        uv_sem_init(&scheduler->queues[i].turn, 0); // which cannot fail on Linux
    scheduler->abandon = abandon;
    struct renderer_params sliced = *params;
    sliced.pause = slice_pause;
    sliced.pause_context = scheduler;
    scheduler->threads = pool_create(loop, "render", QUEUE_COUNT);
    if (!(scheduler->threads || problem_no_memory(problem)) ||
        !device_open(&scheduler->device, &sliced, problem)) {
        scheduler_destroy(scheduler);
        return NULL;
    }
    scheduler->has_device = true;
    scheduler->info = scheduler->device.first_opened;
    return scheduler;
}

static void scheduler_free(uv_handle_t *handle)
{
    free(handle->data);
}

void scheduler_destroy(struct scheduler *scheduler)
{
    if (!scheduler)
        return;
    pool_destroy(scheduler->threads);
    device_close(&scheduler->device);
    for (int i = 0; i < QUEUE_COUNT; i++)
        uv_sem_destroy(&scheduler->queues[i].turn);
    uv_close((uv_handle_t *)&scheduler->paused, scheduler_free);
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
    uint64_t drawing_time = scheduler->running ? uv_hrtime() - scheduler->slice_began : 0;
    return (struct scheduler_status){
        .has_device = scheduler->has_device,
        .devices_lost = scheduler->device.losses,
        .drawing_seconds = (double)drawing_time / 1e9,
        .busy_seconds = (double)scheduler->busy_time / 1e9,
    };
}
