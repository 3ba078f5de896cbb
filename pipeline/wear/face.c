// Reads a face's landmarks from its profile, and its ears from its sides. Lengths are in the
// skull's unit.
#include "pipeline/wear/skull.h"

#include "pipeline/base/bounds.h"
#include "pipeline/wear/least_squares.h"

// The profile runs down from the brow, in steps of about 1.7 mm.
enum { STEPS_PER_UNIT = 50, PROFILE_STEPS = 180, EAR_ROWS = 22, EAR_COLUMNS = 20 };
static const float profile_top = 0.3f, ray_start = 2.2f;
static const float least_nose = 0.035f, least_ear = 0.07f; // how far each must stand out
static const float least_hollow = 0.015f;
static const float ear_window = 1.1f; // the width of the place where an ear is sought

static float step_height(int step)
{
    return profile_top - (float)step / STEPS_PER_UNIT;
}

static int step_at(float y)
{
    return (int)clampf(roundf((profile_top - y) * STEPS_PER_UNIT), 0, PROFILE_STEPS - 1);
}

// The z of the face, or 0 where there is none in front of the skull's centre.
static float front_at(const struct skull *skull, float x, float y)
{
    return clampf(ray_start - skull_ray(skull, xyz(x, y, ray_start), xyz(0, 0, -1), ray_start), 0,
                  ray_start);
}

// How far a step of the profile lies behind the middle of its neighbours `reach` away.
static float hollow_at(const float *profile, int step, int reach)
{
    return (profile[step - reach] + profile[step + reach]) / 2 - profile[step];
}

// The corner of a coarse ball stands out too, but it has no hollow above or below it.
static bool has_hollow_beside(const float *profile, int tip)
{
    const int reach = 8;
    for (int i = tip - 25 > reach ? tip - 25 : reach; i <= tip + 15; i++)
        if (profile[i + reach] > 0 && hollow_at(profile, i, reach) > least_hollow)
            return true;
    return false;
}

// The tip stands out from the bridge above it, the lip below it and the cheeks beside it.
static int nose_find(const struct skull *skull, const float *profile)
{
    int best = 0;
    float best_height = least_nose;
    for (int i = step_at(-0.1f); i < step_at(-1.7f); i++) {
        float bridge = profile[i - 15], lip = fmaxf(profile[i + 7], profile[i + 9]);
        float height = profile[i] - fmaxf(bridge, lip);
        if (height <= best_height || fminf(bridge, lip) < 0.5f * skull->half_length)
            continue;
        float y = step_height(i);
        float cheeks = fmaxf(front_at(skull, 0.3f, y), front_at(skull, -0.3f, y));
        if (profile[i] - cheeks > 3 * least_nose && cheeks > 0.4f * skull->half_length &&
            has_hollow_beside(profile, i)) {
            best = i;
            best_height = height;
        }
    }
    while (best && best > step_at(-0.1f) && profile[best - 1] > profile[best] + 0.002f)
        best--;
    return best;
}

// The chin is the corner where the profile turns back to the throat. Returns 0 if it never does.
static int chin_find(const float *profile, int first, int last, float throat)
{
    int best = first;
    for (int i = first; i < last; i++) {
        // Parted lips are a gap too, but a short one.
        if (fmaxf(profile[i], fmaxf(profile[i + 3], profile[i + 6])) < throat)
            return best;
        if (profile[i] - 0.9f * step_height(i) > profile[best] - 0.9f * step_height(best))
            best = i;
    }
    return best + 5 < last ? best : 0;
}

// The step between `first` and `last` that lies deepest behind its neighbours `reach` away.
static int crease_find(const float *profile, int first, int last, int reach, int fallback)
{
    int best = fallback;
    float best_depth = 0.012f;
    for (int i = first > reach ? first : reach; i <= last && i + reach < PROFILE_STEPS; i++) {
        float depth = hollow_at(profile, i, reach);
        if (depth > best_depth) {
            best = i;
            best_depth = depth;
        }
    }
    return best;
}

// How far a typical landmark is along the way from one to another, in height.
static float typical_fraction(enum landmark from, enum landmark to, enum landmark at)
{
    return (typical_landmarks[at][1] - typical_landmarks[from][1]) /
           (typical_landmarks[to][1] - typical_landmarks[from][1]);
}

// Fits a smooth quadric to one side of the head, discounting whatever stands out from it. That is
// the ear. `ear` comes in as an estimate, and is moved onto the skin if there is none.
static bool ear_find(const struct skull *skull, float side, vec3s *ear)
{
    float terms[EAR_ROWS * EAR_COLUMNS][6], widths[EAR_ROWS * EAR_COLUMNS], quadric[6] = {0};
    float heights[EAR_ROWS * EAR_COLUMNS] = {0};
    int count = 0;
    for (int row = 0; row < EAR_ROWS; row++) {
        for (int column = 0; column < EAR_COLUMNS; column++) {
            float y = 1.4f * ((float)row / (EAR_ROWS - 1) - 0.45f);
            float z = ear_window * ((float)column / (EAR_COLUMNS - 1) - 0.5f);
            widths[count] =
                ray_start - skull_ray(skull, xyz(side * ray_start, ear->y + y, ear->z + z),
                                      xyz(-side, 0, 0), ray_start);
            const float at[6] = {1, y, z, y * y, y * z, z * z};
            for (int k = 0; k < 6; k++)
                terms[count][k] = at[k];
            count += widths[count] > 0.5f * skull->half_width;
        }
    }
    ear->x = side * skull->half_width;
    for (int round = 0; round < 5; round++) {
        struct least_squares system = {.count = 6};
        for (int i = 0; i < count; i++)
            least_squares_add(&system, terms[i], widths[i],
                              1 / (1 + square(heights[i] / (heights[i] > 0 ? 0.02f : 0.08f))));
        if (!least_squares_solve(&system, quadric))
            return false;
        for (int i = 0; i < count; i++) {
            heights[i] = widths[i];
            for (int k = 0; k < 6; k++)
                heights[i] -= quadric[k] * terms[i][k];
        }
    }
    vec3s sum = {0};
    int cells = 0;
    for (int i = 0; i < count; i++) {
        if (heights[i] > least_ear) {
            sum = glms_vec3_add(sum, xyz(widths[i] - heights[i], terms[i][1], terms[i][2]));
            cells++;
        }
    }
    bool has_hollow = false;
    for (int i = 1; i + 1 < count; i++) {
        // Rays that missed leave gaps, and only three neighbours in a row tell of a hollow.
        bool is_even = terms[i - 1][1] == terms[i + 1][1] &&
                       terms[i + 1][2] - terms[i - 1][2] < 2.5f * ear_window / (EAR_COLUMNS - 1);
        has_hollow |= is_even && hollow_at(widths, i, 1) > least_hollow / 2;
    }
    bool found = has_hollow && cells >= 8 && 3 * cells < count;
    sum = found ? glms_vec3_scale(sum, 1 / (float)cells) : xyz(quadric[0], 0, 0);
    *ear = xyz(side * sum.x, ear->y + sum.y, ear->z + sum.z);
    return found;
}

static void ears_place(const struct skull *skull, struct face *face)
{
    vec3s *left = &face->landmarks[LANDMARK_LEFT_EAR], *right = left + 1;
    float y = mix(1, face->landmarks[LANDMARK_CHIN].y,
                  typical_fraction(LANDMARK_CROWN, LANDMARK_CHIN, LANDMARK_LEFT_EAR));
    vec3s estimate = xyz(0, y, -0.1f * skull->half_length);
    *left = *right = estimate;
    face->has_ears = ear_find(skull, 1, left);
    face->has_ears &= ear_find(skull, -1, right);
    // One bump, or two at different places, are something else. Ears that are nearly level are
    // made so, or the head would be taken to be turned.
    face->has_ears &= hypotf(left->y - right->y, left->z - right->z) < 0.25f;
    vec3s middle = face->has_ears ? glms_vec3_lerp(*left, *right, 0.5f) : estimate;
    left->z = right->z = middle.z;
    if (!face->has_ears)
        left->y = right->y = middle.y;
}

static void eyes_place(const struct skull *skull, const float *profile, const vec3s *eyes,
                       struct face *face)
{
    float nose = face->landmarks[LANDMARK_NOSE].y, x = 0.44f * skull->half_width;
    float y = mix(nose, 1, typical_fraction(LANDMARK_NOSE, LANDMARK_CROWN, LANDMARK_LEFT_EYE));
    if (eyes) {
        x = (eyes[0].x - eyes[1].x) / 2;
        y = (eyes[0].y + eyes[1].y) / 2;
    } else if (face->has_nose) {
        // The eyes are a little below the dip at the root of the nose.
        const float drop = 0.08f;
        int dip =
            crease_find(profile, step_at(nose + 0.7f), step_at(nose + 0.25f), 9, step_at(y + drop));
        y = (y + step_height(dip) - drop) / 2;
    }
    // The lids may be holes, so the depth comes from the brow and the cheek.
    float z = (front_at(skull, x, y + 0.25f) + front_at(skull, x, y - 0.25f)) / 2;
    z = clampf(z, 0.6f * skull->half_length, ray_start) - 0.05f;
    face->landmarks[LANDMARK_LEFT_EYE] = xyz(x, y, z);
    face->landmarks[LANDMARK_RIGHT_EYE] = xyz(-x, y, z);
}

static vec3s profile_point(const struct skull *skull, const float *profile, int step)
{
    return xyz(0, step_height(step), fmaxf(profile[step], 0.4f * skull->half_length));
}

struct face face_measure(const struct skull *skull, const vec3s *eyes)
{
    float profile[PROFILE_STEPS + 10];
    for (int i = 0; i < PROFILE_STEPS + 10; i++)
        profile[i] = front_at(skull, 0, step_height(i));
    // Joints that are not a pair on the face are no guide.
    if (eyes && !(eyes[0].x - eyes[1].x > 0.3f && eyes[0].x - eyes[1].x < 1.6f &&
                  fabsf(eyes[0].y + 0.55f) < 0.85f))
        eyes = NULL;

    int nose = nose_find(skull, profile);
    int chin = nose ? chin_find(profile, nose + 15, step_at(step_height(nose) - 1.6f),
                                profile[nose] - 0.62f)
                    : chin_find(profile, step_at(-0.5f), PROFILE_STEPS, 0.4f * skull->half_length);
    struct face face = {.has_nose = nose, .has_chin = chin && profile[chin] > 0};
    if (!face.has_chin)
        chin = step_at(nose ? step_height(nose) - 0.88f : -1.5f);
    if (!nose && eyes)
        nose = step_at(mix(eyes[0].y, step_height(chin),
                           typical_fraction(LANDMARK_LEFT_EYE, LANDMARK_CHIN, LANDMARK_NOSE)));
    else if (!nose)
        nose = step_at(mix(1, step_height(chin),
                           typical_fraction(LANDMARK_CROWN, LANDMARK_CHIN, LANDMARK_NOSE)));
    int jaw = chin - nose;
    int mouth = nose + (int)lroundf((float)jaw *
                                    typical_fraction(LANDMARK_NOSE, LANDMARK_CHIN, LANDMARK_MOUTH));
    if (face.has_nose)
        mouth = crease_find(profile, mouth - jaw / 9, mouth + jaw / 8, 3, mouth);

    face.landmarks[LANDMARK_CROWN] = xyz(0, 1, 0);
    face.landmarks[LANDMARK_CHIN] = profile_point(skull, profile, chin);
    face.landmarks[LANDMARK_NOSE] = profile_point(skull, profile, nose);
    // A ray between parted lips goes into the mouth, so the depth is the lips' own.
    face.landmarks[LANDMARK_MOUTH] = profile_point(skull, profile, mouth);
    face.landmarks[LANDMARK_MOUTH].z =
        (profile_point(skull, profile, mouth - 4).z + profile[mouth + 4]) / 2;
    eyes_place(skull, profile, eyes, &face);
    ears_place(skull, &face);
    return face;
}
