// Places a camera in front of an avatar. The head's size and place decide the picture, so that
// different avatars and hairstyles make a matching set.
#ifndef GROOMD_PIPELINE_WEAR_FRAMING_H
#define GROOMD_PIPELINE_WEAR_FRAMING_H

#include "pipeline/api/scene.h"
#include "pipeline/wear/head.h"

enum framing { FRAMING_FACE, FRAMING_PORTRAIT, FRAMING_BODY, FRAMING_NONE };

// What the picture shows: an upright cylinder in `space`, which is alike from every side.
struct sitter {
    enum framing framing;
    struct space space; // upright, in the mesh's coordinates
    float radius, bottom, top;
    float chin;
};

// `head` is NULL for a mesh without one, which can only be framed as a body. `box` holds the mesh.
struct sitter sitter_start(enum framing framing, const struct head *head, const struct bounds *box);

// Makes room for a point of the mesh or its hair, in the mesh's coordinates, if it belongs in the
// picture. `margin` is in metres.
void sitter_include(struct sitter *sitter, vec3s point, float margin);

// Turns a camera that has yaw, pitch and zoom into one with a position and a target. A yaw of 0
// looks at the face. `aspect` is the picture's width over its height.
void sitter_aim(const struct sitter *sitter, const struct transform *transform, float aspect,
                struct camera *camera);

#endif
