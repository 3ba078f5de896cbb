#include "pipeline/base/parallel.h"
#include "server/decode/decode.h"
#include "server/self_test.h"
#include "server/server.h"

#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

// An encoder takes and frees tens of megabytes for a large picture. With an arena for each thread
// glibc keeps that several times over, and with its first thresholds it faults the pages in anew.
static void allocator_tune(void)
{
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

// libuv's pool encodes the pictures, and has four threads unless it is told otherwise. With two
// more than there are cores, small pictures still find one while large ones keep every core busy.
static void encoders_size(void)
{
    char count[16];
    snprintf(count, sizeof count, "%u", core_count() + 2);
    setenv("UV_THREADPOOL_SIZE", count, false);
}

int main(int argc, char **argv)
{
    decode_child_run(argc, argv);

    struct options options;
    enum options_result result = options_parse(argc, argv, &options);
    if (result != OPTIONS_RUN)
        return result == OPTIONS_DONE ? EXIT_SUCCESS : 2;

    // A client that has left and a file past its limit are errors of one request.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    json_object_seed(0); // before there are threads
    allocator_tune();
    encoders_size();
    log_set_format(options.log_format);
    return options.self_test ? self_test_run(&options) : server_run(&options);
}
