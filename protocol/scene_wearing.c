// Reads which mesh wears each groom of a scene.
#include "protocol/scene_parser.h"

#include <string.h>

static bool transforms_equal(const struct transform *a, const struct transform *b)
{
    for (int i = 0; i < 16; i++) {
        if (a->m[i] != b->m[i])
            return false;
    }
    return true;
}

static const char *mesh_id(const struct scene_request *request, uint32_t index)
{
    return request->uses[request->scene.groom_count + index].record.id;
}

// Returns the index of the first mesh with this id, and this transform unless that is NULL, or -1.
static int32_t mesh_find(const struct scene_request *request, const char *id,
                         const struct transform *transform)
{
    for (uint32_t i = 0; i < request->scene.mesh_count; i++) {
        if (strcmp(mesh_id(request, i), id) == 0 &&
            (!transform || transforms_equal(&request->meshes[i].transform, transform)))
            return (int32_t)i;
    }
    return -1;
}

// Returns the mesh's index, or -1 when it fails. A mesh is not added twice in one place.
static int32_t mesh_add(struct parser *parser, const char *id, const struct transform *transform)
{
    struct scene_request *request = parser->request;
    int32_t known = mesh_find(request, id, transform);
    if (known >= 0)
        return known;
    struct scene_mesh *mesh = &request->meshes[request->scene.mesh_count];
    *mesh = mesh_default(transform);
    return use_add(parser, COLLECTION_MESHES, id, &mesh->asset)
               ? (int32_t)request->scene.mesh_count++
               : -1;
}

static bool default_head_add(struct parser *parser, uint32_t index)
{
    const struct record *groom = &parser->request->uses[index].record;
    if (!groom->settings.mesh[0] ||
        mesh_add(parser, groom->settings.mesh, &parser->request->grooms[index].transform) >= 0)
        return true;
    if (parser->reader.problem->code == PROBLEM_UNKNOWN_ASSET)
        problem_set(parser->reader.problem, PROBLEM_UNKNOWN_ASSET,
                    "the groom \"%s\" has the default head \"%s\", but there is no such mesh; "
                    "upload it, or choose another head or none",
                    groom->id, groom->settings.mesh);
    return false;
}

static bool on_read(struct parser *parser, const json_t *value, bool lists_meshes, int32_t *mesh)
{
    struct reader *reader = &parser->reader;
    uint32_t count = lists_meshes ? parser->request->scene.mesh_count : 0;
    size_t mark = reader_enter(reader, "on");
    if (json_is_number(value)) {
        uint64_t index = 0;
        if (!count)
            return reader_fail(reader, NULL, PROBLEM_INVALID_VALUE,
                               "is an index, but \"meshes\" lists none; give a mesh's id");
        if (!read_integer(reader, value, (struct range){0, count - 1}, &index))
            return false;
        *mesh = (int32_t)index;
        return reader_leave(reader, mark);
    }
    char id[ID_BYTES];
    if (!read_id(reader, value, id))
        return false;
    *mesh = lists_meshes ? mesh_find(parser->request, id, NULL)
                         : mesh_add(parser, id, &transform_identity);
    if (*mesh >= 0)
        return reader_leave(reader, mark);
    return lists_meshes ? reader_fail(reader, NULL, PROBLEM_INVALID_VALUE,
                                      "is not in \"meshes\"; list it there, or leave that out")
                        : reader_blame(reader);
}

static bool wearing_read(struct parser *parser, const json_t *value, uint32_t index,
                         bool lists_meshes)
{
    static const struct field fields[] = {
        {"fit", FIELD_CHOICE, FIELD_AT(struct wearing, fit), .choices = fit_mode_names}, {0}};
    struct reader *reader = &parser->reader;
    struct wearing *wearing = &parser->request->wearings[index];
    const json_t *on = json_given(value, "on");
    wearing->mesh = wearing->head_use = -1;
    wearing->strand_width = parser->request->grooms[index].strand_width;
    if (!fields_read_some(reader, value, fields, wearing) ||
        !reader_exclude(reader, value, "on", "transform") ||
        !reader_exclude(reader, value, "fit", "transform"))
        return false;
    if (on && wearing->fit == FIT_IF_NEEDED)
        return reader_fail(reader, "fit", PROBLEM_CONFLICTING_FIELDS,
                           "cannot be if_needed with \"on\"; auto leaves a groom that is in place");
    if (!on && wearing->fit == FIT_ON)
        return reader_fail(reader, "on", PROBLEM_MISSING_FIELD, "is required when fit is on");
    return on ? on_read(parser, on, lists_meshes, &wearing->mesh)
              : lists_meshes || default_head_add(parser, index);
}

// A fit starts from the groom's default head. If that has been deleted, it is estimated.
static bool own_head_add(struct parser *parser, uint32_t index)
{
    struct scene_request *request = parser->request;
    struct wearing *wearing = &request->wearings[index];
    const char *id = request->uses[index].record.settings.mesh;
    if (!id[0] || wearing->fit == FIT_OFF || (wearing->mesh < 0 && wearing->fit != FIT_IF_NEEDED))
        return true;
    if (use_add(parser, COLLECTION_MESHES, id, &wearing->own_head))
        wearing->head_use = (int32_t)request->use_count - 1;
    else if (parser->reader.problem->code == PROBLEM_UNKNOWN_ASSET)
        *parser->reader.problem = (struct problem){0};
    else
        return false;
    return true;
}

bool wearings_read(struct parser *parser, const json_t *document)
{
    const json_t *grooms = json_given(document, "grooms");
    uint32_t count = parser->request->scene.groom_count;
    size_t outer = reader_enter(&parser->reader, "grooms");
    for (uint32_t i = 0; i < count; i++) {
        size_t mark = reader_enter_index(&parser->reader, i);
        if (!wearing_read(parser, json_array_get(grooms, i), i, json_given(document, "meshes")))
            return false;
        reader_leave(&parser->reader, mark);
    }
    for (uint32_t i = 0; i < count; i++)
        if (!own_head_add(parser, i))
            return false;
    return reader_leave(&parser->reader, outer);
}
