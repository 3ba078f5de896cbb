// The mean of jittered frames, in linear premultiplied light. Zeroed is empty.
#ifndef GROOMD_SERVER_STREAM_ACCUMULATE_H
#define GROOMD_SERVER_STREAM_ACCUMULATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct average {
    float (*sums)[4];
    size_t pixels;
    uint32_t count;
};

// The shift, in pixels, of one of `count` frames. Together they are spread evenly about zero.
void average_jitter(uint32_t index, uint32_t count, float jitter[2]);

// Pixels are sRGB with straight alpha, and as many each time. False when memory runs out.
bool average_add(struct average *average, const uint8_t *rgba, size_t pixels);
void average_read(const struct average *average, uint8_t *rgba);
void average_clear(struct average *average);

#endif
