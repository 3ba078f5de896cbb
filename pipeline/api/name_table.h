// The names that a source holds.
#ifndef GROOMD_PIPELINE_API_NAME_TABLE_H
#define GROOMD_PIPELINE_API_NAME_TABLE_H

#include <stdbool.h>
#include <stdint.h>

enum { NAME_MAX_BYTES = 255 };

// Strings of printable UTF-8, each ended by a zero byte. A name is referred to by its offset, and
// offset 0 is the empty string. A list of names is one string, with a newline between them.
// A zeroed table is empty.
struct name_table {
    uint32_t size;
    char *text;
};

static inline const char *name_at(const struct name_table *table, uint32_t offset)
{
    return offset ? table->text + offset : "";
}

// Appends a name or a list, which must be printable. Returns false when memory runs out.
bool name_table_add(struct name_table *table, const char *name, uint32_t *offset);
void name_table_clear(struct name_table *table);

#endif
