#include "server/render/picture_queue.h"

#include "pipeline/base/parallel.h"
#include "protocol/headers.h"
#include "server/render/film.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A fast device outruns the encoders, and a frame can take hundreds of megabytes. This many frames
// more than there are cores keep the encoders' threads busy.
enum { SPARE_FRAMES = 4, MAX_ENCODING_PIXELS = 256 << 20 };

// Motions take turns frame by frame, and each holds all of its frames. Of two, one is simulated
// while the other is drawn.
enum { MAX_FILMING = 2 };

struct picture_job {
    struct picture_queue *queue;
    struct list_link link;
    struct list requests;
    struct digest key;
    struct resolved_scene resolved;
    uint64_t admitted;

    struct task load;
    struct pool *load_pool;
    bool loaded;
    double cost, max_cost;
    struct draw draw;
    uv_work_t encode;
    uint64_t busy_time; // of its draws, in nanoseconds

    enum { FILM_NONE, FILM_WAITING, FILM_UNDER_WAY } filming;
    struct film film;
    uv_work_t advance;

    struct encoded_picture *picture;
    struct picture_timing timing;
    struct problem problem;
};

static void films_start(struct picture_queue *queue);

static void job_finish(struct picture_job *job)
{
    struct picture_queue *queue = job->queue;
    list_remove(&queue->jobs, &job->link);
    film_clear(&job->film);
    if (job->filming == FILM_UNDER_WAY) {
        queue->filming_count--;
        films_start(queue);
    }
    if (job->picture) {
        picture_cache_add(&queue->cache, job->picture);
        queue->drawn(queue, &job->timing);
    }
    resolved_scene_clear(&job->resolved);

    LIST_EACH (struct picture_request, request, &job->requests, link) {
        request->job = NULL;
        // A request may have joined the job just after its draw was cancelled.
        bool may_retry = job->problem.code == PROBLEM_ASSET_CHANGED || job->draw.is_cancelled;
        if (!job->picture && may_retry && ++request->attempts < CATALOG_MAX_ATTEMPTS) {
            picture_request_submit(queue, request);
            continue;
        }
        request->picture = encoded_picture_retain(job->picture);
        request->timing = job->timing;
        request->problem = job->problem;
        request->done(request);
    }
    encoded_picture_release(job->picture);
    free(job);
}

static void encode_work(uv_work_t *work)
{
    struct picture_job *job = CONTAINER_OF(work, struct picture_job, encode);
    uint64_t began = uv_hrtime();
    if (services_check_running(job->queue->services, &job->problem))
        job->picture = encoded_picture_create(&job->draw.frame, job->resolved.request, &job->key,
                                              &job->problem);
    job->timing.encode = (double)(uv_hrtime() - began) / 1e6;
    free(job->draw.frame.rgba);
}

// `change` is 1 when a job's frame has been drawn, and -1 when it has been encoded.
static void encoding_count(const struct picture_job *job, int64_t change)
{
    struct picture_queue *queue = job->queue;
    const struct frame *frame = &job->draw.frame;
    queue->encoding_count += change;
    queue->encoding_pixels += change * frame->width * frame->height * frame->view_count;
    scheduler_hold_requests(queue->services->scheduler,
                            queue->encoding_count >= core_count() + SPARE_FRAMES ||
                                queue->encoding_pixels >= MAX_ENCODING_PIXELS);
}

static void encode_done(uv_work_t *work, int status)
{
    (void)status;
    struct picture_job *job = CONTAINER_OF(work, struct picture_job, encode);
    encoding_count(job, -1);
    job_finish(job);
}

static void job_encode(struct picture_job *job)
{
    job->timing.queue = (double)(job->draw.ended - job->admitted - job->busy_time) / 1e6;
    memcpy(job->timing.stages, job->draw.frame.stage_ms, sizeof job->timing.stages);
    encoding_count(job, 1);
    uv_queue_work(&job->queue->services->loop, &job->encode, encode_work, encode_done);
}

static void job_advance(struct picture_job *job);

static void draw_done(struct draw *draw)
{
    struct picture_job *job = CONTAINER_OF(draw, struct picture_job, draw);
    job->busy_time += draw->busy_time;
    if (!draw->ok) {
        job->problem = draw->problem;
        job_finish(job);
    } else if (job->filming) {
        job_advance(job);
    } else {
        job_encode(job);
    }
}

static bool draw_is_wanted(const struct draw *draw)
{
    return CONTAINER_OF(draw, struct picture_job, draw)->requests.count > 0;
}

static void job_draw(struct picture_job *job)
{
    job->draw.scene = &job->resolved.request->scene;
    job->draw.key = job->key;
    job->draw.queue = request_queue_for(job->cost);
    job->draw.is_wanted = draw_is_wanted;
    job->draw.done = draw_done;
    scheduler_submit(job->queue->services->scheduler, &job->draw);
}

static bool film_is_whole(const struct picture_job *job)
{
    return job->film.frames.view_count == job->resolved.request->motion.frames;
}

static void advance_work(uv_work_t *work)
{
    struct picture_job *job = CONTAINER_OF(work, struct picture_job, advance);
    const struct scene_request *request = job->resolved.request;
    job->loaded =
        (!job->draw.ok || film_add(&job->film, request, &job->draw.frame, &job->problem)) &&
        services_check_running(job->queue->services, &job->problem) &&
        (film_is_whole(job) ||
         film_advance(&job->film, &job->queue->services->catalog, &job->resolved, &job->problem));
}

static void advance_done(uv_work_t *work, int status)
{
    (void)status;
    struct picture_job *job = CONTAINER_OF(work, struct picture_job, advance);
    if (!job->loaded || !job->requests.count) {
        job_finish(job);
    } else if (film_is_whole(job)) {
        job->draw.frame = job->film.frames;
        job->film.frames.rgba = NULL;
        job_encode(job);
    } else {
        job_draw(job);
    }
}

// Keeps the frame that was drawn, if there is one, and moves the scene on to the next.
static void job_advance(struct picture_job *job)
{
    uv_queue_work(&job->queue->services->loop, &job->advance, advance_work, advance_done);
}

static void films_start(struct picture_queue *queue)
{
    LIST_EACH (struct picture_job, job, &queue->jobs, link) {
        if (job->filming == FILM_WAITING && queue->filming_count < MAX_FILMING) {
            job->filming = FILM_UNDER_WAY;
            queue->filming_count++;
            job_advance(job);
        }
    }
}

static void load_work(struct task *task)
{
    struct picture_job *job = CONTAINER_OF(task, struct picture_job, load);
    job->loaded =
        services_check_running(job->queue->services, &job->problem) &&
        resolved_scene_load(&job->queue->services->catalog, &job->resolved, &job->problem) &&
        cost_check_limit(job->cost = film_cost(&job->resolved), job->max_cost, &job->problem);
}

static void load_done(struct task *task)
{
    struct picture_job *job = CONTAINER_OF(task, struct picture_job, load);
    if (!job->loaded || !job->requests.count) {
        job_finish(job);
    } else if (job->resolved.request->motion.frames) {
        job->filming = FILM_WAITING;
        films_start(job->queue);
    } else {
        job_draw(job);
    }
}

// Takes over the request's resolved scene.
static struct picture_job *job_start(struct picture_request *request, const struct digest *key)
{
    struct picture_queue *queue = request->queue;
    if (queue->jobs.count >= queue->max_jobs) {
        problem_set(&request->problem, PROBLEM_QUEUE_FULL,
                    "%zu pictures are waiting or under way, which is the limit \"queue\"; try "
                    "again shortly",
                    queue->jobs.count);
        return NULL;
    }
    struct picture_job *job = calloc(1, sizeof *job);
    if (!job) {
        problem_no_memory(&request->problem);
        return NULL;
    }
    job->queue = queue;
    job->key = *key;
    job->max_cost =
        request->ignores_cost_limit ? INFINITY : (double)queue->services->limits.work_seconds;
    job->resolved = request->resolved;
    request->resolved = (struct resolved_scene){0};
    job->admitted = uv_hrtime();
    list_append(&queue->jobs, &job->link);
    job->load = (struct task){.work = load_work, .done = load_done};
    job->load_pool =
        queue->services
            ->pools[resolved_scene_is_loaded(&job->resolved) ? POOL_LOOKUPS : POOL_LOADS];
    pool_submit(job->load_pool, &job->load);
    return job;
}

static struct digest picture_key(const struct services *services,
                                 const struct resolved_scene *resolved)
{
    const struct renderer_info *renderer = scheduler_renderer(services->scheduler);
    struct hasher hasher = hasher_start();
    hasher_add_text(&hasher, resolved->key.text);
    hasher_add_text(&hasher, services->catalog.build.text);
    hasher_add_text(&hasher, renderer->device);
    hasher_add_text(&hasher, renderer->driver);
    hasher_add_text(&hasher, renderer->rasterizer);
    hasher_add_text(&hasher, renderer->instruction_set ? renderer->instruction_set : "");
    hasher_add(&hasher, &renderer->subgroup_size, sizeof renderer->subgroup_size);
    return hasher_finish(&hasher);
}

// Returns the job that the request must wait for, or NULL when it has its result.
static struct picture_job *request_place(struct picture_request *request)
{
    struct picture_queue *queue = request->queue;
    struct digest key = picture_key(request->queue->services, &request->resolved);
    snprintf(request->etag, sizeof request->etag, "\"%s\"", key.text);
    request->not_modified = etag_matches(request->if_none_match, request->etag);
    if (request->not_modified) {
        request->unmodified_size = picture_cache_size_of(&queue->cache, &key);
        return NULL;
    }
    request->picture = picture_cache_find(&queue->cache, &key);
    request->cached = request->picture;
    if (request->cached)
        return NULL;
    LIST_EACH (struct picture_job, job, &queue->jobs, link) {
        if (strcmp(job->key.text, key.text) == 0)
            return job;
    }
    return job_start(request, &key);
}

static void resolve_work(struct task *task)
{
    struct picture_request *request = CONTAINER_OF(task, struct picture_request, task);
    const struct limits *limits = &request->queue->services->limits;
    if (!request->document)
        request->document = json_text_parse(request->text, limits->scene_bytes, &request->problem);
    if (request->document)
        scene_resolve(&request->queue->services->catalog, limits, request->document,
                      request->format, &request->resolved, &request->problem);
}

static void resolve_done(struct task *task)
{
    struct picture_request *request = CONTAINER_OF(task, struct picture_request, task);
    struct picture_job *job = request->resolved.request ? request_place(request) : NULL;
    resolved_scene_clear(&request->resolved);
    if (job) {
        request->job = job;
        list_append(&job->requests, &request->link);
    } else {
        request->done(request);
    }
}

void picture_request_submit(struct picture_queue *queue, struct picture_request *request)
{
    request->queue = queue;
    request->task = (struct task){.work = resolve_work, .done = resolve_done};
    pool_submit(queue->services->pools[POOL_LOOKUPS], &request->task);
}

bool picture_request_is_queued(const struct picture_request *request)
{
    const struct picture_job *job = request->job;
    if (!job)
        return pool_holds(request->queue->services->pools[POOL_LOOKUPS], &request->task);
    // The draw has no scene until the assets are loaded.
    const struct draw *draw = &job->draw;
    return !draw->scene || draw->waiting || (job->filming && draw->queue != QUEUE_SMALL) ||
           (draw->slices && draw->queue != QUEUE_SMALL);
}

bool picture_request_withdraw(struct picture_request *request)
{
    struct picture_job *job = request->job;
    if (!job)
        return pool_withdraw(request->queue->services->pools[POOL_LOOKUPS], &request->task);
    list_remove(&job->requests, &request->link);
    request->job = NULL;
    if (!job->requests.count && (job->filming == FILM_WAITING ||
                                 scheduler_withdraw(job->queue->services->scheduler, &job->draw) ||
                                 pool_withdraw(job->load_pool, &job->load)))
        job_finish(job);
    return true;
}

void picture_request_clear(struct picture_request *request)
{
    json_decref(request->document);
    encoded_picture_release(request->picture);
    *request = (struct picture_request){0};
}
