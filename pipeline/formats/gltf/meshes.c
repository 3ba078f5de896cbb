// The primitives of the meshes that the scene shows.
#include "pipeline/base/srgb.h"
#include "pipeline/formats/gltf/document.h"
#include "pipeline/formats/gltf/draco.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN };

// One primitive of one node, as it is read.
struct primitive_reader {
    struct gltf *gltf;
    struct item node, mesh, item, attributes;
    struct draco_mesh *draco;
    struct item draco_attributes;
    struct primitive out;
};

// Returns false if the attribute is absent, too. It has a value for each vertex.
static bool attribute_read(struct primitive_reader *reader, struct item owner,
                           struct accessor_request request, struct accessor *out)
{
    struct gltf *gltf = reader->gltf;
    *out = (struct accessor){0};
    request.index = item_index(gltf, owner, request.what, "accessors");
    if (owner.json == reader->attributes.json && item_get(reader->draco_attributes, request.what)) {
        request.draco = reader->draco;
        request.draco_id = item_whole(gltf, reader->draco_attributes, request.what, 0);
    }
    if (request.index == ABSENT || !gltf_accessor_read(gltf, request, out))
        return false;
    if (out->floats && out->count >= reader->out.vertex_count)
        return true;
    gltf_fail(gltf, reader->mesh, "%s has %u values for %u vertices", request.what, out->count,
              reader->out.vertex_count);
    free(out->floats);
    *out = (struct accessor){0};
    return false;
}

static struct accessor_request request_for(const char *what, uint32_t width, enum accessor_use use)
{
    return (struct accessor_request){
        .what = what, .min_width = width, .max_width = width, .use = use};
}

static void vertices_read(struct primitive_reader *reader)
{
    struct primitive *out = &reader->out;
    struct accessor values;
    if (attribute_read(reader, reader->attributes, request_for("POSITION", 3, AS_FLOATS),
                       &values) &&
        gltf_check(reader->gltf, primitive_allocate(&reader->gltf->model, out, values.count)))
        for (size_t i = 0; i < out->vertex_count; i++)
            memcpy(out->vertices[i].position, values.floats + 3 * i, sizeof(float[3]));
    free(values.floats);
    if (attribute_read(reader, reader->attributes, request_for("NORMAL", 3, AS_FRACTIONS), &values))
        for (size_t i = 0; i < out->vertex_count; i++)
            memcpy(out->vertices[i].normal, values.floats + 3 * i, sizeof(float[3]));
    free(values.floats);

    struct accessor_request colors = request_for("COLOR_0", 4, AS_FRACTIONS);
    colors.min_width = 3;
    out->has_colors = attribute_read(reader, reader->attributes, colors, &values);
    for (size_t i = 0; out->has_colors && i < out->vertex_count; i++)
        for (size_t c = 0; c < values.width; c++) {
            float value = unit_clamp(values.floats[i * values.width + c]);
            out->vertices[i].color[c] = byte_from_unit(c < 3 ? linear_to_srgb(value) : value);
        }
    free(values.floats);
}

static void uvs_read(struct primitive_reader *reader, const struct uv_source *source,
                     bool is_second)
{
    struct primitive *out = &reader->out;
    char name[32];
    snprintf(name, sizeof name, "TEXCOORD_%u", source->set);
    struct accessor values;
    if (!source->is_used ||
        !attribute_read(reader, reader->attributes, request_for(name, 2, AS_FLOATS), &values))
        return;
    float(*uvs)[2] = (float(*)[2])values.floats;
    float cosine = cosf(source->rotation), sine = sinf(source->rotation);
    for (size_t i = 0; i < out->vertex_count; i++) {
        float u = source->scale[0] * uvs[i][0], v = source->scale[1] * uvs[i][1];
        const float placed[2] = {source->offset[0] + cosine * u + sine * v,
                                 source->offset[1] - sine * u + cosine * v};
        for (int c = 0; c < 2; c++)
            (is_second ? uvs[i] : out->vertices[i].uv)[c] = isfinite(placed[c]) ? placed[c] : 0;
    }
    if (is_second)
        out->second_uvs = uvs;
    else
        free(uvs);
}

// The primitive's own list of vertices, which strips, fans and loops have yet to be made of.
// Returns NULL after a failure.
static uint32_t *sequence_read(struct primitive_reader *reader, size_t *count)
{
    struct gltf *gltf = reader->gltf;
    struct accessor_request request = request_for("indices", 1, AS_INTEGERS);
    request.index = item_index(gltf, reader->item, "indices", "accessors");
    if (gltf->failed)
        return NULL;
    if (!reader->draco && request.index != ABSENT) {
        struct accessor given;
        gltf_accessor_read(gltf, request, &given);
        *count = given.count;
        return given.integers;
    }
    *count =
        reader->draco ? 3 * (size_t)draco_triangle_count(reader->draco) : reader->out.vertex_count;
    if (!gltf_check(gltf, model_spend(&gltf->model, *count)))
        return NULL;
    uint32_t *sequence = calloc(*count + 1, sizeof *sequence);
    if (!sequence)
        gltf_fail_no_memory(gltf);
    else if (reader->draco)
        draco_read_indices(reader->draco, sequence);
    for (size_t i = 0; sequence && !reader->draco && i < *count; i++)
        sequence[i] = (uint32_t)i;
    return sequence;
}

static size_t shape_count(uint32_t mode, size_t count)
{
    if (mode == LINES || mode == TRIANGLES)
        return count / (mode == LINES ? 2 : 3);
    size_t shared = mode == LINE_LOOP ? 0 : mode == LINE_STRIP ? 1 : 2;
    return count > 1 ? count - shared : 0;
}

// Where a corner of a line or triangle stands in the sequence.
static size_t corner_place(uint32_t mode, size_t shape, size_t corner, size_t count)
{
    switch (mode) {
    case LINES:
        return 2 * shape + corner;
    case TRIANGLES:
        return 3 * shape + corner;
    case TRIANGLE_STRIP:
        return shape + (shape % 2 && corner ? 3 - corner : corner);
    case TRIANGLE_FAN:
        return corner ? shape + corner : 0;
    default:
        return (shape + corner) % count;
    }
}

static void indices_read(struct primitive_reader *reader, uint32_t mode)
{
    struct gltf *gltf = reader->gltf;
    struct primitive *out = &reader->out;
    size_t count = 0;
    uint32_t *sequence = sequence_read(reader, &count);
    if (!sequence)
        return;
    size_t corners = mode < TRIANGLES ? 2 : 3, shapes = shape_count(mode, count);
    if (gltf_check(gltf, model_spend(&gltf->model, shapes * corners)) &&
        !(out->indices = calloc(shapes * corners + 1, sizeof *out->indices)))
        gltf_fail_no_memory(gltf);
    for (size_t shape = 0; out->indices && shape < shapes; shape++) {
        bool in_range = true;
        for (size_t corner = 0; corner < corners; corner++) {
            uint32_t index = sequence[corner_place(mode, shape, corner, count)];
            out->indices[out->index_count + corner] = index;
            in_range &= index < out->vertex_count;
        }
        out->index_count += in_range ? (uint32_t)corners : 0;
        gltf->model.useless_triangles += !in_range;
    }
    free(sequence);
}

static void weights_read(struct primitive_reader *reader)
{
    struct gltf *gltf = reader->gltf;
    int64_t skin = item_index(gltf, reader->node, "skin", "skins");
    uint32_t first_bone;
    if (skin == ABSENT || gltf->failed || !gltf_skin_add(gltf, skin, &first_bone))
        return;
    uint32_t bones = item_length(gltf, gltf_entry(gltf, "skins", skin), "joints");
    bool more = true;
    for (uint32_t set = 0; more; set++) {
        char names[2][32];
        snprintf(names[0], sizeof names[0], "JOINTS_%u", set);
        snprintf(names[1], sizeof names[1], "WEIGHTS_%u", set);
        struct accessor joints, weights = {0};
        more = attribute_read(reader, reader->attributes, request_for(names[0], 4, AS_INTEGERS),
                              &joints) &&
               attribute_read(reader, reader->attributes, request_for(names[1], 4, AS_FRACTIONS),
                              &weights);
        for (size_t i = 0; more && i < 4 * (size_t)reader->out.vertex_count; i++) {
            if (joints.integers[i] < bones)
                more = gltf_check(
                    gltf, primitive_add_weight(&gltf->model, &reader->out, (uint32_t)(i / 4),
                                               first_bone + joints.integers[i], weights.floats[i]));
            else if (weights.floats[i] > 0)
                reading_warn(gltf->reading, "weights for joints that the skin lacks were left out");
        }
        free(joints.integers);
        free(weights.floats);
    }
}

// The specification gives targets no names, but exporters agree on where to put them.
static const char *morph_name(const struct primitive_reader *reader, uint32_t target)
{
    const json_t *names = json_object_get(item_get(reader->mesh, "extras"), "targetNames");
    if (!names)
        names = json_object_get(item_get(reader->item, "extras"), "targetNames");
    return json_string_value(json_array_get(names, target));
}

static void morphs_read(struct primitive_reader *reader)
{
    struct gltf *gltf = reader->gltf;
    const json_t *weights = item_get(reader->node, "weights");
    weights = weights ? weights : item_get(reader->mesh, "weights");
    for (uint32_t i = 0; !gltf->failed && i < item_length(gltf, reader->item, "targets"); i++) {
        struct item target = item_object_at(gltf, reader->item, "targets", i);
        struct accessor positions, normals;
        attribute_read(reader, target, request_for("POSITION", 3, AS_FLOATS), &positions);
        attribute_read(reader, target, request_for("NORMAL", 3, AS_FRACTIONS), &normals);
        char number[24];
        snprintf(number, sizeof number, "morph%u", i);
        const char *name = morph_name(reader, i);
        float weight = (float)fmin(fmax(json_number_value(json_array_get(weights, i)), -1e6), 1e6);
        if (!gltf->failed)
            gltf_check(gltf, primitive_add_morph(&gltf->model, &reader->out,
                                                 name && *name ? name : number, weight,
                                                 positions.floats, normals.floats));
        free(positions.floats);
        free(normals.floats);
    }
}

static void draco_open(struct primitive_reader *reader)
{
    struct gltf *gltf = reader->gltf;
    struct item packed = item_extension(gltf, reader->item, "KHR_draco_mesh_compression");
    struct span data;
    if (!packed.json ||
        !gltf_view_load(gltf, item_required_index(gltf, packed, "bufferView", "bufferViews"),
                        &data))
        return;
    reader->draco = draco_decode(data.data, data.size);
    if (reader->draco)
        reader->draco_attributes = item_object(gltf, packed, "attributes");
    else
        gltf_fail(gltf, packed, "its Draco data is damaged, or needs too much memory");
}

// Adds the primitive once for its node, or once for each instance of EXT_mesh_gpu_instancing.
static void instances_add(struct primitive_reader *reader)
{
    struct gltf *gltf = reader->gltf;
    struct item attributes = item_object(
        gltf, item_extension(gltf, reader->node, "EXT_mesh_gpu_instancing"), "attributes");
    struct accessor_request requests[] = {request_for("TRANSLATION", 3, AS_FLOATS),
                                          request_for("ROTATION", 4, AS_FRACTIONS),
                                          request_for("SCALE", 3, AS_FLOATS)};
    static const float defaults[3][4] = {{0}, {0, 0, 0, 1}, {1, 1, 1}};
    struct accessor given[3] = {0};
    uint32_t count = UINT32_MAX;
    for (int k = 0; k < 3; k++) {
        requests[k].index = item_index(gltf, attributes, requests[k].what, "accessors");
        if (requests[k].index != ABSENT && gltf_accessor_read(gltf, requests[k], &given[k]))
            count = given[k].count < count ? given[k].count : count;
    }
    for (size_t i = 0; !gltf->failed && i < (count == UINT32_MAX ? 1 : count); i++) {
        const float *parts[3];
        for (int k = 0; k < 3; k++)
            parts[k] = given[k].floats ? given[k].floats + i * given[k].width : defaults[k];
        struct affine place = affine_compose(parts[0], parts[1], parts[2]);
        gltf_check(gltf,
                   model_add_bone(&gltf->model, reader->out.node, &place, &reader->out.bone) &&
                       model_add_primitive(&gltf->model, &reader->out));
    }
    for (int k = 0; k < 3; k++)
        free(given[k].floats);
}

static bool primitive_is_wanted(struct primitive_reader *reader, uint32_t mode)
{
    struct gltf *gltf = reader->gltf;
    bool is_groom = gltf->reading->options->target == IMPORT_GROOM;
    if (mode > TRIANGLE_FAN)
        return gltf_fail(gltf, reader->mesh, "\"mode\" %u is none of glTF's", mode);
    if (mode == POINTS || (mode < TRIANGLES) != is_groom) {
        if (!is_groom)
            reading_warn(gltf->reading, "the file's points and lines were left out; upload it as a "
                                        "groom to use the lines");
        return false;
    }
    struct item material =
        gltf_entry(gltf, "materials", item_index(gltf, reader->item, "material", "materials"));
    bool kept = false;
    return !gltf->failed && item_get(reader->attributes, "POSITION") &&
           gltf_check(gltf,
                      model_name_part(&gltf->model, reader->out.node,
                                      item_text(reader->mesh, "name"), item_text(material, "name"),
                                      item_length(gltf, reader->mesh, "primitives") > 1,
                                      &reader->out.part, &kept)) &&
           kept;
}

static void primitive_read(struct primitive_reader *reader)
{
    struct gltf *gltf = reader->gltf;
    reader->attributes = item_object(gltf, reader->item, "attributes");
    uint32_t mode = item_whole(gltf, reader->item, "mode", TRIANGLES);
    struct uv_source sources[2] = {0};
    if (!gltf_check(gltf, model_spend(&gltf->model, 256)) || !primitive_is_wanted(reader, mode) ||
        (mode >= TRIANGLES && !gltf_material_read(gltf, reader->item, &reader->out.part, sources)))
        return;
    draco_open(reader);
    vertices_read(reader);
    if (gltf->failed || !reader->out.vertices)
        return;
    uvs_read(reader, &sources[0], false);
    uvs_read(reader, &sources[1], true);
    indices_read(reader, reader->draco && mode >= TRIANGLES ? TRIANGLES : mode);
    weights_read(reader);
    morphs_read(reader);
    instances_add(reader);
}

bool gltf_meshes_read(struct gltf *gltf)
{
    const uint32_t *shown = (const uint32_t *)gltf->in_scene.data;
    for (uint32_t i = 0; !gltf->failed && i < COUNT_OF(gltf->in_scene, *shown); i++) {
        struct item node = gltf_entry(gltf, "nodes", shown[i]);
        struct item mesh = gltf_entry(gltf, "meshes", item_index(gltf, node, "mesh", "meshes"));
        for (uint32_t k = 0; !gltf->failed && k < item_length(gltf, mesh, "primitives"); k++) {
            struct primitive_reader reader = {
                .gltf = gltf,
                .node = node,
                .mesh = mesh,
                .item = item_object_at(gltf, mesh, "primitives", k),
                .out = {.part = PLAIN_PART, .node = gltf->nodes[shown[i]]},
            };
            primitive_read(&reader);
            draco_free(reader.draco);
            primitive_clear(&reader.out);
        }
    }
    return !gltf->failed;
}
