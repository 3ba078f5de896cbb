// Checks ids, and suggests corrections for mistyped names.
#ifndef GROOMD_PROTOCOL_NAMES_H
#define GROOMD_PROTOCOL_NAMES_H

#include <stdbool.h>
#include <stddef.h>

enum { ID_BYTES = 65 };

#define ID_RULE                                                                                    \
    "1 to 64 letters, digits, dots, hyphens and underscores, the first a letter or digit"

bool id_is_valid(const char *id);
bool id_is_builtin(const char *id);

// Start with {.given = name}, and offer each name that would have been right.
struct suggestion {
    const char *given;
    const char *nearest; // NULL until a similar name is offered
    size_t distance;
    char all[400]; // every name offered, separated by commas
    char question[96];
};

void suggestion_offer(struct suggestion *suggestion, const char *name);

// Returns ` (did you mean "name"?)`, or an empty string. The text belongs to the suggestion.
const char *suggestion_question(struct suggestion *suggestion);

#endif
