#include "server/render/staged_cameras.h"

#include "pipeline/wear/curves.h"
#include "pipeline/wear/fit.h"

enum { MAX_POINTS = 4096 };

// The first mesh that wears a groom, or else the first with a head, or else the first.
static bool avatar_choose(struct staging *staging, const struct scene_request *request,
                          uint32_t *index, struct problem *problem)
{
    for (uint32_t i = 0; i < request->scene.groom_count; i++) {
        *index = (uint32_t)staging->grooms[i].mesh;
        if (staging->grooms[i].mesh >= 0)
            return true;
    }
    for (*index = 0; *index < request->scene.mesh_count; ++*index) {
        struct loaded mesh = request_loaded_mesh(request, *index);
        const struct head *head =
            avatar_head(&staging->holder, mesh.record, asset_info(mesh.asset)->triangles, problem);
        if (!head || head->found_by != HEAD_NONE)
            return head;
    }
    *index = 0;
    return true;
}

static void mesh_include(struct sitter *sitter, const struct triangles *mesh, const bool *hidden,
                         const struct posed_mesh *posed)
{
    uint32_t stride = (mesh->index_count / MAX_POINTS / 2) | 1;
    for (uint32_t i = 0; i < mesh->part_count; i++) {
        const uint32_t *indices = mesh->indices + mesh->parts[i].first_index;
        for (uint32_t k = 0; !hidden[i] && k < mesh->parts[i].index_count; k += stride)
            sitter_include(sitter,
                           vector_of(posed ? posed->positions[indices[k]]
                                           : mesh->vertices[indices[k]].position),
                           0);
    }
}

static void groom_include(struct sitter *sitter, const struct scene_groom *groom,
                          const struct posed_mesh *posed)
{
    const struct asset_info *info = asset_info(groom->asset);
    size_t count = curve_start(info, curve_count(info));
    for (size_t i = 0; i < count; i += (count / MAX_POINTS) | 1) {
        vec3s point = curve_point(info, i);
        if (posed)
            affine_apply(&posed->head_motion, point.raw);
        sitter_include(sitter, point, style_room(&groom->style));
    }
}

// A head is framed at rest and then goes where the chest takes it, so that a turn shows as a turn.
// A body is framed in its pose, but in a motion without its clip, so that the camera stays still.
static struct sitter sitter_measure(const struct staging *staging,
                                    const struct scene_request *request, uint32_t index,
                                    const struct head *head, enum framing framing)
{
    const struct scene_mesh *mesh = &request->meshes[index];
    const struct staged_mesh *staged = &staging->meshes[index];
    bool is_body = framing == FRAMING_BODY, is_as_posed = is_body && !request->motion.frames;
    const struct posed_mesh *posed = is_as_posed ? staged->posed : is_body ? staged->stance : NULL;
    struct bounds box =
        is_as_posed && mesh->geometry ? geometry_bounds(mesh->geometry) : staged->stance_bounds;
    struct sitter sitter = sitter_start(framing, head->found_by ? head : NULL, &box);
    mesh_include(&sitter, asset_info(mesh->asset)->triangles, staged->hidden, posed);
    for (uint32_t i = 0; i < request->scene.groom_count; i++)
        if (staging->grooms[i].mesh == (int32_t)index)
            groom_include(&sitter, &request->grooms[i], posed);
    if (!is_body && staged->posed)
        affine_apply(&staged->posed->chest_motion, sitter.space.origin.raw);
    return sitter;
}

bool cameras_stage(struct staging *staging, struct scene_request *request, struct problem *problem)
{
    const struct scene *scene = &request->scene;
    bool is_used[FRAMING_NONE + 1] = {0};
    for (uint32_t i = 0; i < scene->view_count; i++)
        is_used[request->framings[i]] = true;
    bool needs_head = is_used[FRAMING_FACE] || is_used[FRAMING_PORTRAIT];
    if (!needs_head && !is_used[FRAMING_BODY])
        return true;
    uint32_t index;
    if (!avatar_choose(staging, request, &index, problem))
        return false;
    struct loaded mesh = request_loaded_mesh(request, index);
    const struct head *head = needs_head ? avatar_require_head(&staging->holder, mesh, problem)
                                         : avatar_head(&staging->holder, mesh.record,
                                                       asset_info(mesh.asset)->triangles, problem);
    for (enum framing framing = 0; head && framing < FRAMING_NONE; framing++) {
        if (!is_used[framing])
            continue;
        struct sitter sitter = sitter_measure(staging, request, index, head, framing);
        for (uint32_t i = 0; i < scene->view_count; i++)
            if (request->framings[i] == framing)
                sitter_aim(&sitter, &scene->meshes[index].transform,
                           (float)scene->width / (float)scene->height, &request->views[i]);
    }
    return head;
}
