#include "server/server.h"

#include "server/assets/store_files.h"
#include "server/base/log.h"
#include "server/routes/components.h"
#include "server/routes/table.h"

#include <stdlib.h>

struct server {
    struct options options;
    struct components parts;
    struct health health;
    struct picture_request warm_up;
    struct task sweep;
    uv_signal_t signals[3];
    uv_timer_t grace;
    int exit_status;
};

static bool site_check(struct request *request, const char *method)
{
    return access_check_site(&components_of(request)->access, request, method);
}

static bool right_check(struct request *request, const char *path)
{
    return access_check_right(&components_of(request)->access, request, path);
}

static bool access_headers_add(struct request *request)
{
    return access_reply(&components_of(request)->access, request);
}

static void request_ended(const struct request *request)
{
    struct server *server = CONTAINER_OF(components_of(request), struct server, parts);
    request_log(request, server->options.logged_requests, &server->parts.metrics);
}

static const struct http_hooks hooks = {route_table, site_check, right_check, access_headers_add,
                                        request_ended};

static void picture_drawn(struct picture_queue *queue, const struct picture_timing *timing)
{
    metrics_count_picture(&CONTAINER_OF(queue, struct components, pictures)->metrics, timing);
}

static void work_abandon(struct server *server)
{
    server->parts.services.abandon = true;
    streams_close(&server->parts.streams, true);
    http_drain(&server->parts.http);
}

static void grace_end(uv_timer_t *timer)
{
    work_abandon(timer->data);
}

// The loop ends by itself once the last request is answered and the last task is done.
static void server_drain(struct server *server)
{
    server->parts.services.draining = true;
    health_notify("STOPPING=1");
    uv_timer_start(&server->grace, grace_end, server->options.limits.drain_seconds * 1000, 0);
    streams_close(&server->parts.streams, false);
    http_drain(&server->parts.http);
}

static void signal_take(uv_signal_t *handle, int number)
{
    struct server *server = handle->data;
    if (number == SIGHUP)
        access_reload(&server->parts.access);
    else if (server->parts.services.draining)
        work_abandon(server);
    else
        server_drain(server);
}

static void warm_up_done(struct picture_request *request)
{
    struct server *server = CONTAINER_OF(request, struct server, warm_up);
    if (request->picture && !server->parts.services.draining) {
        server->parts.ready = true;
        printf("groomd listening on %s\n", server->parts.http.url);
        fflush(stdout);
        health_notify("READY=1");
    } else if (!server->parts.services.draining) {
        log_line("the first picture failed: %s", request->problem.detail);
        server->exit_status = EXIT_FAILURE;
        server_drain(server);
    }
    picture_request_clear(request);
}

// Shaders compile at their first use, so the daemon draws one picture before it reports ready.
static void warm_up_start(struct server *server)
{
    uint64_t side = server->options.limits.side < 64 ? server->options.limits.side : 64;
    server->warm_up = (struct picture_request){.ignores_cost_limit = true, .done = warm_up_done};
    // Building the bust and the shadow maps takes most of the time.
    bool is_quick = server->options.quick_start;
    server->warm_up.document =
        json_pack("{s:[{s:s}], s:i, s:i, s:o*, s:o*}", "grooms", "id", "builtin.wavy", "width",
                  (int)side, "height", (int)side, "meshes", is_quick ? json_array() : NULL,
                  "lights", is_quick ? json_array() : NULL);
    picture_request_submit(&server->parts.pictures, &server->warm_up);
}

static void sweep_work(struct task *task)
{
    store_sweep(CONTAINER_OF(task, struct server, sweep)->parts.services.catalog.store);
}

static void sweep_done(struct task *task)
{
    (void)task;
}

static bool signals_start(struct server *server)
{
    const int numbers[] = {SIGTERM, SIGINT, SIGHUP};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        if (uv_signal_init(&server->parts.services.loop, &server->signals[i]) != 0 ||
            uv_signal_start(&server->signals[i], signal_take, numbers[i]) != 0)
            return false;
        server->signals[i].data = server;
        uv_unref((uv_handle_t *)&server->signals[i]);
    }
    uv_timer_init(&server->parts.services.loop, &server->grace);
    server->grace.data = server;
    uv_unref((uv_handle_t *)&server->grace);
    return true;
}

static bool services_start(struct services *services, const struct options *options,
                           struct problem *problem)
{
    if (!catalog_open(&services->catalog, options->store, options->host_bytes, problem))
        return false;
    // The sweep gives up as soon as draining begins, since the next start sweeps again.
    store_set_cancels(
        services->catalog.store,
        (struct store_cancels){.sweep = &services->draining, .others = &services->abandon});
    struct renderer_params params = options_renderer_params(options);
    return services_start_pools(services, problem) &&
           (services->scheduler =
                scheduler_create(&services->loop, &params, &services->abandon, problem));
}

static bool server_start(struct server *server, struct problem *problem)
{
    const struct options *options = &server->options;
    struct components *parts = &server->parts;
    struct services *services = &parts->services;
    services->limits = options->limits;
    parts->access = (struct access){
        .sites = {options->listen, options->allowed_origins, options->allowed_hosts},
        .token_file = options->token_file,
        .allow_anonymous = options->allow_anonymous,
    };
    if (!signals_start(server))
        return problem_set(problem, PROBLEM_INTERNAL, "cannot watch for signals");
    bool exposed = options->token_file || options->allow_anonymous;
    if (!access_start(&parts->access, problem) ||
        !http_start(&parts->http, services, &hooks, options->listen, exposed, problem) ||
        !services_start(services, options, problem))
        return false;
    parts->pictures.services = services;
    parts->pictures.max_jobs = options->queue;
    parts->pictures.drawn = picture_drawn;
    parts->pictures.cache.max_bytes = options->cache_bytes;
    streams_start(&parts->streams, services, &parts->http);
    health_start(&server->health, services);

    const struct renderer_info *renderer = scheduler_renderer(services->scheduler);
    for (uint32_t i = 0; i < renderer->skipped.count; i++)
        log_line("skipping %s, which lacks %s; a newer driver may help",
                 renderer->skipped.devices[i].name, renderer->skipped.devices[i].lack);
    log_line("drawing on %s with the %s rasterizer", renderer->device, renderer->rasterizer);
    server->sweep = (struct task){.work = sweep_work, .done = sweep_done};
    pool_submit(services->pools[POOL_WRITES], &server->sweep);
    warm_up_start(server);
    return true;
}

static void handle_close(uv_handle_t *handle, void *data)
{
    (void)data;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

static void server_close(struct server *server)
{
    http_stop(&server->parts.http);
    services_stop_threads(&server->parts.services);
    uv_walk(&server->parts.services.loop, handle_close, NULL);
    uv_run(&server->parts.services.loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->parts.services.loop);
    tokens_clear(&server->parts.access.tokens);
    picture_cache_clear(&server->parts.pictures.cache);
    catalog_close(&server->parts.services.catalog);
}

int server_run(const struct options *options)
{
    struct server *server = calloc(1, sizeof *server);
    if (!server || uv_loop_init(&server->parts.services.loop) != 0) {
        log_line("cannot start the event loop");
        free(server);
        return EXIT_FAILURE;
    }
    server->options = *options;
    struct problem problem;
    if (server_start(server, &problem)) {
        uv_run(&server->parts.services.loop, UV_RUN_DEFAULT);
    } else {
        log_line("%s", problem.detail);
        server->exit_status = EXIT_FAILURE;
    }
    server_close(server);
    int status = server->exit_status;
    free(server);
    return status;
}
