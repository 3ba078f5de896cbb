#include "server/render/device.h"

#include "server/base/log.h"

#include <string.h>
#include <uv.h>

// The first loss may have another cause than the scene. Each further one costs every client a reset
// of the GPU, so the scene is then refused, until a fault of the driver's may have passed.
enum { MAX_LOSSES = 2, REFUSAL_SECONDS = 600 };

bool device_open(struct device *device, const struct renderer_params *params,
                 struct problem *problem)
{
    struct failure failure = {0};
    device->params = *params;
    if (!(device->renderer = renderer_create(params, &failure)))
        return problem_from_failure(problem, &failure);
    renderer_describe(device->renderer, &device->first_opened);
    // After a loss "auto" would choose anew, and move from a GPU to the CPU.
    if (!params->device || strcmp(params->device, "auto") == 0)
        device->params.device = device->first_opened.device;
    return true;
}

void device_close(struct device *device)
{
    renderer_destroy(device->renderer);
    device->renderer = NULL;
    device->is_lost = false;
}

// An index or a part of a name may select another device once the first has gone.
static struct renderer *renderer_reopen(const struct device *device, struct failure *failure)
{
    struct renderer *renderer = renderer_create(&device->params, failure);
    if (!renderer)
        return NULL;
    struct renderer_info info;
    renderer_describe(renderer, &info);
    if (strcmp(info.device, device->first_opened.device) == 0)
        return renderer;
    renderer_destroy(renderer);
    fail(failure, FAILURE_DEVICE_LOST, "%s has taken its place; restart groomd to use that",
         info.device);
    return NULL;
}

// A new renderer has no assets, and takes each from the host when it is next drawn.
static bool device_ensure_open(struct device *device, struct problem *problem)
{
    struct failure failure = {0};
    return device->renderer || (device->renderer = renderer_reopen(device, &failure)) ||
           problem_set(problem, PROBLEM_DEVICE_LOST,
                       "the device was lost, and cannot be opened again: %s", failure.message);
}

static struct suspect *suspect_find(struct device *device, const struct digest *key)
{
    for (struct suspect *suspect = device->suspects; suspect < device->suspects + MAX_SUSPECTS;
         suspect++) {
        if (suspect->losses && strcmp(suspect->key.text, key->text) == 0)
            return suspect;
    }
    return NULL;
}

// A new suspect takes the place of the one whose last loss is the oldest.
static void loss_record(struct device *device, const struct digest *key)
{
    struct suspect *suspect = suspect_find(device, key);
    if (!suspect) {
        suspect = device->suspects;
        for (struct suspect *other = suspect; other < device->suspects + MAX_SUSPECTS; other++)
            suspect = other->last_loss < suspect->last_loss ? other : suspect;
        *suspect = (struct suspect){.key = *key};
    }
    suspect->losses++;
    suspect->last_loss = uv_hrtime();
    device->is_lost = true;
    device->losses++;
}

static bool suspect_check(struct device *device, const struct digest *key, struct problem *problem)
{
    const struct suspect *suspect = suspect_find(device, key);
    return !suspect || suspect->losses < MAX_LOSSES ||
           (uv_hrtime() - suspect->last_loss) / 1000000000 >= REFUSAL_SECONDS ||
           problem_set(
               problem, PROBLEM_DEVICE_LOST,
               "the device was lost twice while it drew this scene, so the scene is refused for "
               "%d minutes; ask for fewer pixels, samples or lights",
               REFUSAL_SECONDS / 60);
}

enum draw_outcome device_draw(struct device *device, const struct scene *scene,
                              const struct digest *key, struct frame *frame,
                              struct problem *problem)
{
    if (!device_ensure_open(device, problem) || !suspect_check(device, key, problem))
        return DRAW_FAILED;
    struct failure failure = {0};
    device->frames_under_way++;
    bool ok = renderer_draw(device->renderer, scene, frame, &failure);
    device->frames_under_way--;
    // Frames that were paused at the time of a loss fail too, and are not to blame.
    if (!ok && failure.kind == FAILURE_DEVICE_LOST && !device->is_lost) {
        log_line("%s; opening it again", failure.message);
        loss_record(device, key);
    }
    if (device->is_lost) {
        if (!device->frames_under_way)
            device_close(device);
        if (!ok)
            return DRAW_INTERRUPTED;
    }
    if (!ok) {
        problem_from_failure(problem, &failure);
        return failure.kind == FAILURE_NO_MEMORY ? DRAW_OUT_OF_MEMORY : DRAW_FAILED;
    }
    struct suspect *suspect = suspect_find(device, key);
    if (suspect)
        *suspect = (struct suspect){0};
    return DRAW_DONE;
}

void device_trim(struct device *device)
{
    struct problem ignored;
    if (device_ensure_open(device, &ignored))
        renderer_trim(device->renderer);
}
