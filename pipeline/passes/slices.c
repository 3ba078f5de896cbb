#include "pipeline/passes/slices.h"

#include "pipeline/frame/cost_estimate.h"
#include "pipeline/passes/rasterizer.h"

// Few instances stand so close together that more than this many shadow each other.
enum { LIKELY_NEIGHBOURS = 4 };

// A pause leaves the device idle. A GPU is through a slice so soon that a pause after each would
// take much of its time.
enum { GPU_SLICES_A_TURN = 4 };

uint32_t slice_parts(const struct frame_context *context, double cost, uint32_t most)
{
    return (uint32_t)fmax(fmin(ceil(cost / context->slicing.cost), most), 1);
}

static void slice_end(struct frame_context *context)
{
    struct slicing *slicing = &context->slicing;
    slicing->spent = 0;
    uint32_t turn = gpu_info(context->gpu)->is_cpu ? 1 : GPU_SLICES_A_TURN;
    if (!gpu_submit(context->gpu) || !slicing->pause || ++slicing->ended < turn ||
        !gpu_wait(context->gpu))
        return;
    slicing->ended = 0;
    enum stage stage = gpu_hand_over(context->gpu, slicing->stage_ms);
    uint32_t bit = device_cache_pause_frame(context->cache);
    bool goes_on = slicing->pause(slicing->pause_context);
    device_cache_resume_frame(context->cache, bit);
    gpu_time(context->gpu, stage);
    if (!goes_on)
        fail(gpu_failure(context->gpu), FAILURE_INTERNAL, "the drawing was cancelled");
}

bool slice_spend(struct frame_context *context, double cost)
{
    struct slicing *slicing = &context->slicing;
    if (slicing->spent > 0 && slicing->spent + cost > slicing->cost)
        slice_end(context);
    slicing->spent += cost;
    return !gpu_failed(context->gpu);
}

double frame_shading_cost(const struct frame_context *context, bool is_hair)
{
    double maps = fmin(context->shadow_map_count, LIKELY_NEIGHBOURS * context->light_count);
    return shading_cost(context->scene, is_hair, maps);
}

void mesh_bands_record(struct frame_context *context, const struct batch *batch,
                       const struct tile *tile, struct rect covered,
                       const struct blend_order *order)
{
    double triangles = 0, pixels = rect_area(covered) * frame_shading_cost(context, false);
    for (uint32_t i = context->instances.groom_count; i < context->instances.count; i++) {
        triangles += triangles_cost(&context->instances.all[i]);
        pixels += blended_layers(&context->instances.all[i]) * rect_area(covered) *
                  frame_shading_cost(context, false);
    }
    // Every band transforms all the triangles again, so a band's pixels should cost no less.
    double most = fmin(rect_height(covered), pixels / fmax(triangles, PIXEL_COST));
    int32_t bands = (int32_t)slice_parts(context, pixels, (uint32_t)most);
    // Bands begin on even rows, so that derivatives do not depend on how a view is divided.
    int32_t first = covered.top & ~1,
            rows = ((covered.bottom - first + bands - 1) / bands + 1) & ~1;
    for (int32_t top = first;
         top < covered.bottom && slice_spend(context, triangles + pixels / bands); top += rows)
        context->rasterizer->mesh_tile(
            context, batch, tile,
            rect_intersect(covered, (struct rect){covered.left, top, covered.right, top + rows}),
            order);
}
