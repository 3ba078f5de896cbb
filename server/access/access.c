#include "server/access/access.h"

#include "server/access/signatures.h"
#include "server/access/sites.h"
#include "server/base/log.h"
#include "server/http/request.h"

#include <string.h>

bool access_start(struct access *access, struct problem *problem)
{
    if (access->token_file && access->allow_anonymous)
        return problem_set(problem, PROBLEM_CONFLICTING_FIELDS,
                           "--token-file and --allow-anonymous exclude each other; drop one");
    return sites_check(&access->sites, problem) &&
           (!access->token_file || tokens_read(&access->tokens, access->token_file, problem));
}

void access_reload(struct access *access)
{
    struct problem problem;
    if (!access->token_file)
        log_line("there is no --token-file to read again");
    else if (tokens_read(&access->tokens, access->token_file, &problem))
        log_line("tokens read again: %zu", access->tokens.count);
    else
        log_line("%s; the old tokens stay", problem.detail);
}

static bool preflight_handle(struct request *request)
{
    return reply_empty(request, MHD_HTTP_NO_CONTENT) &&
           reply_header(request, "Access-Control-Allow-Methods",
                        "GET, HEAD, POST, PUT, PATCH, DELETE") &&
           reply_header(request, "Access-Control-Allow-Headers",
                        "Authorization, Content-Type, Content-Encoding, If-Match, If-None-Match, "
                        "X-Request-Id") &&
           reply_header(request, "Access-Control-Max-Age", "7200");
}

bool access_check_site(const struct access *access, struct request *request, const char *method)
{
    static const struct route preflight = {"OPTIONS", "*", preflight_handle, .open = true};
    const char *host = request_header(request, "Host"), *origin = request_header(request, "Origin");
    if (host && !access->token_file && !host_is_allowed(&access->sites, host))
        return problem_set(&request->problem, PROBLEM_HOST_NOT_ALLOWED,
                           "with no tokens, the server answers only to addresses and localhost, "
                           "not to \"%.200s\"; start it with --allow-host or --token-file",
                           host);
    if (!origin || origin_is_own(origin, host))
        return true;
    if (!origin_is_allowed(&access->sites, origin))
        return problem_set(&request->problem, PROBLEM_ORIGIN_NOT_ALLOWED,
                           "pages from \"%.200s\" may not use this server; start it with "
                           "--allow-origin",
                           origin);
    request->cross_origin = true;
    if (strcmp(method, "OPTIONS") == 0 && request_header(request, "Access-Control-Request-Method"))
        request->route = &preflight;
    return true;
}

const struct token *access_token(const struct access *access, const struct request *request)
{
    const char *text = request_header(request, "Authorization");
    if (!text || strncasecmp(text, "Bearer ", strlen("Bearer ")) != 0)
        return NULL;
    text += strlen("Bearer ");
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && strchr(" \t", text[length - 1]))
        length--;
    return tokens_find(&access->tokens, text, length);
}

static bool right_check(const struct access *access, struct request *request,
                        const struct signed_url *url, const char *signature)
{
    const struct tokens *tokens = &access->tokens;
    if (!tokens->count || request->route->open)
        return true;
    const struct token *token = access_token(access, request);
    if (token)
        return token->writes || !request->route->writes ||
               problem_set(&request->problem, PROBLEM_READ_ONLY_TOKEN,
                           "this token is read-only; uploads, edits and deletes need a "
                           "read-write one");
    if (signature && url->expires)
        return signature_check(tokens, url, signature, &request->problem);
    return problem_set(&request->problem, PROBLEM_UNAUTHORIZED,
                       "%s; send \"Authorization: Bearer TOKEN\"%s",
                       request_header(request, "Authorization") ? "the token is not known"
                                                                : "this server needs a token",
                       request->route->signable ? ", or use a URL from POST /v1/sign" : "");
}

static json_t *parameter_take(struct request *request, const char *name)
{
    json_t *value =
        request->route->signable ? json_incref(json_object_get(request->query, name)) : NULL;
    if (value)
        json_object_del(request->query, name);
    return value;
}

bool access_check_right(const struct access *access, struct request *request, const char *path)
{
    json_t *expires = parameter_take(request, "expires");
    json_t *signature = parameter_take(request, "signature");
    struct signed_url url = {json_string_value(expires), path, request->query};
    bool ok = right_check(access, request, &url, json_string_value(signature));
    json_decref(expires);
    json_decref(signature);
    return ok;
}

bool access_reply(const struct access *access, struct request *request)
{
    const char *origin = request_header(request, "Origin");
    return (request->status != MHD_HTTP_UNAUTHORIZED ||
            reply_header(request, "WWW-Authenticate", "Bearer realm=\"groomd\"")) &&
           (!access->sites.allowed_origins || reply_header(request, "Vary", "Origin")) &&
           (!request->cross_origin ||
            (reply_header(request, "Access-Control-Allow-Origin", origin) &&
             reply_header(request, "Timing-Allow-Origin", origin) &&
             reply_header(request, "Access-Control-Expose-Headers", "*")));
}
