// Deep opacity maps: built from the full groom, kept between frames, and gathered into one buffer.
#include "pipeline/passes/shadow_views.h"
#include "pipeline/passes/strands.h"

#include <stdlib.h>

static const uint32_t pack_code[] = {
#include "shaders/passes/opacity_pack.comp.words"
};

enum { FULL_SIDE = 256, LEAST_SIDE = 16, TEXEL_BYTES = 16, ALL_MAPS_BYTES = 32 << 20 };
static const float draft_strands = 12000;

// Everything that a map depends on. It has no padding, since it is compared as bytes.
struct map_key {
    struct light_view view;
    style_params style;
    uint64_t asset;
    float strand_width;
    uint16_t side, is_draft;
};

static struct map_key key_of(const struct job *job, const struct caster *caster)
{
    return (struct map_key){
        .view = caster->view,
        .style = caster->object->style,
        .asset = (uintptr_t)caster->object->asset,
        .strand_width = caster->object->strand_width,
        .side = (uint16_t)caster->side,
        .is_draft = job->scene->draft_shadows,
    };
}

static strand_view strand_view_of(const struct caster *caster, uint32_t first_pixel)
{
    const struct light_view *from = &caster->view;
    float side = (float)caster->side;
    bool is_parallel = glm_vec3_norm2((float *)from->w) == 0;
    strand_view view = {
        .region = {0, 0, (int32_t)caster->side, (int32_t)caster->side},
        .width = side,
        .height = side,
        .focal = side / 2 / from->half_side,
        .oblique = is_parallel ? 1 : sqrtf(1 + 2 * from->half_side * from->half_side),
        .near_w = from->near_w,
        .first_pixel = first_pixel,
    };
    view.oblique *= object_stretch(caster->object);
    for (int k = 0; k < 4; k++) {
        view.x[k] = side / 2 * (from->x[k] + from->w[k]);
        view.y[k] = side / 2 * (from->y[k] + from->w[k]);
        view.w[k] = from->w[k];
        view.depth[k] = from->depth[k];
    }
    return view;
}

// A groom's maps that are built together, each strand being assembled once for all the lights.
struct build {
    const struct caster *casters[MAX_VIEWS];
    struct gpu_buffer *maps[MAX_VIEWS];
    uint32_t count;
};

static void build_record(struct job *job, struct build *build)
{
    if (!build->count)
        return;
    const struct object *groom = build->casters[0]->object;
    uint32_t side = build->casters[0]->side, texels = side * side;
    size_t nearest_size = sizeof(uint32_t) * build->count * texels;
    struct strand_pass pass = {
        .groom = groom,
        .params = strand_params_of(job, groom),
        .buffers = {scratch_buffer(job->resources, SCRATCH_SHADED, nearest_size),
                    scratch_buffer(job->resources, SCRATCH_GBUFFER, nearest_size * OPACITY_LAYERS)},
    };
    strand_params *params = &pass.params;
    params->lod_mode = LOD_SHADOW;
    params->widen = true;
    params->shadow_fraction =
        job->scene->draft_shadows ? fminf(draft_strands / (float)params->strand_count, 1) : 1;
    params->shadow_tolerance = 0.25f * params->groom_size / (float)side;
    params->view_count = build->count;
    for (uint32_t i = 0; i < build->count; i++)
        params->views[i] = strand_view_of(build->casters[i], i * texels);

    gpu_fill(job->gpu, pass.buffers[0], 0, nearest_size, 0);
    gpu_fill(job->gpu, pass.buffers[1], 0, nearest_size * OPACITY_LAYERS, 0);
    for (pass.target = TARGET_NEAREST; pass.target <= TARGET_LAYERS; pass.target++)
        strands_record(job, &pass);
    for (uint32_t i = 0; i < build->count; i++) {
        pixel_params map = {
            {.region = {0, 0, (int32_t)side, (int32_t)side}, .first_pixel = i * texels}};
        pixels_record(job, PIXEL_PACK,
                      &(struct gpu_dispatch){
                          .shader = GPU_SHADER(pack_code),
                          .bindings = {.uniforms = {{.data = &map, .size = sizeof map}},
                                       .buffers = {[BUFFER_GBUFFER] = pass.buffers[1],
                                                   [BUFFER_SAMPLES] = pass.buffers[0],
                                                   [BUFFER_OUTPUT] = build->maps[i]}},
                      });
    }
    job->shadow_maps_built += build->count;
    build->count = 0;
}

// Finds or builds the maps of one groom, and notes them in `maps`, which is indexed like casters.
static void groom_maps_get(struct job *job, const struct object *groom, uint32_t side,
                           const struct gpu_buffer **maps)
{
    size_t scratch_bytes = sizeof(uint32_t) * OPACITY_LAYERS * side * side;
    size_t at_once = gpu_info(job->gpu)->memory_budget / 8 / scratch_bytes;
    struct build build = {0};
    for (uint32_t i = 0; i < job->caster_count; i++) {
        struct caster *caster = &job->casters[i];
        if (caster->object != groom)
            continue;
        caster->side = side;
        struct map_key map_key = key_of(job, caster);
        struct resource_key key = {RESOURCE_DERIVED, &map_key, sizeof map_key};
        struct resource *resource = resource_find(job->resources, key);
        if (!resource && (resource = resource_add(job->resources, key, 1, 0))) {
            resource->buffers[0] =
                gpu_buffer_create(job->gpu, (size_t)TEXEL_BYTES * side * side, GPU_DEVICE);
            build.casters[build.count] = caster;
            build.maps[build.count++] = resource->buffers[0];
        }
        maps[i] = resource ? resource->buffers[0] : NULL;
        if (build.count == MAX_VIEWS / 2 || build.count >= at_once)
            build_record(job, &build);
    }
    build_record(job, &build);
}

void opacity_maps_record(struct job *job)
{
    size_t count = 0;
    for (uint32_t i = 0; i < job->caster_count; i++)
        count += job->casters[i].object->groom != NULL;
    uint32_t side = FULL_SIDE;
    while (side > LEAST_SIDE && count * side * side * TEXEL_BYTES > ALL_MAPS_BYTES)
        side /= 2;
    const struct gpu_buffer **maps = calloc(job->caster_count + 1, sizeof(struct gpu_buffer *));
    if (!maps) {
        fail_no_memory(gpu_failure(job->gpu));
        return;
    }
    for (uint32_t i = 0; i < job->placement.groom_count; i++)
        groom_maps_get(job, &job->placement.objects[i], side, maps);

    size_t map_bytes = (size_t)TEXEL_BYTES * side * side;
    struct gpu_buffer *all = scratch_buffer(job->resources, SCRATCH_OPACITY, count * map_bytes);
    uint32_t gathered = 0;
    for (uint32_t i = 0; i < job->caster_count; i++) {
        // Copies of a groom that differ only in their place share a directional light's map.
        uint32_t twin = 0;
        while (maps[twin] != maps[i])
            twin++;
        job->casters[i].slot = twin < i ? job->casters[twin].slot : gathered;
        if (maps[i] && twin == i)
            gpu_copy(job->gpu, maps[i], all, gathered++ * map_bytes, map_bytes);
    }
    job->opacity_maps = all;
    free(maps);
}
