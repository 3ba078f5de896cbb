#include "pipeline/builtin/builtin.h"

#include "pipeline/builtin/bust.h"
#include "pipeline/builtin/haircut.h"
#include "pipeline/builtin/looks.h"
#include "pipeline/builtin/sky.h"

#include <string.h>

#define BUST_ID "builtin.bust"

#define GROOM(name)                                                                                \
    {                                                                                              \
        .id = "builtin." #name, .kind = ASSET_HAIR_MESH, .style = &look_##name.style,              \
        .material = &look_##name.material, .mesh = BUST_ID, .haircut = &haircut_##name             \
    }

static const struct builtin builtins[] = {
    GROOM(straight),
    GROOM(wavy),
    GROOM(curly),
    GROOM(afro),
    GROOM(bob),
    GROOM(ponytail),
    GROOM(buzz),
    GROOM(beard),
    {.id = BUST_ID, .kind = ASSET_MESH},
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

struct asset *builtin_create_groom(const struct builtin *builtin, uint32_t strand_count,
                                   struct failure *failure)
{
    if (!builtin->haircut) {
        fail(failure, FAILURE_INVALID, "%s is not a groom", builtin->id);
        return NULL;
    }
    struct hair_mesh mesh;
    if (!haircut_grow(builtin->haircut, &mesh, failure))
        return NULL;
    mesh.strand_count = strand_count;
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
