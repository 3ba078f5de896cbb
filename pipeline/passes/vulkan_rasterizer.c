// The Vulkan rasterizer. Meshes go through the graphics pipeline, with four samples a pixel.
#include "pipeline/passes/lighting.h"
#include "pipeline/passes/materials.h"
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
static const uint32_t mesh_cutout_code[] = {
#include "shaders/passes/mesh_cutout.frag.words"
};
static const uint32_t blended_color_code[] = {
#include "shaders/passes/blended_color.frag.words"
};
static const uint32_t blended_opacity_code[] = {
#include "shaders/passes/blended_opacity.frag.words"
};
static const uint32_t blended_resolve_code[] = {
#include "shaders/passes/blended_resolve.comp.words"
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
            {2, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct drawn_vertex, uvs)},
            {3, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct drawn_vertex, color)},
        },
};

// `draw` gives the target, the viewport, the fragment shader, the indices and any lighting.
static void part_draw(struct frame_context *context, const struct instance *mesh,
                      const struct part_look *look, struct gpu_draw draw, mesh_params params)
{
    const VkCullModeFlags cull_modes[] = {[CULL_NONE] = VK_CULL_MODE_NONE,
                                          [CULL_CLOCKWISE] = VK_CULL_MODE_BACK_BIT,
                                          [CULL_COUNTER_CLOCKWISE] = VK_CULL_MODE_FRONT_BIT};
    for (int k = 0; k < 4; k++) {
        params.clip[0][k] =
            2 * params.clip[0][k] / (float)draw.viewport.extent.width - params.clip[3][k];
        params.clip[1][k] =
            2 * params.clip[1][k] / (float)draw.viewport.extent.height - params.clip[3][k];
    }
    params.material = look->material;
    draw.vertex = GPU_SHADER(vertex_code);
    draw.bindings.uniforms[0].data = &params;
    draw.bindings.uniforms[0].size = sizeof params;
    draw.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    draw.cull = cull_modes[look->culled];
    draw.vertex_layout = &vertex_layout;
    draw.vertices = mesh->points->buffers[MESH_VERTICES];
    draw.instances = 1;
    draw.constants[CONSTANT_HAS_TEXTURE] = look->material.textures & 1;
    draw.constants[CONSTANT_HAS_MAPS] = look->material.textures > 1;
    draw.bindings.images[IMAGE_TABLE] = look->textures[TEXTURE_BASE_COLOR];
    for (int i = 1; i < MATERIAL_TEXTURES; i++)
        draw.bindings.images[IMAGE_MAPS + i - 1] = look->textures[i];
    gpu_draw(context->gpu, &draw);
}

// Draws all that is not blended. A target with no colour is a shadow map.
static void parts_draw(struct frame_context *context, const struct instance *mesh,
                       struct gpu_draw draw, mesh_params params)
{
    const struct triangles *source = &mesh->geometry->mesh.source;
    enum mesh_pass pass = draw.target->color ? PASS_OPAQUE : PASS_SHADOW;
    draw.indices = mesh->resident->buffers[MESH_INDICES];
    for (const struct mesh_part *part = source->parts; part < source->parts + source->part_count;
         part++) {
        struct part_look look;
        if (!part_look_find(mesh, part, pass, &look))
            continue;
        bool has_cutouts = look.material.alpha_cutoff > 0;
        if (pass == PASS_SHADOW)
            draw.fragment = has_cutouts ? GPU_SHADER(cutout_code) : (struct gpu_shader){0};
        else if (mesh->mesh->holdout)
            draw.fragment = GPU_SHADER(holdout_code);
        else
            draw.fragment = has_cutouts ? GPU_SHADER(mesh_cutout_code) : GPU_SHADER(fragment_code);
        draw.first = part->first_index;
        draw.count = part->index_count;
        part_draw(context, mesh, &look, draw, params);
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

// A part of a tile, which is drawn in the top left corner of the target.
struct block {
    const struct batch *batch;
    const struct tile *tile;
    const struct gpu_target *target;
    struct rect rect;
};

static struct gpu_draw block_draw(const struct block *block)
{
    const struct view *view = block->tile->view;
    return (struct gpu_draw){
        .target = block->target,
        .viewport = {{-block->rect.left, -block->rect.top}, {view->width, view->height}},
        .scissor.extent = {rect_width(block->rect), rect_height(block->rect)},
    };
}

static void block_resolve(struct frame_context *context, const struct block *block,
                          struct gpu_dispatch dispatch)
{
    pixel_params params = {tile_describe(block->batch, block->tile, block->rect)};
    dispatch.bindings.uniforms[0].data = &params;
    dispatch.bindings.uniforms[0].size = sizeof params;
    dispatch.bindings.images[0] = block->target->color;
    dispatch.bindings.images[1] = block->target->depth;
    pixels_dispatch(context->gpu, &dispatch);
}

static void opaque_record(struct frame_context *context, const struct block *block)
{
    gpu_target_clear(context->gpu, block->target, block_draw(block).scissor);
    for (uint32_t i = context->instances.groom_count; i < context->instances.count; i++) {
        const struct instance *mesh = &context->instances.all[i];
        mesh_params params;
        if (!rect_area(rect_intersect(mesh_in_tile(mesh, block->tile, &params), block->rect)))
            continue;
        struct gpu_draw draw = block_draw(block);
        lighting_params lighting;
        if (!mesh->mesh->holdout)
            lighting_bind(context, mesh, &lighting, &draw.bindings, draw.constants);
        parts_draw(context, mesh, draw, params);
    }
    block_resolve(context, block,
                  (struct gpu_dispatch){.shader = GPU_SHADER(resolve_code),
                                        .bindings.buffers[BUFFER_OUTPUT] = block->batch->meshes});
}

// Draws the colours or the opacities of the see-through parts, in front of the opaque depths.
static void blended_record(struct frame_context *context, const struct block *block,
                           const struct blend_order *order, bool is_opacity)
{
    gpu_target_clear_color(context->gpu, block->target, block_draw(block).scissor);
    for (const struct blended_part *next = order->parts; next < order->parts + order->count;
         next++) {
        mesh_params params;
        mesh_in_tile(next->mesh, block->tile, &params);
        struct part_look look;
        part_look_find(next->mesh, next->part, PASS_BLENDED, &look);
        struct gpu_draw draw = block_draw(block);
        lighting_params lighting;
        if (!is_opacity)
            lighting_bind(context, next->mesh, &lighting, &draw.bindings, draw.constants);
        draw.fragment =
            is_opacity ? GPU_SHADER(blended_opacity_code) : GPU_SHADER(blended_color_code);
        draw.blend = is_opacity ? GPU_ABSORB : GPU_OVER;
        draw.indices = next->indices;
        draw.first = next->first_index;
        draw.count = next->part->index_count;
        part_draw(context, next->mesh, &look, draw, params);
    }
    block_resolve(context, block,
                  (struct gpu_dispatch){.shader = GPU_SHADER(blended_resolve_code),
                                        .constants[CONSTANT_ADDS_OPACITY] = is_opacity,
                                        .bindings.buffers[BUFFER_OUTPUT] = block->batch->blended});
}

static void block_record(struct frame_context *context, const struct block *block,
                         const struct blend_order *order)
{
    opaque_record(context, block);
    if (!order->count)
        return;
    blended_record(context, block, order, false);
    blended_record(context, block, order, true);
}

static void mesh_tile_draw(struct frame_context *context, const struct batch *batch,
                           const struct tile *tile, struct rect covered,
                           const struct blend_order *order)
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
                context,
                &(struct block){
                    batch, tile, target,
                    rect_intersect(covered, (struct rect){left, top, left + side, top + side})},
                order);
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
