// The kinds of asset, as --kind names them.
#ifndef GROOMD_CLIENTS_GROOMCTL_KIND_H
#define GROOMD_CLIENTS_GROOMCTL_KIND_H

#include "clients/groomctl/command.h"

struct kind {
    const char *name, *route;
};

// Without --kind this is a groom. Reports an unknown kind, and returns NULL.
const struct kind *kind_find(const struct invocation *invocation);

#endif
