// Holds a stream to its frame time, by choosing how much its moving frames give up.
#ifndef GROOMD_SERVER_STREAM_ADAPTIVE_QUALITY_H
#define GROOMD_SERVER_STREAM_ADAPTIVE_QUALITY_H

#include <stdbool.h>
#include <stdint.h>

// The first step spends time to spare on steadiness. Those after the second give something up.
enum { STEP_STEADY, STEP_PLAIN };

struct pace_step {
    float size, lambda; // factors
    uint32_t samples;
    int quality;
    float cost; // as a rule, against the step after it
};

// Zeroed is the first step.
struct pace {
    unsigned step;
    unsigned late, early, ample; // frames in a row
    unsigned setbacks;           // climbs that did not hold
    bool has_climbed;            // to this step
    double last_ms;
};

const struct pace_step *pace_step(unsigned step);

// Until a frame has been timed, guesses the step from how many streams want the device, this one
// among them. A crowd would else wait seconds for its first frames.
void pace_begin(struct pace *pace, unsigned moving_streams, uint32_t target_ms);

// Takes note of a frame that was made at `step`.
void pace_observe(struct pace *pace, unsigned step, double frame_ms, uint32_t target_ms);

#endif
