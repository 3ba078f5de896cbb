#include "pipeline/formats/importer.h"

#include "pipeline/formats/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void reading_warn(struct reading *reading, const char *format, ...)
{
    struct import_report *report = &reading->out->report;
    if (report->warning_count == IMPORT_MAX_WARNINGS)
        return;
    char *warning = report->warnings[report->warning_count];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning, IMPORT_WARNING_BYTES, format, arguments);
    va_end(arguments);
    text_make_printable(warning, IMPORT_WARNING_BYTES);
    for (uint32_t i = 0; i < report->warning_count; i++)
        if (strcmp(report->warnings[i], warning) == 0)
            return;
    report->warning_count++;
}

__attribute__((format(printf, 4, 0))) static void fail_at(struct reading *reading, const char *unit,
                                                          size_t place, const char *format,
                                                          va_list arguments)
{
    char cause[sizeof reading->failure->message];
    vsnprintf(cause, sizeof cause, format, arguments);
    fail(reading->failure, FAILURE_DAMAGED, "%s, %s %zu: %s", reading->title, unit, place, cause);
}

bool fail_at_byte(struct reading *reading, size_t offset, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fail_at(reading, "byte", offset, format, arguments);
    va_end(arguments);
    return false;
}

bool fail_at_line(struct reading *reading, size_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fail_at(reading, "line", line, format, arguments);
    va_end(arguments);
    return false;
}

bool reading_need(struct reading *reading, struct span file, uint64_t offset, uint64_t size,
                  const char *what)
{
    if (offset <= file.size && size <= file.size - offset)
        return true;
    return fail_at_byte(reading, file.size,
                        "the file ends here, but %s should run from byte %" PRIu64 " to %" PRIu64,
                        what, offset, offset + size);
}

bool reading_limit(struct reading *reading, uint64_t count, uint64_t limit, const char *what)
{
    return count <= limit || fail(reading->failure, FAILURE_TOO_LARGE,
                                  "the file has more %s than the limit of %" PRIu64, what, limit);
}

bool reading_append(struct reading *reading, struct bytes *array, const void *data, size_t size)
{
    return bytes_append(array, data, size) || fail_no_memory(reading->failure);
}

bool fail_no_strands(struct reading *reading)
{
    return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                "this %s file has no lines, so it holds no strands. Upload a head or polygon hair "
                "as a mesh. In Blender, convert hair curves to a mesh and export its loose edges",
                reading->title);
}

bool fail_no_faces(struct reading *reading)
{
    return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                "this %s file has no faces, so it is no mesh. Upload strands as a groom",
                reading->title);
}
