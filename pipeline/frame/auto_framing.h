// Frames a portrait: all the hair, and the heads that it is on.
#ifndef GROOMD_PIPELINE_FRAME_AUTO_FRAMING_H
#define GROOMD_PIPELINE_FRAME_AUTO_FRAMING_H

#include "pipeline/frame/instances.h"

struct subject {
    vec3 center;
    vec3 *points; // in scene space
    size_t count;
};

bool subject_init(struct subject *subject, const struct instances *instances,
                  struct failure *failure);
void subject_clear(struct subject *subject);

// How far from its centre the subject fits the picture at every yaw, so that a turntable does not
// pulse. `pitch` is in radians, and the others are tangents of half the field of view.
float subject_distance(const struct subject *subject, float pitch, float half_width,
                       float half_height);

#endif
