// The local ends of a request. The path "-" is standard input or output.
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

// A regular file takes its new content whole or not at all, and an interrupted download leaves
// nothing behind: the bytes wait in a file that has no name.
struct output {
    const char *name;
    FILE *stream;
    char *target; // the regular file to replace, or NULL when `stream` is the destination itself
    mode_t mode;
};

enum status output_open(struct output *output, const char *path, const struct report *report);
enum status output_commit(struct output *output, const struct report *report);
// Also for an output that failed to open.
void output_close(struct output *output);

#endif
