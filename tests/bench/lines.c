#include "tests/bench/lines.h"

#include "pipeline/passes/compose.h"
#include "pipeline/passes/hair.h"
#include "pipeline/passes/lighting.h"
#include "pipeline/passes/shade.h"
#include "pipeline/passes/strands.h"
#include "pipeline/renderer_internal.h"

#include <stdlib.h>

static const uint32_t assemble_code[] = {
#include "tests/bench/lines.comp.words"
};
static const uint32_t vertex_code[] = {
#include "tests/bench/lines.vert.words"
};
static const uint32_t mesh_code[] = {
#include "tests/bench/lines.mesh.words"
};
static const uint32_t fragment_code[] = {
#include "tests/bench/lines.frag.words"
};
static const uint32_t resolve_code[] = {
#include "tests/bench/lines_resolve.comp.words"
};

enum { VERTEX_BYTES = 32, BATCH_VERTICES = 1 << 19 };

struct line_params {
    shade_params shading;
    mesh_params instances;
    strand_params strands; // for the mesh shader
};

static const VkPipelineVertexInputStateCreateInfo vertex_layout = {
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
    .vertexBindingDescriptionCount = 1,
    .pVertexBindingDescriptions = &(const VkVertexInputBindingDescription){.stride = VERTEX_BYTES},
    .vertexAttributeDescriptionCount = 3,
    .pVertexAttributeDescriptions =
        (const VkVertexInputAttributeDescription[]){{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0},
                                                    {1, 0, VK_FORMAT_R32G32B32_SFLOAT, 16},
                                                    {2, 0, VK_FORMAT_R32_UINT, 28}},
};

// The vertices of a whole groom would not fit one buffer, so it is drawn a few bundles at a time.
static void batches_record(struct frame_context *context, struct strand_pass *pass,
                           struct gpu_draw draw)
{
    const struct groom *groom = &pass->groom->geometry->groom;
    strand_params *params = &pass->params;
    uint32_t slots = params->full_segments + 2;
    for (; params->first_bundle < groom->bundle_count;
         params->first_bundle += params->bundle_count) {
        draw.count = params->bundle_count = 0;
        while (params->first_bundle + params->bundle_count < groom->bundle_count &&
               draw.count < BATCH_VERTICES)
            draw.count +=
                slots * groom->bundles[params->first_bundle + params->bundle_count++].strand_count;
        draw.vertices = pass->buffers[0] = scratch_buffer(
            context->cache, SCRATCH_GBUFFER, (size_t)2 * BATCH_VERTICES * VERTEX_BYTES);
        draw.indices = pass->buffers[1] = scratch_buffer(
            context->cache, SCRATCH_SHADED, (size_t)2 * BATCH_VERTICES * sizeof(uint32_t));
        gpu_time(context->gpu, STAGE_STRANDS);
        gpu_fill(context->gpu, pass->buffers[1], 0, draw.count * sizeof(uint32_t), 0xff);
        struct gpu_dispatch assemble =
            assembly_dispatch(context, pass, lod_record(context, pass), 0);
        assemble.shader = GPU_SHADER(assemble_code);
        gpu_dispatch(context->gpu, &assemble);
        gpu_time(context->gpu, STAGE_SHADE);
        gpu_draw(context->gpu, &draw);
    }
}

// A draw has a workgroup for each strand of the largest bundle, and a row of those for each bundle.
// It takes a few bundles at a time, to stay within every device's limit on workgroups.
static void mesh_shader_record(struct frame_context *context, struct strand_pass *pass,
                               struct gpu_draw draw)
{
    enum { BUNDLES_AT_ONCE = 64 };
    const struct groom *groom = &pass->groom->geometry->groom;
    strand_params *params = &pass->params;
    draw.vertex = GPU_SHADER(mesh_code);
    draw.vertex_layout = NULL;
    draw.constants[CONSTANT_IS_HAIR_MESH] = draw.constants[CONSTANT_IS_STYLED] = true;
    for (; params->first_bundle < groom->bundle_count; params->first_bundle += BUNDLES_AT_ONCE) {
        uint32_t left = groom->bundle_count - params->first_bundle;
        draw.mesh_groups[1] = params->bundle_count =
            left < BUNDLES_AT_ONCE ? left : BUNDLES_AT_ONCE;
        draw.mesh_groups[0] = 1;
        for (uint32_t i = 0; i < params->bundle_count; i++) {
            uint32_t strands = groom->bundles[params->first_bundle + i].strand_count;
            draw.mesh_groups[0] = strands > draw.mesh_groups[0] ? strands : draw.mesh_groups[0];
        }
        gpu_time(context->gpu, STAGE_LOD);
        struct gpu_dispatch inputs = assembly_dispatch(context, pass, lod_record(context, pass), 0);
        for (int i = ASSEMBLY_TOTALS; i <= ASSEMBLY_GUIDES; i++)
            draw.bindings.buffers[i] = inputs.bindings.buffers[i];
        ((struct line_params *)draw.bindings.uniforms[0].data)->strands = *params;
        gpu_time(context->gpu, STAGE_SHADE);
        gpu_draw(context->gpu, &draw);
    }
}

static void groom_record(struct frame_context *context, const struct batch *batch,
                         const struct gpu_target *target)
{
    const struct instance *groom = context->instances.all;
    const struct tile *tile = batch->tiles;
    struct line_params params = {
        .shading = {.tile = tile_describe(batch, tile, tile->rect), .fibre = groom->fibre}};
    struct strand_pass pass = {.groom = groom, .params = strand_params_of(context, groom)};
    strand_view view = pass.params.views[0] = groom_view(groom, tile, &params.shading.tile);
    // With no pixels to draw, the LOD pass has no reason to divide a strand's work.
    pass.params.views[0].focal = 1e-3f;
    pass.params.view_count = 1;
    pass.params.lod_mode = LOD_OFF;
    for (int k = 0; k < 4; k++) {
        params.instances.clip[0][k] = 2 * view.x[k] / view.width - view.w[k];
        params.instances.clip[1][k] = 2 * view.y[k] / view.height - view.w[k];
        params.instances.clip[2][k] = k == 3 ? view.near_w : 0;
        params.instances.clip[3][k] = view.w[k];
        for (int row = 0; row < 3; row++)
            params.instances.to_scene[row][k] = groom->to_scene[k][row];
    }
    VkRect2D all = {.extent = {target->width, target->height}};
    struct gpu_draw draw = {
        .vertex = GPU_SHADER(vertex_code),
        .fragment = GPU_SHADER(fragment_code),
        .bindings = {.uniforms = {{.data = &params, .size = sizeof params}},
                     .images[IMAGE_TABLE] =
                         azimuth_table_get(context->cache, groom->fibre.azimuth_scale)},
        .target = target,
        .viewport = all,
        .scissor = all,
        .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
        .vertex_layout = &vertex_layout,
        .instances = 1,
    };
    lighting_params lighting;
    lighting_bind(context, groom, &lighting, &draw.bindings, draw.constants);
    draw.constants[CONSTANT_SHOWS_DEBUG] = context->scene->output == OUTPUT_TANGENT;
    gpu_time(context->gpu, STAGE_SHADE);
    gpu_target_clear(context->gpu, target, all);
    if (gpu_info(context->gpu)->has_mesh_shaders)
        mesh_shader_record(context, &pass, draw);
    else
        batches_record(context, &pass, draw);
}

static void view_run(struct frame_context *context, const struct view *view, struct frame *frame)
{
    struct rect all = {0, 0, (int32_t)view->width, (int32_t)view->height};
    struct batch batch = {.tiles = {{.view = view, .core = all, .rect = all}},
                          .count = 1,
                          .pixel_count = rect_area(all)};
    bool is_multisampled = context->scene->samples > 1;
    struct gpu_target *target =
        gpu_target_create(context->gpu, view->width, view->height, true, is_multisampled);
    if (!target)
        return;
    groom_record(context, &batch, target);
    batch.hair = scratch_buffer(context->cache, SCRATCH_HAIR, batch.pixel_count * sizeof(uint4));
    pixel_params params = {tile_describe(&batch, batch.tiles, all)};
    // The shader declares an image of each kind, and reads the one that the target is.
    struct gpu_target *other = gpu_target_create(context->gpu, 1, 1, true, !is_multisampled);
    gpu_time(context->gpu, STAGE_FILTER);
    struct gpu_dispatch resolve = {
        .shader = GPU_SHADER(resolve_code),
        .constants = {[CONSTANT_SAMPLES] = is_multisampled},
        .bindings = {.uniforms = {{.data = &params, .size = sizeof params}},
                     .buffers[BUFFER_OUTPUT] = batch.hair},
    };
    resolve.bindings.images[is_multisampled] = target->color;
    resolve.bindings.images[!is_multisampled] = other ? other->color : NULL;
    pixels_dispatch(context->gpu, &resolve);
    compose_run(context, &batch, frame);
    gpu_target_destroy(context->gpu, other);
    gpu_target_destroy(context->gpu, target);
}

bool lines_use_mesh_shader(const struct renderer *renderer)
{
    return gpu_info(renderer->gpu)->has_mesh_shaders;
}

bool lines_draw(struct renderer *renderer, const struct scene *scene, struct frame *frame,
                struct failure *failure)
{
    *frame = (struct frame){.width = scene->width,
                            .height = scene->height,
                            .view_count = 1,
                            .rgba = calloc((size_t)scene->width * scene->height, 4)};
    if (!frame->rgba)
        return fail_no_memory(failure);
    struct frame_context context;
    struct view view;
    if (frame_begin(renderer, scene, &context) &&
        views_place(&view, scene, &context.instances, gpu_failure(context.gpu)))
        view_run(&context, &view, frame);
    return frame_end(renderer, &context, frame->stage_ms, failure);
}
