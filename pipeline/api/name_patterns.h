// The patterns by which `hide` and `show` choose among names.
#ifndef GROOMD_PIPELINE_API_NAME_PATTERNS_H
#define GROOMD_PIPELINE_API_NAME_PATTERNS_H

#include "pipeline/base/bytes.h"

// Takes the next pattern from a list with commas, without the spaces around it. The result is empty
// at the end of the list.
struct span pattern_next(const char **patterns);
// Ignores the case of ASCII letters. The wildcards are * and ?.
bool pattern_matches(struct span pattern, struct span name);
// Whether the pattern matches any of the names, which have newlines between them.
bool pattern_matches_any(struct span pattern, const char *names);

#endif
