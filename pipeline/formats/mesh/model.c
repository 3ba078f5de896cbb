#include "pipeline/formats/mesh/model.h"

#include "pipeline/api/source_check.h"
#include "pipeline/formats/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// With the default limits, a file may cost about a billion values.
enum { VALUES_PER_TRIANGLE = 256, VALUES_PER_POINT = 24 };

bool model_spend(struct model *model, uint64_t values)
{
    struct reading *reading = model->reading;
    uint64_t limit = reading->options->target == IMPORT_GROOM
                         ? (uint64_t)reading->limits.points * VALUES_PER_POINT
                         : (uint64_t)reading->limits.triangles * VALUES_PER_TRIANGLE;
    // A low limit on triangles must still leave room for a file's other data.
    limit += 1 << 20;
    model->work += values;
    return reading_limit(reading, model->work, limit, "values to read");
}

bool model_add_node(struct model *model, const char *name, const struct rig_joint *joint)
{
    struct model_node node = {.joint = *joint, .to_mesh = affine_load(joint->local), .name = name};
    if (joint->parent >= 0) {
        const struct model_node *parent = model_node(model, (uint32_t)joint->parent);
        node.to_mesh = affine_multiply(&parent->to_mesh, &node.to_mesh);
        node.depth = parent->depth + 1;
    }
    return reading_limit(model->reading, node.depth, MODEL_MAX_DEPTH, "levels of nodes") &&
           reading_append(model->reading, &model->nodes, &node, sizeof node);
}

bool model_add_bone(struct model *model, uint32_t node, const struct affine *inverse_bind,
                    uint32_t *bone)
{
    struct rig_bone added = {.joint = node};
    memcpy(added.inverse_bind, inverse_bind->m, sizeof added.inverse_bind);
    struct affine matrix = affine_multiply(&model_node(model, node)->to_mesh, inverse_bind);
    *bone = COUNT_OF(model->bones, struct rig_bone);
    return model_spend(model, 64) &&
           reading_append(model->reading, &model->bones, &added, sizeof added) &&
           reading_append(model->reading, &model->bone_matrices, &matrix, sizeof matrix);
}

bool model_add_name(struct model *model, const char *name, uint32_t *offset)
{
    char printable[NAME_MAX_BYTES + 1];
    snprintf(printable, sizeof printable, "%s", name);
    text_make_printable(printable, sizeof printable);
    return name_table_add(&model->names, printable, offset) ||
           fail_no_memory(model->reading->failure);
}

bool model_start(struct model *model, struct reading *reading, const struct affine *root)
{
    *model = (struct model){
        .reading = reading,
        .filter = {.hide = reading->options->hide, .show = reading->options->show},
        .strands = {.reading = reading},
    };
    struct rig_joint joint = {.parent = -1};
    joint_set_matrix(&joint, root ? root : &AFFINE_IDENTITY);
    uint32_t bone;
    return model_add_node(model, "", &joint) &&
           model_add_bone(model, MODEL_ROOT, &AFFINE_IDENTITY, &bone);
}

static bool joints_take(struct model *model, struct rig *rig)
{
    uint32_t count = COUNT_OF(model->nodes, struct model_node);
    if (!(rig->joints = calloc(count, sizeof *rig->joints)))
        return fail_no_memory(model->reading->failure);
    rig->joint_count = count;
    for (uint32_t i = 0; i < count; i++) {
        const struct model_node *node = model_node(model, i);
        char number[24];
        snprintf(number, sizeof number, "joint%u", i);
        rig->joints[i] = node->joint;
        if (node->is_joint &&
            !model_add_name(model, *node->name ? node->name : number, &rig->joints[i].name))
            return false;
    }
    return true;
}

// Drops the places that no vertex uses. Each vertex has its strongest weights first.
static uint32_t influences_pack(struct bytes *array)
{
    struct rig_influence *influences = (struct rig_influence *)array->data;
    size_t count = array->size / sizeof *influences / RIG_MAX_INFLUENCES;
    uint32_t used = 1;
    for (size_t i = 0; i < count; i++)
        while (used < RIG_MAX_INFLUENCES && influences[i * RIG_MAX_INFLUENCES + used].weight > 0)
            used++;
    for (size_t i = 0; i < count; i++)
        memmove(influences + i * used, influences + i * RIG_MAX_INFLUENCES,
                used * sizeof *influences);
    array->size = count * used * sizeof *influences;
    return used;
}

// Normals that the file lacks were made on the posed mesh. This takes them back to bind space.
static void bind_normals_complete(const struct model *model, struct triangles *mesh)
{
    struct rig *rig = &mesh->rig;
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        float *normal = rig->vertices[i].normal;
        if (normal[0] != 0 || normal[1] != 0 || normal[2] != 0)
            continue;
        struct affine skin = bones_blend((const struct affine *)model->bone_matrices.data,
                                         rig->influences + i * rig->influences_per_vertex,
                                         rig->influences_per_vertex);
        for (int axis = 0; axis < 3; axis++)
            for (int c = 0; c < 3; c++)
                normal[axis] += skin.m[axis][c] * mesh->vertices[i].normal[c];
        direction_normalize(normal);
    }
}

#define TAKE(array, count, source)                                                                 \
    ((count) = COUNT_OF(source, *(array)), (array) = bytes_take(&(source)))

static bool rig_take(struct model *model, struct triangles *mesh)
{
    if (COUNT_OF(model->nodes, struct model_node) > RIG_MAX_JOINTS) {
        reading_warn(model->reading, "the rig was left out: it has more nodes than the limit of %d",
                     RIG_MAX_JOINTS);
        return true;
    }
    struct rig *rig = &mesh->rig;
    rig->influences_per_vertex = influences_pack(&model->influences);
    rig->influences = bytes_take(&model->influences);
    rig->vertices = bytes_take(&model->bind_vertices);
    TAKE(rig->bones, rig->bone_count, model->bones);
    TAKE(rig->morphs, rig->morph_count, model->morphs);
    TAKE(rig->deltas, rig->delta_count, model->deltas);
    TAKE(rig->expressions, rig->expression_count, model->expressions);
    TAKE(rig->clips, rig->clip_count, model->clips);
    TAKE(rig->channels, rig->channel_count, model->channels);
    TAKE(rig->keys, rig->key_count, model->keys);
    bind_normals_complete(model, mesh);
    return joints_take(model, rig);
}

static bool part_has_colors(const struct mesh_part *part)
{
    const struct mesh_material *material = &part->material;
    bool any = part->texture >= 0 || material->flags & MATERIAL_UNLIT || material->transmission > 0;
    for (int c = 0; c < 3; c++)
        any |= part->base_color[c] != 1 || material->emissive[c] > 0;
    return any;
}

// Hands the arrays over even after a failure, so that one place frees them.
static bool mesh_finish(struct model *model, bool ok)
{
    struct reading *reading = model->reading;
    struct triangles *mesh = &reading->out->payload.triangles;
    reading->out->payload.kind = ASSET_MESH;
    mesh->has_colors = model->has_colors;
    TAKE(mesh->vertices, mesh->vertex_count, model->vertices);
    TAKE(mesh->indices, mesh->index_count, model->indices);
    TAKE(mesh->parts, mesh->part_count, model->parts);
    mesh->second_uvs = model->second_uvs.size ? bytes_take(&model->second_uvs) : NULL;
    if (!ok)
        return false;
    if (!mesh->index_count)
        return model->hidden_parts ? fail_all_hidden(&model->filter, reading)
                                   : fail_no_faces(reading);
    if (model->useless_triangles)
        reading_warn(reading, "triangles with a corner out of range were left out: %zu",
                     model->useless_triangles);
    if (!model_take_textures(model, mesh))
        return false;
    for (uint32_t i = 0; i < mesh->part_count; i++)
        mesh->has_colors |= part_has_colors(&mesh->parts[i]);
    if (!normals_complete(mesh))
        return fail_no_memory(reading->failure);
    if (model->keeps_rig && !rig_take(model, mesh))
        return false;
    mesh->names = model->names;
    model->names = (struct name_table){0};
    return triangles_validate(mesh, reading->failure);
}

static bool groom_finish(struct model *model, bool ok)
{
    if (ok && strand_builder_is_unused(&model->strands))
        ok = model->hidden_parts ? fail_all_hidden(&model->filter, model->reading)
                                 : fail_no_strands(model->reading);
    return strand_builder_finish(&model->strands, ok);
}

bool model_finish(struct model *model, bool ok)
{
    part_filter_report(&model->filter, model->reading);
    ok = model->reading->options->target == IMPORT_GROOM ? groom_finish(model, ok)
                                                         : mesh_finish(model, ok);
    struct bytes *arrays[] = {
        &model->nodes,         &model->bone_matrices,
        &model->morph_origins, &model->second_uvs,
        &model->bones,         &model->bind_vertices,
        &model->influences,    &model->morphs,
        &model->deltas,        &model->expressions,
        &model->clips,         &model->channels,
        &model->keys,          NULL,
    };
    for (size_t i = 0; arrays[i]; i++)
        bytes_clear(arrays[i]);
    model_clear_textures(model);
    name_table_clear(&model->names);
    return ok;
}
