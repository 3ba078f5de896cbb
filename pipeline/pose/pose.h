// Poses a mesh. The result depends on the arguments alone, and any thread may ask for one.
#ifndef GROOMD_PIPELINE_POSE_POSE_H
#define GROOMD_PIPELINE_POSE_POSE_H

#include "pipeline/api/source.h"
#include "pipeline/authoring/skinning.h"
#include "pipeline/wear/head.h"

enum pose_preset {
    POSE_FILE,
    POSE_RELAXED,
    POSE_AUTO, // relaxed, but with no complaint about a mesh that was stored without its rig
};

enum { POSE_MAX_JOINTS = 64, POSE_MAX_MORPHS = 64, POSE_NAME_BYTES = 96 };

// Rotations are in degrees about the mesh's X, then Y, then Z. Names are matched exactly if they
// can be, and otherwise in any letter case. A zeroed pose leaves the mesh as its file has it.
// The steps are taken in the order of the fields.
struct pose {
    char animation[POSE_NAME_BYTES]; // a clip, which repeats; or empty
    enum pose_preset preset;         // it leaves alone the arms that the clip moves
    float turn[3];                   // of the head, which the neck shares
    uint32_t joint_count;
    struct joint_turn {
        char name[POSE_NAME_BYTES];
        float degrees[3];
    } joints[POSE_MAX_JOINTS];
    uint32_t morph_count;
    struct morph_weight {
        char name[POSE_NAME_BYTES]; // of a morph, or of an expression such as "happy"
        float weight;
    } morphs[POSE_MAX_MORPHS];
};

// Everything is in the coordinates of the mesh's vertices.
struct posed_mesh {
    float (*positions)[3], (*normals)[3]; // for each vertex; NULL if the pose moves nothing
    // For each joint of the rig, the motion that takes a point that is fixed to it from where it is
    // at rest to where it is in the pose.
    struct affine *joint_motions;
    // The same for the skull, and for what the neck stands on, with or without a rig.
    struct affine head_motion, chest_motion;
};

// `head` may be NULL. It lets a mesh without a head joint turn at an estimated neck. `time` is in
// seconds. A name that the mesh lacks is FAILURE_INVALID, with a list of those that it has.
// `out` is overwritten, and holds nothing after a failure.
bool pose_evaluate(const struct triangles *mesh, const struct head *head, const struct pose *pose,
                   double time, struct posed_mesh *out, struct failure *failure);
// The same without the vertices, which costs almost nothing.
bool pose_evaluate_joints(const struct triangles *mesh, const struct head *head,
                          const struct pose *pose, double time, struct posed_mesh *out,
                          struct failure *failure);
void posed_mesh_clear(struct posed_mesh *posed);

// Whether the pose turns a head that has no joint, and so cannot do without `head`.
bool pose_needs_neck(const struct triangles *mesh, const struct pose *pose);

// Whether the pose asks for nothing at all.
bool pose_is_empty(const struct pose *pose);

#endif
