// Numbers the groups of a groom in the order in which their names first come.
#ifndef GROOMD_PIPELINE_FORMATS_GROUP_TABLE_H
#define GROOMD_PIPELINE_FORMATS_GROUP_TABLE_H

#include "pipeline/formats/importer.h"

// Zeroed is empty.
struct group_table {
    struct name_table names;
    struct bytes name_offsets; // a uint32_t for each group
    uint16_t *slots;           // open addressing: a group plus 1, or 0
};

// Finds or adds the group with this name, which must be printable. When the table is full, the last
// group takes all further names, with a warning.
bool group_table_find(struct group_table *table, struct reading *reading, const char *name,
                      uint16_t *group);
// Moves the names to the strands.
void group_table_hand_over(struct group_table *table, struct strands *strands);
void group_table_clear(struct group_table *table);

#endif
