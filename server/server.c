#include "server/server.h"

#include "server/access/access.h"
#include "server/assets/store_files.h"
#include "server/base/log.h"
#include "server/http/http.h"

#include <stdlib.h>

bool server_check_running(const struct server *server, struct problem *problem)
{
    return !server->abandon ||
           problem_set(problem, PROBLEM_SHUTTING_DOWN, "the server is shutting down; try again");
}

static void work_abandon(struct server *server)
{
    server->abandon = true;
    streams_close(server, true);
    http_drain(server->http);
}

static void grace_end(uv_timer_t *timer)
{
    work_abandon(timer->data);
}

// The loop ends by itself once the last request is answered and the last task is done.
static void server_drain(struct server *server)
{
    server->draining = true;
    health_notify("STOPPING=1");
    uv_timer_start(&server->grace, grace_end, server->options.limits.drain_seconds * 1000, 0);
    streams_close(server, false);
    http_drain(server->http);
}

static void signal_take(uv_signal_t *handle, int number)
{
    struct server *server = handle->data;
    if (number == SIGHUP)
        access_reload(server);
    else if (server->draining)
        work_abandon(server);
    else
        server_drain(server);
}

static void warm_up_done(struct order *order)
{
    struct server *server = order->server;
    if (order->still && !server->draining) {
        server->ready = true;
        printf("groomd listening on %s\n", http_url(server->http));
        fflush(stdout);
        health_notify("READY=1");
    } else if (!server->draining) {
        log_line("the first picture failed: %s", order->problem.detail);
        server->exit_status = EXIT_FAILURE;
        server_drain(server);
    }
    order_clear(order);
}

// Shaders compile at their first use.
static void warm_up_start(struct server *server)
{
    uint64_t side = server->options.limits.side < 64 ? server->options.limits.side : 64;
    server->warm_up = (struct order){.unweighed = true, .done = warm_up_done};
    server->warm_up.document = json_pack("{s:[{s:s}], s:i, s:i}", "grooms", "id", "builtin.wavy",
                                         "width", (int)side, "height", (int)side);
    order_submit(server, &server->warm_up);
}

static void sweep_work(struct task *task)
{
    store_sweep(CONTAINER_OF(task, struct server, sweep)->catalog.store);
}

static void sweep_done(struct task *task)
{
    (void)task;
}

static bool signals_start(struct server *server)
{
    const int numbers[] = {SIGTERM, SIGINT, SIGHUP};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        if (uv_signal_init(&server->loop, &server->signals[i]) != 0 ||
            uv_signal_start(&server->signals[i], signal_take, numbers[i]) != 0)
            return false;
        server->signals[i].data = server;
        uv_unref((uv_handle_t *)&server->signals[i]);
    }
    uv_timer_init(&server->loop, &server->grace);
    server->grace.data = server;
    uv_unref((uv_handle_t *)&server->grace);
    return true;
}

static bool server_start(struct server *server, struct problem *problem)
{
    static const struct {
        const char *name;
        unsigned threads;
    } pools[] = {
        [POOL_LOOKUPS] = {"lookups", 2}, [POOL_LOADS] = {"loads", 3},
        [POOL_FILES] = {"files", 2},     [POOL_EDITS] = {"edits", 1},
        [POOL_STREAMS] = {"streams", 3},
    };
    const struct options *options = &server->options;
    if (!signals_start(server))
        return problem_set(problem, PROBLEM_INTERNAL, "cannot watch for signals");
    if (uv_random(NULL, NULL, &server->next_request_id, sizeof server->next_request_id, 0, NULL) !=
        0)
        return problem_set(problem, PROBLEM_INTERNAL, "the system gives no random numbers");
    if (!access_start(server, problem) ||
        !(server->http = http_create(server, options->listen, problem)) ||
        !catalog_open(&server->catalog, options->store, options->host_bytes, problem))
        return false;
    // Nobody waits for the sweep, and the next start makes up for it.
    store_set_cancels(server->catalog.store, (struct store_cancels){.sweep = &server->draining,
                                                                    .others = &server->abandon});
    for (int i = 0; i < POOL_COUNT; i++) {
        if (!(server->pools[i] = pool_create(&server->loop, pools[i].name, pools[i].threads)))
            return problem_set(problem, PROBLEM_INTERNAL, "cannot start a thread");
    }
    struct renderer_params params = {
        .device = options->device,
        .rasterizer = options->rasterizer,
        .memory_bytes = options->device_bytes,
        .force_staging = options->force_staging,
        .validate = options->validate,
    };
    if (!(server->scheduler = scheduler_create(&server->loop, &params, &server->abandon, problem)))
        return false;
    server->orders.cache.max_bytes = options->cache_bytes;
    streams_start(server);
    health_start(server);

    const struct renderer_info *renderer = scheduler_renderer(server->scheduler);
    log_line("drawing on %s with the %s rasterizer", renderer->device, renderer->rasterizer);
    server->sweep = (struct task){.work = sweep_work, .done = sweep_done};
    pool_submit(server->pools[POOL_EDITS], &server->sweep);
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
    http_stop(server->http);
    for (int i = 0; i < POOL_COUNT; i++)
        pool_destroy(server->pools[i]);
    scheduler_destroy(server->scheduler);
    uv_walk(&server->loop, handle_close, NULL);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    http_destroy(server->http);
    tokens_clear(&server->tokens);
    still_cache_clear(&server->orders.cache);
    catalog_close(&server->catalog);
}

int server_run(const struct options *options)
{
    struct server *server = calloc(1, sizeof *server);
    if (!server || uv_loop_init(&server->loop) != 0) {
        log_line("cannot start the event loop");
        free(server);
        return EXIT_FAILURE;
    }
    server->options = *options;
    struct problem problem;
    if (server_start(server, &problem)) {
        uv_run(&server->loop, UV_RUN_DEFAULT);
    } else {
        log_line("%s", problem.detail);
        server->exit_status = EXIT_FAILURE;
    }
    server_close(server);
    int status = server->exit_status;
    free(server);
    return status;
}
