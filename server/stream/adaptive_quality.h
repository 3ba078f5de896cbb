// Holds a stream to its frame time, by choosing how much its moving frames give up.
#ifndef GROOMD_SERVER_STREAM_ADAPTIVE_QUALITY_H
#define GROOMD_SERVER_STREAM_ADAPTIVE_QUALITY_H

#include <stdbool.h>
#include <stdint.h>

// STEP_STEADY spends spare time on more strands and samples, which flicker less. STEP_PLAIN draws
// the scene as it is. Each later step lowers the quality.
enum { STEP_STEADY, STEP_PLAIN };

struct quality_step {
    float size, lambda; // factors for the picture's sides and for the level of detail
    uint32_t samples;
    int quality;
    float cost; // its usual time, as a multiple of the next step's
};

// A zeroed one is at the first step.
struct adaptive_quality {
    unsigned step;
    unsigned late, early, ample; // frames in a row
    unsigned setbacks;           // climbs that did not hold
    bool has_climbed;            // to this step
    double last_ms;
};

const struct quality_step *quality_step(unsigned step);

// Until a frame has been timed, guesses the step from how many streams want the device, this one
// among them. Otherwise a crowd of streams would wait seconds for their first frames.
void adaptive_quality_begin(struct adaptive_quality *quality, unsigned moving_streams,
                            uint32_t target_ms);

// Takes note of a frame that was made at `step`.
void adaptive_quality_observe(struct adaptive_quality *quality, unsigned step, double frame_ms,
                              uint32_t target_ms);

#endif
