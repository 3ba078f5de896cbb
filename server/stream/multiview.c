#include "server/stream/multiview.h"

#include "protocol/json_text.h"
#include "server/stream/room.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Views beyond this many pixels would hold the device for long, and gain little.
enum { MAX_SHARED_PIXELS = 8 * 512 * 512 };

// Someone is waiting for a moving frame, so time spent on refinement counts this many times.
enum { REFINING_CHARGE = 4 };

// The room with the least device time among those that can be drawn, perhaps in a leader's pass.
static struct room *room_choose(struct streams *streams, const struct room *leader,
                                const struct recipe *recipe)
{
    struct room *best = NULL;
    for (struct room *room = streams->rooms; room; room = room->next) {
        if ((!best || room->device_time <= best->device_time) &&
            (leader ? room_can_follow(room, leader, recipe) : room_can_draw(room)))
            best = room;
    }
    return best;
}

static unsigned rooms_moving(const struct streams *streams)
{
    unsigned count = 0;
    for (const struct room *room = streams->rooms; room; room = room->next)
        count += room->loaded &&
                 (room->progress == PROGRESS_CHANGED || room->progress == PROGRESS_MOVING);
    return count;
}

static uint32_t side_scale(uint32_t side, float factor)
{
    return (uint32_t)fmaxf(1, roundf((float)side * factor));
}

static bool scene_adapt(struct pass *pass, const json_t *document, const struct recipe *recipe)
{
    struct scene *scene = &pass->scene;
    if (recipe->refining) {
        average_jitter(recipe->jitter_index, recipe->jitter_count, scene->jitter);
        return true;
    }
    scene->draft_shadows = recipe->draft_shadows;
    const struct pace_step *step = pace_step(recipe->step);
    // Whoever asks for another filter, a number of samples or a debug output wants to see it as it
    // is.
    bool is_own_method = scene->filter.mode == METHOD_AUTO && scene->output == OUTPUT_COLOR &&
                         !json_given(document, "samples");
    if (is_own_method || recipe->step > STEP_PLAIN)
        scene->samples = step->samples;
    if (recipe->step == STEP_PLAIN)
        return true;
    if (!(pass->grooms = calloc(scene->groom_count + 1, sizeof *pass->grooms)))
        return false;
    for (uint32_t i = 0; i < scene->groom_count; i++) {
        struct lod_settings *lod = &pass->grooms[i].lod;
        pass->grooms[i] = scene->grooms[i];
        if (recipe->step > STEP_PLAIN || (is_own_method && lod->mode == METHOD_AUTO))
            lod->lambda = fmaxf(lod->lambda * step->lambda, 0.01f);
    }
    scene->grooms = pass->grooms;
    scene->width = side_scale(scene->width, step->size);
    scene->height = side_scale(scene->height, step->size);
    return true;
}

static bool pass_prepare(struct draw *draw)
{
    struct streams *streams = CONTAINER_OF(draw, struct streams, pass.draw);
    struct pass *pass = &streams->pass;
    struct room *leader = room_choose(streams, NULL, NULL);
    pass->submitted = leader;
    if (!leader)
        return false;
    pass->clock = leader->device_time;
    pace_begin(&leader->pace, rooms_moving(streams), leader->settings.target_ms);
    struct recipe recipe = room_recipe(leader);
    pass->scene = *state_scene(leader->loaded);
    if (!scene_adapt(pass, leader->loaded->document, &recipe))
        recipe.step = STEP_PLAIN;

    uint64_t pixels = (uint64_t)pass->scene.width * pass->scene.height;
    bool shareable = pass->scene.view_count == 1;
    pass->shot_count = 0;
    for (struct room *room = leader; room; room = room_choose(streams, leader, &recipe)) {
        pass->cameras[pass->shot_count] = state_scene(room->loaded)->views[0];
        pass->shots[pass->shot_count++] = room_begin_shot(room, &recipe);
        if (!shareable || pass->shot_count == PASS_MAX_ROOMS ||
            (pass->shot_count + 1) * pixels > MAX_SHARED_PIXELS)
            break;
    }
    if (shareable) {
        pass->scene.views = pass->cameras;
        pass->scene.view_count = pass->shot_count;
    }
    // Each state has been weighed. Detail that nobody asked for must not take them past the limit.
    double max_work = (double)leader->server->options.limits.work_seconds * pass->shot_count;
    if (!recipe.refining && recipe.step == STEP_STEADY &&
        !work_check(&pass->scene, max_work, &(struct problem){0})) {
        pass->scene.samples = state_scene(leader->loaded)->samples;
        pass->scene.grooms = state_scene(leader->loaded)->grooms;
    }
    draw->scene = &pass->scene;
    return true;
}

// The first shot takes the frame's own memory, so it comes last.
static void view_take(struct shot *shot, const struct frame *frame, unsigned index, unsigned count)
{
    shot->frame = count > 1 ? picture_view(frame, index) : *frame;
    if (index == 0)
        return;
    size_t size = (size_t)4 * frame->width * frame->height;
    uint8_t *copy = malloc(size);
    if (copy)
        memcpy(copy, shot->frame.rgba, size);
    else
        problem_no_memory(&shot->problem);
    shot->frame.rgba = copy;
}

static void pass_done(struct draw *draw)
{
    struct server *server = CONTAINER_OF(draw, struct server, streams.pass.draw);
    struct stream_counters *counters = &server->streams.counters;
    struct pass *pass = &server->streams.pass;
    uint64_t duration = draw->ended - draw->began;
    counters->passes++;
    counters->views += pass->shot_count;
    counters->render_us += duration / 1000;
    for (unsigned i = pass->shot_count; i-- > 0;) {
        struct shot *shot = pass->shots[i];
        if (draw->ok)
            view_take(shot, &draw->frame, i, pass->shot_count);
        else
            shot->problem = draw->problem;
        shot->facts.render_ms = (double)duration / 1e6;
        shot->room->device_time +=
            duration / pass->shot_count * (shot->recipe.refining ? REFINING_CHARGE : 1);
        // The next frame's wait behind this one is no part of its own time.
        if (shot->room->waiting_since)
            shot->room->waiting_since = draw->ended;
        shot->phase = SHOT_DRAWN;
        room_advance(shot->room);
    }
    free(pass->grooms);
    pass->grooms = NULL;
    pass->submitted = false;
    pass_request(server);
}

void pass_request(struct server *server)
{
    struct pass *pass = &server->streams.pass;
    if (pass->submitted || !room_choose(&server->streams, NULL, NULL))
        return;
    pass->submitted = true;
    pass->draw = (struct draw){.lane = LANE_STREAMS, .prepare = pass_prepare, .done = pass_done};
    scheduler_submit(server->scheduler, &pass->draw);
}
