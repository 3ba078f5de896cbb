// Which web pages may use the daemon, and by which names. Lists have commas between their items.
#ifndef GROOMD_SERVER_ACCESS_SITES_H
#define GROOMD_SERVER_ACCESS_SITES_H

#include "protocol/problem.h"
#include "server/options.h"

// Refuses an item of --allow-origin or --allow-host that no request could match.
bool sites_check_options(const struct options *options, struct problem *problem);

// A page can point a name of its own at this machine, but not an address or localhost.
bool host_is_allowed(const struct options *options, const char *host);

// Whether the page was served by this daemon. `host` may be NULL.
bool origin_is_own(const char *origin, const char *host);
bool origin_is_allowed(const struct options *options, const char *origin);

#endif
