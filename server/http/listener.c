#include "server/http/listener.h"

#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct addrinfo *address_resolve(const char *address, struct problem *problem)
{
    const char *colon = strrchr(address, ':'), *port = colon ? colon + 1 : "";
    bool bracketed = address[0] == '[' && colon && colon[-1] == ']';
    char host[256];
    snprintf(host, sizeof host, "%.*s", colon ? (int)(colon - address) - 2 * bracketed : 0,
             address + bracketed);
    if (!host[0] || !port[0] || port[strspn(port, "0123456789")] ||
        strtoul(port, NULL, 10) > 65535) {
        problem_set(problem, PROBLEM_INVALID_VALUE,
                    "--listen must be HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080, not \"%s\"",
                    address);
        return NULL;
    }
    struct addrinfo *found = NULL, hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int error = getaddrinfo(host, port, &hints, &found);
    if (error)
        problem_set(problem, PROBLEM_INVALID_VALUE, "cannot listen on %s: %s", address,
                    gai_strerror(error));
    return error ? NULL : found;
}

static bool url_write(int fd, char url[LISTENER_URL_BYTES])
{
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[64], port[8];
    if (getsockname(fd, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return false;
    snprintf(url, LISTENER_URL_BYTES,
             bound.ss_family == AF_INET6 ? "http://[%s]:%s" : "http://%s:%s", host, port);
    return true;
}

static bool is_loopback(const struct addrinfo *address)
{
    if (address->ai_family == AF_INET)
        return ntohl(((const struct sockaddr_in *)address->ai_addr)->sin_addr.s_addr) >> 24 ==
               IN_LOOPBACKNET;
    const struct in6_addr *six = &((const struct sockaddr_in6 *)address->ai_addr)->sin6_addr;
    return IN6_IS_ADDR_LOOPBACK(six) ||
           (IN6_IS_ADDR_V4MAPPED(six) && six->s6_addr[12] == IN_LOOPBACKNET);
}

int listener_open(const char *address, bool exposed, char url[LISTENER_URL_BYTES],
                  struct problem *problem)
{
    struct addrinfo *found = address_resolve(address, problem);
    if (!found)
        return -1;
    if (!exposed && !is_loopback(found)) {
        problem_set(problem, PROBLEM_INVALID_VALUE,
                    "other machines could reach %s; add --token-file FILE, or --allow-anonymous to "
                    "let anyone upload and delete",
                    address);
        freeaddrinfo(found);
        return -1;
    }
    int on = 1, fd = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        bind(fd, found->ai_addr, found->ai_addrlen) != 0 || listen(fd, SOMAXCONN) != 0 ||
        !url_write(fd, url)) {
        problem_set(problem, PROBLEM_INTERNAL,
                    "cannot listen on %s: %s; choose another address with --listen (port 0 picks a "
                    "free one)",
                    address, strerror(errno));
        if (fd >= 0)
            close(fd);
        fd = -1;
    }
    freeaddrinfo(found);
    return fd;
}
