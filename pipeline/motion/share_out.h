// Shares a loop among the cores.
#ifndef GROOMD_PIPELINE_MOTION_SHARE_OUT_H
#define GROOMD_PIPELINE_MOTION_SHARE_OUT_H

#include <stdint.h>

// Calls `task` once for each index below `count`, and returns when all are done. A thread takes
// `batch` indices at a time. Any thread may call it: while the process's one set of workers is
// busy, the caller does all of its own work.
void share_out(uint32_t count, uint32_t batch, void (*task)(void *context, uint32_t index),
               void *context);

#endif
