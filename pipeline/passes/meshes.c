#include "pipeline/passes/meshes.h"

#include "pipeline/frame/cost_estimate.h"
#include "pipeline/passes/rasterizer.h"

static const float clay[3] = {0.52f, 0.43f, 0.37f};

// The scene's albedo, or else the file's colour, or else clay.
static const float *color_choose(const struct instance *mesh, const float *own)
{
    if (mesh->mesh->has_albedo)
        return mesh->mesh->albedo;
    return mesh->asset->triangles.has_colors ? own : clay;
}

void mesh_albedo(const struct instance *mesh, vec3 albedo)
{
    glm_vec3_copy((float *)color_choose(mesh, mesh->geometry->mesh.mean_color), albedo);
}

void mesh_base_color(const struct instance *mesh, const struct mesh_part *part, float color[4])
{
    glm_vec3_copy((float *)color_choose(mesh, part->base_color), color);
    color[3] = part->base_color[3];
}

struct rect mesh_in_tile(const struct instance *mesh, const struct tile *tile, mesh_params *params)
{
    struct projection seen;
    view_project(tile->view, mesh, &seen);
    *params = (mesh_params){.clip[2][3] = MESH_NEAR,
                            .specular = mesh->mesh->specular,
                            .roughness = mesh->mesh->roughness};
    glm_vec3_copy((float *)tile->view->eye, params->eye);
    for (int k = 0; k < 4; k++) {
        params->clip[0][k] = seen.x[k];
        params->clip[1][k] = seen.y[k];
        params->clip[3][k] = seen.w[k];
        for (int row = 0; row < 3; row++) {
            params->to_scene[row][k] = mesh->to_scene[k][row];
            params->to_normal[row][k] = mesh->from_scene[row][k] * mesh->scene_scale;
        }
    }
    return rect_intersect(seen.rect, tile->rect);
}

void mesh_depth_record(struct frame_context *context, const struct shadow_view *map,
                       const struct gpu_target *atlas, VkOffset2D corner)
{
    const struct light_view *view = &map->view;
    mesh_params params = {0};
    for (int k = 0; k < 4; k++) {
        params.clip[0][k] = (view->x[k] + view->w[k]) * (float)map->side / 2;
        params.clip[1][k] = (view->y[k] + view->w[k]) * (float)map->side / 2;
        params.clip[2][k] = view->near_w * ((k == 3 ? 1.0f : 0) - view->depth[k]);
        params.clip[3][k] = view->w[k];
    }
    if (slice_spend(context, shadow_map_cost(map->instance)))
        context->rasterizer->mesh_depth(context, map, params, atlas, corner);
}

void meshes_record(struct frame_context *context, const struct batch *batch)
{
    gpu_time(context->gpu, STAGE_MESHES);
    gpu_fill(context->gpu, batch->meshes, 0, batch->pixel_count * sizeof(uint4), 0);
    for (const struct tile *tile = batch->tiles; tile < batch->tiles + batch->count; tile++) {
        struct rect covered = {0};
        for (uint32_t i = context->instances.groom_count; i < context->instances.count; i++)
            covered = rect_unite(covered,
                                 mesh_in_tile(&context->instances.all[i], tile, &(mesh_params){0}));
        if (rect_area(covered))
            mesh_bands_record(context, batch, tile, covered);
    }
}
