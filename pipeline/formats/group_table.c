#include "pipeline/formats/group_table.h"

#include <stdlib.h>
#include <string.h>

enum { SLOT_COUNT = 2 * GROOM_MAX_GROUPS };

static uint16_t *slot_find(const struct group_table *table, const char *name)
{
    const uint32_t *offsets = (const uint32_t *)table->name_offsets.data;
    uint32_t hash = 2166136261U; // FNV-1a
    for (const char *at = name; *at; at++)
        hash = (hash ^ (uint8_t)*at) * 16777619U;
    for (;; hash++) {
        uint16_t *slot = &table->slots[hash % SLOT_COUNT];
        if (!*slot || strcmp(name_at(&table->names, offsets[*slot - 1]), name) == 0)
            return slot;
    }
}

bool group_table_find(struct group_table *table, struct reading *reading, const char *name,
                      uint16_t *group)
{
    if (!table->slots)
        table->slots = calloc(SLOT_COUNT, sizeof *table->slots);
    if (!table->slots)
        return fail_no_memory(reading->failure);
    size_t count = table->name_offsets.size / sizeof(uint32_t);
    uint16_t *slot = slot_find(table, name);
    if (!*slot && count >= GROOM_MAX_GROUPS - 1) {
        reading_warn(reading, "the groups after the first %d were joined into \"others\"",
                     GROOM_MAX_GROUPS - 1);
        name = "others";
        slot = slot_find(table, name);
    }
    if (!*slot) {
        uint32_t offset;
        if (!name_table_add(&table->names, name, &offset) ||
            !bytes_append(&table->name_offsets, &offset, sizeof offset))
            return fail_no_memory(reading->failure);
        *slot = (uint16_t)(count + 1);
    }
    *group = (uint16_t)(*slot - 1);
    return true;
}

void group_table_hand_over(struct group_table *table, struct strands *strands)
{
    strands->group_count = (uint32_t)(table->name_offsets.size / sizeof(uint32_t));
    strands->group_names = bytes_take(&table->name_offsets);
    strands->names = table->names;
    table->names = (struct name_table){0};
}

void group_table_clear(struct group_table *table)
{
    name_table_clear(&table->names);
    bytes_clear(&table->name_offsets);
    free(table->slots);
    table->slots = NULL;
}
