// Decodes JPEG with libjpeg-turbo, which is faster than stb_image but forgives less.
#ifndef GROOMD_PIPELINE_FORMATS_JPEG_DECODE_H
#define GROOMD_PIPELINE_FORMATS_JPEG_DECODE_H

#include "pipeline/base/bytes.h"

// Returns false if the file is not a sound JPEG of this width and height, or is in CMYK.
bool jpeg_decode_into(struct span file, const uint32_t size[2], uint8_t *rgba);

#endif
