#include "server/http/header_lines.h"

#include <stdlib.h>
#include <string.h>

static const char *const list_headers[LIST_HEADER_COUNT] = {
    "Accept", "Connection", "If-Match", "If-None-Match", "Sec-WebSocket-Version", "Upgrade",
};

// A proxy might go by another line than the daemon does, so lines that differ are refused.
static const char *const single_headers[] = {
    "Authorization", "Content-Length", "Host", "Origin", "Sec-WebSocket-Key",
};

// The lines of one header.
struct lines {
    const char *name, *first;
    size_t count, bytes; // `bytes` has room for a separator or a NUL after each line
    bool differ;
    char *joined; // receives the lines, unless it is NULL
};

static enum MHD_Result line_add(void *context, enum MHD_ValueKind kind, const char *name,
                                const char *value)
{
    (void)kind;
    struct lines *lines = context;
    if (!value || strcasecmp(name, lines->name) != 0)
        return MHD_YES;
    if (lines->count++ == 0)
        lines->first = value;
    lines->differ |= strcmp(value, lines->first) != 0;
    if (lines->joined) {
        if (lines->bytes)
            lines->joined[lines->bytes - 1] = ',';
        memcpy(lines->joined + lines->bytes, value, strlen(value) + 1);
    }
    lines->bytes += strlen(value) + 1;
    return MHD_YES;
}

static struct lines lines_read(struct MHD_Connection *connection, const char *name, char *joined)
{
    struct lines lines = {.name = name, .joined = joined};
    MHD_get_connection_values(connection, MHD_HEADER_KIND, line_add, &lines);
    return lines;
}

bool header_lines_join(struct MHD_Connection *connection, struct joined_headers *joined,
                       struct problem *problem)
{
    for (size_t i = 0; i < sizeof single_headers / sizeof *single_headers; i++) {
        if (lines_read(connection, single_headers[i], NULL).differ)
            return problem_set(problem, PROBLEM_CONFLICTING_FIELDS,
                               "the header %s is given twice, with different values",
                               single_headers[i]);
    }
    for (size_t i = 0; i < LIST_HEADER_COUNT; i++) {
        struct lines lines = lines_read(connection, list_headers[i], NULL);
        if (!lines.differ)
            continue;
        if (!(joined->values[i] = malloc(lines.bytes)))
            return problem_no_memory(problem);
        lines_read(connection, list_headers[i], joined->values[i]);
    }
    return true;
}

const char *joined_headers_find(const struct joined_headers *joined, const char *name)
{
    for (size_t i = 0; i < LIST_HEADER_COUNT; i++) {
        if (joined->values[i] && strcasecmp(name, list_headers[i]) == 0)
            return joined->values[i];
    }
    return NULL;
}

void joined_headers_clear(struct joined_headers *joined)
{
    for (size_t i = 0; i < LIST_HEADER_COUNT; i++)
        free(joined->values[i]);
    *joined = (struct joined_headers){0};
}
