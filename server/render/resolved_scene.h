// A scene document resolved against the catalog: the one way from JSON to a struct scene.
#ifndef GROOMD_SERVER_RENDER_RESOLVED_SCENE_H
#define GROOMD_SERVER_RENDER_RESOLVED_SCENE_H

#include "protocol/scene_request.h"
#include "server/render/staging.h"

struct resolved_scene {
    struct scene_request *request;
    struct staging staging;
    // Covers the document, the picture's format and the revision of each asset. On one build and
    // device, equal keys give equal bytes.
    struct digest key;
};

// Blocks briefly, to read records. Takes the assets that are in memory, and loads none. `format`
// is for a document that names none. `resolved` is zero after a failure.
bool scene_resolve(struct catalog *catalog, const struct limits *limits, const json_t *document,
                   enum picture_format format, struct resolved_scene *resolved,
                   struct problem *problem);

// Changes each record as it is found. The key does not cover the changes.
struct record_editor {
    bool (*edit)(void *context, struct record *record, struct problem *problem);
    void *context;
};

bool scene_resolve_edited(struct catalog *catalog, const struct limits *limits,
                          const json_t *document, enum picture_format format,
                          const struct record_editor *editor, struct resolved_scene *resolved,
                          struct problem *problem);

// Stages the scene if it has all its assets and nothing has to be computed. This does not block.
void resolved_scene_try_stage(struct catalog *catalog, struct resolved_scene *resolved);

// Whether the scene has all its assets and is staged, and so can be drawn.
bool resolved_scene_is_loaded(const struct resolved_scene *resolved);

// Blocks, perhaps for seconds. After PROBLEM_ASSET_CHANGED, resolve the scene again.
bool resolved_scene_load(struct catalog *catalog, struct resolved_scene *resolved,
                         struct problem *problem);

void resolved_scene_clear(struct resolved_scene *resolved);

// Fails if a scene_cost is over `max_cost` seconds.
bool cost_check_limit(double cost, double max_cost, struct problem *problem);

#endif
