// An upload's progress bar, on standard error.
#ifndef GROOMD_CLIENTS_GROOMCTL_PROGRESS_H
#define GROOMD_CLIENTS_GROOMCTL_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    double drawn_at; // seconds
    bool drawn, complete;
};

// `total` is 0 when it is not known.
void progress_update(struct progress *progress, int64_t sent, int64_t total);
void progress_erase(struct progress *progress);

#endif
