// Measures a surface that may be a head, by casting rays at it.
#ifndef GROOMD_PIPELINE_WEAR_SKULL_H
#define GROOMD_PIPELINE_WEAR_SKULL_H

#include "pipeline/authoring/bvh.h"
#include "pipeline/wear/head.h"

// The top of a skull is close to half an ellipsoid. The space has its origin at that ellipsoid's
// centre and its unit from there to the crown, about 85 mm on a person, and faces as the head does.
struct skull {
    const struct bvh *skin;
    struct space space;
    float half_width, half_length; // in the space's unit
    float roughness;               // how far the surface strays from the ellipsoid, as a fraction
};

// Looks for a dome under `top`, from `*depth` down to `max_depth`. Advances `*depth`, so that
// another call finds the next larger one, as under a topknot.
bool skull_find(struct skull *skull, const struct bvh *skin, vec3s top, float *depth,
                float max_depth);

// Turns the skull about +Y, and measures it again.
void skull_turn(struct skull *skull, float yaw);

// The turn, within a quarter circle either way, that lines it up with its plane of symmetry.
float skull_symmetry_yaw(const struct skull *skull);

// In the skull's space: how far a ray goes to the skin, or NAN if it is not within `reach`.
float skull_ray(const struct skull *skull, vec3s origin, vec3s direction, float reach);

// What could be seen of a face. Landmarks that could not are placed by proportion.
struct face {
    vec3s landmarks[LANDMARK_COUNT]; // in the skull's space
    bool has_nose, has_chin, has_ears;
};

// `eyes` is where a rig has the left and right eye, in the skull's space, or NULL.
struct face face_measure(const struct skull *skull, const vec3s *eyes);

#endif
