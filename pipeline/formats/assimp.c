#include "pipeline/formats/assimp.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/material.h>
#include <assimp/postprocess.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DEPTH = 512 };

// assimp sees one file, so that an upload cannot name another.
struct file_system {
    const char *name;
    struct span data;
};

struct open_file {
    struct aiFile file;
    struct span data;
    size_t offset;
};

static size_t file_read(struct aiFile *file, char *buffer, size_t size, size_t count)
{
    struct open_file *open = (struct open_file *)file;
    size_t available = size ? (open->data.size - open->offset) / size : 0;
    count = count < available ? count : available;
    if (count)
        memcpy(buffer, open->data.data + open->offset, count * size);
    open->offset += count * size;
    return count;
}

static size_t file_tell(struct aiFile *file)
{
    return ((struct open_file *)file)->offset;
}

static size_t file_size(struct aiFile *file)
{
    return ((struct open_file *)file)->data.size;
}

static enum aiReturn file_seek(struct aiFile *file, size_t offset, enum aiOrigin origin)
{
    offset += origin == aiOrigin_CUR   ? file_tell(file)
              : origin == aiOrigin_END ? file_size(file)
                                       : 0;
    if (offset > file_size(file))
        return aiReturn_FAILURE;
    ((struct open_file *)file)->offset = offset;
    return aiReturn_SUCCESS;
}

static struct aiFile *file_open(struct aiFileIO *io, const char *name, const char *mode)
{
    const struct file_system *system = (const struct file_system *)io->UserData;
    if (strcmp(name, system->name) != 0 || mode[0] != 'r')
        return NULL;
    struct open_file *open = malloc(sizeof *open);
    if (!open)
        return NULL;
    *open = (struct open_file){
        .file = {.ReadProc = file_read,
                 .TellProc = file_tell,
                 .FileSizeProc = file_size,
                 .SeekProc = file_seek},
        .data = system->data,
    };
    return &open->file;
}

static void file_close(struct aiFileIO *io, struct aiFile *file)
{
    (void)io;
    free(file);
}

static void fail_import(struct reading *reading, const char *cause)
{
    if (strstr(cause, "bad_alloc"))
        fail_no_memory(reading->failure);
    else if (strstr(cause, "No suitable reader"))
        fail(reading->failure, FAILURE_DAMAGED,
             "this %s file is not glTF 2.0: its JSON has no asset.version that says so",
             reading->title);
    else if (strstr(cause, "could not open referenced file"))
        fail(reading->failure, FAILURE_DAMAGED,
             "this glTF file keeps its data in another file; export it as one GLB file (%s)",
             cause);
    else
        fail(reading->failure, FAILURE_DAMAGED, "%s: %s", reading->title, cause);
}

static const struct aiScene *scene_open(struct reading *reading, struct span file,
                                        enum model_format format)
{
    static const char *const names[] = {"upload.obj", "upload.gltf", "upload.glb"};
    struct file_system system = {names[format], file};
    struct aiFileIO io = {file_open, file_close, (char *)&system};
    // glTF holds indexed triangles already.
    unsigned steps =
        format == MODEL_PLAIN_OBJ ? aiProcess_Triangulate | aiProcess_JoinIdenticalVertices : 0;
    const struct aiScene *scene = aiImportFileEx(system.name, steps, &io);
    if (!scene)
        fail_import(reading, aiGetErrorString());
    return scene;
}

static bool face_is(const struct aiFace *face, unsigned corners, const struct aiMesh *mesh)
{
    for (unsigned i = 0; face->mNumIndices == corners && i < corners; i++)
        if (face->mIndices[i] >= mesh->mNumVertices)
            return false;
    return face->mNumIndices == corners;
}

static bool lines_add(struct model *model, const struct aiMesh *mesh,
                      const struct mesh_vertex *vertices)
{
    struct wireframe wireframe = {0};
    bool ok = true;
    for (unsigned i = 0; ok && i < mesh->mNumVertices; i++)
        ok = bytes_append(&wireframe.points, vertices[i].position, sizeof(float[3])) &&
             (!mesh->mColors[0] || bytes_append(&wireframe.colors, vertices[i].color, 3));
    for (unsigned i = 0; ok && i < mesh->mNumFaces; i++)
        if (face_is(&mesh->mFaces[i], 2, mesh))
            ok = bytes_append(&wireframe.edges, mesh->mFaces[i].mIndices, sizeof(uint32_t[2]));
    ok =
        ok ? wireframe_chain(&wireframe, &model->strands) : fail_no_memory(model->reading->failure);
    wireframe_clear(&wireframe);
    return ok;
}

// Vertices are added as triangles first use them, so that unused ones do not widen the bounds.
// `places` holds each one's index in the result, plus 1.
static bool triangle_add(struct model *model, const unsigned corners[3],
                         const struct mesh_vertex *vertices, uint32_t *places)
{
    struct reading *reading = model->reading;
    for (int i = 0; i < 3; i++) {
        uint32_t *place = &places[corners[i]];
        if (!*place) {
            if (!reading_append(reading, &model->vertices, &vertices[corners[i]], sizeof *vertices))
                return false;
            *place = (uint32_t)(model->vertices.size / sizeof *vertices);
        }
        if (!reading_append(reading, &model->indices, &(uint32_t){*place - 1}, sizeof(uint32_t)))
            return false;
    }
    return reading_limit(reading, model->indices.size / sizeof(uint32_t[3]),
                         reading->limits.triangles, "triangles");
}

static bool triangle_is_usable(const struct aiFace *face, const struct aiMesh *mesh,
                               const struct mesh_vertex *vertices)
{
    return face_is(face, 3, mesh) && point_in_range(vertices[face->mIndices[0]].position) &&
           point_in_range(vertices[face->mIndices[1]].position) &&
           point_in_range(vertices[face->mIndices[2]].position);
}

static bool part_add(struct model *model, const struct aiMesh *mesh, struct mesh_vertex *vertices,
                     bool mirrored)
{
    struct mesh_part part = {.first_index = (uint32_t)(model->indices.size / sizeof(uint32_t))};
    if (!model_apply_material(model, mesh, &part, vertices))
        return false;
    uint32_t *places = calloc(mesh->mNumVertices, sizeof *places);
    bool ok = places || fail_no_memory(model->reading->failure);
    for (unsigned i = 0; ok && i < mesh->mNumFaces; i++) {
        const unsigned *corners = mesh->mFaces[i].mIndices;
        if (!triangle_is_usable(&mesh->mFaces[i], mesh, vertices)) {
            model->useless_triangles++;
            continue;
        }
        const unsigned wound[3] = {corners[0], corners[1 + mirrored], corners[2 - mirrored]};
        ok = triangle_add(model, wound, vertices, places);
        part.index_count += 3;
    }
    free(places);
    return ok &&
           (!part.index_count || reading_append(model->reading, &model->parts, &part, sizeof part));
}

static unsigned name_mark(struct model *model, const struct aiString *name)
{
    return part_filter_mark(&model->filter,
                            (struct span){(const uint8_t *)name->data, strlen(name->data)});
}

static bool mesh_add(struct model *model, const struct aiNode *node, const struct aiMesh *mesh,
                     unsigned marks)
{
    bool is_groom = model->reading->options->target == IMPORT_GROOM;
    unsigned wanted =
        is_groom ? aiPrimitiveType_LINE : aiPrimitiveType_TRIANGLE | aiPrimitiveType_POLYGON;
    if (!(mesh->mPrimitiveTypes & wanted) || !mesh->mNumVertices || !mesh->mVertices ||
        !mesh->mFaces)
        return true;
    struct aiString material;
    if (mesh->mMaterialIndex < model->scene->mNumMaterials &&
        aiGetMaterialString(model->scene->mMaterials[mesh->mMaterialIndex], AI_MATKEY_NAME,
                            &material) == aiReturn_SUCCESS)
        marks |= name_mark(model, &material);
    if (!part_filter_keeps(&model->filter, marks | name_mark(model, &mesh->mName))) {
        model->hidden_parts++;
        return true;
    }
    bool mirrored;
    struct mesh_vertex *vertices = model_pose(model, node, mesh, &mirrored);
    if (!vertices)
        return fail_no_memory(model->reading->failure);
    bool ok =
        is_groom ? lines_add(model, mesh, vertices) : part_add(model, mesh, vertices, mirrored);
    free(vertices);
    return ok;
}

// NOLINTNEXTLINE(misc-no-recursion): MAX_DEPTH bounds it
static bool node_add(struct model *model, const struct aiNode *node, unsigned marks, unsigned depth)
{
    bool ok = reading_limit(model->reading, depth, MAX_DEPTH, "levels of nodes");
    marks |= name_mark(model, &node->mName);
    for (unsigned i = 0; ok && i < node->mNumMeshes; i++)
        if (node->mMeshes[i] < model->scene->mNumMeshes)
            ok = mesh_add(model, node, model->scene->mMeshes[node->mMeshes[i]], marks);
    for (unsigned i = 0; ok && i < node->mNumChildren; i++)
        ok = node_add(model, node->mChildren[i], marks, depth + 1);
    return ok;
}

static bool groom_finish(struct model *model, bool ok)
{
    const struct strand_builder *strands = &model->strands;
    if (ok && !strands->start && !strands->left_out.no_length && !strands->left_out.out_of_range &&
        !strands->left_out.too_long)
        ok = model->hidden_parts ? fail_all_hidden(&model->filter, model->reading)
                                 : fail_no_strands(model->reading);
    return strand_builder_finish(&model->strands, ok);
}

// Hands the arrays over even after a failure, so that one place frees them.
static bool mesh_finish(struct model *model, bool ok)
{
    struct reading *reading = model->reading;
    struct triangles *mesh = &reading->out->payload.triangles;
    reading->out->payload.kind = ASSET_MESH;
    mesh->has_colors = model->has_colors;
    mesh->vertex_count = (uint32_t)(model->vertices.size / sizeof *mesh->vertices);
    mesh->index_count = (uint32_t)(model->indices.size / sizeof *mesh->indices);
    mesh->part_count = (uint32_t)(model->parts.size / sizeof *mesh->parts);
    mesh->texture_count = (uint32_t)(model->textures.size / sizeof *mesh->textures);
    mesh->vertices = bytes_take(&model->vertices);
    mesh->indices = bytes_take(&model->indices);
    mesh->parts = bytes_take(&model->parts);
    mesh->textures = bytes_take(&model->textures);
    bytes_clear(&model->texture_sources);
    if (!ok)
        return false;
    if (!mesh->index_count)
        return model->hidden_parts ? fail_all_hidden(&model->filter, reading)
                                   : fail_no_faces(reading);
    if (model->useless_triangles)
        reading_warn(reading, "triangles with a corner out of range were left out: %zu",
                     model->useless_triangles);
    return normals_complete(mesh) || fail_no_memory(reading->failure);
}

bool model_import(struct reading *reading, struct span file, enum model_format format)
{
    bool has_names = format != MODEL_PLAIN_OBJ;
    struct model model = {
        .reading = reading,
        .scene = scene_open(reading, file, format),
        .format = format,
        .filter = {.hide = has_names ? reading->options->hide : "",
                   .show = has_names ? reading->options->show : ""},
        .strands = {.reading = reading},
    };
    if (!model.scene)
        return false;
    bool ok = !model.scene->mRootNode || node_add(&model, model.scene->mRootNode, 0, 0);
    aiReleaseImport(model.scene);
    part_filter_report(&model.filter, reading);
    return reading->options->target == IMPORT_GROOM ? groom_finish(&model, ok)
                                                    : mesh_finish(&model, ok);
}
