// Holds a stream to its frame time, by choosing how much its moving frames give up.
#ifndef GROOMD_SERVER_STREAM_PACE_H
#define GROOMD_SERVER_STREAM_PACE_H

#include <stdint.h>

struct pace_step {
    float size, lambda; // factors
    int max_quality;
};

// Zeroed is the first step, which gives up nothing.
struct pace {
    unsigned step;
    unsigned late, early; // frames in a row
};

const struct pace_step *pace_step(unsigned step);

// Takes note of a frame that was made at `step`.
void pace_observe(struct pace *pace, unsigned step, double frame_ms, uint32_t target_ms);

#endif
