#include "server/render/picture_queue.h"

#include "protocol/headers.h"
#include "server/server.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A fast device outruns the encoders, and a frame can take hundreds of megabytes. This many keep
// libuv's four threads busy.
enum { MAX_ENCODING = 6 };

struct job {
    struct server *server;
    struct job *next;
    struct order *orders;
    struct digest key;
    struct plan plan;
    uint64_t admitted;

    struct task load;
    struct pool *load_pool;
    bool loaded;
    double max_work;
    struct draw draw;
    uv_work_t encode;

    struct still *still;
    struct order_timing timing;
    struct problem problem;
};

static void job_finish(struct job *job)
{
    struct orders *orders = &job->server->orders;
    struct job **link = &orders->jobs;
    while (*link != job)
        link = &(*link)->next;
    *link = job->next;
    orders->job_count--;
    if (job->still) {
        still_cache_add(&orders->cache, job->still);
        metrics_count_picture(&job->server->metrics, &job->timing);
    }
    plan_clear(&job->plan);

    for (struct order *order = job->orders, *next; order; order = next) {
        next = order->next;
        order->job = NULL;
        if (!job->still && job->problem.code == PROBLEM_ASSET_CHANGED &&
            ++order->attempts < CATALOG_MAX_ATTEMPTS) {
            order_submit(job->server, order);
            continue;
        }
        order->still = still_retain(job->still);
        order->timing = job->timing;
        order->problem = job->problem;
        order->done(order);
    }
    still_release(job->still);
    free(job);
}

static void encode_work(uv_work_t *work)
{
    struct job *job = CONTAINER_OF(work, struct job, encode);
    uint64_t began = uv_hrtime();
    if (server_check_running(job->server, &job->problem))
        job->still = still_encode(&job->draw.frame, job->plan.request, &job->key, &job->problem);
    job->timing.encode = (double)(uv_hrtime() - began) / 1e6;
    free(job->draw.frame.rgba);
}

static void encoding_count_set(struct server *server, size_t count)
{
    server->orders.encoding_count = count;
    scheduler_hold(server->scheduler, LANE_REQUESTS, count >= MAX_ENCODING);
}

static void encode_done(uv_work_t *work, int status)
{
    (void)status;
    struct job *job = CONTAINER_OF(work, struct job, encode);
    encoding_count_set(job->server, job->server->orders.encoding_count - 1);
    job_finish(job);
}

static void draw_done(struct draw *draw)
{
    struct job *job = CONTAINER_OF(draw, struct job, draw);
    if (!draw->ok) {
        job->problem = draw->problem;
        job_finish(job);
        return;
    }
    job->timing.queue = (double)(draw->began - job->admitted) / 1e6;
    memcpy(job->timing.stages, draw->frame.stage_ms, sizeof job->timing.stages);
    encoding_count_set(job->server, job->server->orders.encoding_count + 1);
    uv_queue_work(&job->server->loop, &job->encode, encode_work, encode_done);
}

static void job_draw(struct job *job)
{
    job->draw.scene = &job->plan.request->scene;
    job->draw.done = draw_done;
    scheduler_submit(job->server->scheduler, &job->draw);
}

static void load_work(struct task *task)
{
    struct job *job = CONTAINER_OF(task, struct job, load);
    job->loaded = server_check_running(job->server, &job->problem) &&
                  plan_load(&job->server->catalog, &job->plan, &job->problem) &&
                  work_check(&job->plan.request->scene, job->max_work, &job->problem);
}

static void load_done(struct task *task)
{
    struct job *job = CONTAINER_OF(task, struct job, load);
    if (job->loaded && job->orders)
        job_draw(job);
    else
        job_finish(job);
}

// Takes the order's plan.
static struct job *job_start(struct order *order, const struct digest *key)
{
    struct server *server = order->server;
    struct orders *orders = &server->orders;
    if (orders->job_count >= server->options.queue) {
        problem_set(&order->problem, PROBLEM_QUEUE_FULL,
                    "%zu pictures are waiting or under way, which is the limit \"queue\"; try "
                    "again shortly",
                    orders->job_count);
        return NULL;
    }
    struct job *job = calloc(1, sizeof *job);
    if (!job) {
        problem_no_memory(&order->problem);
        return NULL;
    }
    job->server = server;
    job->key = *key;
    job->max_work = order->unweighed ? INFINITY : (double)server->options.limits.work_seconds;
    job->plan = order->plan;
    order->plan = (struct plan){0};
    job->admitted = uv_hrtime();
    job->next = orders->jobs;
    orders->jobs = job;
    orders->job_count++;
    job->load = (struct task){.work = load_work, .done = load_done};
    job->load_pool = server->pools[plan_is_loaded(&job->plan) ? POOL_LOOKUPS : POOL_LOADS];
    pool_submit(job->load_pool, &job->load);
    return job;
}

static struct digest picture_key(const struct server *server, const struct plan *plan)
{
    const struct renderer_info *renderer = scheduler_renderer(server->scheduler);
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, plan->key.text);
    hasher_add_text(&hasher, server->catalog.build.text);
    hasher_add_text(&hasher, renderer->device);
    hasher_add_text(&hasher, renderer->driver);
    hasher_add_text(&hasher, renderer->rasterizer);
    hasher_add(&hasher, &renderer->subgroup_size, sizeof renderer->subgroup_size);
    return hasher_finish(&hasher);
}

// Returns the job that the order must wait for, or NULL when it has its result.
static struct job *order_place(struct order *order)
{
    struct orders *orders = &order->server->orders;
    struct digest key = picture_key(order->server, &order->plan);
    snprintf(order->etag, sizeof order->etag, "\"%s\"", key.text);
    order->not_modified = etag_matches(order->if_none_match, order->etag);
    if (order->not_modified)
        return NULL;
    order->still = still_cache_find(&orders->cache, &key);
    order->cached = order->still;
    if (order->cached)
        return NULL;
    struct job *job = orders->jobs;
    while (job && strcmp(job->key.text, key.text) != 0)
        job = job->next;
    return job ? job : job_start(order, &key);
}

static void plan_work(struct task *task)
{
    struct order *order = CONTAINER_OF(task, struct order, task);
    const struct limits *limits = &order->server->options.limits;
    if (!order->document)
        order->document = json_text_parse(order->text, limits->scene_bytes, &order->problem);
    if (order->document)
        plan_make(&order->server->catalog, limits, order->document, order->format, &order->plan,
                  &order->problem);
}

static void plan_done(struct task *task)
{
    struct order *order = CONTAINER_OF(task, struct order, task);
    struct job *job = order->plan.request ? order_place(order) : NULL;
    plan_clear(&order->plan);
    if (job) {
        order->job = job;
        order->next = job->orders;
        job->orders = order;
    } else {
        order->done(order);
    }
}

void order_submit(struct server *server, struct order *order)
{
    order->server = server;
    order->task = (struct task){.work = plan_work, .done = plan_done};
    pool_submit(server->pools[POOL_LOOKUPS], &order->task);
}

bool order_is_queued(const struct order *order)
{
    const struct job *job = order->job;
    if (!job)
        return pool_holds(order->server->pools[POOL_LOOKUPS], &order->task);
    return !job->draw.scene || job->draw.waiting; // it has no scene until it is loaded
}

bool order_withdraw(struct order *order)
{
    struct job *job = order->job;
    if (!job)
        return pool_withdraw(order->server->pools[POOL_LOOKUPS], &order->task);
    struct order **link = &job->orders;
    while (*link != order)
        link = &(*link)->next;
    *link = order->next;
    order->job = NULL;
    if (!job->orders && (scheduler_withdraw(job->server->scheduler, &job->draw) ||
                         pool_withdraw(job->load_pool, &job->load)))
        job_finish(job);
    return true;
}

void order_clear(struct order *order)
{
    json_decref(order->document);
    still_release(order->still);
    *order = (struct order){0};
}
