// What moves a mesh: its joints, weights, morph targets, expressions and clips, as glTF 2.0 defines
// them. A vertex is posed by adding morphs to its bind position, and then blending its bones. With
// the joints at rest and the morphs at their default weights, that gives the mesh's `vertices`.
//
// Matrices are stored by columns, as in cglm. Names are offsets in the mesh's `names`. Every struct
// but `rig` itself is stored as it lies in memory, so fields and values may only be appended.
#ifndef GROOMD_PIPELINE_API_RIG_H
#define GROOMD_PIPELINE_API_RIG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RIG_MAX_JOINTS = 65536, RIG_MAX_INFLUENCES = 8 };

// What a joint is in a humanoid. Left is the figure's own left, which is +X when it faces +Z.
// A right joint always follows its left one.
enum joint_role {
    ROLE_NONE,
    ROLE_HIPS,
    ROLE_SPINE,
    ROLE_CHEST,
    ROLE_UPPER_CHEST,
    ROLE_NECK,
    ROLE_HEAD,
    ROLE_JAW,
    ROLE_LEFT_EYE,
    ROLE_RIGHT_EYE,
    ROLE_LEFT_SHOULDER,
    ROLE_RIGHT_SHOULDER,
    ROLE_LEFT_UPPER_ARM,
    ROLE_RIGHT_UPPER_ARM,
    ROLE_LEFT_LOWER_ARM,
    ROLE_RIGHT_LOWER_ARM,
    ROLE_LEFT_HAND,
    ROLE_RIGHT_HAND,
    ROLE_LEFT_UPPER_LEG,
    ROLE_RIGHT_UPPER_LEG,
    ROLE_LEFT_LOWER_LEG,
    ROLE_RIGHT_LOWER_LEG,
    ROLE_LEFT_FOOT,
    ROLE_RIGHT_FOOT,
    ROLE_COUNT,
};

struct rig_joint {
    uint32_t name;     // 0 for a node that only carries others, which users do not see
    int32_t parent;    // an earlier joint, or -1
    uint32_t role;     // enum joint_role; no two joints have the same one, apart from ROLE_NONE
    float local[4][4]; // at rest, from the joint's space to its parent's, or to the mesh's
    // The same transform in the parts that a clip replaces. The rotation is x, y, z, w.
    float translation[3], rotation[4], scale[3];
};

// A joint as one skin uses it. A part with no skin has one bone, for its node.
struct rig_bone {
    uint32_t joint;
    float inverse_bind[4][4]; // from bind positions to the joint's space
};

struct rig_vertex {
    float position[3], normal[3]; // before morphs and bones
};

struct rig_influence {
    uint32_t bone;
    float weight; // a vertex's weights sum to 1; unused ones are 0
};

// One target of one part. A name that several parts know, such as "jawOpen", has several morphs.
struct rig_morph {
    uint32_t name;
    float default_weight;
    uint32_t first_delta, delta_count;
};

// What a morph at weight 1 adds to one vertex. Vertices that it does not move have none.
struct rig_delta {
    uint32_t vertex;
    float position[3], normal[3];
};

// One morph's share of a named expression, from a VRM file. An expression is all of one name.
struct rig_expression {
    uint32_t name;
    uint32_t morph;
    float weight;
};

enum channel_path { PATH_TRANSLATION, PATH_ROTATION, PATH_SCALE, PATH_MORPH_WEIGHT, PATH_COUNT };
enum interpolation { INTERPOLATE_LINEAR, INTERPOLATE_STEP, INTERPOLATE_CUBIC, INTERPOLATE_COUNT };

// One property through time. A cubic key has three values: in-tangent, value and out-tangent.
struct rig_channel {
    uint32_t target;        // a joint, or a morph for PATH_MORPH_WEIGHT
    uint32_t path;          // enum channel_path
    uint32_t interpolation; // enum interpolation
    uint32_t key_count;     // at least 1
    uint32_t first_time;    // in `keys`: seconds, which never decrease
    uint32_t first_value;   // in `keys`
};

struct rig_clip {
    uint32_t name;
    float seconds;
    uint32_t first_channel, channel_count;
};

// Zeroed for a mesh that has nothing to move it. Otherwise every vertex has a bone.
struct rig {
    uint32_t joint_count, bone_count, morph_count, delta_count;
    uint32_t expression_count, clip_count, channel_count, key_count;
    uint32_t influences_per_vertex; // 1 to RIG_MAX_INFLUENCES
    struct rig_joint *joints;
    struct rig_bone *bones;
    struct rig_vertex *vertices;      // one for each of the mesh's
    struct rig_influence *influences; // influences[vertex * influences_per_vertex + i]
    struct rig_morph *morphs;
    struct rig_delta *deltas;
    struct rig_expression *expressions;
    struct rig_clip *clips;
    struct rig_channel *channels;
    float *keys;
};

void rig_clear(struct rig *rig);
size_t rig_bytes(const struct rig *rig, uint32_t vertex_count);

// The role that has this name in VRM's humanoid table, or ROLE_NONE.
enum joint_role joint_role_find(const char *name);
// Returns -1 if no joint has the role.
int32_t rig_find_role(const struct rig *rig, enum joint_role role);

// Where a joint is at rest, in the coordinates of the mesh's vertices.
void rig_joint_position(const struct rig *rig, uint32_t joint, float position[3]);

// Whether `joint` is `ancestor`, or hangs from it.
bool rig_joint_is_under(const struct rig *rig, uint32_t joint, uint32_t ancestor);

// How much of a vertex follows a joint and all that hangs from it, from 0 to 1.
float rig_weight_under(const struct rig *rig, uint32_t vertex, uint32_t joint);

// The floats in one value of a channel.
static inline uint32_t channel_width(const struct rig_channel *channel)
{
    return channel->path == PATH_ROTATION ? 4 : channel->path == PATH_MORPH_WEIGHT ? 1 : 3;
}

#endif
