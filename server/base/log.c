#include "server/base/log.h"

#include "pipeline/formats/text.h"

#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { LINE_BYTES = 1024, DUMP_FLAGS = JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(12) };

static enum log_format log_format;

void log_set_format(enum log_format format)
{
    log_format = format;
}

// The loop writes too, and must not wait for a reader that has fallen behind.
static bool log_has_room(void)
{
    return poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, 0) == 1;
}

static bool json_write(const json_t *fields)
{
    char *text = json_dumps(fields, DUMP_FLAGS | JSON_EMBED), clock[32];
    if (!text)
        return false;
    struct timespec now;
    struct tm utc;
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(clock, sizeof clock, "%FT%T", gmtime_r(&now.tv_sec, &utc));
    fprintf(stderr, "{\"time\":\"%s.%03ldZ\",%s}\n", clock, now.tv_nsec / 1000000, text);
    free(text);
    return true;
}

void log_line(const char *format, ...)
{
    if (!log_has_room())
        return;
    char line[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_make_printable(line, sizeof line);
    json_t *fields = log_format == LOG_JSON ? json_pack("{s:s}", "message", line) : NULL;
    if (!fields || !json_write(fields))
        fprintf(stderr, "groomd: %s\n", line);
    json_decref(fields);
}

bool log_fields(json_t *fields)
{
    if (!fields || !log_has_room())
        return false;
    if (log_format == LOG_JSON)
        return json_write(fields);
    char line[LINE_BYTES] = "";
    size_t used = 0;
    for (void *at = json_object_iter(fields); at && used < sizeof line;
         at = json_object_iter_next(fields, at)) {
        const char *name = json_object_iter_key(at);
        const json_t *value = json_object_iter_value(at);
        used += json_is_string(value) ? snprintf(line + used, sizeof line - used, " %s=%s", name,
                                                 json_string_value(value))
                                      : snprintf(line + used, sizeof line - used, " %s=%.12g", name,
                                                 json_number_value(value));
    }
    fprintf(stderr, "groomd:%s\n", line);
    return true;
}
