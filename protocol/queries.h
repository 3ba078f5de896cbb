// Parses the query parameters of each route. A query is a JSON object of strings, and parsing may
// modify it.
#ifndef GROOMD_PROTOCOL_QUERIES_H
#define GROOMD_PROTOCOL_QUERIES_H

#include "protocol/limits.h"
#include "protocol/record.h"

#define NO_ASSET "none" // in place of an id

struct upload_query {
    struct import_options options;
    uint32_t strands;          // not 0: take the file for guides, and grow this many strands
    bool is_headless;          // mesh=none: no default head, even if the file names one
    char mesh[ID_BYTES];       // empty if not given
    float strand_width, metre; // 0 if not given
};

struct list_query {
    char cursor[ID_BYTES]; // the last id of the previous page, or empty
    uint32_t limit;
};

enum export_format { EXPORT_HAIR, EXPORT_OBJ, EXPORT_JSON, EXPORT_USDA, EXPORT_ALEMBIC };

extern const char *const export_format_names[];

struct export_query {
    enum export_format format;
    char on[ID_BYTES]; // the mesh that wears the groom, or empty
    json_t *scene;     // a document whose first groom is the one to export; the caller frees it
};

bool empty_query_parse(json_t *query, struct problem *problem);
bool upload_query_parse(json_t *query, enum collection collection, const struct limits *limits,
                        struct upload_query *out, struct problem *problem);
bool list_query_parse(json_t *query, struct list_query *out, struct problem *problem);
bool export_query_parse(json_t *query, const char *id, struct export_query *out,
                        struct problem *problem);

// Returns the scene document that the URL of a groom's or a mesh's thumbnail stands for.
json_t *thumbnail_query_parse(json_t *query, enum collection collection, const char *id,
                              const struct limits *limits, struct problem *problem);

#endif
