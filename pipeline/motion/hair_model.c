#include "pipeline/motion/hair_model_internal.h"

#include "pipeline/base/parallel.h"

#include <stdlib.h>

static const float shortest_moving = 0.02f;
// Rods keep further from the body than their followers, which then seldom need correcting.
static const float widest_rod_clearance = 0.016f, widest_point_clearance = 0.012f;

void follower_resample(const struct hair_model *model, uint32_t index, uint32_t count, vec3s *out)
{
    const struct follower *follower = &model->followers[index];
    struct polyline line = polyline_of(&model->source, index);
    vec3s from = out[0] = point_in_head(&model->source, &line, follower->anchor);
    float spacing = follower->length / (float)(count - 1), passed = 0;
    uint32_t done = 1;
    for (uint32_t i = follower->anchor + 1; i < line.count; i++) {
        vec3s to = point_in_head(&model->source, &line, i);
        float length = glms_vec3_distance(from, to);
        for (; done < count - 1 && (float)done * spacing < passed + length; done++)
            out[done] = glms_vec3_lerp(from, to, ((float)done * spacing - passed) / length);
        passed += length;
        from = to;
    }
    while (done < count)
        out[done++] = from;
}

static float rest_clearance(const struct hair_model *model, vec3s point, float most)
{
    const struct body_field *body = model->source.body;
    return clearance_of(body ? body_field_at(body, point, NULL) : BODY_FIELD_FAR, most);
}

static bool is_covered(const struct headwear *headwear, vec3s point)
{
    float cover = headwear_distance(headwear, point);
    return isfinite(cover) && glms_vec3_norm(point) < cover;
}

static void follower_measure(void *context, uint32_t index)
{
    struct hair_model *model = context;
    struct follower *follower = &model->followers[index];
    struct polyline line = polyline_of(&model->source, index);
    const struct headwear *headwear = model->source.headwear;
    for (uint32_t i = follower->anchor + 1; headwear && headwear->distances && i < line.count; i++)
        if (is_covered(headwear, point_in_head(&model->source, &line, i)))
            follower->anchor = i;
    vec3s from = point_in_head(&model->source, &line, follower->anchor);
    float length = 0;
    for (uint32_t i = follower->anchor + 1; i < line.count; i++) {
        vec3s to = point_in_head(&model->source, &line, i);
        float units = floorf(rest_clearance(model, to, widest_point_clearance) / CLEARANCE_UNIT);
        model->clearances[line.first + i] = (int8_t)clampf(units, INT8_MIN, INT8_MAX);
        length += glms_vec3_distance(from, to);
        from = to;
    }
    follower->length = length >= shortest_moving && isfinite(length) ? length : 0;
}

static bool anchors_set(struct hair_model *model)
{
    const uint8_t *held = model->source.held;
    model->source.held = NULL;
    for (uint32_t i = 0; held && i < model->follower_count; i++) {
        uint32_t count = polyline_of(&model->source, i).count;
        model->followers[i].anchor = held[i] > count ? count - 1 : held[i] ? held[i] - 1u : 0;
    }
    return held || ties_find(model);
}

static void rods_finish(struct hair_model *model)
{
    struct rods *rods = &model->rods;
    for (uint32_t rod = 0; rod < rods->block_count * LANES; rod++) {
        struct rod_shapes *shapes = &rods->shapes[rod / LANES];
        uint32_t lane = rod % LANES;
        for (uint32_t node = 0; node <= rods->segment_count; node++) {
            vec3s point = v3_lane(&shapes->nodes[node], lane);
            shapes->clearances[node][lane] = rest_clearance(model, point, widest_rod_clearance);
            for (int i = 0; i < ROD_NEIGHBOURS; i++) {
                uint32_t other = shapes->neighbours[i][lane];
                shapes->gaps[i][node][lane] = glms_vec3_distance(
                    point, v3_lane(&rods->shapes[other / LANES].nodes[node], other % LANES));
            }
        }
    }
    rods_support(rods, model->down);
}

struct hair_model *hair_model_create(const struct hair_source *source)
{
    struct hair_model *model = calloc(1, sizeof *model);
    if (!model)
        return NULL;
    const vec3s *axes = source->head.axes;
    model->source = *source;
    model->down = xyz(-axes[0].y, -axes[1].y, -axes[2].y);
    model->follower_count =
        source->hair_mesh ? source->hair_mesh->guide_count : source->strands->count;
    model->followers = calloc(model->follower_count, sizeof *model->followers);
    model->clearances = calloc(hair_model_point_count(model), sizeof *model->clearances);
    if (model->followers && model->clearances && anchors_set(model)) {
        parallel_for(model->follower_count, 128, follower_measure, model);
        if (rods_choose(model)) {
            rods_finish(model);
            return model;
        }
    }
    hair_model_destroy(model);
    return NULL;
}

void hair_model_destroy(struct hair_model *model)
{
    if (!model)
        return;
    free(model->followers);
    free(model->clearances);
    free(model->rods.shapes);
    free(model);
}

uint32_t hair_model_rod_count(const struct hair_model *model)
{
    return model->rod_count;
}

size_t hair_model_point_count(const struct hair_model *model)
{
    struct polyline last = polyline_of(&model->source, model->follower_count - 1);
    return last.first + last.count;
}

size_t hair_model_bytes(const struct hair_model *model)
{
    return sizeof *model + model->follower_count * sizeof *model->followers +
           hair_model_point_count(model) + model->rods.block_count * sizeof *model->rods.shapes;
}
