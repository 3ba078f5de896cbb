// Hands the passes' work to the native rasterizer, as pointers into the device's mapped buffers.
#include "pipeline/frame/mipmaps.h"
#include "pipeline/native/native.h"
#include "pipeline/passes/lighting.h"
#include "pipeline/passes/materials.h"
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

static struct native_mesh mesh_describe(const struct instance *mesh, const mesh_params *params)
{
    return (struct native_mesh){
        .params = *params,
        .vertices = mesh->points->buffers[MESH_VERTICES]->mapped,
        .vertex_count = mesh->geometry->mesh.source.vertex_count,
        .asset_id = mesh->asset->rest.id,
        .is_holdout = mesh->mesh->holdout,
    };
}

// There must be room for the part.
static void part_add(struct mesh_inputs *inputs, const struct native_mesh *described,
                     const struct instance *mesh, const struct mesh_part *part, enum mesh_pass pass,
                     const uint32_t *indices)
{
    struct part_look look;
    if (!part_look_find(mesh, part, pass, &look))
        return;
    struct native_part *added = &inputs->parts[inputs->part_count++];
    *added = (struct native_part){.mesh = described,
                                  .indices = indices,
                                  .index_count = part->index_count,
                                  .material = look.material,
                                  .culled = look.culled};
    for (int i = 0; i < MATERIAL_TEXTURES; i++)
        added->textures[i] = look.textures[i] ? &look.textures[i]->texture : NULL;
    inputs->opaque_count += pass != PASS_BLENDED;
}

static void parts_add(struct mesh_inputs *inputs, const struct native_mesh *described,
                      const struct instance *mesh, enum mesh_pass pass)
{
    const struct triangles *source = &mesh->geometry->mesh.source;
    for (const struct mesh_part *part = source->parts; part < source->parts + source->part_count;
         part++)
        part_add(inputs, described, mesh, part, pass, source->indices + part->first_index);
}

// Returns whether any are new.
static bool mipmaps_attach(struct frame_context *context, const struct mesh_inputs *inputs)
{
    bool has_new = false;
    for (uint32_t i = 0; i < inputs->part_count; i++) {
        const struct native_part *part = &inputs->parts[i];
        for (int k = 0; part_needs_mipmaps(inputs, part) && k < MATERIAL_TEXTURES; k++)
            if (part->textures[k])
                has_new |=
                    texture_attach_mipmaps(context->cache, part->mesh->asset_id, part->textures[k]);
    }
    return has_new;
}

static void meshes_run(struct frame_context *context, struct mesh_inputs *inputs)
{
    const struct gpu_buffer *scratch = scratch_buffer(
        context->cache, SCRATCH_TRIANGLES, native_meshes_scratch(context->native, inputs));
    if (gpu_host_begin(context->gpu))
        native_meshes_list(context->native, inputs, scratch->mapped);
    gpu_host_end(context->gpu);
    bool has_new_mipmaps = mipmaps_attach(context, inputs);
    if (gpu_host_begin(context->gpu)) {
        if (has_new_mipmaps)
            native_mipmaps_fill(context->native, inputs);
        native_meshes(context->native, inputs, scratch->mapped);
    }
    gpu_host_end(context->gpu);
}

static void mesh_depth_draw(struct frame_context *context, const struct shadow_view *map,
                            mesh_params params, const struct gpu_target *atlas, VkOffset2D corner)
{
    for (int k = 0; k < 8; k++)
        params.clip[k / 4][k % 4] /= 2;
    struct native_mesh mesh = mesh_describe(map->instance, &params);
    struct mesh_inputs inputs = {
        .meshes = &mesh,
        .mesh_count = 1,
        .parts = calloc(map->instance->geometry->mesh.source.part_count, sizeof *inputs.parts),
        .rect = {0, 0, (int32_t)map->side / 2, (int32_t)map->side / 2},
        .depth_map =
            (float *)atlas->depth->texels.data + (size_t)corner.y * atlas->width + corner.x,
        .depth_map_pitch = atlas->width,
    };
    if (inputs.parts) {
        parts_add(&inputs, &mesh, map->instance, PASS_SHADOW);
        meshes_run(context, &inputs);
    } else {
        fail_no_memory(gpu_failure(context->gpu));
    }
    free(inputs.parts);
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

// A mesh that is not in the tile keeps its place in the list, with no vertices.
static bool meshes_describe(const struct frame_context *context, const struct tile *tile,
                            const struct blend_order *order, struct mesh_inputs *inputs)
{
    const struct instance *meshes = context->instances.all + context->instances.groom_count;
    for (uint32_t i = 0; i < inputs->mesh_count; i++) {
        mesh_params params;
        if (!rect_area(mesh_in_tile(&meshes[i], tile, &params)))
            continue;
        struct native_mesh *described = &inputs->meshes[i];
        *described = mesh_describe(&meshes[i], &params);
        if (!described->is_holdout && !mesh_light(context, &meshes[i], described))
            return false;
        parts_add(inputs, described, &meshes[i], PASS_OPAQUE);
    }
    for (const struct blended_part *next = order->parts; next < order->parts + order->count;
         next++) {
        const struct native_mesh *described = &inputs->meshes[next->mesh - meshes];
        if (described->vertex_count)
            part_add(inputs, described, next->mesh, next->part, PASS_BLENDED,
                     (const uint32_t *)next->indices->mapped + next->first_index);
    }
    return true;
}

static void mesh_tile_draw(struct frame_context *context, const struct batch *batch,
                           const struct tile *tile, struct rect covered,
                           const struct blend_order *order)
{
    if (gpu_failed(context->gpu))
        return;
    size_t part_count = order->count;
    for (uint32_t i = context->instances.groom_count; i < context->instances.count; i++)
        part_count += context->instances.all[i].geometry->mesh.source.part_count;
    struct native_mesh *meshes = calloc(context->scene->mesh_count, sizeof *meshes);
    struct native_part *parts = calloc(part_count + 1, sizeof *parts);
    struct mesh_inputs inputs = {
        .meshes = meshes,
        .mesh_count = context->scene->mesh_count,
        .parts = parts,
        .rect = covered,
        .tile = tile_describe(batch, tile, covered),
        .mesh_buffer = batch->meshes->mapped,
        .blended_buffer = batch->blended ? batch->blended->mapped : NULL,
    };
    if (meshes && parts && meshes_describe(context, tile, order, &inputs))
        meshes_run(context, &inputs);
    else
        fail_no_memory(gpu_failure(context->gpu));
    for (uint32_t i = 0; meshes && i < inputs.mesh_count; i++)
        free((void *)meshes[i].bindings.lighting);
    free(meshes);
    free(parts);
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
                .masks = pass->masks ? pass->masks->mapped : NULL,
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
