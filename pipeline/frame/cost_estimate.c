// What a scene costs, from figures measured with the native rasterizer on two cores.
#include "pipeline/frame/cost_estimate.h"

#include "pipeline/base/bounds.h"
#include "pipeline/frame/lights.h"
#include "shaders/shared/style_bounds.h"

#include <stdlib.h>

// Seconds for each.
static const double per_fragment = 4e-9, per_sample = 2e-9, per_triangle = 2e-8,
                    per_lit_pixel = 1.5e-8, per_filter_tap = 2e-9, per_map_texel = 4e-8;
enum { MAPS_OF_A_CUBE = 3 };

struct groom_load {
    double segments, length; // of all its strands
    double width; // the mean of each bundle's greatest, as a multiple of the strand width
};

static struct groom_load groom_load_of(const struct instance *instance)
{
    const struct groom *groom = &instance->geometry->groom;
    struct groom_load load = {0};
    if (!instance->groom)
        return load;
    for (const bundle_record *bundle = groom->bundles;
         bundle < groom->bundles + groom->bundle_count; bundle++) {
        double segments = fmax(bundle->own_segments, instance->full_segments);
        float length = instance->style.kept * bundle->speed;
        load.segments += bundle->strand_count * segments;
        double drawn = (double)bundle->strand_count * length *
                       style_stretch(instance->style, splat(length / (float)segments))[0];
        load.length += drawn;
        load.width += (bundle->thickest - load.width) * drawn / fmax(load.length, 1e-30);
    }
    return load;
}

static double lines_cost(struct groom_load load, double scale, double width, double per_pixel_drawn)
{
    return load.segments * SEGMENT_COST +
           load.length * scale * (1.5 + fmin(width * load.width * scale, MAX_STRAND_PIXELS)) *
               per_pixel_drawn;
}

static double visible_strands_cost(const struct scene *scene, const struct instance *groom,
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
    load = (struct groom_load){load.segments * kept, load.length * kept * shown, load.width};
    return lines_cost(load, scale, groom->strand_width / kept,
                      per_fragment + per_sample * (scene->samples - 1));
}

double strands_cost(const struct scene *scene, const struct instance *groom,
                    const struct view *view, struct rect region)
{
    struct projection seen;
    view_project(view, groom, &seen);
    if (!rect_area(seen.rect))
        return 0;
    // A tile in the middle of the hair holds more than its share.
    double share =
        fmin(2.0 * rect_area(rect_intersect(seen.rect, region)) / rect_area(seen.rect), 1);
    return share * visible_strands_cost(scene, groom, groom_load_of(groom), view, &seen);
}

double triangles_cost(const struct instance *mesh)
{
    return mesh->asset->triangles.index_count / 3.0 * per_triangle;
}

// The space of a mesh has a radius of 1, and half of an area shows from an average direction.
double blended_layers(const struct instance *instance)
{
    return instance->geometry->mesh.blended_area / 2 / M_PI;
}

static double map_cost(const struct instance *instance, struct groom_load load,
                       struct shadow_detail detail)
{
    double side = detail.side, scale = side * instance->scene_scale / instance->radius;
    load.segments *= detail.fraction;
    load.length *= detail.fraction;
    return side * side * per_map_texel + triangles_cost(instance) +
           lines_cost(load, scale, instance->strand_width / detail.fraction, 2 * per_fragment);
}

double shadow_map_cost(const struct instance *instance, struct shadow_detail detail)
{
    return map_cost(instance, groom_load_of(instance), detail);
}

double shading_cost(const struct scene *scene, bool is_hair, double shadow_maps)
{
    double layers = is_hair ? scene->samples + 1.0 : 1;
    struct light lights[MAX_LIGHTS];
    return layers / 2 * per_lit_pixel * (1 + lights_list(scene, lights) + shadow_maps / 2);
}

double filter_cost(const struct scene *scene)
{
    double taps = scene->filter.mode == METHOD_PAPER ? pow(2 * scene->filter.radius + 1, 2)
                                                     : scene->filter.radius + 4;
    return PIXEL_COST + taps * per_filter_tap;
}

// A point light near or inside an instance needs the six faces of a cube. Most strands fall in one
// or two of them, at a larger scale than in a map that is fitted from outside.
static double maps_count(const struct scene *scene, const struct instances *instances,
                         const struct instance *instance)
{
    double count = 0;
    struct light lights[MAX_LIGHTS];
    const struct light *end = lights + lights_list(scene, lights);
    for (const struct light *light = lights; light < end; light++) {
        vec3 position;
        to_scene_space(instances, light->vector, position);
        bool is_near =
            light->kind == LIGHT_POINT &&
            glm_vec3_distance(position, (float *)instance->center) < 1.5f * instance->radius;
        count += !light->shadows ? 0 : is_near ? MAPS_OF_A_CUBE : 1;
    }
    return count;
}

static double instance_cost(const struct scene *scene, const struct instance *instance,
                            const struct view *views, double own_maps, double maps_received)
{
    struct groom_load load = groom_load_of(instance);
    struct shadow_detail detail =
        instance->groom
            ? shadow_detail_of(scene, instance, views, shadow_side_limit((size_t)own_maps))
            : SHADOW_DETAIL_FULL;
    double cost = own_maps * map_cost(instance, load, detail);
    for (uint32_t i = 0; i < scene->view_count; i++) {
        struct projection seen;
        view_project(&views[i], instance, &seen);
        double area = rect_area(seen.rect);
        if (area == 0)
            continue;
        cost += area * (1 + blended_layers(instance)) *
                shading_cost(scene, instance->groom, maps_received);
        cost += instance->groom ? visible_strands_cost(scene, instance, load, &views[i], &seen) +
                                      area * filter_cost(scene)
                                : triangles_cost(instance);
    }
    return cost;
}

double scene_cost(const struct scene *scene)
{
    struct light lights[MAX_LIGHTS];
    uint32_t shadows = 0;
    for (uint32_t i = 0, count = lights_list(scene, lights); i < count; i++)
        shadows += lights[i].shadows;
    double cost = PIXEL_COST * scene->width * scene->height * scene->view_count;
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
        cost += instance_cost(scene, instance, views, maps_count(scene, &instances, instance),
                              (double)shadows * neighbours);
    }
    instances_clear(&instances);
    free(views);
    return cost;
}
