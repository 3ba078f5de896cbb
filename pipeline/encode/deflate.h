// A quick DEFLATE (RFC 1951) for filtered pictures. It codes bytes by their frequency, and long
// runs of one byte. Rendered hair has few other repeats, so a search for them would gain little.
// On a portrait it is five times as fast as libdeflate's first level, for a tenth more bytes.
#ifndef GROOMD_PIPELINE_ENCODE_DEFLATE_H
#define GROOMD_PIPELINE_ENCODE_DEFLATE_H

#include "pipeline/base/bytes.h"

// The room that a piece of `size` bytes may need.
size_t deflate_room(size_t size);

// Compresses from 1 to 2^31 bytes, and returns how many it wrote. Each piece ends on a whole byte
// and refers to no other, so pieces that are joined are one stream.
size_t deflate_piece(struct span piece, bool is_last, uint8_t *out);

#endif
