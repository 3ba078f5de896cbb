// The Vulkan rasterizer. Meshes go through the graphics pipeline, with four samples a pixel.
#include "pipeline/passes/lighting.h"
#include "pipeline/passes/meshes.h"
#include "pipeline/passes/rasterizer.h"
#include "pipeline/passes/strands.h"

static const uint32_t strands_code[] = {
#include "shaders/passes/strands.comp.words"
};
static const uint32_t opacity_code[] = {
#include "shaders/passes/opacity.comp.words"
};
static const uint32_t vertex_code[] = {
#include "shaders/passes/mesh.vert.words"
};
static const uint32_t fragment_code[] = {
#include "shaders/passes/mesh.frag.words"
};
static const uint32_t holdout_code[] = {
#include "shaders/passes/holdout.frag.words"
};
static const uint32_t cutout_code[] = {
#include "shaders/passes/cutout.frag.words"
};
static const uint32_t resolve_code[] = {
#include "shaders/passes/resolve.comp.words"
};

static const VkPipelineVertexInputStateCreateInfo vertex_layout = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
    .vertexBindingDescriptionCount = 1,
    .pVertexBindingDescriptions =
        &(const VkVertexInputBindingDescription){.stride = sizeof(struct drawn_vertex)},
    .vertexAttributeDescriptionCount = 4,
    .pVertexAttributeDescriptions =
        (const VkVertexInputAttributeDescription[]){
            {0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct drawn_vertex, position)},
            {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct drawn_vertex, normal)},
            {2, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(struct drawn_vertex, uv)},
            {3, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct drawn_vertex, color)},
        },
};

// `draw` gives the target, the viewport and any lighting. A target with no colour takes depth
// alone.
static void parts_draw(struct frame_context *context, const struct instance *mesh,
                       struct gpu_draw draw, mesh_params params)
{
    for (int k = 0; k < 4; k++) {
        params.clip[0][k] =
            2 * params.clip[0][k] / (float)draw.viewport.extent.width - params.clip[3][k];
        params.clip[1][k] =
            2 * params.clip[1][k] / (float)draw.viewport.extent.height - params.clip[3][k];
    }
    draw.vertex = GPU_SHADER(vertex_code);
    draw.bindings.uniforms[0].data = &params;
    draw.bindings.uniforms[0].size = sizeof params;
    draw.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    draw.vertex_layout = &vertex_layout;
    draw.vertices = mesh->points->buffers[MESH_VERTICES];
    draw.indices = mesh->resident->buffers[MESH_INDICES];
    draw.instances = 1;

    const struct triangles *source = &mesh->geometry->mesh.source;
    for (const struct mesh_part *part = source->parts; part < source->parts + source->part_count;
         part++) {
        if (!part->index_count)
            continue;
        bool has_cutouts = part->alpha_cutoff > 0;
        mesh_base_color(mesh, part, params.base_color);
        params.alpha_cutoff = part->alpha_cutoff;
        if (!draw.target->color)
            draw.fragment = has_cutouts ? GPU_SHADER(cutout_code) : (struct gpu_shader){0};
        else
            draw.fragment =
                mesh->mesh->holdout ? GPU_SHADER(holdout_code) : GPU_SHADER(fragment_code);
        draw.constants[CONSTANT_HAS_TEXTURE] = part->texture >= 0;
        draw.constants[CONSTANT_HAS_CUTOUTS] = has_cutouts;
        draw.bindings.images[IMAGE_TABLE] =
            part->texture >= 0 ? mesh->resident->images[MESH_FIRST_TEXTURE + part->texture] : NULL;
        draw.first = part->first_index;
        draw.count = part->index_count;
        gpu_draw(context->gpu, &draw);
    }
}

static void mesh_depth_draw(struct frame_context *context, const struct shadow_view *map,
                            mesh_params params, const struct gpu_target *atlas, VkOffset2D corner)
{
    VkRect2D cell = {corner, {map->side, map->side}};
    parts_draw(
        context, map->instance,
        (struct gpu_draw){.target = atlas, .viewport = cell, .scissor = cell, .slope_bias = -1.5f},
        params);
}

static void block_record(struct frame_context *context, const struct batch *batch,
                         const struct tile *tile, const struct gpu_target *target,
                         struct rect block)
{
    VkRect2D area = {.extent = {rect_width(block), rect_height(block)}};
    gpu_target_clear(context->gpu, target, area);
    for (uint32_t i = context->instances.groom_count; i < context->instances.count; i++) {
        const struct instance *mesh = &context->instances.all[i];
        mesh_params params;
        if (!rect_area(rect_intersect(mesh_in_tile(mesh, tile, &params), block)))
            continue;
        struct gpu_draw draw = {
            .target = target,
            .viewport = {{-block.left, -block.top}, {tile->view->width, tile->view->height}},
            .scissor = area,
        };
        lighting_params lighting;
        if (!mesh->mesh->holdout)
            lighting_bind(context, mesh, &lighting, &draw.bindings, draw.constants);
        parts_draw(context, mesh, draw, params);
    }
    pixel_params params = {tile_describe(batch, tile, block)};
    pixels_dispatch(context->gpu,
                    &(struct gpu_dispatch){
                        .shader = GPU_SHADER(resolve_code),
                        .bindings = {.uniforms = {{.data = &params, .size = sizeof params}},
                                     .buffers[BUFFER_OUTPUT] = batch->meshes,
                                     .images = {target->color, target->depth}},
                    });
}

static void mesh_tile_draw(struct frame_context *context, const struct batch *batch,
                           const struct tile *tile, struct rect covered)
{
    // Four samples take 48 bytes a pixel, so a large tile is drawn in blocks.
    int32_t side = 1088;
    while (side > 68 && (size_t)48 * side * side > gpu_info(context->gpu)->memory_budget / 8)
        side /= 2;
    struct rect largest =
        rect_intersect(tile->rect, (struct rect){tile->rect.left, tile->rect.top,
                                                 tile->rect.left + side, tile->rect.top + side});
    const struct gpu_target *target =
        scratch_mesh_target(context->cache, rect_width(largest), rect_height(largest));
    // Blocks begin on even pixels, so that derivatives do not depend on how a view is divided.
    covered.left &= ~1;
    covered.top &= ~1;
    for (int32_t top = covered.top; target && top < covered.bottom; top += side)
        for (int32_t left = covered.left; left < covered.right; left += side)
            block_record(
                context, batch, tile, target,
                rect_intersect(covered, (struct rect){left, top, left + side, top + side}));
}

static void strands_draw(struct frame_context *context, const struct strand_pass *pass,
                         const struct gpu_buffer *draws, uint32_t chunk)
{
    struct gpu_dispatch dispatch = assembly_dispatch(context, pass, draws, chunk);
    bool is_camera = pass->target == TARGET_GBUFFER;
    dispatch.shader = is_camera ? GPU_SHADER(strands_code) : GPU_SHADER(opacity_code);
    // A shadow map must come out the same whether it is built alone or with others.
    dispatch.constants[CONSTANT_IS_MULTIVIEW] = !is_camera || pass->params.view_count > 1;
    dispatch.constants[CONSTANT_SAMPLES] = is_camera ? pass->samples : 0;
    dispatch.constants[CONSTANT_ADDS_LAYERS] = pass->target == TARGET_LAYERS;
    gpu_dispatch(context->gpu, &dispatch);
}

static void pixels_draw(struct frame_context *context, enum pixel_pass pass,
                        struct gpu_dispatch *dispatch)
{
    (void)pass; // the dispatch names the shader
    pixels_dispatch(context->gpu, dispatch);
}

const struct rasterizer_ops vulkan_rasterizer = {
    .name = "vulkan",
    .pixels = pixels_draw,
    .strands = strands_draw,
    .mesh_depth = mesh_depth_draw,
    .mesh_tile = mesh_tile_draw,
};
