// A mesh's `pose` and `expression`: in a scene, in a URL, and in the mesh's description.
#ifndef GROOMD_PROTOCOL_POSE_FIELDS_H
#define GROOMD_PROTOCOL_POSE_FIELDS_H

#include "pipeline/pose/pose.h"
#include "protocol/fields.h"

// Reads those two members of a scene's mesh.
bool pose_read(struct reader *reader, const json_t *mesh, struct pose *pose);

// The parameters that pose_query_apply reads, for a table that must accept them.
#define POSE_PARAMETERS                                                                            \
    {.name = "pose"}, {.name = "turn"}, {.name = "expression"}, {.name = "animation"},             \
    {                                                                                              \
        .name = "time"                                                                             \
    }

// Checks the parameters, and writes them into the scene and its first mesh. `preset` is for a URL
// that has no `pose`.
bool pose_query_apply(json_t *query, enum pose_preset preset, json_t *scene,
                      struct problem *problem);
// The parameter that a pointer into such a scene stands for, or NULL.
const char *pose_parameter_at(const char *pointer);

// Gives `joints`, `morphs`, `expressions` and `animations`, or NULL for lack of memory.
json_t *rig_describe(const struct triangles *mesh);

#endif
