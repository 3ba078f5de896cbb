// The daemon's settings. Each comes from its flag, else its GROOMD_* variable, else its default.
#ifndef GROOMD_SERVER_OPTIONS_H
#define GROOMD_SERVER_OPTIONS_H

#include "pipeline/api/renderer.h"
#include "protocol/limits.h"
#include "server/base/log.h"
#include "server/observe/request_log.h"

// Strings are borrowed from the arguments and the environment.
struct options {
    const char *listen;
    const char *store;                                        // NULL for the user's data folder
    const char *token_file, *allowed_origins, *allowed_hosts; // or NULL
    bool allow_anonymous;
    uint64_t cache_bytes, device_bytes, host_bytes;
    uint64_t queue;
    const char *device;
    enum rasterizer rasterizer;
    bool validate, force_staging, quick_start, self_test;
    enum log_format log_format;
    enum logged_requests logged_requests;
    struct limits limits;
};

enum options_result {
    OPTIONS_RUN,
    OPTIONS_DONE,  // the help or the version has been printed
    OPTIONS_WRONG, // so has a message
};

enum options_result options_parse(int argc, char **argv, struct options *options);
struct renderer_params options_renderer_params(const struct options *options);

#endif
