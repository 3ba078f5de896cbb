// libmicrohttpd on the loop. It finds each request's route, gathers its body, and calls the route.
#ifndef GROOMD_SERVER_HTTP_HTTP_H
#define GROOMD_SERVER_HTTP_HTTP_H

#include "server/server.h"

struct http;
struct request;

struct http *http_create(struct server *server, const char *address, struct problem *problem);
const char *http_url(const struct http *http);

// Stops listening. Stops altogether once no request is left or, if the server abandons its work,
// once none waits for a task. May be called again.
void http_drain(struct http *http);

// Sends the answer of a request whose handler returned without one.
void http_resume(struct request *request);

// Makes libmicrohttpd look at its connections, as it must after an upgraded one is closed.
void http_wake(struct http *http);

// In place. Returns the new length.
size_t http_unescape(char *text);

// Both accept NULL. No request may be waiting, and the loop must run between the two.
void http_stop(struct http *http);
void http_destroy(struct http *http);

#endif
