#ifndef GROOMD_SERVER_DECODE_SANDBOX_H
#define GROOMD_SERVER_DECODE_SANDBOX_H

#include "server/decode/exchange.h"

// Limits this process for good: to the given processor time, to the given memory beyond what is
// mapped now, and to computing and using the descriptors that it has. Descriptor 0 must be closed.
bool sandbox_enter(const struct decode_params *params, struct failure *failure);

#endif
