#include "pipeline/passes/meshes.h"

#include "pipeline/passes/lighting.h"

static const uint32_t vertex_code[] = {
#include "shaders/mesh.vert.words"
};
static const uint32_t fragment_code[] = {
#include "shaders/mesh.frag.words"
};
static const uint32_t holdout_code[] = {
#include "shaders/holdout.frag.words"
};
static const uint32_t cutout_code[] = {
#include "shaders/cutout.frag.words"
};
static const uint32_t resolve_code[] = {
#include "shaders/resolve.comp.words"
};

static const float clay[3] = {0.52f, 0.43f, 0.37f};

static const VkPipelineVertexInputStateCreateInfo vertex_layout = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
    .vertexBindingDescriptionCount = 1,
    .pVertexBindingDescriptions =
        &(const VkVertexInputBindingDescription){.stride = sizeof(struct device_vertex)},
    .vertexAttributeDescriptionCount = 4,
    .pVertexAttributeDescriptions =
        (const VkVertexInputAttributeDescription[]){
            {0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct device_vertex, position)},
            {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct device_vertex, normal)},
            {2, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct device_vertex, uv)},
            {3, 0, VK_FORMAT_R8G8B8A8_UNORM, offsetof(struct device_vertex, color)},
        },
};

// The scene's albedo, or else the file's colour, or else clay.
static const float *color_choose(const struct object *mesh, const float *own)
{
    if (mesh->mesh->has_albedo)
        return mesh->mesh->albedo;
    return mesh->asset->triangles.has_colors ? own : clay;
}

void mesh_albedo(const struct object *mesh, vec3 albedo)
{
    glm_vec3_scale((float *)color_choose(mesh, mesh->asset->mesh.mean_color),
                   mesh->mesh->holdout ? 0 : 1, albedo);
}

void mesh_draw(struct job *job, const struct object *mesh, struct gpu_draw draw, mesh_params params)
{
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 4; column++) {
            params.to_scene[row][column] = mesh->to_scene[column][row];
            params.to_normal[row][column] = mesh->from_scene[row][column] * mesh->scene_scale;
        }
    }
    params.specular = mesh->mesh->specular;
    params.roughness = mesh->mesh->roughness;
    draw.vertex = GPU_SHADER(vertex_code);
    draw.bindings.uniforms[0].data = &params;
    draw.bindings.uniforms[0].size = sizeof params;
    draw.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    draw.vertex_layout = &vertex_layout;
    draw.vertices = mesh->resident->buffers[MESH_VERTICES];
    draw.indices = mesh->resident->buffers[MESH_INDICES];
    draw.instances = 1;

    const struct triangles *source = &mesh->asset->triangles;
    for (uint32_t i = 0; i < source->part_count; i++) {
        const struct mesh_part *part = &source->parts[i];
        bool has_cutouts = part->alpha_cutoff > 0;
        glm_vec3_copy((float *)color_choose(mesh, part->base_color), params.base_color);
        params.base_color[3] = part->base_color[3];
        params.alpha_cutoff = part->alpha_cutoff;
        if (!draw.target->color)
            draw.fragment = has_cutouts ? GPU_SHADER(cutout_code) : (struct gpu_shader){0};
        else
            draw.fragment =
                mesh->mesh->holdout ? GPU_SHADER(holdout_code) : GPU_SHADER(fragment_code);
        draw.constants[2] = part->texture >= 0;
        draw.constants[3] = has_cutouts;
        draw.bindings.images[4] =
            part->texture >= 0 ? mesh->resident->images[MESH_FIRST_TEXTURE + part->texture] : NULL;
        draw.first = part->first_index;
        draw.count = part->index_count;
        gpu_draw(job->gpu, &draw);
    }
}

static void block_record(struct job *job, const struct batch *batch, const struct window *window,
                         const struct gpu_target *target, struct rect block)
{
    const struct view *view = window->view;
    VkRect2D area = {.extent = {rect_width(block), rect_height(block)}};
    gpu_target_clear(job->gpu, target, area);
    for (uint32_t i = job->placement.groom_count; i < job->placement.count; i++) {
        const struct object *mesh = &job->placement.objects[i];
        struct sighting seen;
        view_sight(view, mesh, &seen);
        if (!rect_area(rect_intersect(seen.rect, block)))
            continue;
        mesh_params params = {.clip[2][3] = MESH_NEAR};
        glm_vec3_copy((float *)view->eye, params.eye);
        for (int k = 0; k < 4; k++) {
            params.clip[0][k] = 2 * seen.x[k] / (float)view->width - seen.w[k];
            params.clip[1][k] = 2 * seen.y[k] / (float)view->height - seen.w[k];
            params.clip[3][k] = seen.w[k];
        }
        struct gpu_draw draw = {
            .target = target,
            .viewport = {{-block.left, -block.top}, {view->width, view->height}},
            .scissor = area,
        };
        lighting_params lighting;
        if (!mesh->mesh->holdout)
            lighting_bind(job, mesh, &lighting, &draw.bindings, draw.constants);
        mesh_draw(job, mesh, draw, params);
    }
    window_params params = window_describe(batch, window, block);
    pixels_dispatch(job->gpu,
                    &(struct gpu_dispatch){
                        .shader = GPU_SHADER(resolve_code),
                        .bindings = {.uniforms = {{&params, sizeof params}},
                                     .buffers = {batch->meshes},
                                     .images = {target->color, target->depth}},
                    },
                    &params);
}

static void window_record(struct job *job, const struct batch *batch, const struct window *window)
{
    struct rect covered = {0};
    for (uint32_t i = job->placement.groom_count; i < job->placement.count; i++) {
        struct sighting seen;
        view_sight(window->view, &job->placement.objects[i], &seen);
        covered = rect_unite(covered, rect_intersect(seen.rect, window->rect));
    }
    // Four samples take 48 bytes a pixel, so a large window is drawn in blocks.
    int32_t side = 1088;
    while (side > 64 && (size_t)48 * side * side > gpu_info(job->gpu)->memory_budget / 8)
        side /= 2;
    struct rect largest = rect_intersect(
        (struct rect){0, 0, side, side},
        (struct rect){0, 0, (int32_t)rect_width(window->rect), (int32_t)rect_height(window->rect)});
    const struct gpu_target *target =
        scratch_mesh_target(job->resources, rect_width(largest), rect_height(largest));
    // Blocks begin on even pixels, so that derivatives do not depend on how a view is divided.
    for (int32_t top = covered.top & ~1; target && top < covered.bottom; top += side)
        for (int32_t left = covered.left & ~1; left < covered.right; left += side)
            block_record(job, batch, window, target,
                         (struct rect){left, top,
                                       left + side < covered.right ? left + side : covered.right,
                                       top + side < covered.bottom ? top + side : covered.bottom});
}

void meshes_record(struct job *job, const struct batch *batch)
{
    gpu_time(job->gpu, STAGE_MESHES);
    gpu_fill(job->gpu, batch->meshes, 0, batch->pixel_count * sizeof(uint4), 0);
    for (uint32_t i = 0; i < batch->count; i++)
        window_record(job, batch, &batch->windows[i]);
}
