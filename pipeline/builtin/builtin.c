#include "pipeline/builtin/builtin.h"

#include "pipeline/base/bounds.h"
#include "pipeline/builtin/bust.h"
#include "pipeline/builtin/haircut.h"
#include "pipeline/builtin/looks.h"
#include "pipeline/builtin/sky.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define GROOM_FIELDS(name, look)                                                                   \
    .id = "builtin." #name, .kind = ASSET_HAIR_MESH, .style = &(look).style,                       \
    .material = &(look).material, .mesh = BUILTIN_BUST_ID, .haircut = &haircut_##name
#define GROOM(name) GROOM_FIELDS(name, look_##name)

static const struct builtin builtins[] = {
    {GROOM(straight)},
    {GROOM(wavy)},
    {GROOM(curly)},
    {GROOM(afro)},
    {GROOM(bob)},
    {GROOM(ponytail), .is_tied = true},
    {GROOM(buzz)},
    {GROOM(beard)},
    {GROOM(fringe)},
    {GROOM(bun), .is_tied = true},
    {GROOM(braids), .is_tied = true},
    {GROOM(locs)},
    {GROOM(pixie)},
    {GROOM(sidepart)},
    {GROOM(quiff)},
    {GROOM_FIELDS(fullbeard, look_whiskers)},
    {GROOM_FIELDS(goatee, look_whiskers)},
    {GROOM_FIELDS(moustache, look_whiskers)},
    {GROOM_FIELDS(stubble, look_bristles)},
    {GROOM_FIELDS(eyebrows, look_bristles)},
    {.id = BUILTIN_BUST_ID, .kind = ASSET_MESH},
    {.id = "builtin.studio", .kind = ASSET_ENVIRONMENT, .sky = &sky_studio},
    {.id = "builtin.daylight", .kind = ASSET_ENVIRONMENT, .sky = &sky_daylight},
    {.id = "builtin.sunset", .kind = ASSET_ENVIRONMENT, .sky = &sky_sunset},
};

const struct builtin *builtin_at(size_t index)
{
    return index < COUNT_OF(builtins) ? &builtins[index] : NULL;
}

const struct builtin *builtin_find(const char *id)
{
    for (size_t i = 0; i < COUNT_OF(builtins); i++)
        if (strcmp(builtins[i].id, id) == 0)
            return &builtins[i];
    return NULL;
}

static void guides_describe(struct builtin_guides *guides, const struct haircut *haircut)
{
    const struct hair_mesh *source = &guides->source;
    guides->info = (struct asset_info){
        .kind = ASSET_HAIR_MESH,
        .bounds = BOUNDS_EMPTY,
        .strand_count = source->strand_count,
        .bundle_count = source->bundle_count,
        .metre = 1,
        .strand_width = haircut->strand_width,
        .hair_mesh = source,
    };
    for (size_t i = 0; i < (size_t)source->guide_count * source->layer_count; i++)
        bounds_add(&guides->info.bounds, source->points[i]);
}

const struct builtin_guides *builtin_guides(const struct builtin *builtin, struct failure *failure)
{
    static struct builtin_guides *_Atomic grown[COUNT_OF(builtins)];
    if (!builtin->haircut) {
        fail(failure, FAILURE_INVALID, "%s is not a groom", builtin->id);
        return NULL;
    }
    struct builtin_guides *known = atomic_load(&grown[builtin - builtins]);
    if (known)
        return known;
    struct builtin_guides *guides = malloc(sizeof *guides);
    if (!guides) {
        fail_no_memory(failure);
        return NULL;
    }
    if (!haircut_grow(builtin->haircut, &guides->source, &guides->held_layers, failure)) {
        free(guides);
        return NULL;
    }
    guides_describe(guides, builtin->haircut);
    if (atomic_compare_exchange_strong(&grown[builtin - builtins], &known, guides))
        return guides;
    // Another thread grew the same guides first.
    hair_mesh_clear(&guides->source);
    free(guides->held_layers);
    free(guides);
    return known;
}

static void *array_copy(const void *array, size_t count, size_t size)
{
    void *copy = malloc(count * size);
    return copy ? memcpy(copy, array, count * size) : NULL;
}

struct asset *builtin_create_groom(const struct builtin *builtin, uint32_t strand_count,
                                   struct failure *failure)
{
    const struct builtin_guides *guides = builtin_guides(builtin, failure);
    if (!guides)
        return NULL;
    struct hair_mesh mesh = guides->source;
    mesh.strand_count = strand_count;
    mesh.points = array_copy(mesh.points, mesh.guide_count, mesh.layer_count * sizeof *mesh.points);
    mesh.densities = array_copy(mesh.densities, mesh.guide_count, sizeof *mesh.densities);
    mesh.bundles = array_copy(mesh.bundles, mesh.bundle_count, sizeof *mesh.bundles);
    if (!mesh.points || !mesh.densities || !mesh.bundles) {
        hair_mesh_clear(&mesh);
        fail_no_memory(failure);
        return NULL;
    }
    struct groom_params params = {
        .metre = 1, .strand_width = builtin->haircut->strand_width, .style = builtin->style};
    return asset_from_hair_mesh(&mesh, &params, failure);
}

struct asset *builtin_create(const struct builtin *builtin, struct failure *failure)
{
    if (builtin->haircut)
        return builtin_create_groom(builtin, builtin->haircut->strand_count, failure);
    if (builtin->sky) {
        struct radiance_map map;
        return sky_generate(builtin->sky, &map, failure) ? asset_from_radiance(&map, failure)
                                                         : NULL;
    }
    struct triangles bust;
    return bust_generate(&bust, failure) ? asset_from_triangles(&bust, failure) : NULL;
}
