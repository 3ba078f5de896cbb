#include "pipeline/formats/curves/export_groups.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// The number keeps apart names that differ only in what an identifier cannot hold.
static void object_name(struct export_group *group)
{
    bool starts_well = isalpha((unsigned char)group->name[0]);
    snprintf(group->object, sizeof group->object, "%s%s_%u", starts_well ? "" : "hair", group->name,
             group->id);
    for (char *at = group->object; *at; at++)
        if (!isalnum((unsigned char)*at))
            *at = '_';
}

static void group_measure(const struct strands *strands, struct export_group *group)
{
    for (int c = 0; c < 3; c++) {
        group->bounds[0][c] = INFINITY;
        group->bounds[1][c] = -INFINITY;
    }
    for (uint32_t i = 0; i < group->strand_count; i++) {
        const uint32_t *range = strands->offsets + group->strands[i];
        group->point_count += range[1] - range[0];
        for (uint32_t point = range[0]; point < range[1]; point++)
            for (int c = 0; c < 3; c++) {
                group->bounds[0][c] = fminf(group->bounds[0][c], strands->points[point][c]);
                group->bounds[1][c] = fmaxf(group->bounds[1][c], strands->points[point][c]);
            }
    }
}

static uint32_t group_of(const struct strands *strands, uint32_t strand)
{
    return strands->groups ? strands->groups[strand] : 0;
}

bool export_groups_make(const struct strands *strands, struct export_groups *out)
{
    uint32_t count = strands->groups ? strands->group_count : 1;
    struct export_group *groups = calloc(count, sizeof *groups);
    *out = (struct export_groups){.groups = groups,
                                  .order = calloc(strands->count, sizeof *out->order)};
    if (!groups || !out->order)
        return false;
    for (uint32_t i = 0; i < strands->count; i++)
        groups[group_of(strands, i)].strand_count++;
    for (uint32_t id = 0, first = 0; id < count; id++) {
        groups[id].strands = out->order + first;
        first += groups[id].strand_count;
        groups[id].strand_count = 0;
    }
    for (uint32_t i = 0; i < strands->count; i++) {
        struct export_group *group = &groups[group_of(strands, i)];
        out->order[group->strands - out->order + group->strand_count++] = i;
    }
    for (uint32_t id = 0; id < count; id++) {
        if (!groups[id].strand_count)
            continue;
        struct export_group *group = &groups[out->count++];
        *group = groups[id];
        group->id = id;
        group->name = strands->groups ? name_at(&strands->names, strands->group_names[id]) : "";
        object_name(group);
        group_measure(strands, group);
    }
    return true;
}

void export_groups_clear(struct export_groups *groups)
{
    free(groups->groups);
    free(groups->order);
    *groups = (struct export_groups){0};
}
