// `groomd --self-test`: draws a set of scenes on the chosen device, and says whether they are
// right.
#ifndef GROOMD_SERVER_SELF_TEST_H
#define GROOMD_SERVER_SELF_TEST_H

#include "server/options.h"

// Prints its report on standard output, and returns the exit status. It leaves the store alone.
int self_test_run(const struct options *options);

#endif
