// The renderer across losses of its device. Only the render thread that is awake may use it, or the
// loop while none is.
#ifndef GROOMD_SERVER_RENDER_DEVICE_H
#define GROOMD_SERVER_RENDER_DEVICE_H

#include "pipeline/api/renderer.h"
#include "protocol/problem.h"
#include "server/base/digest.h"

#include <stdatomic.h>

enum { MAX_SUSPECTS = 64 };

// A scene during which the device was lost, and which has not been drawn since.
struct suspect {
    struct digest key;
    unsigned losses;
    uint64_t last_loss; // by uv_hrtime
};

struct device {
    struct renderer *renderer; // NULL after a loss, until it is opened again
    struct renderer_params params;
    struct renderer_info first_opened;
    unsigned frames_under_way;
    bool is_lost; // and the frames that are paused must end before it can be opened again
    _Atomic uint64_t losses; // any thread may read this
    struct suspect suspects[MAX_SUSPECTS];
};

enum draw_outcome {
    DRAW_DONE,
    DRAW_FAILED,
    DRAW_OUT_OF_MEMORY, // it failed too, but may fit when no other frame holds memory
    DRAW_INTERRUPTED,   // by a loss of the device; try again once is_lost is false
};

// `device` starts zeroed, and may be closed whatever the result. The text in `params` must last.
bool device_open(struct device *device, const struct renderer_params *params,
                 struct problem *problem);
void device_close(struct device *device);

// Both first open the device again if it was lost. A scene that has lost it twice in a row is
// refused for ten minutes.
enum draw_outcome device_draw(struct device *device, const struct scene *scene,
                              const struct digest *key, struct frame *frame,
                              struct problem *problem);
void device_trim(struct device *device);

#endif
