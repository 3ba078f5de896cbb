#include "pipeline/builtin/figure.h"

// Horizontal sections of the head, a centimetre apart.
#define SECTION_TOP 0.05f
#define SECTION_STEP 0.01f

struct section {
    float half_width, front, back;
    float widest;     // the z at which it is widest
    float squareness; // of the front half; 0 is an ellipse
};

static const struct section sections[] = {
    {0.0730f, 0.0895f, -0.098f, -0.012f, 0.30f}, {0.0730f, 0.0895f, -0.098f, -0.012f, 0.36f},
    {0.0730f, 0.0890f, -0.098f, -0.012f, 0.44f}, {0.0725f, 0.0900f, -0.098f, -0.011f, 0.52f},
    {0.0710f, 0.0875f, -0.096f, -0.009f, 0.52f}, {0.0695f, 0.0845f, -0.093f, -0.006f, 0.50f},
    {0.0688f, 0.0840f, -0.088f, -0.003f, 0.55f}, {0.0678f, 0.0850f, -0.082f, 0.000f, 0.58f},
    {0.0660f, 0.0860f, -0.074f, 0.002f, 0.50f},  {0.0642f, 0.0875f, -0.064f, 0.004f, 0.38f},
    {0.0620f, 0.0895f, -0.052f, 0.006f, 0.25f},  {0.0595f, 0.0900f, -0.040f, 0.008f, 0.14f},
    {0.0567f, 0.0885f, -0.030f, 0.011f, 0.05f},  {0.0530f, 0.0845f, -0.022f, 0.014f, 0.00f},
    {0.0480f, 0.0850f, -0.015f, 0.019f, -0.06f}, {0.0410f, 0.0855f, -0.008f, 0.026f, -0.10f},
    {0.0325f, 0.0805f, 0.000f, 0.033f, -0.05f},  {0.0240f, 0.0710f, 0.008f, 0.040f, 0.00f},
    {0.0180f, 0.0700f, 0.012f, 0.042f, 0.00f},
};

// Sections are joined by a cubic B-spline, since a break in curvature would show as a band in the
// shading.
static struct section section_at(float y)
{
    const int last = COUNT_OF(sections) - 1;
    float place = glm_clamp((SECTION_TOP - y) / SECTION_STEP, 1, (float)last - 1.001f);
    int row = (int)place;
    float t = place - (float)row, s = 1 - t;
    float weights[] = {s * s * s, 4 + t * t * (3 * t - 6), 4 + s * s * (3 * s - 6), t * t * t};
    struct section sum = {0};
    for (int i = 0; i < 4; i++) {
        const struct section *section = &sections[row - 1 + i];
        float weight = weights[i] / 6;
        sum.half_width += weight * section->half_width;
        sum.front += weight * section->front;
        sum.back += weight * section->back;
        sum.widest += weight * section->widest;
        sum.squareness += weight * section->squareness;
    }
    return sum;
}

static float head_distance(vec3s p)
{
    struct section s = section_at(p.y);
    float z = p.z - s.widest;
    vec3s radii = xyz(s.half_width, 0.084f, z > 0 ? s.front - s.widest : s.widest - s.back);
    vec3s q = xyz(p.x, glm_max(p.y - 0.028f, 0), z);
    float across = square(q.x / radii.x), along = square(q.z / radii.z);
    float corner = across * along / (square(across + along) + 1e-6f);
    float fullness = z > 0 ? s.squareness : 0.1f;
    float shrink = sqrtf(1 - fullness * corner);
    float mass = field_ellipsoid(xyz(q.x * shrink, q.y, q.z * shrink), xyz(0, 0, 0), radii);
    float under_jaw = 0.94f * (-0.108f - p.y) + 0.28f * (0.07f - p.z) + 3.0f * p.x * p.x;
    return field_intersect(mass, under_jaw, 0.026f);
}

static float torso_distance(vec3s p)
{
    vec3s rounded = xyz(sqrtf(p.x * p.x + 1e-4f), p.y, p.z);
    float chest = field_ellipsoid(p, xyz(0, -0.325f, -0.026f), xyz(0.158f, 0.152f, 0.088f));
    float slope = field_limb(rounded, xyz(0.01f, -0.182f, -0.044f), 0.028f,
                             xyz(0.140f, -0.230f, -0.040f), 0.026f);
    float arm =
        field_limb(p, xyz(0.145f, -0.252f, -0.036f), 0.040f, xyz(0.160f, -0.36f, -0.038f), 0.041f);
    float collarbone =
        field_limb(p, xyz(0.026f, -0.203f, 0.0225f), 0.006f, xyz(0.120f, -0.207f, -0.011f), 0.004f);
    float torso = field_join(field_join(chest, slope, 0.06f), arm, 0.06f);
    return field_join(torso, collarbone, 0.02f);
}

static float body_distance(vec3s p)
{
    float neck = field_limb(xyz(p.x * 1.04f, p.y, p.z), xyz(0, -0.04f, -0.013f), 0.047f,
                            xyz(0, -0.2f, -0.030f), 0.045f);
    if (p.y > -0.06f)
        return neck;
    float torso = torso_distance(xyz(p.x, p.y - 0.012f, p.z));
    return mix(neck, field_join(neck, torso, 0.055f), ramp(-0.06f, -0.09f, p.y));
}

// How far a point lies above the line where the closed lids meet.
static float lash_line_height(vec3s p)
{
    float t = (p.x - 0.0315f) / 0.015f;
    return p.y - (-0.0062f + 0.0030f * t * t + 0.0007f * t);
}

static float eye_relief(vec3s p)
{
    float socket = bump((p.x - 0.027f) / 0.020f, (p.y - 0.001f) / 0.0135f);
    float ball = bump((p.x - 0.0325f) / 0.0125f, (p.y + 0.0005f) / 0.0085f);
    float height = lash_line_height(p);
    float lid = ramp(-0.0012f, 0.0012f, height) * ramp(0.012f, 0.001f, height) *
                ramp(0.018f, 0.010f, fabsf(p.x - 0.0315f));
    return -0.0095f * socket + 0.0062f * ball + 0.0013f * lid;
}

struct lips {
    float height;       // above the line between them
    float upper, lower; // their thickness here
    float fullness;     // 1 in the middle, 0 at the corners
};

static struct lips lips_at(vec3s p)
{
    float t = p.x / 0.0238f, fullness = glm_max(1 - t * t, 0);
    float line = -0.0640f + 0.0024f * glm_min(t * t, 1.5f) - 0.0007f * bump(p.x / 0.005f, 0);
    return (struct lips){
        .height = p.y - line,
        .upper = 0.0084f * fullness - 0.0016f * bump(p.x / 0.0035f, 0) + 0.0004f,
        .lower = 0.0095f * fullness * (1.25f - 0.25f * fullness) + 0.0004f,
        .fullness = fullness,
    };
}

static float mouth_relief(vec3s p)
{
    struct lips lips = lips_at(p);
    float h = lips.height, swell = ramp(0, 1.1f, lips.fullness);
    float upper = ramp(-0.003f, 0.0045f, h) * ramp(0.021f, 0.002f, h + 0.007f - lips.upper);
    float lower = bump((h + 0.5f * lips.lower) / (0.42f * lips.lower + 0.0015f), 0);
    float crease = bump(h / 0.0013f, 0) * ramp(0.029f, 0.021f, p.x);
    float philtrum = bump(p.x / 0.003f, (p.y + 0.054f) / 0.005f);
    float corner = bump((p.x - 0.026f) / 0.005f, (p.y + 0.0625f) / 0.005f);
    return swell * (0.0048f * upper + 0.0056f * lower) - 0.0016f * crease - 0.001f * philtrum -
           0.0012f * corner;
}

static float nose_distance(vec3s p)
{
    float bridge =
        field_limb(p, xyz(0, 0.005f, 0.0755f), 0.0058f, xyz(0, -0.029f, 0.0955f), 0.0068f);
    float tip = field_ellipsoid(p, xyz(0, -0.0328f, 0.0968f), xyz(0.0084f, 0.0076f, 0.0085f));
    float wing = field_limb(p, xyz(0.0098f, -0.0362f, 0.0850f), 0.0060f,
                            xyz(0.002f, -0.0345f, 0.0955f), 0.0050f);
    float septum =
        field_limb(p, xyz(0, -0.0360f, 0.097f), 0.003f, xyz(0, -0.0405f, 0.087f), 0.003f);
    return field_join(field_join(field_join(bridge, tip, 0.005f), wing, 0.008f), septum, 0.005f);
}

static float face_distance(vec3s p)
{
    if (p.z < 0.03f || p.y > 0.04f || p.y < -0.1f)
        return head_distance(p);
    float cheek = 0.0045f * bump((p.x - 0.041f) / 0.018f, (p.y + 0.034f) / 0.022f);
    float relief = (eye_relief(p) + mouth_relief(p) + cheek) * ramp(0.03f, 0.055f, p.z);
    float face = head_distance(xyz(p.x, p.y, p.z - relief));
    return field_join(face, nose_distance(p), mix(0.006f, 0.02f, ramp(-0.042f, -0.016f, p.y)));
}

static const vec3s ear_center = {{0.0725f, -0.014f, -0.013f}};

static float ear_distance(vec3s p)
{
    // The ear's own axes: out of its dish, up its length, and toward the back of the head.
    vec3s from = glms_vec3_sub(p, ear_center);
    float out = glms_vec3_dot(from, xyz(0.925f, -0.085f, 0.370f));
    float up = glms_vec3_dot(from, xyz(0.160f, 0.971f, -0.177f));
    float back = glms_vec3_dot(from, xyz(0.344f, -0.223f, -0.912f));
    float half_width = 0.0135f + 0.11f * glm_clamp(up, -0.03f, 0.03f);
    float edge = field_ellipsoid(xyz(back, up, 0), xyz(0, 0, 0), xyz(half_width, 0.0245f, 0.01f));
    float rim = hypotf(edge, out - 0.0008f + 0.004f * ramp(0, -0.018f, back)) - 0.003f;
    float dish = field_intersect(edge, fabsf(out + 0.003f) - 0.0024f, 0.002f);
    vec3s q = xyz(back, up, out);
    float lobe = field_ellipsoid(q, xyz(-0.001f, -0.019f, 0), xyz(0.008f, 0.008f, 0.0032f));
    float stalk = field_ellipsoid(q, xyz(-0.003f, 0, -0.008f), xyz(0.014f, 0.023f, 0.008f));
    float bowl = field_ellipsoid(q, xyz(-0.003f, -0.003f, 0.002f), xyz(0.0065f, 0.009f, 0.006f));
    float ear = field_join(field_join(rim, dish, 0.004f), field_join(lobe, stalk, 0.003f), 0.003f);
    return field_intersect(ear, -bowl, 0.006f);
}

float figure_skin_distance(vec3s p)
{
    p.x = fabsf(p.x);
    float blend = mix(0.02f, 0.04f, ramp(0.01f, -0.05f, p.z));
    return field_join(face_distance(p), body_distance(p), blend);
}

float figure_distance(vec3s p)
{
    p.x = fabsf(p.x);
    float figure = figure_skin_distance(p);
    float near_ear = glms_vec3_distance(p, ear_center) - 0.03f;
    figure = field_join(figure, near_ear < 0.015f ? ear_distance(p) : near_ear, 0.006f);
    // The lower edge sweeps up to the arms, as on a classical bust.
    float cut = (-0.325f + 1.5f * p.x * p.x - p.y) / sqrtf(1 + square(3 * p.x));
    return field_intersect(figure, cut, 0.012f);
}

float figure_drape_distance(vec3s p)
{
    p.x = fabsf(p.x);
    float pad = field_ellipsoid(p, xyz(0.063f, -0.011f, -0.017f), xyz(0.021f, 0.036f, 0.030f));
    return field_join(field_join(head_distance(p), body_distance(p), 0.04f), pad, 0.008f);
}

static float brow_cover(vec3s p)
{
    float t = (p.x - 0.011f) / 0.044f;
    float line = 0.0172f - 0.002f * t + 0.0042f * sinf(3.2f * t * (0.55f + 0.45f * t));
    float half_height = 0.0026f - 0.0018f * square(glm_clamp_zo(t));
    return ramp(half_height + 0.0014f, half_height - 0.0014f, fabsf(p.y - line)) *
           ramp(-0.08f, 0.28f, t) * ramp(1.08f, 0.8f, t);
}

const vec3s figure_skin_color = {{0.80f, 0.65f, 0.56f}};

vec3s figure_color(vec3s p)
{
    p.x = fabsf(p.x);
    vec3s color = figure_skin_color;
    if (p.z < 0.03f)
        return color;
    struct lips lips = lips_at(p);
    float inside_lips = glm_min(lips.upper - lips.height, lips.lower + lips.height);
    float mouth = ramp(0.027f, 0.022f, p.x);
    float eye = ramp(0.0165f, 0.009f, fabsf(p.x - 0.0325f));
    const struct {
        vec3s color;
        float cover;
    } paints[] = {
        {{{0.82f, 0.54f, 0.50f}}, 0.35f * bump((p.x - 0.043f) / 0.018f, (p.y + 0.032f) / 0.016f)},
        {{{0.70f, 0.41f, 0.39f}}, 0.6f * mouth * ramp(-0.001f, 0.0012f, inside_lips)},
        {{{0.50f, 0.28f, 0.26f}}, 0.6f * mouth * bump(lips.height / 0.0009f, 0)},
        {{{0.68f, 0.50f, 0.44f}}, 0.35f * bump((p.x - 0.033f) / 0.014f, (p.y - 0.003f) / 0.007f)},
        {{{0.22f, 0.15f, 0.13f}}, 0.9f * eye * bump(lash_line_height(p) / 0.0014f, 0)},
        {{{0.36f, 0.26f, 0.21f}}, 0.72f * brow_cover(p)},
    };
    for (size_t i = 0; i < COUNT_OF(paints); i++)
        color = glms_vec3_lerp(color, paints[i].color, paints[i].cover);
    return color;
}
