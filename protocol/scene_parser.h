// What the files that parse a scene share.
#ifndef GROOMD_PROTOCOL_SCENE_PARSER_H
#define GROOMD_PROTOCOL_SCENE_PARSER_H

#include "protocol/scene_request.h"

struct parser {
    struct reader reader;
    const struct scene_context *context;
    struct scene_request *request;
    struct lod_settings lod; // the scene's, which each groom starts from
};

// Notes that the scene needs an asset, and returns its record. An id is looked up only once, so
// that the whole scene sees the same revision.
const struct record *use_add(struct parser *parser, enum collection collection, const char *id,
                             struct asset **slot);

struct scene_mesh mesh_default(const struct transform *transform);

// Call this once the grooms, and the meshes if the document lists any, have been read. It decides
// which mesh wears each groom, and adds the meshes that the grooms bring with them.
bool wearings_read(struct parser *parser, const json_t *document);

#endif
