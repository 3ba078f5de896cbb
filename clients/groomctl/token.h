// Reads a bearer token from a file.
#ifndef GROOMD_CLIENTS_GROOMCTL_TOKEN_H
#define GROOMD_CLIENTS_GROOMCTL_TOKEN_H

#include "clients/groomctl/report.h"

enum { TOKEN_CAPACITY = 4096 };

// The token is the file's first word outside a # comment line. No message shows it.
enum status token_read(const struct report *report, const char *path, char token[TOKEN_CAPACITY]);

#endif
