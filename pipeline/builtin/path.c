#include "pipeline/builtin/path.h"

#include <string.h>

void path_add(struct path *path, vec3s p)
{
    if (path->count < PATH_MAX_POINTS)
        path->points[path->count++] = p;
}

float path_length(const struct path *path, uint32_t first, uint32_t last)
{
    float length = 0;
    for (uint32_t i = first + 1; i <= last; i++)
        length += glms_vec3_distance(path->points[i - 1], path->points[i]);
    return length;
}

vec3s point_lifted(vec3s p, distance_field *field, float clearance)
{
    float depth = clearance - field(p);
    if (depth <= 0)
        return p;
    return point_moved(p, glms_vec3_normalize(field_gradient(field, p, 0.002f)), depth);
}

void path_settle(struct path *path, distance_field *field, const float *clearances)
{
    vec3s *points = path->points;
    for (int round = 0; round < 3; round++) {
        for (uint32_t i = 1; i < path->count; i++) {
            if (i + 1 < path->count) {
                vec3s middle = glms_vec3_center(points[i - 1], points[i + 1]);
                points[i] = glms_vec3_center(points[i], middle);
            }
            points[i] = point_lifted(points[i], field, clearances[i]);
        }
    }
}

void path_resample(const struct path *path, uint32_t first, uint32_t last, uint32_t layer_count,
                   float (*layers)[3])
{
    float spacing = path_length(path, first, last) / (float)(layer_count - 1), passed = 0;
    uint32_t i = first + 1;
    for (uint32_t layer = 0; layer < layer_count; layer++) {
        float wanted = spacing * (float)layer;
        float step = glms_vec3_distance(path->points[i - 1], path->points[i]);
        while (passed + step < wanted && i < last) {
            passed += step;
            i++;
            step = glms_vec3_distance(path->points[i - 1], path->points[i]);
        }
        float t = (wanted - passed) / glm_max(step, 1e-9f);
        vec3s p = glms_vec3_lerp(path->points[i - 1], path->points[i], t);
        memcpy(layers[layer], p.raw, sizeof layers[layer]);
    }
}
