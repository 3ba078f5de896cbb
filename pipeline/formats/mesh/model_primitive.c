#include "pipeline/formats/mesh/model.h"

#include <stdlib.h>
#include <string.h>

// A morph that moves a vertex takes 28 bytes for it, so this is about 450 MB.
enum { MAX_DELTAS = 1 << 24 };

bool primitive_allocate(struct model *model, struct primitive *primitive, uint32_t count)
{
    if (!model_spend(model, count))
        return false;
    if (!(primitive->vertices = calloc(count + (size_t)1, sizeof *primitive->vertices)))
        return fail_no_memory(model->reading->failure);
    primitive->vertex_count = count;
    for (uint32_t i = 0; i < count; i++)
        memset(primitive->vertices[i].color, 255, sizeof primitive->vertices[i].color);
    return true;
}

void primitive_clear(struct primitive *primitive)
{
    free(primitive->vertices);
    free(primitive->second_uvs);
    free(primitive->indices);
    free(primitive->influences);
    bytes_clear(&primitive->morphs);
    bytes_clear(&primitive->deltas);
    *primitive = (struct primitive){0};
}

bool primitive_add_weight(struct model *model, struct primitive *primitive, uint32_t vertex,
                          uint32_t bone, float weight)
{
    if (!(weight > 0 && weight <= 1e12f))
        return true;
    if (!primitive->influences &&
        !(primitive->influences =
              calloc(primitive->vertex_count, RIG_MAX_INFLUENCES * sizeof *primitive->influences)))
        return fail_no_memory(model->reading->failure);
    struct rig_influence *sorted = primitive->influences + (size_t)vertex * RIG_MAX_INFLUENCES;
    struct rig_influence moving = {bone, weight};
    for (int i = 0; i < RIG_MAX_INFLUENCES; i++)
        if (moving.weight > sorted[i].weight) {
            struct rig_influence weaker = sorted[i];
            sorted[i] = moving;
            moving = weaker;
        }
    if (moving.weight > 0)
        reading_warn(model->reading, "only the %d strongest joints of each vertex were kept",
                     RIG_MAX_INFLUENCES);
    return true;
}

bool primitive_add_morph(struct model *model, struct primitive *primitive, const char *name,
                         float default_weight, const float *positions, const float *normals)
{
    struct primitive_morph morph = {.default_weight = default_weight,
                                    .first_delta = COUNT_OF(primitive->deltas, struct rig_delta)};
    memcpy(morph.name, name, strnlen(name, NAME_MAX_BYTES));
    if (!model_spend(model, primitive->vertex_count + sizeof morph))
        return false;
    for (size_t i = 0; i < primitive->vertex_count; i++) {
        struct rig_delta delta = {.vertex = (uint32_t)i};
        if (positions && point_in_range(positions + 3 * i))
            memcpy(delta.position, positions + 3 * i, sizeof delta.position);
        if (normals && point_in_range(normals + 3 * i))
            memcpy(delta.normal, normals + 3 * i, sizeof delta.normal);
        bool moves = false;
        for (int c = 0; c < 3; c++)
            moves |= delta.position[c] != 0 || delta.normal[c] != 0;
        if (moves && !reading_append(model->reading, &primitive->deltas, &delta, sizeof delta))
            return false;
        morph.delta_count += moves;
    }
    return reading_append(model->reading, &primitive->morphs, &morph, sizeof morph);
}

// A vertex's weights, scaled to sum to 1.
static void influences_get(const struct primitive *primitive, size_t vertex,
                           struct rig_influence out[RIG_MAX_INFLUENCES])
{
    const struct rig_influence *given =
        primitive->influences ? primitive->influences + vertex * RIG_MAX_INFLUENCES : NULL;
    float sum = 0;
    for (int i = 0; given && i < RIG_MAX_INFLUENCES; i++)
        sum += given[i].weight;
    for (int i = 0; i < RIG_MAX_INFLUENCES; i++)
        out[i] = sum > 0 ? (struct rig_influence){given[i].bone, given[i].weight / sum}
                         : (struct rig_influence){i ? 0 : primitive->bone, i ? 0 : 1};
}

static struct affine vertex_matrix(const struct model *model, const struct primitive *primitive,
                                   size_t vertex)
{
    const struct affine *bones = (const struct affine *)model->bone_matrices.data;
    if (!primitive->influences)
        return bones[primitive->bone];
    struct rig_influence influences[RIG_MAX_INFLUENCES];
    influences_get(primitive, vertex, influences);
    return bones_blend(bones, influences, RIG_MAX_INFLUENCES);
}

static struct rig_vertex bind_vertex(const struct mesh_vertex *vertex)
{
    struct rig_vertex out = {0};
    memcpy(out.position, vertex->position, sizeof out.position);
    if (point_in_range(vertex->normal))
        memcpy(out.normal, vertex->normal, sizeof out.normal);
    return out;
}

// A primitive on its way into the model.
struct addition {
    struct model *model;
    const struct primitive *primitive;
    struct rig_vertex *posed; // its vertices as the file stands
    uint32_t *places;         // each vertex's index in the model plus 1, or 0
};

static void vertices_pose(const struct addition *addition)
{
    const struct primitive *primitive = addition->primitive;
    for (size_t i = 0; i < primitive->vertex_count; i++)
        addition->posed[i] = bind_vertex(&primitive->vertices[i]);
    const struct primitive_morph *morphs = (const struct primitive_morph *)primitive->morphs.data;
    for (uint32_t i = 0; i < COUNT_OF(primitive->morphs, *morphs); i++)
        if (morphs[i].delta_count)
            morph_apply((const struct rig_delta *)primitive->deltas.data + morphs[i].first_delta,
                        morphs[i].delta_count, morphs[i].default_weight, addition->posed);
    for (size_t i = 0; i < primitive->vertex_count; i++) {
        struct affine matrix = vertex_matrix(addition->model, primitive, i);
        affine_apply(&matrix, addition->posed[i].position);
        affine_apply_to_normal(&matrix, addition->posed[i].normal);
    }
}

static bool lines_add(const struct addition *addition)
{
    const struct primitive *primitive = addition->primitive;
    struct model *model = addition->model;
    strand_builder_set_group(&model->strands,
                             span_of(name_at(&model->names, primitive->part.name)));
    struct wireframe lines = {0};
    bool ok = bytes_append(&lines.edges, primitive->indices,
                           primitive->index_count * sizeof *primitive->indices);
    for (size_t i = 0; ok && i < primitive->vertex_count; i++)
        ok = bytes_append(&lines.points, addition->posed[i].position, sizeof(float[3])) &&
             (!primitive->has_colors ||
              bytes_append(&lines.colors, primitive->vertices[i].color, 3));
    ok = ok ? wireframe_chain(&lines, &model->strands) : fail_no_memory(model->reading->failure);
    wireframe_clear(&lines);
    return ok;
}

// Once one vertex has second coordinates, all need them.
static bool second_uv_add(struct model *model, const float *uv)
{
    static const float zero[2] = {0};
    size_t wanted = COUNT_OF(model->vertices, struct mesh_vertex) * sizeof zero;
    while ((uv || model->second_uvs.size) && model->second_uvs.size < wanted) {
        bool is_last = model->second_uvs.size + sizeof zero == wanted;
        if (!reading_append(model->reading, &model->second_uvs, uv && is_last ? uv : zero,
                            sizeof zero))
            return false;
    }
    return true;
}

static bool vertex_add(const struct addition *addition, uint32_t index)
{
    struct model *model = addition->model;
    const struct primitive *primitive = addition->primitive;
    struct mesh_vertex vertex = primitive->vertices[index];
    struct rig_vertex bind = bind_vertex(&vertex);
    memcpy(vertex.position, addition->posed[index].position, sizeof vertex.position);
    memcpy(vertex.normal, addition->posed[index].normal, sizeof vertex.normal);
    if (!reading_append(model->reading, &model->vertices, &vertex, sizeof vertex) ||
        !second_uv_add(model, primitive->second_uvs ? primitive->second_uvs[index] : NULL))
        return false;
    addition->places[index] = COUNT_OF(model->vertices, vertex);
    if (!model->keeps_rig)
        return true;
    struct rig_influence influences[RIG_MAX_INFLUENCES];
    influences_get(primitive, index, influences);
    return reading_append(model->reading, &model->bind_vertices, &bind, sizeof bind) &&
           reading_append(model->reading, &model->influences, influences, sizeof influences);
}

// Vertices are added when a triangle first uses them, so that unused ones do not widen the bounds.
static bool triangle_add(const struct addition *addition, const uint32_t corners[3])
{
    struct model *model = addition->model;
    struct reading *reading = model->reading;
    for (int i = 0; i < 3; i++)
        if (!point_in_range(addition->posed[corners[i]].position)) {
            model->useless_triangles++;
            return true;
        }
    for (int i = 0; i < 3; i++)
        if ((!addition->places[corners[i]] && !vertex_add(addition, corners[i])) ||
            !reading_append(reading, &model->indices, &(uint32_t){addition->places[corners[i]] - 1},
                            sizeof(uint32_t)))
            return false;
    return reading_limit(reading, COUNT_OF(model->indices, uint32_t[3]), reading->limits.triangles,
                         "triangles");
}

// A morph that moves none of the part's vertices is left out.
static bool morph_add(const struct addition *addition, uint32_t target)
{
    struct model *model = addition->model;
    const struct primitive *primitive = addition->primitive;
    const struct primitive_morph *given =
        (const struct primitive_morph *)primitive->morphs.data + target;
    struct rig_morph morph = {.default_weight = given->default_weight,
                              .first_delta = COUNT_OF(model->deltas, struct rig_delta)};
    for (size_t i = 0; i < given->delta_count; i++) {
        struct rig_delta delta =
            ((const struct rig_delta *)primitive->deltas.data)[given->first_delta + i];
        if (!addition->places[delta.vertex])
            continue;
        delta.vertex = addition->places[delta.vertex] - 1;
        if (!reading_append(model->reading, &model->deltas, &delta, sizeof delta))
            return false;
        morph.delta_count++;
    }
    struct morph_origin origin = {primitive->node, target};
    return !morph.delta_count ||
           (reading_limit(model->reading, COUNT_OF(model->deltas, struct rig_delta), MAX_DELTAS,
                          "vertices moved by morph targets") &&
            model_add_name(model, given->name, &morph.name) &&
            reading_append(model->reading, &model->morphs, &morph, sizeof morph) &&
            reading_append(model->reading, &model->morph_origins, &origin, sizeof origin));
}

static bool triangles_add(const struct addition *addition)
{
    struct model *model = addition->model;
    const struct primitive *primitive = addition->primitive;
    struct affine first = vertex_matrix(model, primitive, primitive->indices[0]);
    bool mirrored = affine_determinant(&first) < 0;
    struct mesh_part part = primitive->part;
    part.first_index = COUNT_OF(model->indices, uint32_t);
    for (size_t i = 0; i + 3 <= primitive->index_count; i += 3) {
        const uint32_t *corners = primitive->indices + i;
        if (!triangle_add(addition, (const uint32_t[]){corners[0], corners[1 + mirrored],
                                                       corners[2 - mirrored]}))
            return false;
    }
    part.index_count = COUNT_OF(model->indices, uint32_t) - part.first_index;
    if (!part.index_count)
        return true;
    model->has_colors |= primitive->has_colors;
    for (uint32_t i = 0; i < COUNT_OF(primitive->morphs, struct primitive_morph); i++)
        if (!morph_add(addition, i))
            return false;
    return reading_append(model->reading, &model->parts, &part, sizeof part);
}

bool model_add_primitive(struct model *model, const struct primitive *primitive)
{
    if (!primitive->index_count)
        return true;
    if (!model_spend(model, 8 * (uint64_t)primitive->vertex_count + primitive->index_count +
                                (primitive->morphs.size + primitive->deltas.size) / sizeof(float)))
        return false;
    struct addition addition = {
        .model = model,
        .primitive = primitive,
        .posed = calloc(primitive->vertex_count, sizeof *addition.posed),
        .places = calloc(primitive->vertex_count, sizeof *addition.places),
    };
    bool ok = (addition.posed && addition.places) || fail_no_memory(model->reading->failure);
    if (ok) {
        vertices_pose(&addition);
        ok = model->reading->options->target == IMPORT_GROOM ? lines_add(&addition)
                                                             : triangles_add(&addition);
    }
    free(addition.posed);
    free(addition.places);
    return ok;
}
