// Opens and closes rooms, and moves a room's scene versions from accepted to loaded.
#include "server/stream/room.h"

#include "server/stream/member.h"

#include <stdlib.h>
#include <string.h>

struct room *room_open(struct streams *streams, const char *name)
{
    // A room whose last member has left is only finishing its work, and cannot be joined.
    LIST_EACH (struct room, room, &streams->rooms, link) {
        if (name[0] && room->members.count && strcmp(room->name, name) == 0)
            return room;
    }
    struct room *room = calloc(1, sizeof *room);
    if (!room)
        return NULL;
    room->streams = streams;
    snprintf(room->name, sizeof room->name, "%s", name);
    room->settings = stream_settings_default;
    room->progress = PROGRESS_FINISHED;
    uv_timer_init(&streams->services->loop, &room->rest_timer);
    streams_add(streams, room);
    return room;
}

static void room_free(uv_handle_t *timer)
{
    free(CONTAINER_OF(timer, struct room, rest_timer));
}

static void room_destroy(struct room *room)
{
    streams_remove(room->streams, room);
    version_assign(&room->newest, NULL);
    version_assign(&room->loaded, NULL);
    version_assign(&room->shown, NULL);
    moving_hair_clear(&room->hair);
    bytes_clear(&room->picture);
    scheduler_trim(room->streams->services->scheduler); // frees its edited grooms
    uv_close((uv_handle_t *)&room->rest_timer, room_free);
}

static void loaded_set(struct room *room, struct scene_version *version)
{
    if (room->loaded && version)
        room->shadows_change |= !versions_share_shadows(room->loaded, version);
    version_assign(&room->loaded, version);
    room->progress = version ? PROGRESS_CHANGED : PROGRESS_FINISHED;
    uv_timer_stop(&room->rest_timer);
    room_cancel_refinement(room);
}

static void failure_tell(struct room *room, const struct scene_version *version,
                         const struct problem *problem)
{
    bool concerns_all = !version->author || version == room->shown;
    if (concerns_all && problem->code == room->inbox.backoff.code)
        return;
    LIST_EACH (struct member, member, &room->members, link) {
        // Errors that it did not ask for must not pile up for a member that does not read.
        if (member->id == version->author ||
            (concerns_all && websocket_is_clear(member->websocket)))
            member_send_error(member, problem, version->seq);
    }
}

static void newest_take_back(struct room *room)
{
    bool differs = !room->loaded || room->loaded->document != room->newest->document;
    LIST_EACH (struct member, member, &room->members, link) {
        member->lacks_scene |= differs;
        member->seq.newest = member->seq.loaded;
    }
    version_assign(&room->newest, room->loaded);
}

void room_fail(struct room *room, struct scene_version *version, const struct problem *problem)
{
    bool is_shown = version == room->shown, is_refresh = !version->author && !is_shown;
    failure_tell(room, version, problem);
    // Otherwise every poll for another replica's changes would adopt this version again.
    if (is_refresh && version == room->newest)
        inbox_back_off(room, version, problem);
    if (version == room->loaded) {
        loaded_set(room, room->shown);
        LIST_EACH (struct member, member, &room->members, link)
            member->seq.loaded = member->seq.picture;
        // Trying again would fail again, or only repeat the picture that the members have.
        if (is_shown || (is_refresh && room->picture_facts.final))
            room->progress = PROGRESS_FINISHED;
    }
    if (version == room->newest)
        newest_take_back(room);
    room_update_members(room);
}

static void load_work(struct task *task)
{
    struct room *room = CONTAINER_OF(task, struct room, load);
    struct streams *streams = room->streams;
    if (services_check_running(streams->services, &room->load_problem) &&
        version_load(&streams->services->catalog, &streams->services->limits, room->loading,
                     &room->hair, &room->load_problem))
        room->load_problem.code = PROBLEM_NONE;
}

static void load_done(struct task *task)
{
    struct room *room = CONTAINER_OF(task, struct room, load);
    struct scene_version *version = room->loading;
    if (room->load_problem.code == PROBLEM_NONE) {
        // The picture, and any refinement of it, is as good for this version as for the last.
        if (room->loaded && versions_stand_still(room->loaded, version))
            version_assign(&room->loaded, version);
        else
            loaded_set(room, version);
        LIST_EACH (struct member, member, &room->members, link)
            member->seq.loaded = member->seq.loading;
    } else if (room->load_problem.code == PROBLEM_ASSET_CHANGED) {
        version->is_outdated = true;
        inbox_refresh(room);
    } else {
        room_fail(room, version, &room->load_problem);
    }
    version_assign(&room->loading, NULL);
    room_advance(room);
}

static void load_start(struct room *room)
{
    struct scene_version *version = room->newest;
    if (room->loading || version == room->loaded || version->is_outdated)
        return;
    // Hair is shaped only as often as it is drawn.
    if (version_is_live(version) && room->progress == PROGRESS_CHANGED)
        return;
    bool complete = version->is_admitted;
    LIST_EACH (struct member, member, &room->members, link)
        *(complete ? &member->seq.loaded : &member->seq.loading) = member->seq.newest;
    if (complete) {
        moving_hair_clear(&room->hair);
        loaded_set(room, version);
        return;
    }
    version_inherit(version, room->loaded);
    version_assign(&room->loading, version);
    room->load = (struct task){.work = load_work, .done = load_done};
    pool_submit(room->streams->services->pools[POOL_LOADS], &room->load);
}

void room_advance(struct room *room)
{
    struct streams *streams = room->streams;
    if (room->members.count)
        load_start(room);
    else
        room_cancel_refinement(room);
    room_encode_next(room);
    if (room_can_draw(room))
        multiview_admit(room);
    else
        room->waiting_since = 0;
    if (!room->members.count && !room->inbox.busy && !room->loading && !room->frame_count)
        room_destroy(room);
    multiview_request(streams);
}

void room_configure(struct room *room, const struct stream_settings *settings)
{
    if (settings->target_ms != SETTING_UNCHANGED &&
        settings->target_ms != room->settings.target_ms) {
        room->settings.target_ms = settings->target_ms;
        room->quality = (struct adaptive_quality){0};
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
    LIST_EACH (struct member, member, &room->members, link)
        member_update(member);
}
