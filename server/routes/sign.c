// POST /v1/sign
#include "server/access/signatures.h"
#include "server/routes/components.h"
#include "server/routes/table.h"

#include <string.h>
#include <time.h>

enum { MAX_URL_BYTES = 2048, MAX_BODY_BYTES = 16384, MAX_SECONDS = 366 * 86400 };

struct sign_request {
    char url[MAX_URL_BYTES]; // empty for every URL
    uint32_t seconds;
};

static bool url_read(struct reader *reader, const json_t *value, void *member)
{
    const char *text = json_string_value(value);
    size_t length = 0;
    while (text && text[length] >= '!' && text[length] <= '~' && text[length] != '#')
        length++;
    if (!text || text[0] != '/' || length != json_string_length(value) || length >= MAX_URL_BYTES)
        return reader_refuse(reader, text ? PROBLEM_INVALID_VALUE : PROBLEM_WRONG_TYPE, value,
                             "a path with its query, escaped, and under 2048 characters");
    memcpy(member, text, length + 1);
    return true;
}

static bool body_read(struct request *request, struct sign_request *out)
{
    static const struct field fields[] = {
        {"url", FIELD_CUSTOM, FIELD_AT(struct sign_request, url), .read = url_read},
        {"seconds", FIELD_INTEGER, FIELD_AT(struct sign_request, seconds),
         .range = {1, MAX_SECONDS}},
        {0},
    };
    *out = (struct sign_request){.seconds = 3600};
    if (request->body.size > MAX_BODY_BYTES) // it is parsed on the loop
        return problem_set(&request->problem, PROBLEM_TOO_LARGE,
                           "a request for a signature has at most %d bytes", MAX_BODY_BYTES);
    if (!request->body.size)
        return true;
    json_t *body = json_text_parse(bytes_span(&request->body), MAX_BODY_BYTES, &request->problem);
    bool ok = body &&
              fields_read(&(struct reader){.problem = &request->problem}, body, fields, out, NULL);
    json_decref(body);
    return ok;
}

// Splits and unescapes in place, as the request for it will be. `text` becomes the path.
static bool url_split(char *text, json_t *query, struct problem *problem)
{
    char *rest = text;
    http_unescape(strsep(&rest, "?"));
    for (char *plus = rest; plus && (plus = strchr(plus, '+'));)
        *plus = ' ';
    while (rest) {
        char *value = strsep(&rest, "&"), *name = strsep(&value, "=");
        http_unescape(name);
        if (value)
            http_unescape(value);
        if (!query_add(query, name, value, problem))
            return false;
    }
    struct reader reader = {.problem = problem};
    if (!route_is_signable(route_table, text))
        return reader_fail(&reader, "url", PROBLEM_INVALID_VALUE,
                           "must be that of a thumbnail or of /v1/stream");
    if (json_object_size(query) > SIGNATURE_MAX_PARAMETERS || json_object_get(query, "expires") ||
        json_object_get(query, "signature"))
        return reader_fail(&reader, "url", PROBLEM_INVALID_VALUE,
                           "must have at most %d parameters, and no signature yet",
                           SIGNATURE_MAX_PARAMETERS);
    return true;
}

static bool signed_reply(struct request *request, const struct sign_request *wanted,
                         const char *path, json_t *query)
{
    long long expiry = (long long)time(NULL) + wanted->seconds;
    char expires[24], signature[SIGNATURE_LENGTH + 1], addition[128] = "";
    snprintf(expires, sizeof expires, "%lld", expiry);
    const struct token *token = access_token(&components_of(request)->access, request);
    if (token) {
        signature_make(token, &(struct signed_url){expires, path, query}, signature);
        snprintf(addition, sizeof addition, "expires=%s&signature=%s", expires, signature);
    }
    const char *joint = !token ? "" : strchr(wanted->url, '?') ? "&" : "?";
    char url[MAX_URL_BYTES + sizeof addition];
    snprintf(url, sizeof url, "%s%s%s", wanted->url, joint, addition);
    return reply_json(request, MHD_HTTP_OK,
                      json_pack("{s:s*, s:s, s:I}", "url", wanted->url[0] ? url : NULL, "query",
                                addition, "expires", (json_int_t)expiry));
}

bool sign_handle(struct request *request)
{
    struct sign_request wanted;
    if (!empty_query_parse(request->query, &request->problem) || !body_read(request, &wanted))
        return false;
    if (!wanted.url[0])
        return signed_reply(request, &wanted, "*", NULL);
    char path[MAX_URL_BYTES];
    memcpy(path, wanted.url, sizeof path);
    json_t *query = json_object();
    bool ok = (query || problem_no_memory(&request->problem)) &&
              url_split(path, query, &request->problem) &&
              signed_reply(request, &wanted, path, query);
    json_decref(query);
    return ok;
}
