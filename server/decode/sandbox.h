#ifndef GROOMD_SERVER_DECODE_SANDBOX_H
#define GROOMD_SERVER_DECODE_SANDBOX_H

#include "server/decode/exchange.h"

// Limits this process for good: to the order's processor time, to its memory beyond what is mapped
// now, and to computing and using the descriptors that it has. Descriptor 0 must be closed.
bool sandbox_enter(const struct decode_order *order, struct failure *failure);

#endif
