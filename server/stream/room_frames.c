// What a room draws next, and what becomes of it.
#include "server/stream/member.h"

#include <string.h>

enum {
    REST_MS = 100,
    // An accumulator takes 16 bytes a pixel. Past this many in all, a room waits to be refined.
    MAX_REFINING_PIXELS = 16 << 20,
};

// Averaging would make nonsense of a debug output's colours.
static uint32_t jitter_count(const struct room *room)
{
    return version_scene(room->loaded)->output == OUTPUT_COLOR ? room->settings.refine_frames : 1;
}

static uint32_t jitters_drawn(const struct room *room)
{
    return (uint32_t)__builtin_popcountll(room->refinement.drawn);
}

// Whether a member could take another frame beside those that are under way.
static bool is_awaited(const struct room *room)
{
    unsigned coming = 0;
    for (unsigned i = 0; i < MAX_FRAMES_IN_FLIGHT; i++)
        coming += room->frames[i].shown;
    LIST_EACH (const struct member, member, &room->members, link) {
        if (member_credit(member) > coming)
            return true;
    }
    return false;
}

bool room_can_draw(const struct room *room)
{
    if (!room->members.count || room->frame_count == MAX_FRAMES_IN_FLIGHT ||
        room->streams->services->draining)
        return false;
    if (room->progress == PROGRESS_CHANGED)
        return is_awaited(room);
    if (room->progress != PROGRESS_RESTING || room->newest != room->loaded)
        return false;
    // A refinement that has begun goes on even if the client stalls, so that its memory is freed.
    if (room->refinement.drawn)
        return jitters_drawn(room) < jitter_count(room);
    uint64_t others = room->streams->refining_pixels;
    return !room->frame_count && is_awaited(room) &&
           (!others || others + version_pixels(room->loaded) <= MAX_REFINING_PIXELS);
}

struct frame_settings room_frame_settings(const struct room *room)
{
    if (room->progress == PROGRESS_CHANGED)
        return (struct frame_settings){.step = room->quality.step,
                                       .draft_shadows = room->shadows_change};
    return (struct frame_settings){.refining = true,
                                   .jitter_index =
                                       (uint32_t)__builtin_ctzll(~room->refinement.drawn),
                                   .jitter_count = jitter_count(room)};
}

bool room_can_follow(const struct room *room, const struct room *leader,
                     const struct frame_settings *settings)
{
    if (!room_can_draw(room) ||
        strcmp(room->loaded->scene_key.text, leader->loaded->scene_key.text) != 0)
        return false;
    struct frame_settings own = room_frame_settings(room);
    if (settings->refining)
        return own.refining && own.jitter_count == settings->jitter_count &&
               !(room->refinement.drawn >> settings->jitter_index & 1);
    return !own.refining && room->settings.target_ms == leader->settings.target_ms;
}

static void refinement_continue(struct room *room, struct stream_frame *frame)
{
    struct refinement *refinement = &room->refinement;
    if (!refinement->drawn) {
        refinement->pixels = version_pixels(frame->version);
        room->streams->refining_pixels += refinement->pixels;
        room->shadows_change = false;
    }
    refinement->drawn |= (uint64_t)1 << frame->settings.jitter_index;
    uint32_t drawn = jitters_drawn(room);
    bool is_progress = drawn == 1 ? room->picture_is_reduced : drawn == 4 || drawn == 16;
    frame->refinement = refinement->number;
    frame->facts.final = drawn == frame->settings.jitter_count;
    frame->shown = frame->facts.final || (is_progress && is_awaited(room));
}

struct stream_frame *room_begin_frame(struct room *room, const struct frame_settings *settings)
{
    unsigned slot = (room->first_frame + room->frame_count++) % MAX_FRAMES_IN_FLIGHT;
    struct stream_frame *frame = &room->frames[slot];
    *frame = (struct stream_frame){.phase = FRAME_DRAWING, .room = room, .settings = *settings};
    version_assign(&frame->version, room->loaded);
    if (room->waiting_since)
        frame->waited_ms = (double)(uv_hrtime() - room->waiting_since) / 1e6;
    room->waiting_since = 0;
    LIST_EACH (struct member, member, &room->members, link)
        member->seq.frames[slot] = member->seq.loaded;
    if (settings->refining) {
        refinement_continue(room, frame);
        return frame;
    }
    if (room->quality.step != settings->step) // it follows another room
        room->quality = (struct adaptive_quality){.step = settings->step};
    room->progress = PROGRESS_MOVING;
    frame->shown = true;
    return frame;
}

void room_cancel_refinement(struct room *room)
{
    room->refinement.number++;
    room->refinement.drawn = 0;
}

static bool is_outdated_refinement(const struct stream_frame *frame)
{
    return frame->settings.refining && frame->refinement != frame->room->refinement.number;
}

bool room_frame_is_cancelled(const struct stream_frame *frame)
{
    return frame->is_dropped || !frame->room->members.count || is_outdated_refinement(frame);
}

void room_drop_frame(struct stream_frame *frame)
{
    struct room *room = frame->room;
    // Someone may join the empty room, and will then need the picture after all.
    if (frame->version == room->loaded && !is_outdated_refinement(frame)) {
        room->progress = PROGRESS_CHANGED;
        uv_timer_stop(&room->rest_timer);
        room_cancel_refinement(room);
    }
    frame->is_dropped = true;
}

static void rest_begin(uv_timer_t *timer)
{
    struct room *room = CONTAINER_OF(timer, struct room, rest_timer);
    room->progress = PROGRESS_RESTING;
    room_advance(room);
}

static void picture_publish(struct room *room, struct stream_frame *frame)
{
    const struct frame_settings *settings = &frame->settings;
    bytes_clear(&room->picture);
    room->picture = frame->picture;
    frame->picture = (struct bytes){0};
    room->picture_facts = frame->facts;
    room->picture_is_reduced = settings->step > STEP_PLAIN || settings->draft_shadows;
    version_assign(&room->shown, frame->version);
    inbox_note_shown(&room->inbox, frame->version);
    if (frame->facts.final) {
        room->progress = PROGRESS_FINISHED;
        room_cancel_refinement(room);
    } else if (!settings->refining) {
        adaptive_quality_observe(&room->quality, settings->step,
                                 frame->waited_ms + frame->facts.render_ms + frame->facts.encode_ms,
                                 room->settings.target_ms);
        if (room->progress == PROGRESS_MOVING && room->frame_count == 1)
            uv_timer_start(&room->rest_timer, rest_begin, REST_MS, 0);
    }
    LIST_EACH (struct member, member, &room->members, link) {
        member->seq.picture = member->seq.frames[room->first_frame];
        member->lacks_picture = true;
    }
    room_update_members(room);
}

static void frame_end(struct room *room, struct stream_frame *frame)
{
    if (!room_frame_is_cancelled(frame) && frame->problem.code != PROBLEM_NONE)
        room_fail(room, frame->version, &frame->problem);
    else if (!room_frame_is_cancelled(frame) && frame->shown)
        picture_publish(room, frame);
    stream_frame_clear(frame);
    room->first_frame = (room->first_frame + 1) % MAX_FRAMES_IN_FLIGHT;
    room->frame_count--;
}

static void encode_work(uv_work_t *work)
{
    struct stream_frame *frame = CONTAINER_OF(work, struct stream_frame, work);
    stream_frame_encode(frame, &frame->room->refinement.accumulator);
}

static void encode_done(uv_work_t *work, int status)
{
    (void)status;
    struct stream_frame *frame = CONTAINER_OF(work, struct stream_frame, work);
    struct room *room = frame->room;
    struct stream_counters *counters = &room->streams->counters;
    counters->encodes += frame->shown;
    counters->encode_us += (uint64_t)(frame->facts.encode_ms * 1000);
    frame_end(room, frame);
    room_advance(room);
}

void room_encode_next(struct room *room)
{
    struct stream_frame *frame;
    while ((frame = &room->frames[room->first_frame])->phase == FRAME_DRAWN &&
           (room_frame_is_cancelled(frame) || frame->problem.code != PROBLEM_NONE))
        frame_end(room, frame);

    struct refinement *refinement = &room->refinement;
    if (!refinement->drawn && frame->phase != FRAME_ENCODING) {
        accumulator_clear(&refinement->accumulator);
        room->streams->refining_pixels -= refinement->pixels;
        refinement->pixels = 0;
    }
    if (frame->phase == FRAME_DRAWN) {
        frame->phase = FRAME_ENCODING;
        uv_queue_work(&room->streams->services->loop, &frame->work, encode_work, encode_done);
    }
}
