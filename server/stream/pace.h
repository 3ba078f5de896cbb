// Holds a stream to its frame time, by choosing how much its moving frames give up.
#ifndef GROOMD_SERVER_STREAM_PACE_H
#define GROOMD_SERVER_STREAM_PACE_H

#include <stdint.h>

// The first step spends time to spare on steadiness. Those after the second give something up.
enum { STEP_STEADY, STEP_PLAIN };

struct pace_step {
    float size, lambda; // factors
    uint32_t samples;
    int quality;
    float cost; // at most, against the step after it
};

// Zeroed is the first step.
struct pace {
    unsigned step;
    unsigned late, early; // frames in a row
    double last_ms;
};

const struct pace_step *pace_step(unsigned step);

// Takes note of a frame that was made at `step`.
void pace_observe(struct pace *pace, unsigned step, double frame_ms, uint32_t target_ms);

#endif
