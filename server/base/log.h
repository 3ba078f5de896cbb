// The log, on standard error. Any thread may write to it.
#ifndef GROOMD_SERVER_BASE_LOG_H
#define GROOMD_SERVER_BASE_LOG_H

#include <jansson.h>
#include <stdbool.h>

enum log_format { LOG_TEXT, LOG_JSON };

// Call this before any thread starts. The format holds for the whole process.
void log_set_format(enum log_format format);

// Writes one line, unless the reader has fallen behind. Control characters, and what is not UTF-8,
// become question marks.
__attribute__((format(printf, 1, 2))) void log_line(const char *format, ...);

// Writes a flat object, whose strings need no escaping, as one line. Returns false rather than wait
// for a reader that has fallen behind, and for NULL.
bool log_fields(json_t *fields);

#endif
