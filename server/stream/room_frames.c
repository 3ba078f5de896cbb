// What a room draws next, and what becomes of it.
#include "server/stream/member.h"

#include <string.h>

enum {
    REST_MS = 100,
    // An average takes 16 bytes a pixel. Past this many in all, a room waits to be refined.
    MAX_REFINING_PIXELS = 16 << 20,
};

// Averaging would make nonsense of a debug output's colours.
static uint32_t jitter_count(const struct room *room)
{
    return state_scene(room->loaded)->output == OUTPUT_COLOR ? room->settings.refine_frames : 1;
}

static uint32_t jitters_drawn(const struct room *room)
{
    return (uint32_t)__builtin_popcountll(room->refinement.drawn);
}

// Whether a member could take another frame beside those that are under way.
static bool is_awaited(const struct room *room)
{
    unsigned coming = 0;
    for (unsigned i = 0; i < MAX_SHOTS; i++)
        coming += room->shots[i].shown;
    for (const struct member *member = room->members; member; member = member->next) {
        if (member_credit(member) > coming)
            return true;
    }
    return false;
}

bool room_can_draw(const struct room *room)
{
    if (!room->members || room->shot_count == MAX_SHOTS || room->server->draining)
        return false;
    if (room->progress == PROGRESS_CHANGED)
        return is_awaited(room);
    if (room->progress != PROGRESS_RESTING || room->newest != room->loaded)
        return false;
    // Once begun it goes on even for a stalled client, which would else keep the average's memory.
    if (room->refinement.drawn)
        return jitters_drawn(room) < jitter_count(room);
    uint64_t others = room->server->streams.refining_pixels;
    return !room->shot_count && is_awaited(room) &&
           (!others || others + state_pixels(room->loaded) <= MAX_REFINING_PIXELS);
}

struct recipe room_recipe(const struct room *room)
{
    if (room->progress == PROGRESS_CHANGED)
        return (struct recipe){.step = room->pace.step, .draft_shadows = room->shadows_change};
    return (struct recipe){.refining = true,
                           .jitter_index = (uint32_t)__builtin_ctzll(~room->refinement.drawn),
                           .jitter_count = jitter_count(room)};
}

bool room_can_follow(const struct room *room, const struct room *leader,
                     const struct recipe *recipe)
{
    if (!room_can_draw(room) ||
        strcmp(room->loaded->scene_key.text, leader->loaded->scene_key.text) != 0)
        return false;
    struct recipe own = room_recipe(room);
    if (recipe->refining)
        return own.refining && own.jitter_count == recipe->jitter_count &&
               !(room->refinement.drawn >> recipe->jitter_index & 1);
    return !own.refining && room->settings.target_ms == leader->settings.target_ms;
}

static void refinement_continue(struct room *room, struct shot *shot)
{
    struct refinement *refinement = &room->refinement;
    if (!refinement->drawn) {
        refinement->pixels = state_pixels(shot->state);
        room->server->streams.refining_pixels += refinement->pixels;
        room->shadows_change = false;
    }
    refinement->drawn |= (uint64_t)1 << shot->recipe.jitter_index;
    uint32_t drawn = jitters_drawn(room);
    bool is_progress = drawn == 1 ? room->picture_is_reduced : drawn == 4 || drawn == 16;
    shot->refinement = refinement->number;
    shot->facts.final = drawn == shot->recipe.jitter_count;
    shot->shown = shot->facts.final || (is_progress && is_awaited(room));
}

struct shot *room_begin_shot(struct room *room, const struct recipe *recipe)
{
    unsigned slot = (room->first_shot + room->shot_count++) % MAX_SHOTS;
    struct shot *shot = &room->shots[slot];
    *shot = (struct shot){.phase = SHOT_DRAWING, .room = room, .recipe = *recipe};
    state_assign(&shot->state, room->loaded);
    if (room->waiting_since)
        shot->waited_ms = (double)(uv_hrtime() - room->waiting_since) / 1e6;
    room->waiting_since = 0;
    for (struct member *member = room->members; member; member = member->next)
        member->seq.shots[slot] = member->seq.loaded;
    if (recipe->refining) {
        refinement_continue(room, shot);
        return shot;
    }
    if (room->pace.step != recipe->step) // it follows another room
        room->pace = (struct pace){.step = recipe->step};
    room->progress = PROGRESS_MOVING;
    shot->shown = true;
    return shot;
}

void room_cancel_refinement(struct room *room)
{
    room->refinement.number++;
    room->refinement.drawn = 0;
}

static bool is_cancelled(const struct shot *shot)
{
    const struct room *room = shot->room;
    return !room->members || (shot->recipe.refining && shot->refinement != room->refinement.number);
}

static void rest_begin(uv_timer_t *timer)
{
    struct room *room = CONTAINER_OF(timer, struct room, rest_timer);
    room->progress = PROGRESS_RESTING;
    room_advance(room);
}

static void picture_publish(struct room *room, struct shot *shot)
{
    const struct recipe *recipe = &shot->recipe;
    bytes_clear(&room->picture);
    room->picture = shot->picture;
    shot->picture = (struct bytes){0};
    room->picture_facts = shot->facts;
    room->picture_is_reduced = recipe->step > STEP_PLAIN || recipe->draft_shadows;
    state_assign(&room->shown, shot->state);
    intake_note_shown(&room->intake, shot->state);
    if (shot->facts.final) {
        room->progress = PROGRESS_FINISHED;
        room_cancel_refinement(room);
    } else if (!recipe->refining) {
        pace_observe(&room->pace, recipe->step,
                     shot->waited_ms + shot->facts.render_ms + shot->facts.encode_ms,
                     room->settings.target_ms);
        if (room->progress == PROGRESS_MOVING && room->shot_count == 1)
            uv_timer_start(&room->rest_timer, rest_begin, REST_MS, 0);
    }
    for (struct member *member = room->members; member; member = member->next) {
        member->seq.picture = member->seq.shots[room->first_shot];
        member->lacks_picture = true;
    }
    room_update_members(room);
}

static void shot_end(struct room *room, struct shot *shot)
{
    if (!is_cancelled(shot) && shot->problem.code != PROBLEM_NONE)
        room_fail(room, shot->state, &shot->problem);
    else if (!is_cancelled(shot) && shot->shown)
        picture_publish(room, shot);
    shot_clear(shot);
    room->first_shot = (room->first_shot + 1) % MAX_SHOTS;
    room->shot_count--;
}

static void develop_work(uv_work_t *work)
{
    struct shot *shot = CONTAINER_OF(work, struct shot, work);
    shot_develop(shot, &shot->room->refinement.average);
}

static void develop_done(uv_work_t *work, int status)
{
    (void)status;
    struct shot *shot = CONTAINER_OF(work, struct shot, work);
    struct room *room = shot->room;
    struct stream_counters *counters = &room->server->streams.counters;
    counters->encodes += shot->shown;
    counters->encode_us += (uint64_t)(shot->facts.encode_ms * 1000);
    shot_end(room, shot);
    room_advance(room);
}

void room_develop(struct room *room)
{
    struct shot *shot;
    while ((shot = &room->shots[room->first_shot])->phase == SHOT_DRAWN &&
           (is_cancelled(shot) || shot->problem.code != PROBLEM_NONE))
        shot_end(room, shot);

    struct refinement *refinement = &room->refinement;
    if (!refinement->drawn && shot->phase != SHOT_DEVELOPING) {
        average_clear(&refinement->average);
        room->server->streams.refining_pixels -= refinement->pixels;
        refinement->pixels = 0;
    }
    if (shot->phase == SHOT_DRAWN) {
        shot->phase = SHOT_DEVELOPING;
        uv_queue_work(&room->server->loop, &shot->work, develop_work, develop_done);
    }
}
