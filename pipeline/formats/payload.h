// Our own binary encoding of the structs in source.h. Stores keep it, so every version that was
// ever written must stay readable. It carries no checksum: its container does. docs/files.md has
// the layout.
#ifndef GROOMD_PIPELINE_FORMATS_PAYLOAD_H
#define GROOMD_PIPELINE_FORMATS_PAYLOAD_H

#include "pipeline/api/asset.h"
#include "pipeline/base/bytes.h"

// Owns one source: the one of its kind. The others are zero.
struct payload {
    enum asset_kind kind;
    struct strands strands;
    struct hair_mesh hair_mesh;
    struct triangles triangles;
    struct radiance_map radiance;
};

// Borrows one source. Exactly one pointer is set, as in struct asset_info.
struct payload_view {
    const struct strands *strands;
    const struct hair_mesh *hair_mesh;
    const struct triangles *triangles;
    const struct radiance_map *radiance;
};

void payload_clear(struct payload *payload);
struct payload_view payload_view(const struct payload *payload);

// The bytes that payload_write writes.
uint64_t payload_size(struct payload_view view);

// Writes straight from the arrays. Equal sources give equal bytes. False means the writer failed.
bool payload_write(struct payload_view view, struct byte_writer writer);

// Reads one payload, and no byte after it, straight into the arrays, then checks every rule of
// source.h. Allocates no more than `max_bytes` (FAILURE_TOO_LARGE). A reader that fails gives
// FAILURE_DAMAGED, a later version FAILURE_UNKNOWN_FORMAT. `out` is zero after a failure.
bool payload_read(struct byte_reader reader, uint64_t max_bytes, struct payload *out,
                  struct failure *failure);

// The same, but a mesh's texels are passed over. If the payload's bytes are also those of a file,
// from its start, the second function takes the texels from there. It maps the file if they are
// many, so the file must not change afterwards. After its failure the payload is still to be
// cleared.
bool payload_read_without_texels(struct byte_reader reader, uint64_t max_bytes, struct payload *out,
                                 struct failure *failure);
bool payload_attach_texels(struct payload *payload, int fd, struct failure *failure);

#endif
