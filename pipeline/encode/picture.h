// Encodes frames as WebP, PNG or JPEG. Any thread may call; the same input gives the same bytes.
#ifndef GROOMD_PIPELINE_ENCODE_PICTURE_H
#define GROOMD_PIPELINE_ENCODE_PICTURE_H

#include "pipeline/api/renderer.h"
#include "pipeline/base/bytes.h"

enum picture_format { PICTURE_WEBP, PICTURE_PNG, PICTURE_JPEG };

enum picture_layout {
    PICTURE_ROW,       // the views from left to right; one view is a plain picture
    PICTURE_GRID,      // ceil(sqrt(views)) columns, row by row; spare cells are transparent
    PICTURE_ANIMATION, // a looping WebP
};

struct picture_params {
    enum picture_format format; // JPEG has no alpha: the picture goes over white
    enum picture_layout layout;
    int quality;       // 1 to 100, for lossy WebP and JPEG; 0 is 85
    bool lossless;     // for WebP
    bool hurry;        // spend the least time, for frames that are soon replaced
    uint32_t frame_ms; // how long an animation shows each view; 0 is 100
};

// The size of the encoded picture. Fails with FAILURE_TOO_LARGE past what the format can hold, and
// with FAILURE_INVALID for an animation that is not WebP. Needs no pixels, so ask before rendering.
bool picture_measure(const struct frame *frame, const struct picture_params *params,
                     uint32_t *width, uint32_t *height, struct failure *failure);

// `out` is overwritten, and is empty after a failure.
bool picture_encode(const struct frame *frame, const struct picture_params *params,
                    struct bytes *out, struct failure *failure);

// One view as a frame of its own, which borrows the pixels.
struct frame picture_view(const struct frame *frame, uint32_t view);

#endif
