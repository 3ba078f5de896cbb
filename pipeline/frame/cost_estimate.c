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

static struct groom_load groom_load_of(const struct object *object)
{
    const struct groom *groom = &object->asset->groom;
    struct groom_load load = {0};
    for (const bundle_record *bundle = groom->bundles;
         bundle < groom->bundles + groom->bundle_count; bundle++) {
        double segments = fmax(bundle->own_segments, object->full_segments);
        float length = object->style.kept * bundle->speed;
        load.segments += bundle->strand_count * segments;
        load.length += (double)bundle->strand_count * length *
                       style_stretch(object->style, splat(length / (float)segments))[0];
    }
    return load;
}

static double lines_work(struct groom_load load, double scale, double width, double per_pixel_drawn)
{
    return load.segments * per_segment +
           load.length * scale * (1.5 + fmin(width * scale, MAX_STRAND_PIXELS)) * per_pixel_drawn;
}

static double groom_work(const struct scene *scene, const struct object *groom,
                         struct groom_load load, const struct view *view,
                         const struct sighting *seen)
{
    // Close up, only a part of the groom is in the picture, and the rest is clipped.
    double distance = fmaxf((seen->near + seen->far) / 2, groom->radius / 2);
    double scale = view->focal * groom->scene_scale / distance;
    double diameter = 2 * groom->radius / groom->scene_scale * scale;
    double shown = fmin(4 * rect_area(seen->rect) / (diameter * diameter), 1), kept = 1;
    if (groom->groom->lod.mode == METHOD_AUTO)
        kept = auto_fraction(groom->groom->lod.lambda, splat((float)scale),
                             bounds_diagonal(&groom->shape->box), groom->strand_width,
                             (float)groom->asset->info.strand_count)[0];
    load = (struct groom_load){load.segments * kept, load.length * kept * shown};
    double taps = scene->filter.mode == METHOD_PAPER ? pow(2 * scene->filter.radius + 1, 2)
                                                     : scene->filter.radius + 4;
    return lines_work(load, scale, groom->strand_width / kept,
                      per_fragment + per_sample * (scene->samples - 1)) +
           rect_area(seen->rect) * (per_pixel + taps * per_filter_tap);
}

static double object_work(const struct scene *scene, const struct object *object,
                          const struct view *views, uint32_t shadows, uint32_t neighbours)
{
    struct groom_load load = object->groom ? groom_load_of(object) : (struct groom_load){0};
    double triangles = object->asset->triangles.index_count / 3.0 * per_triangle;
    double map_scale = MAP_SIDE * object->scene_scale / object->radius;
    double work = shadows * (MAP_SIDE * MAP_SIDE * per_map_texel + triangles +
                             lines_work(load, map_scale, object->strand_width, 2 * per_fragment));
    for (uint32_t i = 0; i < scene->view_count; i++) {
        struct sighting seen;
        view_sight(&views[i], object, &seen);
        if (!rect_area(seen.rect))
            continue;
        double shaded = rect_area(seen.rect) * (object->groom ? scene->samples + 1.0 : 1) / 2;
        work += shaded * per_lit_pixel * (1 + scene->light_count + shadows * neighbours / 2.0) +
                (object->groom ? groom_work(scene, object, load, &views[i], &seen) : triangles);
    }
    return work;
}

double scene_work(const struct scene *scene)
{
    uint32_t shadows = 0;
    for (uint32_t i = 0; i < scene->light_count; i++)
        shadows += scene->lights[i].shadows;
    double work = per_pixel * scene->width * scene->height * scene->view_count;
    struct failure failure;
    struct placement placement = {0};
    struct view *views = calloc(scene->view_count, sizeof *views);
    bool is_placed = views && placement_init(&placement, scene, &failure) &&
                     views_place(views, scene, &placement, &failure);
    for (uint32_t i = 0; is_placed && i < placement.count; i++) {
        struct object *object = &placement.objects[i];
        uint32_t neighbours = 0;
        for (struct object *other = placement.objects; other < placement.objects + placement.count;
             other++)
            neighbours +=
                glm_vec3_distance(object->center, other->center) < object->radius + other->radius;
        work += object_work(scene, object, views, shadows, neighbours);
    }
    placement_clear(&placement);
    free(views);
    return work;
}
