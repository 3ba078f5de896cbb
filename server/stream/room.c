// A room's life, and the way of its states.
#include "server/stream/room.h"

#include "server/stream/member.h"

#include <stdlib.h>
#include <string.h>

struct room *room_open(struct server *server, const char *name)
{
    // A room whose last member has left is only finishing its work.
    struct room *room = name[0] ? server->streams.rooms : NULL;
    while (room && (!room->members || strcmp(room->name, name) != 0))
        room = room->next;
    if (room || !(room = calloc(1, sizeof *room)))
        return room;
    room->server = server;
    snprintf(room->name, sizeof room->name, "%s", name);
    room->settings = stream_settings_default;
    room->progress = PROGRESS_FINISHED;
    uv_timer_init(&server->loop, &room->rest_timer);
    streams_add(server, room);
    return room;
}

static void room_free(uv_handle_t *timer)
{
    free(CONTAINER_OF(timer, struct room, rest_timer));
}

static void room_destroy(struct room *room)
{
    streams_remove(room->server, room);
    state_assign(&room->newest, NULL);
    state_assign(&room->loaded, NULL);
    state_assign(&room->shown, NULL);
    bytes_clear(&room->picture);
    scheduler_trim(room->server->scheduler); // of the grooms that it edited
    uv_close((uv_handle_t *)&room->rest_timer, room_free);
}

static void loaded_set(struct room *room, struct state *state)
{
    if (room->loaded && state)
        room->shadows_change |= strcmp(room->loaded->shadow_key.text, state->shadow_key.text) != 0;
    state_assign(&room->loaded, state);
    room->progress = state ? PROGRESS_CHANGED : PROGRESS_FINISHED;
    uv_timer_stop(&room->rest_timer);
    room_cancel_refinement(room);
}

static void failure_tell(struct room *room, const struct state *state,
                         const struct problem *problem)
{
    bool concerns_all = !state->author || state == room->shown;
    if (concerns_all && problem->code == room->intake.refusal.code)
        return;
    for (struct member *member = room->members; member; member = member->next) {
        // Errors that it did not ask for must not pile up for a member that does not read.
        if (member->id == state->author || (concerns_all && websocket_is_clear(member->websocket)))
            member_send_error(member, problem, state->seq);
    }
}

static void newest_take_back(struct room *room)
{
    bool differs = !room->loaded || room->loaded->document != room->newest->document;
    for (struct member *member = room->members; member; member = member->next) {
        member->lacks_scene |= differs;
        member->seq.newest = member->seq.loaded;
    }
    state_assign(&room->newest, room->loaded);
}

void room_fail(struct room *room, struct state *state, const struct problem *problem)
{
    bool is_shown = state == room->shown, is_refresh = !state->author && !is_shown;
    failure_tell(room, state, problem);
    // Each look for a replica's changes would else bring it back.
    if (is_refresh && state == room->newest)
        intake_refuse(room, state, problem);
    if (state == room->loaded) {
        loaded_set(room, room->shown);
        for (struct member *member = room->members; member; member = member->next)
            member->seq.loaded = member->seq.picture;
        // Trying again would fail again, or only repeat the picture that the members have.
        if (is_shown || (is_refresh && room->picture_facts.final))
            room->progress = PROGRESS_FINISHED;
    }
    if (state == room->newest)
        newest_take_back(room);
    room_update_members(room);
}

static void load_work(struct task *task)
{
    struct room *room = CONTAINER_OF(task, struct room, load);
    struct server *server = room->server;
    if (server_check_running(server, &room->load_problem) &&
        state_load(&server->catalog, &server->options.limits, room->loading, &room->load_problem))
        room->load_problem.code = PROBLEM_NONE;
}

static void load_done(struct task *task)
{
    struct room *room = CONTAINER_OF(task, struct room, load);
    struct state *state = room->loading;
    if (room->load_problem.code == PROBLEM_NONE) {
        loaded_set(room, state);
        for (struct member *member = room->members; member; member = member->next)
            member->seq.loaded = member->seq.loading;
    } else if (room->load_problem.code == PROBLEM_ASSET_CHANGED) {
        state->is_outdated = true;
        intake_refresh(room);
    } else {
        room_fail(room, state, &room->load_problem);
    }
    state_assign(&room->loading, NULL);
    room_advance(room);
}

static void load_start(struct room *room)
{
    struct state *state = room->newest;
    if (room->loading || state == room->loaded || state->is_outdated)
        return;
    bool complete = state->is_weighed;
    for (struct member *member = room->members; member; member = member->next)
        *(complete ? &member->seq.loaded : &member->seq.loading) = member->seq.newest;
    if (complete) {
        loaded_set(room, state);
        return;
    }
    state_inherit(state, room->loaded);
    state_assign(&room->loading, state);
    room->load = (struct task){.work = load_work, .done = load_done};
    pool_submit(room->server->pools[POOL_LOADS], &room->load);
}

void room_advance(struct room *room)
{
    struct server *server = room->server;
    if (room->members)
        load_start(room);
    else
        room_cancel_refinement(room);
    room_develop(room);
    if (!room_can_draw(room)) {
        room->waiting_since = 0;
    } else if (!room->waiting_since) {
        room->waiting_since = uv_hrtime();
        // Time at rest earns no credit.
        if (room->device_time < server->streams.pass.clock)
            room->device_time = server->streams.pass.clock;
    }
    if (!room->members && !room->intake.busy && !room->loading && !room->shot_count)
        room_destroy(room);
    pass_request(server);
}

void room_configure(struct room *room, const struct stream_settings *settings)
{
    if (settings->target_ms != SETTING_UNCHANGED &&
        settings->target_ms != room->settings.target_ms) {
        room->settings.target_ms = settings->target_ms;
        room->pace = (struct pace){0};
    }
    if (settings->refine_frames != SETTING_UNCHANGED &&
        settings->refine_frames != room->settings.refine_frames) {
        room->settings.refine_frames = settings->refine_frames;
        room_cancel_refinement(room);
        if (room->loaded && room->progress == PROGRESS_FINISHED)
            room->progress = PROGRESS_RESTING;
    }
}

void room_update_members(struct room *room)
{
    for (struct member *member = room->members; member; member = member->next)
        member_update(member);
}
