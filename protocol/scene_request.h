// A scene document, checked and with every default filled in. docs/scenes.md is its reference.
#ifndef GROOMD_PROTOCOL_SCENE_REQUEST_H
#define GROOMD_PROTOCOL_SCENE_REQUEST_H

#include "pipeline/encode/picture.h"
#include "pipeline/pose/pose.h"
#include "pipeline/wear/framing.h"
#include "protocol/limits.h"
#include "protocol/record.h"

enum layout { LAYOUT_ROW, LAYOUT_GRID, LAYOUT_ANIMATION, LAYOUT_MULTIPART };

// Indexed by enum picture_format, enum layout and enum physics_mode. Each ends with NULL.
extern const char *const picture_format_names[], *const layout_names[], *const physics_mode_names[];

enum { MOTION_MAX_FRAMES = 1000 };

struct motion {
    uint32_t frames; // 0 for a still picture
    float fps;
};

// When a groom is fitted to the mesh that wears it.
enum fit_mode {
    FIT_AUTO, // unless its roots are on the mesh already
    FIT_ON,
    FIT_OFF,
    FIT_IF_NEEDED, // it has no `on`, and is worn only if its roots are on none of the meshes
};

// Indexed by enum fit_mode and enum framing. Each ends with NULL.
extern const char *const fit_mode_names[], *const framing_names[];

enum { PATTERNS_BYTES = 512 };

// Lists of patterns, with commas between them.
struct part_choice {
    char hide[PATTERNS_BYTES], show[PATTERNS_BYTES];
};

// A groom as the document asks for it. Staging makes the scene's groom from this.
struct wearing {
    struct asset *source;
    float strand_width; // in the source's units
    int32_t mesh;       // the index of the mesh that `on` names, or -1
    enum fit_mode fit;
    struct part_choice groups;
    struct asset *own_head; // the default mesh, where a fit may need it
    int32_t head_use;       // the index of its use, or -1
};

// One place where the scene needs an asset.
struct scene_use {
    struct record record;
    struct asset **slot; // points into the request, and holds NULL until the asset is loaded
};

// This struct points into itself, so it cannot be copied. It owns a reference to the asset in each
// slot.
struct scene_request {
    struct scene scene;
    struct motion motion;
    bool is_live;    // it is one of a series, in which dynamic hair keeps its state
    double max_cost; // the limit "work_seconds"
    enum layout layout;
    struct picture_params picture; // with LAYOUT_MULTIPART, these apply to each part
    size_t use_count;
    struct scene_use *uses; // those of the grooms come first, and then those of the meshes

    struct wearing *wearings;         // for each groom
    struct part_choice *part_choices; // for each mesh
    struct pose *poses;               // for each mesh
    enum framing *framings;           // for each view

    // The scene's arrays.
    struct scene_groom *grooms;
    struct scene_mesh *meshes;
    struct camera *views;
    struct light lights[SCENE_MAX_LIGHTS];
};

struct scene_context {
    const struct limits *limits;
    enum picture_format format; // used if the document names no format
    // Called once for each asset that the document needs.
    bool (*find)(void *finder, enum collection collection, const char *id, struct record *record,
                 struct problem *problem);
    void *finder;
};

struct scene_request *scene_request_parse(const json_t *document,
                                          const struct scene_context *context,
                                          struct problem *problem);
void scene_request_destroy(struct scene_request *request);

#endif
