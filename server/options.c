#include "server/options.h"

#include "protocol/names.h"
#include "server/base/log.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum option_type {
    OPTION_TEXT,      // const char *
    OPTION_COUNT,     // uint64_t
    OPTION_BYTES,     // uint64_t; K, M or G may follow the number
    OPTION_MEGABYTES, // uint64_t, in bytes
    OPTION_CHOICE,    // an enum; `argument` lists its values in order, between bars
    OPTION_SWITCH,    // bool
};

struct option {
    const char *name, *argument;
    enum option_type type;
    size_t offset;
    const char *preset; // NULL leaves the member as it is: zero, or as in limits_default
    const char *help;
    uint64_t min, max;
};

#define AT(member) offsetof(struct options, member)
enum { MAX_MEGABYTES = 1 << 24, DAY = 86400 };

static const char units[] = "KMG";

static const struct option table[] = {
    {"listen", "HOST:PORT", OPTION_TEXT, AT(listen), "127.0.0.1:8080",
     .help = "where to serve; port 0 picks a free one"},
    {"store", "DIR", OPTION_TEXT, AT(store),
     .help = "where uploads are kept (default $XDG_DATA_HOME/groomd)"},
    {"token-file", "FILE", OPTION_TEXT, AT(token_file),
     .help = "require a bearer token; each line is TOKEN, or TOKEN read-only"},
    {"allow-anonymous", NULL, OPTION_SWITCH, AT(allow_anonymous),
     .help = "serve an address other than loopback with no token"},
    {"allow-origin", "ORIGIN,...", OPTION_TEXT, AT(allowed_origins),
     .help = "other sites whose pages may use the API, or *"},
    {"allow-host", "NAME,...", OPTION_TEXT, AT(allowed_hosts),
     .help = "names to answer to with no token, beside addresses and localhost, or *"},
    {"device", "auto|INDEX|NAME", OPTION_TEXT, AT(device), "auto",
     .help = "the Vulkan device; auto prefers a real GPU"},
    {"rasterizer", "auto|vulkan|native", OPTION_CHOICE, AT(rasterizer), "auto",
     .help = "what draws the strands"},
    {"cache-mb", "N", OPTION_MEGABYTES, AT(cache_bytes), "64",
     "memory for finished pictures; 0 turns the cache off", 0, MAX_MEGABYTES},
    {"memory-mb", "N", OPTION_MEGABYTES, AT(device_bytes), "0",
     "device memory for assets, shadow maps and scratch; 0 suits the device", 0, MAX_MEGABYTES},
    {"host-memory-mb", "N", OPTION_MEGABYTES, AT(host_bytes), "1024",
     "memory for assets that were loaded from the store", 0, MAX_MEGABYTES},
    {"queue", "N", OPTION_COUNT, AT(queue), "64",
     "pictures that may be waiting or under way; more get a 429", 1, 65536},
    {"max-streams", "N", OPTION_COUNT, AT(limits.streams), "256",
     "streams that may be open; more get a 429", 0, 65536},
    {"max-stream-pixels", "N", OPTION_COUNT, AT(limits.stream_pixels), "8388608",
     "pixels in a stream's frame", 1, 1 << 28},
    {"stream-idle-seconds", "N", OPTION_COUNT, AT(limits.stream_idle_seconds), "60",
     "how long a stream's client may leave pings unanswered", 1, 86400},
    {"max-side", "N", OPTION_COUNT, AT(limits.side), NULL, "a view's width and height, in pixels",
     1, SCENE_MAX_SIDE},
    {"max-views", "N", OPTION_COUNT, AT(limits.views), NULL, "views in a request", 1, 4096},
    {"max-pixels", "N", OPTION_COUNT, AT(limits.pixels), NULL,
     "pixels in all the views of a request", 4096, 1 << 29},
    {"max-grooms", "N", OPTION_COUNT, AT(limits.grooms), NULL, "grooms in a scene", 1, 4096},
    {"max-meshes", "N", OPTION_COUNT, AT(limits.meshes), NULL, "meshes in a scene", 1, 4096},
    {"max-lights", "N", OPTION_COUNT, AT(limits.lights), NULL, "lights in a scene", 1,
     SCENE_MAX_LIGHTS},
    {"max-scene-bytes", "SIZE", OPTION_BYTES, AT(limits.scene_bytes), NULL,
     "a scene's JSON, after gunzip too", 256, 1 << 30},
    {"max-upload-bytes", "SIZE", OPTION_BYTES, AT(limits.upload_bytes), NULL,
     "an upload, after gunzip too", 256, UINT32_MAX},
    {"max-document-bytes", "SIZE", OPTION_BYTES, AT(limits.document_bytes), NULL,
     "a hair mesh document or a patch", 256, 1 << 30},
    {"max-strands", "N", OPTION_COUNT, AT(limits.strands), NULL, "strands in a groom", 1,
     GROOM_MAX_STRANDS},
    {"max-points", "N", OPTION_COUNT, AT(limits.points), NULL,
     "points in an uploaded or exported groom", 2, 1 << 28},
    {"max-triangles", "N", OPTION_COUNT, AT(limits.triangles), NULL, "triangles in a mesh", 1,
     1 << 26},
    {"max-work-seconds", "N", OPTION_COUNT, AT(limits.work_seconds), NULL,
     "a scene's estimated work, as the time that two processor cores would take", 1, DAY},
    {"max-exports", "N", OPTION_COUNT, AT(limits.exports), NULL,
     "exports in flight; more get a 429", 1, 65536},
    {"max-connections", "N", OPTION_COUNT, AT(limits.connections), NULL,
     "requests and streams in flight; more get a 429", 1, 65536},
    {"max-upload-budget-bytes", "SIZE", OPTION_BYTES, AT(limits.upload_budget_bytes), NULL,
     "all uploads and patches in flight; more get a 429", 1, (uint64_t)1 << 50},
    {"deadline-seconds", "N", OPTION_COUNT, AT(limits.deadline_seconds), NULL,
     "how long a picture may take, with its time in the queue", 1, DAY},
    {"idle-seconds", "N", OPTION_COUNT, AT(limits.idle_seconds), NULL,
     "how long a connection may be silent, or take over a request's headers", 1, DAY},
    {"min-bytes-per-second", "SIZE", OPTION_BYTES, AT(limits.min_bytes_per_second), NULL,
     "the slowest that a body may come, on average", 1, 1 << 30},
    {"stall-seconds", "N", OPTION_COUNT, AT(limits.stall_seconds), NULL,
     "how long one slice of a draw may last before the daemon counts as unhealthy", 1, DAY},
    {"drain-seconds", "N", OPTION_COUNT, AT(limits.drain_seconds), NULL,
     "how long requests may take to finish after SIGTERM", 0, DAY},
    {"log-format", "text|json", OPTION_CHOICE, AT(log_format), "text",
     .help = "of the lines on standard error"},
    {"log-requests", "all|failed|none", OPTION_CHOICE, AT(logged_requests), "all",
     .help = "which requests get a line"},
    {"quick-start", NULL, OPTION_SWITCH, AT(quick_start),
     .help = "warm up without the bust and shadows; the first portrait then waits for them"},
    {"self-test", NULL, OPTION_SWITCH, AT(self_test),
     .help = "draw some scenes on the device, compare them with the CPU's, and exit"},
    {"validate", NULL, OPTION_SWITCH, AT(validate),
     .help = "run under Vulkan's validation layer, and fail a picture that it faults"},
    {"force-staging", NULL, OPTION_SWITCH, AT(force_staging),
     .help = "copy through staging buffers, as on a discrete GPU"},
    {0},
};

static bool count_set(const struct option *option, const char *source, const char *text,
                      uint64_t *member)
{
    char *end;
    errno = 0;
    uint64_t count = strtoull(text, &end, 10);
    const char *unit =
        option->type == OPTION_BYTES && *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (unit && count <= UINT32_MAX) {
        count <<= 10 * (unit - units + 1);
        end++;
    }
    if (!isdigit((unsigned char)text[0]) || *end || errno || count < option->min ||
        count > option->max) {
        log_line("%s must be a whole number from %" PRIu64 " to %" PRIu64 "%s, not \"%s\"", source,
                 option->min, option->max,
                 option->type == OPTION_BYTES ? ", which K, M or G may shorten" : "", text);
        return false;
    }
    *member = option->type == OPTION_MEGABYTES ? count << 20 : count;
    return true;
}

// The index of `text` among the words of "a|b|c", or -1.
static int choice_find(const char *choices, const char *text)
{
    for (int index = 0; *choices; index++) {
        size_t length = strcspn(choices, "|");
        if (length == strlen(text) && strncasecmp(choices, text, length) == 0)
            return index;
        choices += length + (choices[length] == '|');
    }
    return -1;
}

// `source` is the flag or the variable, for messages.
static bool option_set(const struct option *option, const char *source, const char *text,
                       struct options *options)
{
    void *member = (char *)options + option->offset;
    if (option->type == OPTION_TEXT) {
        *(const char **)member = text;
        return true;
    }
    if (option->type == OPTION_COUNT || option->type == OPTION_BYTES ||
        option->type == OPTION_MEGABYTES)
        return count_set(option, source, text, member);

    const char *choices =
        option->type == OPTION_SWITCH ? "0|1|false|true|no|yes|off|on" : option->argument;
    int index = choice_find(choices, text);
    if (index < 0)
        log_line("%s must be one of %s, not \"%s\"", source, choices, text);
    else if (option->type == OPTION_SWITCH)
        *(bool *)member = index % 2;
    else
        *(int *)member = index;
    return index >= 0;
}

static bool variable_apply(const struct option *option, struct options *options)
{
    char name[64];
    snprintf(name, sizeof name, "GROOMD_%s", option->name);
    for (char *at = name; *at; at++)
        *at = *at == '-' ? '_' : (char)toupper((unsigned char)*at);
    const char *text = getenv(name);
    if (!text || !*text)
        text = option->preset;
    return !text || option_set(option, name, text, options);
}

static void limit_print(const struct option *option)
{
    struct options defaults = {.limits = limits_default};
    uint64_t value;
    memcpy(&value, (char *)&defaults + option->offset, sizeof value);
    int unit = 0;
    for (; option->type == OPTION_BYTES && units[unit] && value % 1024 == 0; unit++)
        value /= 1024;
    const char suffix[2] = {(char)(unit ? units[unit - 1] : 0)};
    printf(" (default %" PRIu64 "%s)", value, suffix);
}

static void help_print(void)
{
    puts("Usage: groomd [OPTION]...\nRenders hair and serves the pictures over HTTP.\n");
    for (const struct option *option = table; option->name; option++) {
        printf("  --%s%s%s\n      %s", option->name, option->argument ? " " : "",
               option->argument ? option->argument : "", option->help);
        if (option->preset)
            printf(" (default %s)", option->preset);
        else if (option->type == OPTION_COUNT || option->type == OPTION_BYTES)
            limit_print(option);
        putchar('\n');
    }
    puts("  --help\n      print this text\n  --version\n      print the version\n\n"
         "Each option is also a variable: --cache-mb is GROOMD_CACHE_MB, and a switch takes 1 or "
         "0.\n\n"
         "Example:\n  groomd &\n  curl -o wavy.webp "
         "http://127.0.0.1:8080/v1/grooms/builtin.wavy/thumbnail");
}

// Takes "--name", "--name=value" or "--name value", and leaves `index` at the last word it used.
static bool flag_apply(int argc, char **argv, int *index, struct options *options)
{
    const char *word = argv[*index], *equals = strchr(word, '=');
    char flag[64];
    snprintf(flag, sizeof flag, "%.*s", (int)strcspn(word, "="), word);
    struct suggestion suggestion = {.given = flag + strspn(flag, "-")};
    const struct option *option = table;
    for (; option->name && (strncmp(flag, "--", 2) != 0 || strcmp(flag + 2, option->name) != 0);
         option++)
        suggestion_offer(&suggestion, option->name);
    if (!option->name) {
        log_line("unknown option \"%s\"; %s%s", flag, suggestion.nearest ? "try --" : "see --help",
                 suggestion.nearest ? suggestion.nearest : "");
        return false;
    }
    const char *text = equals              ? equals + 1
                       : !option->argument ? "1"
                       : ++*index < argc   ? argv[*index]
                                           : "";
    if (!*text)
        log_line("%s needs a value: %s", flag, option->argument ? option->argument : "1 or 0");
    return *text && option_set(option, flag, text, options);
}

enum options_result options_parse(int argc, char **argv, struct options *options)
{
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            help_print();
            return OPTIONS_DONE;
        }
        if (strcmp(argv[i], "--version") == 0) {
            puts("groomd " PACKAGE_VERSION);
            return OPTIONS_DONE;
        }
    }
    *options = (struct options){.limits = limits_default};
    for (const struct option *option = table; option->name; option++) {
        if (!variable_apply(option, options))
            return OPTIONS_WRONG;
    }
    for (int i = 1; i < argc; i++) {
        if (!flag_apply(argc, argv, &i, options))
            return OPTIONS_WRONG;
    }
    return OPTIONS_RUN;
}

struct renderer_params options_renderer_params(const struct options *options)
{
    return (struct renderer_params){
        .device = options->device,
        .rasterizer = options->rasterizer,
        .memory_bytes = options->device_bytes,
        .force_staging = options->force_staging,
        .validate = options->validate,
    };
}
