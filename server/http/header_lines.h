// A header may come on several lines, and libmicrohttpd gives only the first. This applies RFC
// 9110, section 5.3, to the headers that the daemon reads.
#ifndef GROOMD_SERVER_HTTP_HEADER_LINES_H
#define GROOMD_SERVER_HTTP_HEADER_LINES_H

#include "protocol/problem.h"

#include <microhttpd.h>

enum { LIST_HEADER_COUNT = 6 };

// The values of list headers that came on several lines, joined with commas. Zeroed is empty.
struct joined_headers {
    char *values[LIST_HEADER_COUNT];
};

// Joins the lines of each list header. Fails if a header that takes one value has several.
bool header_lines_join(struct MHD_Connection *connection, struct joined_headers *joined,
                       struct problem *problem);

// Returns NULL unless that header was joined.
const char *joined_headers_find(const struct joined_headers *joined, const char *name);
void joined_headers_clear(struct joined_headers *joined);

#endif
