// Which web pages may use the daemon, and by which names. Lists have commas between their items.
#ifndef GROOMD_SERVER_ACCESS_SITES_H
#define GROOMD_SERVER_ACCESS_SITES_H

#include "protocol/problem.h"

// The values of --listen, --allow-origin and --allow-host. The last two may be NULL.
struct sites {
    const char *listen, *allowed_origins, *allowed_hosts;
};

// Refuses an item of --allow-origin or --allow-host that no request could match.
bool sites_check(const struct sites *sites, struct problem *problem);

// Guards against DNS rebinding: a page can point a name of its own at this machine, but cannot do
// that with an address or with localhost, so those are always allowed.
bool host_is_allowed(const struct sites *sites, const char *host);

// Whether the page was served by this daemon. `host` may be NULL.
bool origin_is_own(const char *origin, const char *host);
bool origin_is_allowed(const struct sites *sites, const char *origin);

#endif
