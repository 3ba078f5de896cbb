// One version of a room's scene: a document that has been checked, and its plan with the
// document's own edits applied. Reference-counted, by one thread at a time.
#ifndef GROOMD_SERVER_STREAM_SCENE_VERSION_H
#define GROOMD_SERVER_STREAM_SCENE_VERSION_H

#include "server/render/resolved_scene.h"

// A groom that its edit makes a different asset, which no cache or store ever sees.
struct private_groom {
    struct record base;
    const json_t *patch; // in the document
};

struct state {
    unsigned references;
    json_t *document;
    char *text; // of the document, in a room with a name
    uint64_t seq;
    uint64_t author;  // a member's id, or 0 after an asset changed
    bool is_outdated; // an asset changed before it could be loaded
    bool is_weighed;  // it has all its assets, and is within the limit on work
    struct plan plan;
    struct bytes private_grooms;

    // Equal for states that differ at most in their cameras, or that cast the same shadows.
    struct digest scene_key, shadow_key;
};

// Blocks briefly, or for a groom's load when its vertices are first edited. Inherits from
// `loaded`, and weighs the state if no asset is missing then.
struct state *state_make(struct catalog *catalog, const struct limits *limits, json_t *document,
                         const struct state *loaded, struct problem *problem);

// Takes the assets that `other`, which may be NULL, has too.
void state_inherit(struct state *state, const struct state *other);

// Loads and weighs. Blocks, perhaps for seconds. PROBLEM_ASSET_CHANGED means: make the state again.
bool state_load(struct catalog *catalog, const struct limits *limits, struct state *state,
                struct problem *problem);

// A NULL id stands for any stored asset.
bool state_uses(const struct state *state, const char *id);

// Makes `*holder` refer to `state`. Either may be NULL.
void state_assign(struct state **holder, struct state *state);

static inline const struct scene *state_scene(const struct state *state)
{
    return &state->plan.request->scene;
}

static inline uint64_t state_pixels(const struct state *state)
{
    const struct scene *scene = state_scene(state);
    return (uint64_t)scene->width * scene->height * scene->view_count;
}

#endif
