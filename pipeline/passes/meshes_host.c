// Meshes through the native rasterizer.
#include "pipeline/native/native.h"
#include "pipeline/passes/lighting.h"
#include "pipeline/passes/meshes.h"

#include <stdlib.h>

static bool mesh_describe(const struct object *mesh, const mesh_params *params,
                          struct native_mesh *described)
{
    const struct triangles *source = &mesh->asset->triangles;
    *described = (struct native_mesh){
        .params = *params,
        .source = source,
        .vertices = mesh->resident->buffers[MESH_VERTICES]->mapped,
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

static void work_run(struct job *job, struct mesh_work *work)
{
    const struct gpu_buffer *scratch =
        scratch_buffer(job->resources, SCRATCH_TRIANGLES, native_meshes_scratch(job->native, work));
    if (gpu_host_begin(job->gpu))
        native_meshes(job->native, work, scratch->mapped);
    gpu_host_end(job->gpu);
}

void host_depth_run(struct job *job, const struct caster *caster, mesh_params params,
                    const struct gpu_target *atlas, VkOffset2D corner)
{
    for (int k = 0; k < 8; k++)
        params.clip[k / 4][k % 4] /= 2;
    struct native_mesh mesh;
    if (mesh_describe(caster->object, &params, &mesh))
        work_run(job, &(struct mesh_work){
                          .meshes = &mesh,
                          .mesh_count = 1,
                          .rect = {0, 0, (int32_t)caster->side / 2, (int32_t)caster->side / 2},
                          .depth_map = (float *)atlas->depth->texels.data +
                                       (size_t)corner.y * atlas->width + corner.x,
                          .depth_map_pitch = atlas->width,
                      });
    else
        fail_no_memory(gpu_failure(job->gpu));
    free(mesh.parts);
}

// The lighting is cut down to the casters that it has, since every mesh's is held at once.
static bool mesh_light(const struct job *job, const struct object *mesh,
                       struct native_mesh *described)
{
    lighting_params lighting;
    struct gpu_dispatch bound = {0};
    lighting_bind(job, mesh, &lighting, &bound.bindings, bound.constants);
    void *kept = malloc(bound.bindings.uniforms[1].size);
    if (kept)
        memcpy(kept, &lighting, bound.bindings.uniforms[1].size);
    described->inputs = pixel_work_of(&bound);
    described->inputs.lighting = kept;
    return kept;
}

void host_window_run(struct job *job, const struct batch *batch, const struct window *window,
                     struct rect covered)
{
    if (gpu_failed(job->gpu))
        return;
    struct mesh_work work = {
        .meshes = calloc(job->scene->mesh_count, sizeof *work.meshes),
        .rect = covered,
        .window = window_describe(batch, window, covered),
        .mesh_buffer = batch->meshes->mapped,
    };
    bool allocated = work.meshes;
    for (uint32_t i = job->placement.groom_count; allocated && i < job->placement.count; i++) {
        const struct object *mesh = &job->placement.objects[i];
        mesh_params params;
        if (!rect_area(mesh_in_window(mesh, window, &params)))
            continue;
        struct native_mesh *described = &work.meshes[work.mesh_count++];
        allocated = mesh_describe(mesh, &params, described) &&
                    (described->is_holdout || mesh_light(job, mesh, described));
    }
    if (allocated)
        work_run(job, &work);
    else
        fail_no_memory(gpu_failure(job->gpu));
    for (uint32_t i = 0; i < work.mesh_count; i++) {
        free(work.meshes[i].parts);
        free((void *)work.meshes[i].inputs.lighting);
    }
    free(work.meshes);
}
