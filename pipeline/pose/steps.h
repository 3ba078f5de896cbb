// The steps of pose.c.
#ifndef GROOMD_PIPELINE_POSE_STEPS_H
#define GROOMD_PIPELINE_POSE_STEPS_H

#include "pipeline/pose/pose.h"

#include <cglm/struct/quat.h>

struct joint_state {
    struct rig_joint joint; // as the clip leaves it
    bool is_animated, is_turned_by_clip;
    // About the joint's position, and about the mesh's axes as the joint's parent carries them.
    versors turn;
    struct affine rest, posed; // from the joint's space to the mesh's
};

// One pose under way.
struct posing {
    const struct triangles *mesh;
    const struct rig *rig;
    const struct pose *pose;
    struct joint_state *joints;
    float *weights; // of each morph
    struct failure *failure;
};

// names.c. Each returns -1 after it has filled in the failure.
int32_t posing_find_joint(const struct posing *posing, const char *name);
int32_t posing_find_clip(const struct posing *posing, const char *name);
bool posing_fail_unknown_morph(const struct posing *posing, const char *name);

// clip.c
void posing_play(struct posing *posing, const struct rig_clip *clip, double time);

// relax.c
void posing_relax(struct posing *posing);

// expression.c
bool posing_set_morphs(struct posing *posing);

// neck.c. Turns the head of a mesh that has no joint for it. `out` holds the rest of the pose, with
// `head_motion` set, and perhaps without vertices.
void neck_turn(const struct triangles *mesh, const struct head *head, versors turn,
               struct posed_mesh *out);

// pose.c. A share of a rotation, about the same axis.
versors turn_scale(versors turn, float share);
// A rotation about `pivot`, and about the axes that `frame` has carried there.
struct affine turn_about(versors turn, vec3s pivot, const struct affine *frame);

#endif
