// Where a mesh's head is. Left is the figure's own left, which is +X when it faces +Z.
#ifndef GROOMD_PIPELINE_WEAR_HEAD_H
#define GROOMD_PIPELINE_WEAR_HEAD_H

#include "pipeline/base/failure.h"
#include "pipeline/base/vector.h"

enum landmark {
    LANDMARK_CROWN, // the top of the skull, under any hair
    LANDMARK_CHIN,
    LANDMARK_NOSE,     // its tip
    LANDMARK_LEFT_EAR, // the middle of the ear, where it meets the head
    LANDMARK_RIGHT_EAR,
    LANDMARK_LEFT_EYE, // this and the rest can be estimated from those above
    LANDMARK_RIGHT_EYE,
    LANDMARK_MOUTH, // where the lips meet
    LANDMARK_COUNT,
};

enum { LANDMARKS_REQUIRED = LANDMARK_LEFT_EYE };

enum head_origin { HEAD_NONE, HEAD_BY_RIG, HEAD_BY_SHAPE, HEAD_GIVEN };

struct head {
    enum head_origin found_by;
    float landmarks[LANDMARK_COUNT][3]; // in the mesh's coordinates
    float units_per_metre;              // taking the head to be life-sized
};

// The landmarks of a life-sized head in head space.
extern const float typical_landmarks[LANDMARK_COUNT][3];

// Fails with FAILURE_INVALID unless the required landmarks are arranged as on a head.
bool head_check_required(const struct head *head, struct failure *failure);
// The same for all of them, and for the unit.
bool head_check(const struct head *head, struct failure *failure);

// Each of these needs only the required landmarks.
float head_estimate_unit(const struct head *head);
void head_estimate_landmark(struct head *head, enum landmark landmark);

// Head space is in metres, with the origin in the middle of the head at about the height of the
// eyes, +Y up and +Z out of the face. A head that is nearly upright gets the mesh's own +Y, since
// that is the way that hair hangs.
struct space head_space(const struct head *head);

#endif
