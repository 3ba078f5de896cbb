// What every fuzz target defines, and how it reports a broken promise.
#ifndef GROOMD_TESTS_FUZZ_CHECK_H
#define GROOMD_TESTS_FUZZ_CHECK_H

#include "protocol/problem.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: not true: %s\n", __FILE__, __LINE__, #condition);              \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

// Checks that a refusal blames the client, and that it can be written as JSON.
static inline void problem_check(const struct problem *problem)
{
    REQUIRE(problem_status(problem) / 100 == 4 && problem->detail[0]);
    json_t *json = problem_to_json(problem);
    REQUIRE(json);
    json_decref(json);
}

#endif
