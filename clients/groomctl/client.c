#include "clients/groomctl/client.h"

#include "clients/groomctl/progress.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { JSON_BYTES_MOST = 256 << 20, CONNECT_SECONDS = 30 };

struct transfer {
    CURL *curl;
    const struct request *request;
    struct answer *answer;
    struct progress progress;
    FILE *memory; // collects a body that is not downloaded, in `text`
    char *text;
    size_t text_size;
    int read_error, write_error;
    char error[CURL_ERROR_SIZE];
};

static bool url_is_base(const char *url)
{
    CURLU *parsed = curl_url();
    bool valid = parsed && curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK;
    curl_url_cleanup(parsed);
    return valid && !strpbrk(url, "?#") &&
           (strncasecmp(url, "http://", 7) == 0 || strncasecmp(url, "https://", 8) == 0);
}

enum status client_open(struct client *client, const struct invocation *invocation)
{
    *client = (struct client){.curl = curl_easy_init(),
                              .timeout_ms = invocation->timeout_ms,
                              .report = &invocation->report};
    const char *url = invocation->values[OPTION_URL];
    if (!url)
        url = "http://127.0.0.1:8080";
    char *base;
    if (!client->curl || asprintf(&base, "%s%s", strstr(url, "://") ? "" : "http://", url) < 0)
        return report_no_memory(client->report);
    client->base_url = base;
    for (size_t length = strlen(base); base[length - 1] == '/'; length--)
        base[length - 1] = '\0';
    if (!url_is_base(base))
        return report_error(client->report, STATUS_USAGE,
                            "the URL must look like http[s]://HOST[:PORT][/PATH], not '%s'", url);

    const char *token_file = invocation->values[OPTION_TOKEN_FILE];
    return token_file ? token_read(client->report, token_file, client->token) : STATUS_OK;
}

void client_close(struct client *client)
{
    curl_easy_cleanup(client->curl);
    free(client->base_url);
    explicit_bzero(client, sizeof *client);
}

static void url_escape(FILE *url, const char *text)
{
    static const char unreserved[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~";
    for (; *text; text++)
        fprintf(url, strchr(unreserved, *text) ? "%c" : "%%%02X", (unsigned char)*text);
}

static void url_add_parameter(FILE *url, char *separator, const char *name, const char *value)
{
    if (!name || !value)
        return;
    fprintf(url, "%c%s=", *separator, name);
    url_escape(url, value);
    *separator = '&';
}

static char *url_build(const struct client *client, const struct request *request)
{
    char *text = NULL;
    size_t size;
    FILE *url = open_memstream(&text, &size);
    if (!url)
        return NULL;
    fprintf(url, "%s/v1/%s", client->base_url, request->route);
    if (request->id) {
        fputc('/', url);
        url_escape(url, request->id);
    }
    if (request->action)
        fprintf(url, "/%s", request->action);
    char separator = '?';
    for (int id = 0; request->values && id < OPTION_COUNT; id++)
        url_add_parameter(url, &separator, option_specs[id].parameter, request->values[id]);
    url_add_parameter(url, &separator, "cursor", request->cursor);

    bool failed = ferror(url);
    if (fclose(url) != 0 || failed) {
        free(text);
        return NULL;
    }
    return text;
}

static bool header_add(struct curl_slist **headers, const char *start, const char *value)
{
    if (!value || !*value)
        return true;
    char line[TOKEN_CAPACITY + 64];
    snprintf(line, sizeof line, "%s%s", start, value);
    struct curl_slist *longer = curl_slist_append(*headers, line);
    if (longer)
        *headers = longer;
    return longer;
}

static size_t on_read(char *bytes, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;
    FILE *stream = transfer->request->body->stream;
    size_t got = fread(bytes, size, count, stream);
    if (!ferror(stream))
        return got;
    transfer->read_error = errno;
    return CURL_READFUNC_ABORT;
}

static size_t on_write(char *bytes, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;
    long status = 0;
    curl_easy_getinfo(transfer->curl, CURLINFO_RESPONSE_CODE, &status);
    transfer->answer->bytes += (int64_t)(size * count);
    if (status / 100 != 2 || !transfer->request->download)
        return transfer->answer->bytes > JSON_BYTES_MOST
                   ? 0
                   : fwrite(bytes, size, count, transfer->memory);
    size_t written = fwrite(bytes, size, count, transfer->request->download->stream);
    if (written < count)
        transfer->write_error = errno;
    return written;
}

static size_t on_header(char *bytes, size_t size, size_t count, void *context)
{
    static const char name[] = "Groomd-Strands-Drawn:";
    struct transfer *transfer = context;
    char line[64] = "";
    if (size * count < sizeof line)
        memcpy(line, bytes, size * count);
    if (strncasecmp(line, name, sizeof name - 1) == 0)
        transfer->answer->strands_drawn = strtoll(line + sizeof name - 1, NULL, 10);
    return count;
}

static int on_progress(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                       curl_off_t sent)
{
    (void)to_get;
    (void)got;
    progress_update(context, sent, to_send);
    return 0;
}

static CURLcode transfer_perform(struct transfer *transfer, const struct client *client)
{
    const struct request *request = transfer->request;
    CURL *curl = transfer->curl;
    struct curl_slist *headers = NULL;
    char *url = url_build(client, request);
    CURLcode code = CURLE_OUT_OF_MEMORY;
    if (!url || !header_add(&headers, "Authorization: Bearer ", client->token) ||
        !header_add(&headers, "Accept: ", request->accept) ||
        curl_easy_setopt(curl, CURLOPT_URL, url) != CURLE_OK ||
        curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method) != CURLE_OK ||
        curl_easy_setopt(curl, CURLOPT_USERAGENT, "groomctl/" PACKAGE_VERSION) != CURLE_OK)
        goto done;

    // An id of ".." must reach the server, to be refused, and not name another route.
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, transfer->error);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, client->timeout_ms);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_write);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, on_header);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, transfer);
    if (request->body) {
        curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
        curl_easy_setopt(curl, CURLOPT_INFILESIZE_LARGE, (curl_off_t)request->body->size);
        curl_easy_setopt(curl, CURLOPT_READFUNCTION, on_read);
        curl_easy_setopt(curl, CURLOPT_READDATA, transfer);
    }
    if (request->shows_progress) {
        curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
        curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress);
        curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &transfer->progress);
    }
    code = curl_easy_perform(curl);
    progress_erase(&transfer->progress);
done:
    curl_slist_free_all(headers);
    free(url);
    return code;
}

static enum status transfer_conclude(struct transfer *transfer, const struct client *client,
                                     CURLcode code)
{
    const struct request *request = transfer->request;
    struct answer *answer = transfer->answer;
    if (transfer->read_error)
        return report_error(client->report, STATUS_FILE, "cannot read %s: %s", request->body->name,
                            strerror(transfer->read_error));
    if (transfer->write_error)
        return report_error(client->report, STATUS_FILE, "cannot write %s: %s",
                            request->download->name, strerror(transfer->write_error));
    if (code == CURLE_OUT_OF_MEMORY || code == CURLE_WRITE_ERROR || fflush(transfer->memory) != 0)
        return report_no_memory(client->report);

    const char *type = NULL;
    curl_off_t retry_seconds = 0;
    curl_easy_getinfo(client->curl, CURLINFO_RESPONSE_CODE, &answer->status);
    curl_easy_getinfo(client->curl, CURLINFO_TOTAL_TIME, &answer->seconds);
    curl_easy_getinfo(client->curl, CURLINFO_CONTENT_TYPE, &type);
    curl_easy_getinfo(client->curl, CURLINFO_RETRY_AFTER, &retry_seconds);
    if (type)
        snprintf(answer->media_type, sizeof answer->media_type, "%.*s", (int)strcspn(type, "; "),
                 type);

    // A server that refuses an upload may hang up on the rest of it. The user should then see the
    // refusal, not the broken connection.
    if (code != CURLE_OK && answer->status < 400)
        return report_error(client->report, STATUS_UNREACHABLE, "%s%s",
                            *transfer->error ? transfer->error : curl_easy_strerror(code),
                            code == CURLE_COULDNT_CONNECT
                                ? ". Is groomd running? --url or GROOMD_URL says where it is"
                                : "");

    json_t *json = json_loadb(transfer->text, transfer->text_size, 0, NULL);
    enum status status = STATUS_OK;
    if (answer->status / 100 != 2)
        status = report_problem(client->report, answer->status, json, (long)retry_seconds);
    else if (request->download ? strcasecmp(answer->media_type, "text/html") == 0
                               : answer->status != 204 && !json_is_object(json))
        status = report_error(client->report, STATUS_FAILED,
                              "the answer is not one of groomd's; is the URL right?");
    else
        answer->json = json_incref(json);
    json_decref(json);
    return status;
}

enum status client_send(struct client *client, const struct request *request, struct answer *answer)
{
    *answer = (struct answer){.strands_drawn = -1};
    struct transfer transfer = {.curl = client->curl, .request = request, .answer = answer};
    transfer.memory = open_memstream(&transfer.text, &transfer.text_size);
    if (!transfer.memory)
        return report_no_memory(client->report);
    enum status status = transfer_conclude(&transfer, client, transfer_perform(&transfer, client));
    curl_easy_reset(client->curl);
    fclose(transfer.memory);
    free(transfer.text);
    return status;
}
