// The mean of jittered frames, in linear premultiplied light. Zeroed is empty.
#ifndef GROOMD_SERVER_STREAM_ACCUMULATE_H
#define GROOMD_SERVER_STREAM_ACCUMULATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct accumulator {
    float (*sums)[4];
    size_t pixels;
    uint32_t count;
};

// The shift, in pixels, of one of `count` frames. Together they are spread evenly about zero.
void accumulator_jitter(uint32_t index, uint32_t count, float jitter[2]);

// The pixels are sRGB with straight alpha, and their number must not change between calls. Returns
// false when memory runs out.
bool accumulator_add(struct accumulator *accumulator, const uint8_t *rgba, size_t pixels);
void accumulator_read_mean(const struct accumulator *accumulator, uint8_t *rgba);
void accumulator_clear(struct accumulator *accumulator);

#endif
