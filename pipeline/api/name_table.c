#include "pipeline/api/name_table.h"

#include <stdlib.h>
#include <string.h>

bool name_table_add(struct name_table *table, const char *name, uint32_t *offset)
{
    *offset = 0;
    if (!*name)
        return true;
    size_t start = table->size ? table->size : 1;
    size_t size = strlen(name) + 1;
    char *text = start + size <= UINT32_MAX ? realloc(table->text, start + size) : NULL;
    if (!text)
        return false;
    text[0] = 0;
    memcpy(text + start, name, size);
    *table = (struct name_table){(uint32_t)(start + size), text};
    *offset = (uint32_t)start;
    return true;
}

void name_table_clear(struct name_table *table)
{
    free(table->text);
    *table = (struct name_table){0};
}
