// The HTTP headers that need parsing (RFC 9110).
#ifndef GROOMD_PROTOCOL_HEADERS_H
#define GROOMD_PROTOCOL_HEADERS_H

#include "pipeline/encode/picture.h"
#include "protocol/problem.h"

const char *picture_media_type(enum picture_format format);

// Returns the format that an Accept header prefers, or WebP if it accepts none or is NULL.
enum picture_format accept_choose(const char *accept);

// Whether an If-None-Match header, which may be NULL, matches `tag`, which includes its quotes.
bool etag_matches(const char *if_none_match, const char *tag);

// A write's If-Match and If-None-Match, each NULL if absent. An asset's tag is its revision in
// quotes.
struct precondition {
    const char *if_match, *if_none_match;
};

// `revision` is NULL if the asset does not exist.
bool precondition_check(struct precondition precondition, const char *revision,
                        struct problem *problem);

#endif
