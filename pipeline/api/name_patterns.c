#include "pipeline/api/name_patterns.h"

#include <ctype.h>
#include <string.h>

struct span pattern_next(const char **patterns)
{
    *patterns += strspn(*patterns, ", ");
    struct span pattern = {(const uint8_t *)*patterns, strcspn(*patterns, ",")};
    *patterns += pattern.size;
    while (pattern.size && pattern.data[pattern.size - 1] == ' ')
        pattern.size--;
    return pattern;
}

// Unlike fnmatch, this gives brackets and backslashes no meaning, because names contain them.
bool pattern_matches(struct span pattern, struct span name)
{
    size_t p = 0;
    size_t after_star = 0;
    size_t retry = 0;
    for (size_t n = 0; n < name.size;) {
        int wanted = p < pattern.size ? tolower(pattern.data[p]) : -1;
        if (wanted == '*') {
            after_star = ++p;
            retry = n;
        } else if (wanted == '?' || wanted == tolower(name.data[n])) {
            p++;
            n++;
        } else if (after_star) {
            p = after_star;
            n = ++retry;
        } else {
            return false;
        }
    }
    while (p < pattern.size && pattern.data[p] == '*')
        p++;
    return p == pattern.size;
}

bool pattern_matches_any(struct span pattern, const char *names)
{
    while (*names) {
        struct span name = {(const uint8_t *)names, strcspn(names, "\n")};
        if (pattern_matches(pattern, name))
            return true;
        names += name.size + (names[name.size] != 0);
    }
    return false;
}
