#include "pipeline/wear/drape.h"

enum { MAX_PUSHES = 6 };
// Behind an obstacle, a strand finds its way back to its own line over about this length.
static const float return_length = 0.06f;
// A root may be deep in the field, as behind an ear. It comes out at this slope, without a kink.
static const float steepest_rise = 0.5f;

static vec3s segment_end(vec3s start, vec3s toward, float length)
{
    return point_moved(start, glms_vec3_normalize(glms_vec3_sub(toward, start)), length);
}

static vec3s point_push_out(const struct wearer *wearer, vec3s start, vec3s point, float length,
                            float clearance, float side)
{
    for (int push = 0; push < MAX_PUSHES; push++) {
        vec3s normal;
        float depth = clearance - body_field_at(&wearer->body, point, &normal);
        if (depth < 2e-4f)
            break;
        normal = glms_vec3_normalize(normal);
        vec3s way = glms_vec3_normalize(glms_vec3_sub(point, start));
        vec3s outward = glms_vec3_normalize(xyz(point.x, 0, point.z));
        if (side != 0 && point.y < wearer->landmarks[LANDMARK_CHIN].y + 0.02f)
            outward = glms_vec3_normalize(xyz(0.3f * outward.x, 0, side));
        // A push straight back along the strand would only shorten it, so it is turned aside.
        float head_on = ramp(0.3f, 0.9f, -glms_vec3_dot(way, normal));
        normal = point_moved(normal, outward, head_on + (glms_vec3_norm2(normal) < 0.5f));
        point = segment_end(start, point_moved(point, normal, fminf(depth, length)), length);
    }
    return point;
}

void strand_drape(const struct wearer *wearer, struct drape_point *points, size_t count, float side)
{
    points[0].draped = points[0].wanted;
    float root_height = body_field_at(&wearer->body, points[0].wanted, NULL);
    for (struct drape_point *point = points + 1; point < points + count; point++) {
        const struct drape_point *last = point - 1;
        float length = glms_vec3_distance(point->wanted, last->wanted);
        vec3s offset = glms_vec3_sub(last->draped, last->wanted);
        vec3s aim = point_moved(point->wanted, offset, return_length / (return_length + length));
        float clearance = fminf(point->clearance, root_height + steepest_rise * point->arc);
        point->draped = point_push_out(wearer, last->draped, segment_end(last->draped, aim, length),
                                       length, clearance, side);
    }
}

void strand_tuck(const struct wearer *wearer, struct drape_point *points, size_t count,
                 float margin)
{
    bool is_under = false;
    for (size_t i = 0; wearer->headwear.distances && i < count; i++) {
        vec3s point = points[i].draped;
        float room = headwear_distance(&wearer->headwear, point) - margin;
        float distance = glms_vec3_norm(point);
        // Hair that has left a hood by its opening lies outside the clothes from there on.
        is_under = room < INFINITY && (is_under || distance < room + margin || point.y > -0.02f);
        if (is_under && i && distance > room && room > 0)
            points[i].draped = glms_vec3_scale(point, room / distance);
    }
}
