// Who may make a request: hosts, origins, tokens and signed URLs. Call everything here on the loop.
#ifndef GROOMD_SERVER_ACCESS_ACCESS_H
#define GROOMD_SERVER_ACCESS_ACCESS_H

#include "server/access/tokens.h"

struct request;
struct server;

// Checks the options, and reads the token file.
bool access_start(struct server *server, struct problem *problem);
// Reads the token file again. A faulty one is logged, and changes nothing.
void access_reload(struct server *server);

// Before the route is looked for. Gives a CORS preflight a route of its own.
bool access_check_site(struct request *request, const char *method);
// Once the route and the query are known. Takes "expires" and "signature" out of the query.
bool access_check_right(struct request *request, const char *path);

// The token that the request bears, or NULL. It lasts until the loop next polls.
const struct token *access_token(const struct request *request);

// Adds the headers that CORS and a 401 call for.
bool access_reply(struct request *request);

#endif
