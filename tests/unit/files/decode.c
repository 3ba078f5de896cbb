// Usage: decode [NAME=VALUE...] < FILE
// Decodes a file as the daemon does, for the tests beside it. Writes lines of "name value", an
// empty line, and then the payload, the document or the export that was asked for.
#include "server/decode/decode.h"
#include "pipeline/formats/export.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct arguments {
    int count;
    char **values;
};

static const char *text(struct arguments arguments, const char *name)
{
    size_t length = strlen(name);
    for (int i = 1; i < arguments.count; i++)
        if (strncmp(arguments.values[i], name, length) == 0 && arguments.values[i][length] == '=')
            return arguments.values[i] + length + 1;
    return "";
}

static uint32_t number(struct arguments arguments, const char *name)
{
    return (uint32_t)strtoul(text(arguments, name), NULL, 10);
}

static bool result_write(const struct import *import, const char *export)
{
    printf("format %s\nwidth %.9g\n", import->report.format, import->report.strand_width);
    for (uint32_t i = 0; i < import->report.warning_count; i++)
        printf("warning %s\n", import->report.warnings[i]);
    printf("\n");
    fflush(stdout);
    int fd = fileno(stdout);
    struct byte_writer writer = byte_writer_to_fd(&fd);
    if (import->document.size)
        return writer.write(writer.context, import->document.data, import->document.size);
    if (strcmp(export, "hair") == 0)
        return export_hair(&import->payload.strands, import->report.strand_width,
                           (float[]){1, 1, 1}, writer);
    if (strcmp(export, "obj") == 0)
        return export_obj(&import->payload.strands, writer);
    const struct export_look look = {import->report.strand_width, {1, 1, 1}, 1};
    if (strcmp(export, "usda") == 0)
        return export_usda(&import->payload.strands, &look, writer);
    if (strcmp(export, "abc") == 0)
        return export_alembic(&import->payload.strands, &look, writer);
    return payload_write(payload_view(&import->payload), writer);
}

int main(int argc, char **argv)
{
    decode_child_run(argc, argv);
    struct arguments given = {argc, argv};
    atomic_bool cancel = number(given, "cancel");
    struct decode_request request = {
        .options = {.target = (enum import_target)number(given, "target"),
                    .placement.scale = strtof(text(given, "scale"), NULL),
                    .points_per_strand = number(given, "points_per_strand"),
                    .limits = {number(given, "max_bytes"), number(given, "max_document"),
                               number(given, "max_strands"), number(given, "max_points"),
                               number(given, "max_triangles")}},
        .memory_bytes = number(given, "memory"),
        .cancel = &cancel,
    };
    axis_parse(text(given, "up"), &request.options.placement.up);
    axis_parse(text(given, "forward"), &request.options.placement.forward);
    snprintf(request.options.hide, IMPORT_HIDE_BYTES, "%s", text(given, "hide"));
    snprintf(request.options.show, IMPORT_HIDE_BYTES, "%s", text(given, "show"));

    struct import import;
    struct failure failure;
    if (!decode_upload(&request, &import, &failure))
        return printf("failure %d\nmessage %s\n\n", failure.kind, failure.message) < 0;
    bool written = result_write(&import, text(given, "export"));
    import_clear(&import);
    return !written;
}
