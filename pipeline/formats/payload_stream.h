// What the two halves of the payload's reader and writer share: payload.c has the fixed arrays of
// version 1, and payload_sections.c the tagged sections that version 2 adds after them.
#ifndef GROOMD_PIPELINE_FORMATS_PAYLOAD_STREAM_H
#define GROOMD_PIPELINE_FORMATS_PAYLOAD_STREAM_H

#include "pipeline/formats/payload.h"

// After the first failure every step does nothing, so a reader needs to check `failed` only once.
struct payload_input {
    struct byte_reader reader;
    uint64_t offset, max_bytes, allocated;
    bool failed, leaves_texels;
    struct failure *failure;
};

void payload_input_read(struct payload_input *in, void *data, size_t size);
void payload_input_skip(struct payload_input *in, uint64_t bytes);
// Returns a zeroed array, or NULL after a failure or for a count of 0.
void *payload_input_allocate(struct payload_input *in, uint64_t count, size_t size);

// A mesh's textures follow one another from here, each as its two sides and its texels.
enum { TEXTURE_HEADER_BYTES = 2 * sizeof(uint32_t) };
uint64_t payload_textures_offset(const struct triangles *mesh);

// Whether the source holds anything that version 1 cannot.
bool payload_needs_sections(struct payload_view view);
bool payload_sections_write(struct payload_view view, struct byte_writer writer);
// Adds to a source whose fixed arrays have been read.
void payload_sections_read(struct payload_input *in, struct payload *out);

#endif
