// Who may make a request: hosts, origins, tokens and signed URLs. Call everything here on the loop.
#ifndef GROOMD_SERVER_ACCESS_ACCESS_H
#define GROOMD_SERVER_ACCESS_ACCESS_H

#include "server/access/sites.h"
#include "server/access/tokens.h"

struct request;

// Its owner sets all but the tokens, which start zeroed.
struct access {
    struct sites sites;
    const char *token_file; // or NULL
    bool allow_anonymous;
    struct tokens tokens;
};

// Checks the options, and reads the token file.
bool access_start(struct access *access, struct problem *problem);
// Reads the token file again. A faulty one is logged, and changes nothing.
void access_reload(struct access *access);

// Runs before the route is looked up. Gives a CORS preflight a route of its own.
bool access_check_site(const struct access *access, struct request *request, const char *method);
// Runs once the route and the query are known. Takes "expires" and "signature" out of the query.
bool access_check_right(const struct access *access, struct request *request, const char *path);

// The token that the request bears, or NULL. It lasts until the loop next polls.
const struct token *access_token(const struct access *access, const struct request *request);

// Adds the headers that CORS and a 401 call for.
bool access_reply(const struct access *access, struct request *request);

#endif
