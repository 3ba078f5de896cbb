// Readies a scene whose assets are loaded for drawing: puts grooms on their meshes, hides parts,
// poses the meshes, settles the hair, and aims the cameras that frame an avatar.
#ifndef GROOMD_SERVER_RENDER_STAGING_H
#define GROOMD_SERVER_RENDER_STAGING_H

#include "pipeline/pose/follow.h"
#include "protocol/scene_request.h"
#include "server/assets/fits.h"

struct staged_groom {
    int32_t mesh;                      // the index of the mesh that wears it, or -1
    const struct wearer *wearer;       // that mesh's, or NULL
    struct digest key;                 // stands for the points of the scene_groom's asset
    const struct skin_anchor *anchors; // for each guide, if the mesh is posed

    // For dynamic hair in a live scene.
    const struct prepared_hair *moving;
    bool keeps_shape;              // it would settle as it was modelled
    struct geometry *own_geometry; // which staging_clear releases
};

struct staged_mesh {
    bool *hidden; // for each part
    bool wears_scalp_groom;
    const struct posed_mesh *posed;  // with its vertices; NULL if nothing has moved
    struct digest pose_key;          // stands for `posed`, and is empty without it
    const struct posed_mesh *stance; // likewise, for only the preset and the joints of the pose
    struct bounds stance_bounds;
};

// Starts zeroed. The request's scene borrows assets and geometries from it.
struct staging {
    struct holder holder;
    struct staged_groom *grooms;
    struct staged_mesh *meshes;
    uint32_t groom_count, mesh_count;
    double hair_cost; // the seconds that simulation adds to a frame
    bool is_ready;
};

// With `only_looks` it is quick, and fails if something has yet to be computed. Otherwise it
// blocks. After a failure it may be called again.
bool staging_run(struct staging *staging, struct catalog *catalog, struct scene_request *request,
                 bool only_looks, struct problem *problem);
void staging_clear(struct staging *staging);

static inline struct loaded request_loaded_mesh(const struct scene_request *request, uint32_t index)
{
    const struct scene_use *use = &request->uses[request->scene.groom_count + index];
    return (struct loaded){&use->record, *use->slot};
}

#endif
