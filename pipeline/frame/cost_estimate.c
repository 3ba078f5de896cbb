// What a scene costs, from figures measured with the native rasterizer on two cores.
#include "pipeline/base/bounds.h"
#include "pipeline/frame/view.h"
#include "shaders/shared/style_bounds.h"

#include <stdlib.h>

// Seconds for each.
static const double per_segment = 1.2e-8, per_fragment = 4e-9, per_sample = 2e-9,
                    per_triangle = 2e-8, per_pixel = 1e-8, per_lit_pixel = 1.5e-8,
                    per_filter_tap = 2e-9, per_map_texel = 4e-8;
enum { MAP_SIDE = 256 };

struct groom_load {
    double segments, length; // of all its strands
};

static struct groom_load groom_load_of(const struct instance *instance)
{
    const struct groom *groom = &instance->geometry->groom;
    struct groom_load load = {0};
    for (const bundle_record *bundle = groom->bundles;
         bundle < groom->bundles + groom->bundle_count; bundle++) {
        double segments = fmax(bundle->own_segments, instance->full_segments);
        float length = instance->style.kept * bundle->speed;
        load.segments += bundle->strand_count * segments;
        load.length += (double)bundle->strand_count * length *
                       style_stretch(instance->style, splat(length / (float)segments))[0];
    }
    return load;
}

static double lines_cost(struct groom_load load, double scale, double width, double per_pixel_drawn)
{
    return load.segments * per_segment +
           load.length * scale * (1.5 + fmin(width * scale, MAX_STRAND_PIXELS)) * per_pixel_drawn;
}

static double groom_cost(const struct scene *scene, const struct instance *groom,
                         struct groom_load load, const struct view *view,
                         const struct projection *seen)
{
    // Close up, only a part of the groom is in the picture, and the rest is clipped.
    double distance = fmaxf((seen->near + seen->far) / 2, groom->radius / 2);
    double scale = view->focal * groom->scene_scale / distance;
    double diameter = 2 * groom->radius / groom->scene_scale * scale;
    double shown = fmin(4 * rect_area(seen->rect) / (diameter * diameter), 1), kept = 1;
    if (groom->groom->lod.mode == METHOD_AUTO)
        kept = auto_fraction(groom->groom->lod.lambda, splat((float)scale),
                             bounds_diagonal(&groom->space->box), groom->strand_width,
                             (float)groom->asset->info.strand_count)[0];
    load = (struct groom_load){load.segments * kept, load.length * kept * shown};
    double taps = scene->filter.mode == METHOD_PAPER ? pow(2 * scene->filter.radius + 1, 2)
                                                     : scene->filter.radius + 4;
    return lines_cost(load, scale, groom->strand_width / kept,
                      per_fragment + per_sample * (scene->samples - 1)) +
           rect_area(seen->rect) * (per_pixel + taps * per_filter_tap);
}

static double object_cost(const struct scene *scene, const struct instance *instance,
                          const struct view *views, uint32_t shadows, uint32_t neighbours)
{
    struct groom_load load = instance->groom ? groom_load_of(instance) : (struct groom_load){0};
    double triangles = instance->asset->triangles.index_count / 3.0 * per_triangle;
    double map_scale = MAP_SIDE * instance->scene_scale / instance->radius;
    double cost = shadows * (MAP_SIDE * MAP_SIDE * per_map_texel + triangles +
                             lines_cost(load, map_scale, instance->strand_width, 2 * per_fragment));
    for (uint32_t i = 0; i < scene->view_count; i++) {
        struct projection seen;
        view_project(&views[i], instance, &seen);
        if (!rect_area(seen.rect))
            continue;
        double shaded = rect_area(seen.rect) * (instance->groom ? scene->samples + 1.0 : 1) / 2;
        cost += shaded * per_lit_pixel * (1 + scene->light_count + shadows * neighbours / 2.0) +
                (instance->groom ? groom_cost(scene, instance, load, &views[i], &seen) : triangles);
    }
    return cost;
}

double scene_cost(const struct scene *scene)
{
    uint32_t shadows = 0;
    for (uint32_t i = 0; i < scene->light_count; i++)
        shadows += scene->lights[i].shadows;
    double cost = per_pixel * scene->width * scene->height * scene->view_count;
    struct failure failure;
    struct instances instances = {0};
    struct view *views = calloc(scene->view_count, sizeof *views);
    bool is_placed = views && instances_init(&instances, scene, &failure) &&
                     views_place(views, scene, &instances, &failure);
    for (uint32_t i = 0; is_placed && i < instances.count; i++) {
        struct instance *instance = &instances.all[i];
        uint32_t neighbours = 0;
        for (struct instance *other = instances.all; other < instances.all + instances.count;
             other++)
            neighbours += glm_vec3_distance(instance->center, other->center) <
                          instance->radius + other->radius;
        cost += object_cost(scene, instance, views, shadows, neighbours);
    }
    instances_clear(&instances);
    free(views);
    return cost;
}
