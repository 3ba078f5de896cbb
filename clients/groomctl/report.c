#include "clients/groomctl/report.h"

#include <stdarg.h>

static const struct {
    const char *code, *meaning;
} statuses[STATUS_COUNT] = {
    [STATUS_OK] = {"ok", "done"},
    [STATUS_FAILED] = {"failed", "the server failed, or its answer made no sense"},
    [STATUS_USAGE] = {"usage", "the command line is wrong"},
    [STATUS_NOT_FOUND] = {"not_found", "there is no such asset"},
    [STATUS_REFUSED] = {"refused", "the server refused a value, a scene or a file"},
    [STATUS_UNREACHABLE] = {"unreachable", "the server could not be reached, or time ran out"},
    [STATUS_DENIED] = {"denied", "not allowed: a missing or wrong token, or a read-only asset"},
    [STATUS_BUSY] = {"busy", "the server is busy: try again later"},
    [STATUS_FILE] = {"file", "a local file could not be read or written"},
};

const char *status_meaning(enum status status)
{
    return statuses[status].meaning;
}

static enum status status_from_http(long http_status)
{
    switch (http_status) {
    case 401:
    case 403:
        return STATUS_DENIED;
    case 404:
        return STATUS_NOT_FOUND;
    case 429:
    case 503:
    case 504:
        return STATUS_BUSY;
    default:
        return http_status / 100 == 4 ? STATUS_REFUSED : STATUS_FAILED;
    }
}

void report_text(FILE *stream, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool c1_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
        at += c1_control;
        fputc(c1_control || *at < ' ' || *at == 0x7f ? '?' : *at, stream);
    }
}

void report_json(FILE *stream, const json_t *value)
{
    json_dumpf(value, stream, JSON_COMPACT | JSON_REAL_PRECISION(15));
    fputc('\n', stream);
}

void report_warning(const char *text)
{
    fputs("groomctl: warning: ", stderr);
    report_text(stderr, text);
    fputc('\n', stderr);
}

static void error_print_json(enum status status, long http_status, char *detail)
{
    json_t *text = json_string(detail);
    if (!text) {
        // A file's name need not be UTF-8.
        for (char *at = detail; *at; at++)
            if ((unsigned char)*at >= 0x80)
                *at = '?';
        text = json_string(detail);
    }
    json_t *problem =
        json_pack("{s:o*, s:s, s:s, s:o}", "status", http_status ? json_integer(http_status) : NULL,
                  "code", statuses[status].code, "title", statuses[status].meaning, "detail", text);
    report_json(stderr, problem);
    json_decref(problem);
}

enum status report_error(const struct report *report, enum status status, const char *format, ...)
{
    char detail[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);

    if (report->json) {
        error_print_json(status, 0, detail);
    } else {
        fputs("groomctl: ", stderr);
        report_text(stderr, detail);
        fputc('\n', stderr);
    }
    return status;
}

enum status report_no_memory(const struct report *report)
{
    return report_error(report, STATUS_FAILED, "out of memory");
}

enum status report_problem(const struct report *report, long http_status, const json_t *body,
                           long retry_seconds)
{
    enum status status = status_from_http(http_status);
    const char *detail = json_string_value(json_object_get(body, "detail"));
    const char *code = json_string_value(json_object_get(body, "code"));
    const char *pointer = json_string_value(json_object_get(body, "pointer"));
    char unexplained[] = "the server gave no reason; is the URL that of a groomd?";

    if (report->json) {
        if (detail)
            report_json(stderr, body);
        else
            error_print_json(status, http_status, unexplained);
        return status;
    }
    fputs("groomctl: ", stderr);
    report_text(stderr, detail ? detail : unexplained);
    fprintf(stderr, " (HTTP %ld", http_status);
    if (code) {
        fputc(' ', stderr);
        report_text(stderr, code);
    }
    if (pointer && *pointer) {
        fputs(", at ", stderr);
        report_text(stderr, pointer);
    }
    fputs(")\n", stderr);
    if (http_status == 401)
        fputs("groomctl: give a token with --token-file or GROOMD_TOKEN_FILE\n", stderr);
    if (retry_seconds > 0)
        fprintf(stderr, "groomctl: try again in %ld s\n", retry_seconds);
    return status;
}
