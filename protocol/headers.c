#include "protocol/headers.h"

#include <stdlib.h>
#include <string.h>

const char *picture_media_type(enum picture_format format)
{
    return (const char *[]){"image/webp", "image/png", "image/jpeg"}[format];
}

// Returns the q value of the most specific range that matches `type`. A tiny bonus makes the more
// specific range win when two formats have the same q.
static double accept_weight(const char *accept, const char *type)
{
    const char *ranges[] = {"*/*", "image/*", type};
    int best = -1;
    double weight = 0;
    for (const char *item = accept; *(item += strspn(item, ", \t")); item += strcspn(item, ",")) {
        size_t length = strcspn(item, ",; \t");
        for (int rank = best + 1; rank < 3; rank++) {
            if (length != strlen(ranges[rank]) || strncasecmp(item, ranges[rank], length) != 0)
                continue;
            const char *q = strcasestr(item, "q=");
            weight = q && q < item + strcspn(item, ",") ? strtod(q + 2, NULL) : 1;
            best = rank;
        }
    }
    return weight > 0 ? weight + 1e-4 * best : 0;
}

enum picture_format accept_choose(const char *accept)
{
    enum picture_format choice = PICTURE_WEBP;
    double best = 0;
    for (enum picture_format format = PICTURE_WEBP; accept && format <= PICTURE_JPEG; format++) {
        double weight = accept_weight(accept, picture_media_type(format));
        if (weight > best) {
            best = weight;
            choice = format;
        }
    }
    return choice;
}

bool etag_matches(const char *if_none_match, const char *tag)
{
    // A substring search is enough: weak comparison ignores a W/ prefix, and a tag cannot contain a
    // quote.
    return if_none_match && (strcmp(if_none_match, "*") == 0 || strstr(if_none_match, tag));
}

bool precondition_check(struct precondition precondition, const char *revision,
                        struct problem *problem)
{
    char tag[80];
    snprintf(tag, sizeof tag, "\"%s\"", revision ? revision : "");
    const char *wanted = precondition.if_match, *found = wanted ? strstr(wanted, tag) : NULL;
    bool is_weak = found && found > wanted && found[-1] == '/';
    if (wanted && !revision)
        return problem_set(problem, PROBLEM_PRECONDITION_FAILED,
                           "If-Match is given, and there is no such asset");
    if (wanted && (!etag_matches(wanted, tag) || is_weak))
        return problem_set(problem, PROBLEM_PRECONDITION_FAILED,
                           "If-Match must hold the asset's revision in quotes, which is now %s",
                           tag);
    if (revision && etag_matches(precondition.if_none_match, tag))
        return problem_set(problem, PROBLEM_PRECONDITION_FAILED,
                           "If-None-Match forbids this: the asset exists, with the revision %s",
                           tag);
    return true;
}
