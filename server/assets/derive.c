#include "server/assets/derive.h"

#include "pipeline/authoring/groom_size.h"
#include "pipeline/authoring/grow.h"
#include "pipeline/builtin/builtin.h"
#include "server/assets/avatar.h"
#include "server/assets/upload_warnings.h"

#include <stdlib.h>
#include <string.h>

// Heads and haircuts vary, so a guess from the roots stands unless it is wrong by this factor.
static const float scale_tolerance = 1.5f;

// A groom's default head. `asset` is NULL if it has none, or if that has just been deleted.
struct default_head {
    struct asset *asset;
    struct head head;
    struct mesh_settings settings;
};

// What a record cannot hold is left to the renderer's choice.
static float size_or_zero(float size)
{
    return size >= 1e-9f && size <= 1e9f ? size : 0;
}

static bool default_head_load(struct catalog *catalog, const char *id, struct default_head *out,
                              struct problem *problem)
{
    *out = (struct default_head){0};
    if (!id[0])
        return true;
    struct record record;
    struct problem missing = {0};
    out->asset = catalog_fetch(catalog, COLLECTION_MESHES, id, &record, &missing);
    if (!out->asset)
        return true;
    struct holder holder = {.cache = catalog->derived};
    const struct head *head =
        avatar_head(&holder, &record, asset_info(out->asset)->triangles, problem);
    if (head)
        out->head = *head;
    // The mannequin is modelled in metres, which is better than any estimate.
    if (strcmp(id, BUILTIN_BUST_ID) == 0)
        out->head.units_per_metre = 1;
    out->settings = record.avatar;
    holder_clear(&holder);
    return head;
}

// Fills in the scale and the width where the renderer's own choice would be wrong. Returns false
// if the groom is not at the head, which then says nothing about it.
static bool sizes_take_from_head(const struct head *head, const struct strands *strands,
                                 const struct groom_size *size, uint32_t strand_count,
                                 struct groom_settings *settings)
{
    if (head->found_by == HEAD_NONE ||
        !groom_is_at_head(strands, head_space(head).origin.raw, head->units_per_metre))
        return false;
    bool is_given = settings->metre > 0;
    float metre = is_given ? settings->metre : head->units_per_metre;
    bool is_partial = groom_size_is_partial(size, metre);
    if (is_partial || fabsf(logf(size->guessed_metre / metre)) > logf(scale_tolerance))
        settings->metre = size_or_zero(metre);
    if (is_partial && !(settings->strand_width > 0))
        settings->strand_width = size_or_zero(groom_size_strand_width(size, metre, strand_count));
    return true;
}

static bool guides_grow(const struct default_head *head, uint32_t strand_count,
                        struct payload *payload, struct record *record, struct problem *problem)
{
    const struct triangles *mesh = head->asset ? asset_info(head->asset)->triangles : NULL;
    bool *own_hair = mesh ? mesh_hair_flags(&head->settings, mesh) : NULL;
    if (mesh && !own_hair)
        return problem_no_memory(problem);
    struct failure failure = {0};
    bool ok = grow_hair_mesh(&payload->strands, (struct grow_head){mesh, own_hair}, strand_count,
                             &payload->hair_mesh, &failure);
    free(own_hair);
    if (!ok)
        return problem_from_failure(problem, &failure);
    warn_if_colors_are_lost(record, &payload->strands);
    strands_clear(&payload->strands);
    payload->kind = ASSET_HAIR_MESH;
    return true;
}

bool groom_derive(struct catalog *catalog, uint32_t grown_strands, struct payload *payload,
                  struct record *record, struct problem *problem)
{
    struct groom_settings *settings = &record->settings;
    const struct strands *strands = &payload->strands;
    struct default_head head;
    bool ok = default_head_load(catalog, settings->mesh, &head, problem);
    struct groom_size size = groom_size_measure(strands);
    bool is_at_head =
        ok && sizes_take_from_head(&head.head, strands, &size,
                                   grown_strands ? grown_strands : strands->count, settings);
    float metre = settings->metre > 0 ? settings->metre : size.guessed_metre;
    if (ok && grown_strands) {
        if (!is_at_head && !(settings->strand_width > 0))
            settings->strand_width =
                size_or_zero(groom_size_fur_width(&size, metre, grown_strands));
        settings->style = grow_suggest_style(size.length / metre);
        ok = guides_grow(&head, grown_strands, payload, record, problem);
    } else if (!is_at_head || !groom_size_is_facial(&size, metre)) {
        warn_if_few_strands(record, strands);
    }
    asset_release(head.asset);
    return ok;
}

bool groom_suit_new_head(struct catalog *catalog, const struct record *base,
                         struct groom_settings *settings, struct problem *problem)
{
    if (base->kind != ASSET_STRANDS || !settings->mesh[0])
        return true;
    struct default_head head;
    struct asset *groom = default_head_load(catalog, settings->mesh, &head, problem)
                              ? catalog_load(catalog, base, problem)
                              : NULL;
    if (groom) {
        const struct strands *strands = asset_info(groom)->strands;
        struct groom_size size = groom_size_measure(strands);
        sizes_take_from_head(&head.head, strands, &size, strands->count, settings);
    }
    bool ok = groom != NULL;
    asset_release(groom);
    asset_release(head.asset);
    return ok;
}
