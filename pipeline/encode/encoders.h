// The encoders behind picture.h. Each appends one picture to `out`, or runs out of memory.
#ifndef GROOMD_PIPELINE_ENCODE_ENCODERS_H
#define GROOMD_PIPELINE_ENCODE_ENCODERS_H

#include "pipeline/encode/picture.h"

// These take a frame of one view, and parameters with their defaults filled in.
bool png_encode(const struct frame *frame, const struct picture_params *params, struct bytes *out);
bool jpeg_encode(const struct frame *frame, const struct picture_params *params, struct bytes *out);
bool webp_encode(const struct frame *frame, const struct picture_params *params, struct bytes *out);

bool webp_encode_animation(const struct frame *frame, const struct picture_params *params,
                           struct bytes *out);

#endif
