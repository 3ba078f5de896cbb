// Hands the passes' work to the native rasterizer, as pointers into the device's mapped buffers.
#include "pipeline/native/native.h"
#include "pipeline/passes/lighting.h"
#include "pipeline/passes/meshes.h"
#include "pipeline/passes/rasterizer.h"
#include "pipeline/passes/strands.h"

#include <stdlib.h>

static struct pixel_inputs pixel_inputs_of(const struct gpu_dispatch *dispatch)
{
    const struct gpu_bindings *bindings = &dispatch->bindings;
    struct pixel_inputs inputs = {.params = bindings->uniforms[0].data,
                                  .lighting = bindings->uniforms[1].data};
    memcpy(inputs.constants, dispatch->constants, sizeof inputs.constants);
    for (int i = 0; i < FIRST_IMAGE - FIRST_BUFFER; i++)
        inputs.buffers[i] = bindings->buffers[i] ? bindings->buffers[i]->mapped : NULL;
    for (int i = 0; i < BINDING_COUNT - FIRST_IMAGE; i++)
        inputs.images[i] =
            bindings->images[i] ? bindings->images[i]->texels : (struct host_image){0};
    return inputs;
}

static bool mesh_describe(const struct instance *mesh, const mesh_params *params,
                          struct native_mesh *described)
{
    const struct triangles *source = &mesh->geometry->mesh.source;
    *described = (struct native_mesh){
        .params = *params,
        .source = source,
        .vertices = mesh->points->buffers[MESH_VERTICES]->mapped,
        .parts = calloc(source->part_count, sizeof *described->parts),
        .has_textures = source->texture_count,
        .is_holdout = mesh->mesh->holdout,
    };
    for (uint32_t i = 0; described->parts && i < source->part_count; i++) {
        const struct mesh_part *part = &source->parts[i];
        mesh_base_color(mesh, part, described->parts[i].base_color);
        described->parts[i].alpha_cutoff = part->alpha_cutoff;
        if (part->texture >= 0)
            described->parts[i].texture =
                &mesh->resident->images[MESH_FIRST_TEXTURE + part->texture]->texels;
    }
    return described->parts;
}

static void meshes_run(struct frame_context *context, struct mesh_inputs *inputs)
{
    const struct gpu_buffer *scratch = scratch_buffer(
        context->cache, SCRATCH_TRIANGLES, native_meshes_scratch(context->native, inputs));
    if (gpu_host_begin(context->gpu))
        native_meshes(context->native, inputs, scratch->mapped);
    gpu_host_end(context->gpu);
}

static void mesh_depth_draw(struct frame_context *context, const struct shadow_view *map,
                            mesh_params params, const struct gpu_target *atlas, VkOffset2D corner)
{
    for (int k = 0; k < 8; k++)
        params.clip[k / 4][k % 4] /= 2;
    struct native_mesh mesh;
    if (mesh_describe(map->instance, &params, &mesh))
        meshes_run(context, &(struct mesh_inputs){
                                .meshes = &mesh,
                                .mesh_count = 1,
                                .rect = {0, 0, (int32_t)map->side / 2, (int32_t)map->side / 2},
                                .depth_map = (float *)atlas->depth->texels.data +
                                             (size_t)corner.y * atlas->width + corner.x,
                                .depth_map_pitch = atlas->width,
                            });
    else
        fail_no_memory(gpu_failure(context->gpu));
    free(mesh.parts);
}

// The lighting is cut down to the shadow maps that it has, since every mesh's is held at once.
static bool mesh_light(const struct frame_context *context, const struct instance *mesh,
                       struct native_mesh *described)
{
    lighting_params lighting;
    struct gpu_dispatch bound = {0};
    lighting_bind(context, mesh, &lighting, &bound.bindings, bound.constants);
    void *kept = malloc(bound.bindings.uniforms[1].size);
    if (kept)
        memcpy(kept, &lighting, bound.bindings.uniforms[1].size);
    described->bindings = pixel_inputs_of(&bound);
    described->bindings.lighting = kept;
    return kept;
}

static void mesh_tile_draw(struct frame_context *context, const struct batch *batch,
                           const struct tile *tile, struct rect covered)
{
    if (gpu_failed(context->gpu))
        return;
    struct mesh_inputs inputs = {
        .meshes = calloc(context->scene->mesh_count, sizeof *inputs.meshes),
        .rect = covered,
        .tile = tile_describe(batch, tile, covered),
        .mesh_buffer = batch->meshes->mapped,
    };
    bool allocated = inputs.meshes;
    for (uint32_t i = context->instances.groom_count; allocated && i < context->instances.count;
         i++) {
        const struct instance *mesh = &context->instances.all[i];
        mesh_params params;
        if (!rect_area(mesh_in_tile(mesh, tile, &params)))
            continue;
        struct native_mesh *described = &inputs.meshes[inputs.mesh_count++];
        allocated = mesh_describe(mesh, &params, described) &&
                    (described->is_holdout || mesh_light(context, mesh, described));
    }
    if (allocated)
        meshes_run(context, &inputs);
    else
        fail_no_memory(gpu_failure(context->gpu));
    for (uint32_t i = 0; i < inputs.mesh_count; i++) {
        free(inputs.meshes[i].parts);
        free((void *)inputs.meshes[i].bindings.lighting);
    }
    free(inputs.meshes);
}

static void strands_draw(struct frame_context *context, const struct strand_pass *pass,
                         const struct gpu_buffer *draws, uint32_t chunk)
{
    (void)chunk; // the host reads all the points from one array
    if (gpu_host_begin(context->gpu)) {
        const draw_totals *totals = context->totals->mapped;
        native_strands(
            context->native,
            &(struct strand_inputs){
                .groom = &pass->groom->geometry->groom,
                .params = &pass->params,
                .target = pass->target,
                .samples = pass->samples,
                .buffers = {pass->buffers[0]->mapped,
                            pass->buffers[1] ? pass->buffers[1]->mapped : NULL},
                .occluding_depths = pass->occluding_depths ? pass->occluding_depths->mapped : NULL,
            },
            draws->mapped, (uint32_t)(totals->cursor >> 32));
    }
    gpu_host_end(context->gpu);
}

static void pixels_draw(struct frame_context *context, enum pixel_pass pass,
                        struct gpu_dispatch *dispatch)
{
    if (gpu_host_begin(context->gpu)) {
        struct pixel_inputs inputs = pixel_inputs_of(dispatch);
        native_pixels(context->native, pass, &inputs);
    }
    gpu_host_end(context->gpu);
}

const struct rasterizer_ops native_rasterizer = {
    .name = "native",
    .pixels = pixels_draw,
    .strands = strands_draw,
    .mesh_depth = mesh_depth_draw,
    .mesh_tile = mesh_tile_draw,
};
