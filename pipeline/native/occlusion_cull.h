// Skips segments that are behind a mesh, or behind hair that is opaque already. The lanes are
// neighbours in one bundle, so they are mostly hidden together, and one look at the pixels around
// them all costs a tenth of walking along each.
#ifndef GROOMD_PIPELINE_NATIVE_OCCLUSION_CULL_H
#define GROOMD_PIPELINE_NATIVE_OCCLUSION_CULL_H

#include "pipeline/base/bounds.h"
#include "pipeline/native/inputs.h"
#include "pipeline/native/line.h"
#include "shaders/shared/key.h"

#include <string.h>

enum { MOST_PIXELS_TESTED = 256 * LANES };

SHARED float lanes_least(real values, mask is_live)
{
    values = real_choose(is_live, values, splat(FAR_AWAY));
    UNROLLED
    for (uint32_t apart = LANES / 2; apart; apart /= 2) {
#ifdef __clang__
        real swapped = values;
        UNROLLED
        for (uint32_t lane = 0; lane < LANES; lane++)
            swapped[lane] = values[lane ^ apart];
#else
        // GCC 14 takes the loop above for a use of an uninitialized vector.
        real swapped = __builtin_shuffle(values, lane_indices() ^ apart);
#endif
        values = real_min(values, swapped);
    }
    return values[0];
}

// Other threads lower occluding depths meanwhile, and there is no atomic load of a vector. Every
// value that one has had is safe to go by. A row may be read up to a vector past its end.
__attribute__((no_sanitize("thread"))) static bool
depths_hide(const uint32_t *row, size_t pitch, int32_t width, int32_t height, int32_t depth)
{
    for (; height > 0; height--, row += pitch) {
        for (int32_t x = 0; x < width; x += LANES) {
            whole occluding_depths;
            memcpy(&occluding_depths, row + x, sizeof occluding_depths);
            if (any_lane((occluding_depths >= depth) & ((whole)lane_indices() < width - x)))
                return false;
        }
    }
    return true;
}

SHARED bool segments_are_hidden(const struct strand_inputs *inputs, const strand_view *view,
                                struct projected a, struct projected b, real width, mask is_live)
{
    float depth = lanes_least(real_min(a.depth, b.depth), is_live);
    if (!(depth > 0))
        return false;
    real a_inverse = 1.0f / a.w, b_inverse = 1.0f / b.w;
    real ax = a.x * a_inverse, ay = a.y * a_inverse, bx = b.x * b_inverse, by = b.y * b_inverse;
    // A line's last column reaches a little past its end.
    real margin = 0.71f * width * real_max(a_inverse, b_inverse) + 1.0f;
    const int32_t *region = view->region;
    float left =
        clampf(lanes_least(real_min(ax, bx) - margin, is_live), (float)region[0], (float)region[2]);
    float top =
        clampf(lanes_least(real_min(ay, by) - margin, is_live), (float)region[1], (float)region[3]);
    float right =
        clampf(1 - lanes_least(-real_max(ax, bx) - margin, is_live), left, (float)region[2]);
    float bottom =
        clampf(1 - lanes_least(-real_max(ay, by) - margin, is_live), top, (float)region[3]);
    if ((right - left) * (bottom - top) > MOST_PIXELS_TESTED)
        return false;
    size_t pitch = (size_t)(region[2] - region[0]);
    return depths_hide(inputs->occluding_depths + view->first_pixel +
                           (size_t)((int32_t)top - region[1]) * pitch + ((int32_t)left - region[0]),
                       pitch, (int32_t)right - (int32_t)left, (int32_t)bottom - (int32_t)top,
                       (int32_t)(clampf(depth, 0, 1) * KEY_DEPTH_MAX) - 1);
}

#endif
