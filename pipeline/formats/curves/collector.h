// Turns the objects that the reader of a scene file finds into a groom or a mesh, and bounds the
// work that finding them may take.
#ifndef GROOMD_PIPELINE_FORMATS_CURVES_COLLECTOR_H
#define GROOMD_PIPELINE_FORMATS_CURVES_COLLECTOR_H

#include "pipeline/formats/curves/numbers.h"
#include "pipeline/formats/curves/transform.h"
#include "pipeline/formats/mesh/model.h"
#include "pipeline/formats/strand_builder.h"

// A unit of work is about one number read.
enum { COLLECTOR_MAX_DEPTH = 128, COLLECTOR_NAME_WORK = 64, COLLECTOR_NODE_WORK = 256 };

// An object on the way down the file's tree. The root has no parent and no name.
struct scene_node {
    const struct scene_node *parent;
    struct span name;
    struct transform world;
    unsigned marks, depth;
};

struct collector {
    struct reading *reading;
    bool wants_mesh;
    struct model model; // a groom uses only its filter
    uint64_t work_left;
    struct strand_builder strands, guides;
    struct bytes scratch;
    size_t hidden, bad_knots, polylines;
    char missing[IMPORT_WARNING_BYTES]; // another file that this one needs, if there is one
};

// Call collector_finish in any case.
bool collector_start(struct collector *collector, struct reading *reading, size_t file_size);
// Frees the collector. If `ok`, first hands its groom or mesh to the import.
bool collector_finish(struct collector *collector, bool ok);

// Shared blocks and instances let a small file describe endless work, so all work is paid for here.
// Fails with FAILURE_TOO_LARGE.
bool collector_charge(struct collector *collector, uint64_t work);

// Starts `child` with its parent's transform. Fails if it is too deep.
bool collector_enter(struct collector *collector, const struct scene_node *parent, struct span name,
                     struct scene_node *child);
// Whether `hide` and `show` keep a part of the node that has one more name, which may be empty.
bool collector_keeps(struct collector *collector, const struct scene_node *node, struct span name);

// Both name the node by its path. The first gives FAILURE_DAMAGED, and returns false.
__attribute__((format(printf, 3, 4))) bool
collector_fail(struct collector *collector, const struct scene_node *node, const char *format, ...);
__attribute__((format(printf, 3, 4))) void
collector_warn(struct collector *collector, const struct scene_node *node, const char *format, ...);
// Warns that the upload lacks a file, and names it in the refusal if nothing else is found.
void collector_note_missing(struct collector *collector, struct span file);

// Does primvar_fit, and warns of values that do not fit. `what` is such as "the widths".
void collector_fit(struct collector *collector, const struct scene_node *node,
                   struct primvar *primvar, size_t components, const uint64_t counts[SCOPE_COUNT],
                   const char *what);
// Programs give every object a grey for their viewports, which is no choice of colour.
void collector_remove_grey(struct collector *collector, struct primvar *colors);

// From linear to sRGB.
void color_encode(const double linear[3], uint8_t out[3]);

// The arguments of "%.*s" for a name from a file.
#define NAME_ARGUMENTS(name) (int)((name).size < 80 ? (name).size : 80), (const char *)(name).data

#endif
