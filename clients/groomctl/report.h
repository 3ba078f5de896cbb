// What groomctl tells its user: exit statuses, errors and results, in words or as JSON.
#ifndef GROOMD_CLIENTS_GROOMCTL_REPORT_H
#define GROOMD_CLIENTS_GROOMCTL_REPORT_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

// Scripts depend on these numbers.
enum status {
    STATUS_OK = 0,
    STATUS_FAILED = 1,
    STATUS_USAGE = 2,
    STATUS_NOT_FOUND = 3,
    STATUS_REFUSED = 4,
    STATUS_UNREACHABLE = 5,
    STATUS_DENIED = 6,
    STATUS_BUSY = 7,
    STATUS_FILE = 8,
    STATUS_COUNT,
};

struct report {
    bool json, quiet;
};

const char *status_meaning(enum status status);

// These print to standard error, and return the status to exit with.
__attribute__((format(printf, 3, 4))) enum status
report_error(const struct report *report, enum status status, const char *format, ...);
enum status report_no_memory(const struct report *report);
// `body` may be anything or NULL: a proxy's errors are not problem+json.
enum status report_problem(const struct report *report, long http_status, const json_t *body,
                           long retry_seconds);

void report_warning(const char *text);

// Prints one line of JSON.
void report_json(FILE *stream, const json_t *value);

// Prints text that came from elsewhere, without the control characters that a terminal would obey.
void report_text(FILE *stream, const char *text);

#endif
