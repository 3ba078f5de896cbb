#include "pipeline/wear/head.h"

#include "pipeline/base/bounds.h"

const float typical_landmarks[LANDMARK_COUNT][3] = {
    [LANDMARK_CROWN] = {0, 0.110f, -0.004f},
    [LANDMARK_CHIN] = {0, -0.110f, 0.082f},
    [LANDMARK_NOSE] = {0, -0.034f, 0.113f},
    [LANDMARK_LEFT_EAR] = {0.070f, -0.015f, -0.006f},
    [LANDMARK_RIGHT_EAR] = {-0.070f, -0.015f, -0.006f},
    [LANDMARK_LEFT_EYE] = {0.032f, -0.004f, 0.085f},
    [LANDMARK_RIGHT_EYE] = {-0.032f, -0.004f, 0.085f},
    [LANDMARK_MOUTH] = {0, -0.066f, 0.100f},
};

static const float upright_cosine = 0.87f; // of 30 degrees

// A head's three spans: ear to ear, chin to crown, and from between the ears to the nose.
struct spans {
    vec3s between_ears, across, up, forward;
};

static struct spans spans_of(const float landmarks[LANDMARK_COUNT][3])
{
    vec3s left = vector_of(landmarks[LANDMARK_LEFT_EAR]);
    vec3s right = vector_of(landmarks[LANDMARK_RIGHT_EAR]);
    vec3s between = glms_vec3_lerp(left, right, 0.5f);
    return (struct spans){
        .between_ears = between,
        .across = glms_vec3_sub(left, right),
        .up = glms_vec3_sub(vector_of(landmarks[LANDMARK_CROWN]),
                            vector_of(landmarks[LANDMARK_CHIN])),
        .forward = glms_vec3_sub(vector_of(landmarks[LANDMARK_NOSE]), between),
    };
}

static bool is_within_factor(float a, float b, float factor)
{
    return a > 0 && a < factor * b && b < factor * a;
}

bool head_check_required(const struct head *head, struct failure *failure)
{
    for (int i = 0; i < LANDMARKS_REQUIRED; i++)
        if (!point_is_sane(head->landmarks[i]))
            return fail(failure, FAILURE_INVALID, "a landmark is out of range");
    struct spans spans = spans_of(head->landmarks);
    float width = glms_vec3_norm(spans.across), height = glms_vec3_norm(spans.up);
    float depth = glms_vec3_norm(spans.forward);
    if (!is_within_factor(width, height, 5) || !is_within_factor(2 * depth, height, 5) ||
        !(height > 1e-9f))
        return fail(failure, FAILURE_INVALID,
                    "these landmarks are not a head's: it would be %g from ear to ear, %g from "
                    "chin to crown, and %g from the ears to the nose",
                    width, height, depth);
    float handedness = glms_vec3_dot(glms_vec3_cross(glms_vec3_scale(spans.across, 1 / width),
                                                     glms_vec3_scale(spans.up, 1 / height)),
                                     glms_vec3_scale(spans.forward, 1 / depth));
    if (handedness < -0.3f)
        return fail(failure, FAILURE_INVALID,
                    "the ears are swapped: left_ear is the figure's own left, which is +X when it "
                    "faces +Z");
    return handedness > 0.3f ||
           fail(failure, FAILURE_INVALID,
                "these landmarks are not a head's: they lie almost in one plane");
}

bool head_check(const struct head *head, struct failure *failure)
{
    if (!head_check_required(head, failure))
        return false;
    float unit = head_estimate_unit(head);
    if (!is_within_factor(head->units_per_metre, unit, 2))
        return fail(failure, FAILURE_INVALID,
                    "units_per_metre takes the head to be life-sized, so these landmarks allow %g "
                    "to %g",
                    unit / 2, unit * 2);
    vec3s nose = vector_of(head->landmarks[LANDMARK_NOSE]);
    for (int i = LANDMARKS_REQUIRED; i < LANDMARK_COUNT; i++)
        if (!(glms_vec3_distance(vector_of(head->landmarks[i]), nose) < 0.25f * unit))
            return fail(failure, FAILURE_INVALID, "the eyes and the mouth must be on the face");
    return true;
}

float head_estimate_unit(const struct head *head)
{
    struct spans own = spans_of(head->landmarks), typical = spans_of(typical_landmarks);
    return cbrtf(glms_vec3_norm(own.across) / glms_vec3_norm(typical.across)) *
           cbrtf(glms_vec3_norm(own.up) / glms_vec3_norm(typical.up)) *
           cbrtf(glms_vec3_norm(own.forward) / glms_vec3_norm(typical.forward));
}

// Takes a point of the typical head by the affine map that matches the spans and keeps the nose.
static vec3s typical_point_map(const struct head *head, vec3s point)
{
    struct spans own = spans_of(head->landmarks), typical = spans_of(typical_landmarks);
    vec3s offset = glms_vec3_sub(point, vector_of(typical_landmarks[LANDMARK_NOSE]));
    float determinant = typical.up.y * typical.forward.z - typical.up.z * typical.forward.y;
    float up = (offset.y * typical.forward.z - offset.z * typical.forward.y) / determinant;
    float forward = (offset.z * typical.up.y - offset.y * typical.up.z) / determinant;
    vec3s mapped = vector_of(head->landmarks[LANDMARK_NOSE]);
    mapped = point_moved(mapped, own.across, offset.x / typical.across.x);
    return point_moved(point_moved(mapped, own.up, up), own.forward, forward);
}

void head_estimate_landmark(struct head *head, enum landmark landmark)
{
    vector_store(typical_point_map(head, vector_of(typical_landmarks[landmark])),
                 head->landmarks[landmark]);
}

struct space head_space(const struct head *head)
{
    struct spans own = spans_of(head->landmarks), typical = spans_of(typical_landmarks);
    // The line from chin to crown leans back, so the typical lean is taken out of it.
    vec3s across = glms_vec3_normalize(glms_vec3_scale(own.across, 1 / head->units_per_metre));
    vec3s line = glms_vec3_normalize(glms_vec3_scale(own.up, 1 / head->units_per_metre));
    vec3s up = glms_vec3_normalize(
        point_moved(line, glms_vec3_cross(across, line), -typical.up.z / typical.up.y));
    if (up.y > upright_cosine)
        up = xyz(0, 1, 0);
    vec3s forward = glms_vec3_normalize(glms_vec3_cross(across, up));
    struct space space = {
        own.between_ears, {glms_vec3_cross(up, forward), up, forward}, head->units_per_metre};
    float crown = space_enter(&space, vector_of(head->landmarks[LANDMARK_CROWN])).y;
    float chin = space_enter(&space, vector_of(head->landmarks[LANDMARK_CHIN])).y;
    space.origin = space_leave(&space, xyz(0, (crown + chin) / 2, -typical.between_ears.z));
    return space;
}
