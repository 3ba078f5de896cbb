// The local files that a request reads and writes. The path "-" is standard input or output.
#ifndef GROOMD_CLIENTS_GROOMCTL_FILES_H
#define GROOMD_CLIENTS_GROOMCTL_FILES_H

#include "clients/groomctl/report.h"

#include <stdint.h>
#include <sys/types.h>

struct input {
    const char *name;
    FILE *stream;
    int64_t size; // -1 for a pipe
};

enum status input_open(struct input *input, const char *path, const struct report *report);
void input_close(struct input *input);

// A regular file is replaced entirely or not at all. The download goes to an unnamed temporary file
// first, so an interruption leaves nothing behind.
struct output {
    const char *name;
    FILE *stream;
    char *target; // the regular file to replace, or NULL when `stream` is the destination itself
    mode_t mode;
};

enum status output_open(struct output *output, const char *path, const struct report *report);
enum status output_commit(struct output *output, const struct report *report);
// Call this even if the output failed to open.
void output_close(struct output *output);

#endif
