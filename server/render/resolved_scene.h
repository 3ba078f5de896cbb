// A scene document resolved against the catalog: the one way from JSON to a struct scene.
#ifndef GROOMD_SERVER_RENDER_RESOLVED_SCENE_H
#define GROOMD_SERVER_RENDER_RESOLVED_SCENE_H

#include "protocol/scene_request.h"
#include "server/assets/catalog.h"

struct plan {
    struct scene_request *request;
    // Covers the document, the picture's format and the revision of each asset. On one build and
    // device, equal keys give equal bytes.
    struct digest key;
};

// Blocks briefly, to read records. Takes the assets that are in memory, and loads none. `format`
// is for a document that names none. `plan` is zero after a failure.
bool plan_make(struct catalog *catalog, const struct limits *limits, const json_t *document,
               enum picture_format format, struct plan *plan, struct problem *problem);

// Changes each record as it is found. The key does not cover the changes.
struct record_editor {
    bool (*edit)(void *context, struct record *record, struct problem *problem);
    void *context;
};

bool plan_make_edited(struct catalog *catalog, const struct limits *limits, const json_t *document,
                      enum picture_format format, const struct record_editor *editor,
                      struct plan *plan, struct problem *problem);

// Whether plan->request->scene can be drawn.
bool plan_is_loaded(const struct plan *plan);

// Blocks, perhaps for seconds. PROBLEM_ASSET_CHANGED means: make the plan again.
bool plan_load(struct catalog *catalog, struct plan *plan, struct problem *problem);

void plan_clear(struct plan *plan);

#endif
