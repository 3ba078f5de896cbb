// What the writers of scene files share. Each writes one object for each group of strands.
#ifndef GROOMD_PIPELINE_FORMATS_CURVES_EXPORT_GROUPS_H
#define GROOMD_PIPELINE_FORMATS_CURVES_EXPORT_GROUPS_H

#include "pipeline/formats/export.h"

struct export_group {
    uint32_t id;
    const char *name;                 // empty if it has none
    char object[NAME_MAX_BYTES + 16]; // an ASCII identifier that no other group has
    const uint32_t *strands;
    uint32_t strand_count, point_count;
    float bounds[2][3];
};

struct export_groups {
    uint32_t count;
    struct export_group *groups; // none is empty
    uint32_t *order;             // the owner of their strands
};

// Returns false when memory runs out. Clear `out` in any case.
bool export_groups_make(const struct strands *strands, struct export_groups *out);
void export_groups_clear(struct export_groups *groups);

#endif
