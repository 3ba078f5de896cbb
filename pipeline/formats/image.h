// Decodes the PNG, JPEG and WebP pictures in uploads.
#ifndef GROOMD_PIPELINE_FORMATS_IMAGE_H
#define GROOMD_PIPELINE_FORMATS_IMAGE_H

#include "pipeline/api/source.h"
#include "pipeline/base/bytes.h"
#include "pipeline/base/failure.h"

enum { IMAGE_MAX_SIDE = 16384 };

bool image_recognise(struct span file);

// Reads only the width and the height, and fails if they are past the limit.
bool image_measure(struct span file, uint32_t size[2], struct failure *failure);
// Scales down a picture that has a side over `max_side`. The caller frees the texels.
bool image_decode(struct span file, uint32_t max_side, struct mesh_texture *out,
                  struct failure *failure);
// The same for a picture that holds data, such as normals, and not sRGB colours.
bool image_decode_linear(struct span file, uint32_t max_side, struct mesh_texture *out,
                         struct failure *failure);

#endif
