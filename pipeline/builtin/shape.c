#include "pipeline/builtin/shape.h"

vec3s field_gradient(distance_field *field, vec3s p, float step)
{
    static const vec3s tetrahedron[] = {{{1, -1, -1}}, {{-1, -1, 1}}, {{-1, 1, -1}}, {{1, 1, 1}}};
    vec3s sum = {0};
    for (size_t i = 0; i < COUNT_OF(tetrahedron); i++)
        sum = point_moved(sum, tetrahedron[i], field(point_moved(p, tetrahedron[i], step)));
    return glms_vec3_scale(sum, 0.25f / step);
}

vec3s field_exit(distance_field *field, vec3s inside, vec3s direction)
{
    vec3s unit = glms_vec3_normalize(direction), p = inside;
    for (int i = 0; i < 40; i++) {
        float distance = field(p);
        if (fabsf(distance) < 2e-5f)
            break;
        p = point_moved(p, unit, -distance);
    }
    return p;
}

vec3s bezier_at(const vec3s controls[4], float t)
{
    float s = 1 - t;
    vec3s p = glms_vec3_scale(controls[0], s * s * s);
    p = point_moved(p, controls[1], 3 * s * s * t);
    p = point_moved(p, controls[2], 3 * s * t * t);
    return point_moved(p, controls[3], t * t * t);
}

vec3s spline_at(const vec3s *points, uint32_t count, float t)
{
    float place = glm_clamp_zo(t) * (float)(count - 1);
    uint32_t i = (uint32_t)glm_min(place, (float)(count - 2));
    vec3s a = points[i], b = points[i + 1];
    vec3s before = i > 0 ? points[i - 1] : glms_vec3_lerp(a, b, -1);
    vec3s after = i + 2 < count ? points[i + 2] : glms_vec3_lerp(a, b, 2);
    vec3s controls[] = {a, point_moved(a, glms_vec3_sub(b, before), 1.0f / 6),
                        point_moved(b, glms_vec3_sub(a, after), 1.0f / 6), b};
    return bezier_at(controls, place - (float)i);
}

static float lattice_value(const int32_t cell[3], uint32_t seed)
{
    uint32_t h = seed;
    for (int axis = 0; axis < 3; axis++) {
        h = (h + (uint32_t)cell[axis] + 0x3c6ef372u) * 0x9e3779b1u;
        h ^= h >> 15;
    }
    return (float)((h * 0x9e3779b1u) >> 8) / (1 << 23) - 1;
}

float noise_at(vec3s p, uint32_t seed)
{
    float sum = 0;
    for (int corner = 0; corner < 8; corner++) {
        int32_t cell[3];
        float weight = 1;
        for (int axis = 0; axis < 3; axis++) {
            int high = corner >> axis & 1;
            float low = floorf(p.raw[axis]), t = ramp(0, 1, p.raw[axis] - low);
            cell[axis] = (int32_t)low + high;
            weight *= high ? t : 1 - t;
        }
        sum += weight * lattice_value(cell, seed);
    }
    return sum;
}
