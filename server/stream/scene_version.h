// One version of a room's scene: a checked document, resolved with its own edits applied. It is
// reference-counted, and only one thread at a time may change the count.
#ifndef GROOMD_SERVER_STREAM_SCENE_VERSION_H
#define GROOMD_SERVER_STREAM_SCENE_VERSION_H

#include "server/render/moving_hair.h"
#include "server/render/resolved_scene.h"

// A groom whose edit changes its shape. It needs an asset of its own, which is never cached or
// stored.
struct private_groom {
    struct record base;
    const json_t *patch; // in the document
};

struct scene_version {
    unsigned references;
    json_t *document;
    char *text; // of the document, in a room with a name
    uint64_t seq;
    uint64_t author;  // a member's id, or 0 after an asset changed
    bool is_outdated; // an asset changed before it could be loaded
    bool is_admitted; // it has all its assets, and is within the limit on cost
    double cost;      // its scene_cost, once it is admitted
    bool hair_moves;  // its dynamic hair is not at rest
    struct resolved_scene resolved;
    struct bytes private_grooms;

    // Versions have the same scene_key if they differ at most in their cameras, and the same
    // shadow_key if they cast the same shadows from the same geometries. A live version shares its
    // scene_key with no other, and has the same timeless_key as those that differ only in time.
    struct digest scene_key, shadow_key, timeless_key;
};

// Blocks briefly, or for a groom's load when its vertices are first edited. Inherits from
// `loaded`, and checks the cost if no asset is missing after that.
struct scene_version *version_make(struct catalog *catalog, const struct limits *limits,
                                   json_t *document, const struct scene_version *loaded,
                                   struct problem *problem);

// Takes the assets that `other`, which may be NULL, has too.
void version_inherit(struct scene_version *version, const struct scene_version *other);

// Loads the assets, checks the cost, and steps the hair to the version's time. Blocks, perhaps for
// seconds. After PROBLEM_ASSET_CHANGED, make the version again.
bool version_load(struct catalog *catalog, const struct limits *limits,
                  struct scene_version *version, struct moving_hair *hair, struct problem *problem);

// These take two loaded versions.
bool versions_share_shadows(const struct scene_version *a, const struct scene_version *b);
// Whether both are live, and time has passed between them without moving anything.
bool versions_stand_still(const struct scene_version *a, const struct scene_version *b);

// A NULL id stands for any stored asset.
bool version_uses(const struct scene_version *version, const char *id);

// Makes `*holder` refer to `version`. Either may be NULL.
void version_assign(struct scene_version **holder, struct scene_version *version);

static inline const struct scene *version_scene(const struct scene_version *version)
{
    return &version->resolved.request->scene;
}

// Whether it has dynamic hair. It is then always loaded, since that steps the room's hair.
static inline bool version_is_live(const struct scene_version *version)
{
    return version->resolved.request->is_live;
}

static inline uint64_t version_pixels(const struct scene_version *version)
{
    const struct scene *scene = version_scene(version);
    return (uint64_t)scene->width * scene->height * scene->view_count;
}

#endif
