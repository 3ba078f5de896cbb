#include "pipeline/base/parallel.h"
#include "server/decode/decode.h"
#include "server/decode/sandbox.h"

#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

static bool upload_map(struct span *file, struct failure *failure)
{
    struct stat status;
    void *data = NULL;
    if (fstat(DECODE_UPLOAD_FD, &status) != 0 ||
        (status.st_size && (data = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE,
                                        DECODE_UPLOAD_FD, 0)) == MAP_FAILED))
        return fail(failure, FAILURE_INTERNAL, "the decoder could not read the upload: %s",
                    strerror(errno));
    close(DECODE_UPLOAD_FD);
    *file = (struct span){data, (size_t)status.st_size};
    return true;
}

static bool upload_decode(const struct decode_params *params, struct import *import,
                          struct failure *failure)
{
    // Textures are decoded on every core. Each further arena would count against the memory limit.
    if (params->options.target == IMPORT_MESH) {
        mallopt(M_ARENA_MAX, 1);
        parallel_start();
    }
    struct span file = {0};
    if (!upload_map(&file, failure) || !sandbox_enter(params, failure))
        return false;
    bool ok = import_file(file, &params->options, import, failure);
    if (file.size)
        munmap((void *)file.data, file.size);
    if (!ok && failure->kind == FAILURE_NO_MEMORY)
        fail(failure, FAILURE_TOO_LARGE,
             "decoding the file needs more memory than the limit of %" PRIu64 " MB",
             params->memory_bytes >> 20);
    return ok;
}

static bool answer_send(const struct decode_params *params)
{
    struct import import = {0};
    struct failure failure = {0};
    bool ok = upload_decode(params, &import, &failure);
    struct decode_answer answer = {
        .failure_kind = ok ? FAILURE_NONE : failure.kind,
        .report = import.report,
        .document_bytes = import.document.size,
    };
    memcpy(answer.message, failure.message, sizeof answer.message);

    int channel = DECODE_CHANNEL_FD;
    struct byte_writer writer = byte_writer_to_fd(&channel);
    if (!writer.write(writer.context, &answer, sizeof answer))
        return false;
    if (import.document.size)
        return writer.write(writer.context, import.document.data, import.document.size);
    return !ok || payload_write(payload_view(&import.payload), writer);
}

void decode_child_run(int argc, char **argv)
{
    if (argc < 1 || strcmp(argv[0], DECODE_CHILD_NAME) != 0)
        return;
    // A daemon that dies takes this with it.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, DECODE_CHILD_NAME);
    closefrom(DECODE_CHANNEL_FD + 1);

    struct decode_params params;
    bool received = recv(DECODE_CHANNEL_FD, &params, sizeof params, MSG_WAITALL) == sizeof params;
    _exit(received && answer_send(&params) ? 0 : 1);
}
