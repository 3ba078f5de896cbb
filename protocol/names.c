#include "protocol/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

bool id_is_valid(const char *id)
{
    size_t length = strspn(id, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-");
    return length > 0 && length < ID_BYTES && !id[length] && !strchr("._-", id[0]);
}

bool id_is_builtin(const char *id)
{
    return strncmp(id, "builtin.", strlen("builtin.")) == 0;
}

// Counts insertions, deletions, substitutions and swaps of neighbours, ignoring letter case.
static size_t edit_distance(const char *a, const char *b)
{
    size_t rows = strnlen(a, ID_BYTES - 1), columns = strnlen(b, ID_BYTES - 1);
    unsigned char d[ID_BYTES][ID_BYTES] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            int differs = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            int best = MIN(MIN(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + differs);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN(best, d[i - 2][j - 2] + 1);
            d[i][j] = best;
        }
    }
    return d[rows][columns];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
    size_t used = strlen(suggestion->all);
    snprintf(suggestion->all + used, sizeof suggestion->all - used, "%s%s", used ? ", " : "", name);

    const char *given = suggestion->given;
    size_t distance = edit_distance(given, name);
    size_t shorter = MIN(strlen(given), strlen(name));
    bool part = shorter >= 4 && (strcasestr(name, given) || strcasestr(given, name));
    if (distance > (shorter + 1) / 2 && !part)
        return;
    if (!suggestion->nearest || distance < suggestion->distance) {
        suggestion->nearest = name;
        suggestion->distance = distance;
    }
}

const char *suggestion_question(struct suggestion *suggestion)
{
    if (suggestion->nearest)
        snprintf(suggestion->question, sizeof suggestion->question, " (did you mean \"%s\"?)",
                 suggestion->nearest);
    return suggestion->question;
}
