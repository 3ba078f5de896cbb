#include "pipeline/frame/shadow_detail.h"

#include "pipeline/base/bounds.h"

enum { LEAST_SIDE = 16, LEAST_AUTO_SIDE = 64, CLOSE_UP_SIDE = 1024, ALL_MAPS_BYTES = 32 << 20 };
// A texel wider than this blurs the shadows of single strands, which a close-up would show.
static const float widest_texel_in_pixels = 4;
// A map gets this many strands for each texel of its side, and more where fewer would have to be
// widened past a part of a texel.
static const float strands_a_row = 48, widest_in_texels = 0.4f;
static const float draft_strands = 8000;

// The length of the groom's diagonal in the view that shows it largest.
static float pixels_across(const struct scene *scene, const struct instance *groom,
                           const struct view *views)
{
    float most = 0, size = bounds_diagonal(&groom->space->box) * groom->scene_scale;
    for (const struct view *view = views; view < views + scene->view_count; view++)
        most = fmaxf(most, size * view->focal /
                               glm_vec3_distance((float *)groom->center, (float *)view->eye));
    return most;
}

uint32_t shadow_side_limit(size_t count)
{
    uint32_t side = CLOSE_UP_SIDE;
    while (side > LEAST_SIDE && count * side * side * OPACITY_TEXEL_BYTES > ALL_MAPS_BYTES)
        side /= 2;
    return side;
}

struct shadow_detail shadow_detail_of(const struct scene *scene, const struct instance *groom,
                                      const struct view *views, uint32_t largest_side)
{
    const struct lod_settings *lod = &groom->groom->lod;
    float strands = (float)groom->asset->info.strand_count;
    struct shadow_detail detail = SHADOW_DETAIL_FULL;
    if (detail.side > largest_side)
        detail.side = largest_side;
    if (lod->mode == METHOD_AUTO) {
        float quality = lod->lambda / lod_default.lambda;
        float pixels = quality * pixels_across(scene, groom, views);
        while (detail.side > LEAST_AUTO_SIDE && (float)detail.side > pixels)
            detail.side /= 2;
        while (!scene->draft_shadows && detail.side < largest_side &&
               widest_texel_in_pixels * (float)detail.side < pixels)
            detail.side *= 2;
        float texel = bounds_diagonal(&groom->space->box) / (float)detail.side;
        float needed = fmaxf(strands_a_row * (float)detail.side / strands,
                             groom->strand_width / (widest_in_texels * texel));
        detail.fraction = fminf(quality * needed, 1);
    }
    if (scene->draft_shadows)
        detail.fraction = fminf(detail.fraction, draft_strands / strands);
    return detail;
}
