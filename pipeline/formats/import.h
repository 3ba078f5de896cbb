// Reads the files that users bring, recognised by their content, gzipped or not. The daemon calls
// this only inside its limited child process (server/decode/).
#ifndef GROOMD_PIPELINE_FORMATS_IMPORT_H
#define GROOMD_PIPELINE_FORMATS_IMPORT_H

#include "pipeline/formats/payload.h"

enum import_target { IMPORT_GROOM, IMPORT_MESH, IMPORT_ENVIRONMENT };

enum axis { AXIS_UNSET, AXIS_X, AXIS_MINUS_X, AXIS_Y, AXIS_MINUS_Y, AXIS_Z, AXIS_MINUS_Z };

// How a file's coordinates become ours. Zeroed leaves them as they are.
struct placement {
    enum axis up;      // the file's axis that becomes +Y
    enum axis forward; // the way that the face looks in the file; it becomes +Z
    float scale;       // positive; 0 is 1
};

// Each 0 stands for the default in its comment.
struct import_limits {
    uint64_t file_bytes;     // after gunzip; 512 MiB
    uint64_t document_bytes; // of a hair mesh document; 32 MiB
    uint32_t strands;        // 2 million
    uint32_t points;         // 48 million
    uint32_t triangles;      // 4 million
};

enum { IMPORT_MAX_WARNINGS = 16, IMPORT_WARNING_BYTES = 240, IMPORT_HIDE_BYTES = 1024 };

// Holds no pointer, so that it can be sent to another process.
struct import_options {
    enum import_target target;
    struct placement placement;
    uint32_t points_per_strand; // for a groom whose file has no topology; 0 guesses
    // Names of a file's nodes, groups or materials, separated by commas, in any letter case, with *
    // and ? as wildcards. A part is kept if `show` is empty or names it, unless `hide` names it.
    char hide[IMPORT_HIDE_BYTES], show[IMPORT_HIDE_BYTES];
    struct import_limits limits;
};

// What there is to say about a file. Holds no pointer. Its strings are printable UTF-8.
struct import_report {
    char format[32];      // "hair", "tressfx4", "obj", "glb", "openexr", ...
    float strand_width;   // the mean of the file's, scaled, where it is plausible; else 0
    uint32_t only_guides; // not 0 if the file says that all its strands are guides
    uint32_t warning_count;
    char warnings[IMPORT_MAX_WARNINGS][IMPORT_WARNING_BYTES];
};

struct import {
    struct import_report report;
    // A groom that is JSON and not glTF is handed back unread, as text_decode gives it, and then
    // `payload` is empty. Whoever parses it applies the placement with placement_apply.
    struct bytes document;
    // Else the source. A groom is always ASSET_STRANDS.
    struct payload payload;
};

// `out` is overwritten, and is zero after a failure.
bool import_file(struct span file, const struct import_options *options, struct import *out,
                 struct failure *failure);
void import_clear(struct import *import);

// The limits with their defaults filled in.
struct import_limits import_limits_resolve(struct import_limits limits);

// Reads "x", "+x", "-x", "y", ... in either case.
bool axis_parse(const char *name, enum axis *out);

// Both fail with FAILURE_INVALID if up and forward share an axis or the scale is not positive, and
// the second also if the scale takes a point out of range.
bool placement_check(const struct placement *placement, struct failure *failure);
bool placement_apply(const struct placement *placement, float (*points)[3], size_t count,
                     struct failure *failure);

#endif
