// A scene document, checked and with every default filled in. docs/scenes.md is its reference.
#ifndef GROOMD_PROTOCOL_SCENE_REQUEST_H
#define GROOMD_PROTOCOL_SCENE_REQUEST_H

#include "pipeline/encode/picture.h"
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
    enum layout layout;
    struct picture_params picture; // with LAYOUT_MULTIPART, these apply to each part
    size_t use_count;
    struct scene_use *uses;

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
