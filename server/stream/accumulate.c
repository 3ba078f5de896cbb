#include "server/stream/accumulate.h"

#include "pipeline/base/srgb.h"

#include <math.h>
#include <stdlib.h>

// The range of the shifts, in pixels. The renderer has its own pixel filter, so a range of a whole
// pixel would soften the picture.
static const float jitter_width = 0.7f;

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

// A lattice with one point in each row and column, and a stride near the golden section.
void accumulator_jitter(uint32_t index, uint32_t count, float jitter[2])
{
    uint32_t stride = (uint32_t)lrintf(0.382f * (float)count);
    while (common_divisor(stride, count) != 1)
        stride++;
    uint32_t cell[2] = {index, (index * stride + count / 2) % count};
    for (int axis = 0; axis < 2; axis++)
        jitter[axis] = jitter_width * (((float)cell[axis] + 0.5f) / (float)count - 0.5f);
}

bool accumulator_add(struct accumulator *accumulator, const uint8_t *rgba, size_t pixels)
{
    if (!accumulator->sums && !(accumulator->sums = calloc(pixels, sizeof *accumulator->sums)))
        return false;
    accumulator->pixels = pixels;
    accumulator->count++;
    float linear[256];
    for (int i = 0; i < 256; i++)
        linear[i] = srgb_to_linear((float)i / 255);
    for (size_t i = 0; i < pixels; i++, rgba += 4) {
        if (!rgba[3])
            continue;
        float alpha = rgba[3];
        for (int c = 0; c < 3; c++)
            accumulator->sums[i][c] += alpha * linear[rgba[c]];
        accumulator->sums[i][3] += alpha;
    }
    return true;
}

void accumulator_read_mean(const struct accumulator *accumulator, uint8_t *rgba)
{
    // Bisecting the borders between codes is exact, and quicker than a power for each value.
    float borders[256];
    for (int i = 0; i < 256; i++)
        borders[i] = srgb_to_linear(((float)i - 0.5f) / 255);
    for (size_t i = 0; i < accumulator->pixels; i++, rgba += 4) {
        const float *sum = accumulator->sums[i];
        rgba[3] = (uint8_t)lrintf(sum[3] / (float)accumulator->count);
        for (int c = 0; c < 3; c++) {
            float value = rgba[3] ? sum[c] / sum[3] : 0;
            unsigned code = 0;
            for (unsigned bit = rgba[3] ? 128 : 0; bit; bit >>= 1)
                code |= value >= borders[code | bit] ? bit : 0;
            rgba[c] = (uint8_t)code;
        }
    }
}

void accumulator_clear(struct accumulator *accumulator)
{
    free(accumulator->sums);
    *accumulator = (struct accumulator){0};
}
