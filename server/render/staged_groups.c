#include "server/render/staged_groups.h"

#include "pipeline/authoring/groups.h"

#include <string.h>

struct subset_inputs {
    const struct asset_info *groom;
    bool hidden[GROOM_MAX_GROUPS];
};

static void subset_free(void *asset)
{
    asset_release(asset);
}

static bool subset_make(void *context, struct derived_value *value, struct problem *problem)
{
    const struct subset_inputs *inputs = context;
    struct failure failure;
    struct asset *asset = groom_without_groups(inputs->groom, inputs->hidden, &failure);
    if (!asset)
        return problem_from_failure(problem, &failure);
    *value = (struct derived_value){asset, asset_info(asset)->host_bytes, subset_free};
    return true;
}

bool groom_groups_stage(struct staging *staging, struct scene_request *request, uint32_t index,
                        struct problem *problem)
{
    const struct wearing *wearing = &request->wearings[index];
    struct scene_groom *groom = &request->grooms[index];
    const struct strands *strands = asset_info(groom->asset)->strands;
    if (!strands || !wearing->groups.hide[0])
        return true;
    struct subset_inputs inputs = {.groom = asset_info(groom->asset)};
    for (uint32_t i = 0; i < strands->group_count; i++)
        inputs.hidden[i] = group_matches(strands, i, wearing->groups.hide) &&
                           !group_matches(strands, i, wearing->groups.show);
    if (!memchr(inputs.hidden, true, strands->group_count))
        return true;

    const struct record *record = &request->uses[index].record;
    struct hasher hasher = derived_key_start("groups", record);
    hasher_add_text(&hasher, staging->grooms[index].key.text);
    hasher_add(&hasher, inputs.hidden, strands->group_count);
    struct recipe recipe = {hasher_finish(&hasher), {record->id}, subset_make, &inputs};
    struct asset *subset = holder_get(&staging->holder, &recipe, problem);
    if (!subset) {
        if (problem->code == PROBLEM_INVALID_VALUE)
            snprintf(problem->pointer, sizeof problem->pointer, "/grooms/%u/hide", index);
        return false;
    }
    staging->grooms[index].key = recipe.key;
    groom->asset = subset;
    // The scene's width is the mean of the whole groom.
    groom->strand_width = wearing->strand_width * asset_info(subset)->strand_width /
                          asset_info(wearing->source)->strand_width;
    return true;
}
