#include "protocol/problem.h"

#include "protocol/json_text.h"

#include <stdarg.h>

static const struct {
    const char *code;
    unsigned status;
    const char *title;
} problems[] = {[PROBLEM_NONE] = {"internal", 500, "Internal error"},
#define X(constant, code, status, title) [PROBLEM_##constant] = {code, status, title},
                PROBLEM_TABLE(X)
#undef X
};

bool problem_set(struct problem *problem, enum problem_code code, const char *format, ...)
{
    struct problem result = {.code = code}; // a copy, as an argument may be the old detail
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result.detail, sizeof result.detail, format, arguments);
    va_end(arguments);
    *problem = result;
    return false;
}

bool problem_from_failure(struct problem *problem, const struct failure *failure)
{
    static const enum problem_code codes[] = {
        [FAILURE_NONE] = PROBLEM_INTERNAL,
        [FAILURE_INVALID] = PROBLEM_INVALID_VALUE,
        [FAILURE_UNKNOWN_FORMAT] = PROBLEM_UNKNOWN_FORMAT,
        [FAILURE_DAMAGED] = PROBLEM_DAMAGED_FILE,
        [FAILURE_TOO_LARGE] = PROBLEM_TOO_LARGE,
        [FAILURE_NO_MEMORY] = PROBLEM_NO_MEMORY,
        [FAILURE_DEVICE_LOST] = PROBLEM_DEVICE_LOST,
        [FAILURE_INTERNAL] = PROBLEM_INTERNAL,
    };
    return problem_set(problem, codes[failure->kind], "%s", failure->message);
}

unsigned problem_status(const struct problem *problem)
{
    return problems[problem->code].status;
}

const char *problem_code_name(const struct problem *problem)
{
    return problems[problem->code].code;
}

json_t *problem_to_json(const struct problem *problem)
{
    return json_pack("{s:i, s:s, s:s, s:o, s:o*, s:o*}", "status", (int)problem_status(problem),
                     "title", problems[problem->code].title, "code", problems[problem->code].code,
                     "detail", json_text_mend(problem->detail), "pointer",
                     problem->pointer[0] ? json_text_mend(problem->pointer) : NULL, "parameter",
                     problem->parameter[0] ? json_text_mend(problem->parameter) : NULL);
}
