#ifndef GROOMD_SERVER_HTTP_LISTENER_H
#define GROOMD_SERVER_HTTP_LISTENER_H

#include "protocol/problem.h"

enum { LISTENER_URL_BYTES = 96 };

// Listens on "HOST:PORT" or "[IPV6]:PORT". Returns the socket or -1, and the URL with the port
// that was bound. Unless it may be `exposed`, the address must be a loopback one.
int listener_open(const char *address, bool exposed, char url[LISTENER_URL_BYTES],
                  struct problem *problem);

#endif
