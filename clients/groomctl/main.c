// groomctl, the command-line client of groomd.
#include "clients/groomctl/client.h"
#include "clients/groomctl/command.h"

#include <errno.h>
#include <string.h>

static enum status invocation_run(const struct invocation *invocation)
{
    if (invocation->values[OPTION_VERSION]) {
        puts("groomctl " PACKAGE_VERSION);
        return STATUS_OK;
    }
    if (invocation->values[OPTION_HELP]) {
        help_print(invocation->command);
        return STATUS_OK;
    }
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
        return report_error(&invocation->report, STATUS_FAILED, "libcurl could not start");

    struct client client;
    enum status status = client_open(&client, invocation);
    if (status == STATUS_OK)
        status = invocation->command->run(&client, invocation);
    client_close(&client);
    curl_global_cleanup();
    return status;
}

int main(int argc, char **argv)
{
    struct invocation invocation;
    enum status status = invocation_parse(&invocation, argc, argv);
    if (status == STATUS_OK)
        status = invocation_run(&invocation);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == STATUS_OK)
        status = report_error(&invocation.report, STATUS_FILE, "cannot write standard output: %s",
                              strerror(errno));
    return (int)status;
}
