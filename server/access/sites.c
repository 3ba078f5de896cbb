#include "server/access/sites.h"

#include <arpa/inet.h>
#include <string.h>

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._"

enum { ITEM_BYTES = 320 };

// Moves `list` past its next item. False at its end.
static bool item_next(const char **list, char item[ITEM_BYTES])
{
    if (!*list)
        return false;
    *list += strspn(*list, ", \t");
    size_t length = strcspn(*list, ", \t");
    snprintf(item, ITEM_BYTES, "%.*s", (int)length, *list);
    *list += length;
    return length > 0;
}

static bool list_allows(const char *list, const char *text)
{
    for (char item[ITEM_BYTES]; item_next(&list, item);) {
        if (strcmp(item, "*") == 0 || strcasecmp(item, text) == 0)
            return true;
    }
    return false;
}

static bool is_made_of(const char *text, const char *characters)
{
    return text[0] && !text[strspn(text, characters)];
}

// What follows "scheme://", if that is a host with an optional port. Else NULL.
static const char *authority_of(const char *origin)
{
    const char *at = origin + strspn(origin, NAME_CHARACTERS "+");
    return at > origin && strncmp(at, "://", 3) == 0 && is_made_of(at + 3, NAME_CHARACTERS ":[]")
               ? at + 3
               : NULL;
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcasecmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool has_default_port(const char *origin)
{
    return (strncasecmp(origin, "http:", 5) == 0 && ends_with(origin, ":80")) ||
           (strncasecmp(origin, "https:", 6) == 0 && ends_with(origin, ":443"));
}

bool sites_check(const struct sites *sites, struct problem *problem)
{
    char item[ITEM_BYTES];
    for (const char *list = sites->allowed_origins; item_next(&list, item);) {
        if (strcmp(item, "*") != 0 && (!authority_of(item) || has_default_port(item)))
            return problem_set(problem, PROBLEM_INVALID_VALUE,
                               "--allow-origin takes * or origins such as https://app.example, "
                               "with no path, final slash or default port, not \"%s\"",
                               item);
    }
    for (const char *list = sites->allowed_hosts; item_next(&list, item);) {
        if (strcmp(item, "*") != 0 && !is_made_of(item, NAME_CHARACTERS))
            return problem_set(problem, PROBLEM_INVALID_VALUE,
                               "--allow-host takes * or names such as hair.example, with no "
                               "scheme or port, not \"%s\"",
                               item);
    }
    return true;
}

bool host_is_allowed(const struct sites *sites, const char *host)
{
    bool bracketed = host[0] == '[';
    size_t length = strcspn(host + bracketed, bracketed ? "]%" : ":");
    char name[ITEM_BYTES];
    if (length >= sizeof name)
        return false;
    snprintf(name, sizeof name, "%.*s", (int)length, host + bracketed);
    struct in6_addr address;
    return inet_pton(bracketed ? AF_INET6 : AF_INET, name, &address) == 1 ||
           strcasecmp(name, "localhost") == 0 || ends_with(name, ".localhost") ||
           (strncasecmp(sites->listen, name, length) == 0 && sites->listen[length] == ':') ||
           list_allows(sites->allowed_hosts, name);
}

// The scheme is not compared, since a proxy may have ended the TLS.
bool origin_is_own(const char *origin, const char *host)
{
    const char *authority = authority_of(origin);
    return authority && host && strcasecmp(authority, host) == 0;
}

// An allowed origin goes back in a header, so even "*" takes only what is well formed.
bool origin_is_allowed(const struct sites *sites, const char *origin)
{
    return (authority_of(origin) || strcmp(origin, "null") == 0) &&
           list_allows(sites->allowed_origins, origin);
}
