// Deep opacity maps: built for the whole groom, kept between frames, and gathered into one buffer.
#include "pipeline/frame/cost_estimate.h"
#include "pipeline/frame/shadow_detail.h"
#include "pipeline/passes/shadow_views.h"
#include "pipeline/passes/strands.h"

#include <stdlib.h>

static const uint32_t pack_code[] = {
#include "shaders/passes/opacity_pack.comp.words"
};

static size_t map_bytes(uint32_t side)
{
    return (size_t)OPACITY_TEXEL_BYTES * side * side;
}

// How many maps' layers there is room to sum at once.
static size_t layers_room(const struct frame_context *context, uint32_t side)
{
    const struct gpu_info *info = gpu_info(context->gpu);
    size_t room = info->memory_budget / 8;
    if (room > info->max_binding_bytes)
        room = info->max_binding_bytes;
    return room / (sizeof(uint32_t) * OPACITY_LAYERS * side * side);
}

static strand_view strand_view_of(const struct shadow_view *map, uint32_t first_pixel)
{
    const struct light_view *from = &map->view;
    float side = (float)map->side;
    bool is_parallel = glm_vec3_norm2((float *)from->w) == 0;
    strand_view view = {
        .region = {0, 0, (int32_t)map->side, (int32_t)map->side},
        .width = side,
        .height = side,
        .focal = side / 2 / from->half_side,
        .oblique = is_parallel ? 1 : sqrtf(1 + 2 * from->half_side * from->half_side),
        .near_w = from->near_w,
        .first_pixel = first_pixel,
    };
    view.has_fine_strands = is_parallel && map->strand_fraction < 1 &&
                            map->instance->strand_width / map->strand_fraction * view.focal < 1;
    view.oblique *= instance_stretch(map->instance);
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
    const struct shadow_view *shadow_maps[MAX_VIEWS];
    struct gpu_buffer *maps[MAX_VIEWS];
    uint32_t count;
};

static void build_record(struct frame_context *context, struct build *build)
{
    if (!build->count)
        return;
    const struct instance *groom = build->shadow_maps[0]->instance;
    uint32_t side = build->shadow_maps[0]->side, texels = side * side;
    size_t nearest_size = sizeof(uint32_t) * build->count * texels;
    struct strand_pass pass = {
        .groom = groom,
        .params = strand_params_of(context, groom),
        .buffers = {scratch_buffer(context->cache, SCRATCH_SHADED, nearest_size),
                    scratch_buffer(context->cache, SCRATCH_GBUFFER, nearest_size * OPACITY_LAYERS)},
    };
    strand_params *params = &pass.params;
    params->lod_mode = LOD_SHADOW;
    params->widen = true;
    params->shadow_fraction = build->shadow_maps[0]->strand_fraction;
    params->shadow_tolerance = 0.25f * params->groom_size / (float)side;
    params->view_count = build->count;
    // The maps take two passes, and each has half of the cost.
    pass.cost = build->count *
                shadow_map_cost(groom, (struct shadow_detail){side, params->shadow_fraction}) / 2;
    for (uint32_t i = 0; i < build->count; i++)
        params->views[i] = strand_view_of(build->shadow_maps[i], i * texels);

    gpu_fill(context->gpu, pass.buffers[0], 0, nearest_size, 0);
    gpu_fill(context->gpu, pass.buffers[1], 0, nearest_size * OPACITY_LAYERS, 0);
    for (pass.target = TARGET_NEAREST; pass.target <= TARGET_LAYERS; pass.target++)
        strands_record(context, &pass);
    for (uint32_t i = 0; i < build->count; i++) {
        pixel_params packed = {
            {.region = {0, 0, (int32_t)side, (int32_t)side}, .first_pixel = i * texels}};
        pixels_record(context, PIXEL_PACK,
                      &(struct gpu_dispatch){
                          .shader = GPU_SHADER(pack_code),
                          .bindings = {.uniforms = {{.data = &packed, .size = sizeof packed}},
                                       .buffers = {[BUFFER_GBUFFER] = pass.buffers[1],
                                                   [BUFFER_SAMPLES] = pass.buffers[0],
                                                   [BUFFER_OUTPUT] = build->maps[i]}},
                      });
    }
    context->shadow_maps_built += build->count;
    build->count = 0;
}

// Finds or builds the maps of one groom, and notes them in `maps`, which is indexed like the
// frame's.
static void groom_maps_get(struct frame_context *context, const struct instance *groom,
                           uint32_t largest_side, const struct gpu_buffer **maps)
{
    struct shadow_detail detail =
        shadow_detail_of(context->scene, groom, context->views, largest_side);
    uint32_t side = detail.side;
    size_t at_once = layers_room(context, side);
    struct build build = {0};
    for (uint32_t i = 0; i < context->shadow_map_count; i++) {
        struct shadow_view *map = &context->shadow_maps[i];
        if (map->instance != groom)
            continue;
        map->side = side;
        map->strand_fraction = detail.fraction;
        struct shadow_key map_key = shadow_key_of(map);
        struct resource_key key = {RESOURCE_DERIVED, &map_key, sizeof map_key, &map_key.geometry,
                                   1};
        struct resource *resource = resource_find(context->cache, key);
        if (!resource && (resource = resource_add(context->cache, key, 1, 0))) {
            resource->buffers[0] = gpu_buffer_create(context->gpu, map_bytes(side), GPU_DEVICE);
            build.shadow_maps[build.count] = map;
            build.maps[build.count++] = resource->buffers[0];
        }
        maps[i] = resource ? resource->buffers[0] : NULL;
        if (build.count == MAX_VIEWS / 2 || build.count >= at_once)
            build_record(context, &build);
    }
    build_record(context, &build);
}

void opacity_maps_record(struct frame_context *context)
{
    size_t count = 0;
    for (uint32_t i = 0; i < context->shadow_map_count; i++)
        count += context->shadow_maps[i].instance->groom != NULL;
    uint32_t side = shadow_side_limit(count);
    while (side > OPACITY_FULL_SIDE && layers_room(context, side) == 0)
        side /= 2;
    const struct gpu_buffer **maps =
        calloc(context->shadow_map_count + 1, sizeof(struct gpu_buffer *));
    if (!maps) {
        fail_no_memory(gpu_failure(context->gpu));
        return;
    }
    for (uint32_t i = 0; i < context->instances.groom_count; i++)
        groom_maps_get(context, &context->instances.all[i], side, maps);

    size_t all_bytes = 0;
    for (uint32_t i = 0; i < context->shadow_map_count; i++)
        all_bytes += maps[i] ? map_bytes(context->shadow_maps[i].side) : 0;
    struct gpu_buffer *all = scratch_buffer(context->cache, SCRATCH_OPACITY, all_bytes);
    uint32_t gathered = 0;
    for (uint32_t i = 0; i < context->shadow_map_count; i++) {
        // Copies of a groom that differ only in their place share a directional light's map.
        uint32_t twin = 0;
        while (maps[twin] != maps[i])
            twin++;
        struct shadow_view *map = &context->shadow_maps[i];
        map->first_texel = twin < i ? context->shadow_maps[twin].first_texel : gathered;
        if (!maps[i] || twin < i)
            continue;
        gpu_copy(context->gpu, maps[i], all, (size_t)OPACITY_TEXEL_BYTES * gathered,
                 map_bytes(map->side));
        gathered += map->side * map->side;
    }
    context->opacity_maps = all;
    free(maps);
}
