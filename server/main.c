#include "server/decode/decode.h"
#include "server/server.h"

#include <signal.h>
#include <stdlib.h>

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
    log_set_format(options.log_format);
    return server_run(&options);
}
