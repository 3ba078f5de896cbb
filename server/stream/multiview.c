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

void multiview_admit(struct room *room)
{
    struct multiview *multiview =
        &room->streams->multiviews[stream_queue_for(room->loaded->cost) - QUEUE_STREAMS];
    // Time at rest earns no credit, and time in another queue does not count in this one.
    if (room->multiview != multiview ||
        (!room->waiting_since && room->device_time < multiview->clock))
        room->device_time = multiview->clock;
    room->multiview = multiview;
    if (!room->waiting_since)
        room->waiting_since = uv_hrtime();
}

// A room that has just changed queues may still have a frame under way in the other.
static bool is_being_drawn(const struct room *room)
{
    for (unsigned i = 0; i < MAX_FRAMES_IN_FLIGHT; i++) {
        if (room->frames[i].phase == FRAME_DRAWING)
            return true;
    }
    return false;
}

// Returns the room that has had the least device time, among those that can be drawn. With a
// leader, only rooms that can share its draw count.
static struct room *room_choose(const struct multiview *multiview, const struct room *leader,
                                const struct frame_settings *settings)
{
    struct room *best = NULL;
    LIST_EACH (struct room, room, &multiview->streams->rooms, link) {
        if (room->multiview == multiview && !is_being_drawn(room) &&
            (!best || room->device_time <= best->device_time) &&
            (leader ? room_can_follow(room, leader, settings) : room_can_draw(room)))
            best = room;
    }
    return best;
}

static unsigned rooms_moving(const struct streams *streams)
{
    unsigned count = 0;
    LIST_EACH (const struct room, room, &streams->rooms, link)
        count += room->loaded &&
                 (room->progress == PROGRESS_CHANGED || room->progress == PROGRESS_MOVING);
    return count;
}

static uint32_t side_scale(uint32_t side, float factor)
{
    return (uint32_t)fmaxf(1, roundf((float)side * factor));
}

static bool scene_adapt(struct multiview *multiview, const json_t *document,
                        const struct frame_settings *settings)
{
    struct scene *scene = &multiview->scene;
    if (settings->refining) {
        accumulator_jitter(settings->jitter_index, settings->jitter_count, scene->jitter);
        return true;
    }
    scene->draft_shadows = settings->draft_shadows;
    const struct quality_step *step = quality_step(settings->step);
    // A scene that names a filter, a number of samples or a debug output keeps what it asked for.
    bool is_own_method = scene->filter.mode == METHOD_AUTO && scene->output == OUTPUT_COLOR &&
                         !json_given(document, "samples");
    if (is_own_method || settings->step > STEP_PLAIN)
        scene->samples = step->samples;
    if (settings->step == STEP_PLAIN)
        return true;
    if (!(multiview->grooms = calloc(scene->groom_count + 1, sizeof *multiview->grooms)))
        return false;
    for (uint32_t i = 0; i < scene->groom_count; i++) {
        struct lod_settings *lod = &multiview->grooms[i].lod;
        multiview->grooms[i] = scene->grooms[i];
        if (settings->step > STEP_PLAIN || (is_own_method && lod->mode == METHOD_AUTO))
            lod->lambda = fmaxf(lod->lambda * step->lambda, 0.01f);
    }
    scene->grooms = multiview->grooms;
    scene->width = side_scale(scene->width, step->size);
    scene->height = side_scale(scene->height, step->size);
    return true;
}

static bool multiview_prepare(struct draw *draw)
{
    struct multiview *multiview = CONTAINER_OF(draw, struct multiview, draw);
    struct streams *streams = multiview->streams;
    struct room *leader = room_choose(multiview, NULL, NULL);
    multiview->submitted = leader;
    if (!leader)
        return false;
    multiview->clock = leader->device_time;
    adaptive_quality_begin(&leader->quality, rooms_moving(streams), leader->settings.target_ms);
    struct frame_settings settings = room_frame_settings(leader);
    multiview->scene = *version_scene(leader->loaded);
    if (!scene_adapt(multiview, leader->loaded->document, &settings))
        settings.step = STEP_PLAIN;

    uint64_t pixels = (uint64_t)multiview->scene.width * multiview->scene.height;
    bool shareable = multiview->scene.view_count == 1;
    multiview->frame_count = 0;
    for (struct room *room = leader; room; room = room_choose(multiview, leader, &settings)) {
        multiview->cameras[multiview->frame_count] = version_scene(room->loaded)->views[0];
        multiview->frames[multiview->frame_count++] = room_begin_frame(room, &settings);
        if (!shareable || multiview->frame_count == MULTIVIEW_MAX_ROOMS ||
            (multiview->frame_count + 1) * pixels > MAX_SHARED_PIXELS)
            break;
    }
    if (shareable) {
        multiview->scene.views = multiview->cameras;
        multiview->scene.view_count = multiview->frame_count;
    }
    // Each room's scene is within the limit on cost. The extra detail of STEP_STEADY is dropped if
    // it would take the draw past that limit.
    double max_cost = (double)streams->services->limits.work_seconds * multiview->frame_count;
    if (!settings.refining && settings.step == STEP_STEADY &&
        scene_cost(&multiview->scene) > max_cost) {
        multiview->scene.samples = version_scene(leader->loaded)->samples;
        multiview->scene.grooms = version_scene(leader->loaded)->grooms;
    }
    draw->scene = &multiview->scene;
    draw->key = leader->loaded->scene_key;
    return true;
}

static bool multiview_is_wanted(const struct draw *draw)
{
    const struct multiview *multiview = CONTAINER_OF(draw, struct multiview, draw);
    for (unsigned i = 0; i < multiview->frame_count; i++) {
        if (!room_frame_is_cancelled(multiview->frames[i]))
            return true;
    }
    return false;
}

// View 0 takes over the drawn pixels and the others copy theirs, so view 0 must be taken last.
static void view_take(struct stream_frame *frame, const struct frame *drawn, unsigned index,
                      unsigned count)
{
    frame->image = count > 1 ? picture_view(drawn, index) : *drawn;
    if (index == 0)
        return;
    size_t size = (size_t)4 * drawn->width * drawn->height;
    uint8_t *copy = malloc(size);
    if (copy)
        memcpy(copy, frame->image.rgba, size);
    else
        problem_no_memory(&frame->problem);
    frame->image.rgba = copy;
}

static void multiview_done(struct draw *draw)
{
    struct multiview *multiview = CONTAINER_OF(draw, struct multiview, draw);
    struct streams *streams = multiview->streams;
    struct stream_counters *counters = &streams->counters;
    uint64_t duration = draw->busy_time;
    counters->passes++;
    counters->views += multiview->frame_count;
    counters->render_us += duration / 1000;
    for (unsigned i = multiview->frame_count; i-- > 0;) {
        struct stream_frame *frame = multiview->frames[i];
        if (draw->ok)
            view_take(frame, &draw->frame, i, multiview->frame_count);
        else if (draw->is_cancelled)
            room_drop_frame(frame);
        else
            frame->problem = draw->problem;
        frame->waited_ms += (double)(draw->ended - draw->began - duration) / 1e6;
        frame->facts.render_ms = (double)duration / 1e6;
        frame->room->device_time +=
            duration / multiview->frame_count * (frame->settings.refining ? REFINING_CHARGE : 1);
        // Time that the room's next frame spent behind this one does not count as its waiting.
        if (frame->room->waiting_since)
            frame->room->waiting_since = draw->ended;
        frame->phase = FRAME_DRAWN;
        room_advance(frame->room);
    }
    free(multiview->grooms);
    multiview->grooms = NULL;
    multiview->submitted = false;
    multiview_request(streams);
}

void multiview_request(struct streams *streams)
{
    for (int i = 0; i < MULTIVIEW_COUNT; i++) {
        struct multiview *multiview = &streams->multiviews[i];
        multiview->streams = streams;
        if (multiview->submitted || !room_choose(multiview, NULL, NULL))
            continue;
        multiview->submitted = true;
        multiview->draw = (struct draw){.queue = QUEUE_STREAMS + i,
                                        .prepare = multiview_prepare,
                                        .is_wanted = multiview_is_wanted,
                                        .done = multiview_done};
        scheduler_submit(streams->services->scheduler, &multiview->draw);
    }
}
