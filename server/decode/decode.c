#include "server/decode/decode.h"

#include "pipeline/formats/text.h"
#include "server/decode/exchange.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { POLL_MS = 50, CLOCK_FACTOR = 10, CHANNEL_BYTES = 1 << 20 };

// Libraries may print a file's own text, which must stay out of the log. A sanitizer's report
// is worth that.
#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define KEEP_STDERR
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define KEEP_STDERR
#endif

enum stop { STOP_NONE, STOP_HUNG_UP, STOP_CANCELLED, STOP_LATE };

struct child {
    pid_t pid;
    int channel;
    time_t deadline;
    const atomic_bool *cancel;
    enum stop stop; // why reading ended early
    struct byte_writer copy;
    uint64_t copy_room;
};

static time_t seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
}

static bool child_read(void *context, void *data, size_t size)
{
    struct child *child = context;
    for (size_t done = 0; done < size && !child->stop;) {
        if (child->cancel && atomic_load(child->cancel)) {
            child->stop = STOP_CANCELLED;
        } else if (seconds_now() > child->deadline) {
            child->stop = STOP_LATE;
        } else if (poll(&(struct pollfd){.fd = child->channel, .events = POLLIN}, 1, POLL_MS) > 0) {
            ssize_t count = read(child->channel, (uint8_t *)data + done, size - done);
            if (count > 0)
                done += (size_t)count;
            else if (count == 0 || errno != EINTR)
                child->stop = STOP_HUNG_UP;
        }
    }
    return !child->stop;
}

// What a payload's reader skips takes no memory, so the copy has a limit of its own.
static bool child_read_and_copy(void *context, void *data, size_t size)
{
    struct child *child = context;
    if (size > child->copy_room)
        return false;
    child->copy_room -= size;
    return child_read(child, data, size) && child->copy.write(child->copy.context, data, size);
}

static int descriptors_arrange(posix_spawn_file_actions_t *actions, int upload, int channel)
{
    int error = posix_spawn_file_actions_adddup2(actions, upload, DECODE_UPLOAD_FD);
    if (!error)
        error = posix_spawn_file_actions_adddup2(actions, channel, DECODE_CHANNEL_FD);
    if (!error)
        error = posix_spawn_file_actions_addopen(actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
#ifndef KEEP_STDERR
    if (!error)
        error = posix_spawn_file_actions_adddup2(actions, STDOUT_FILENO, STDERR_FILENO);
#endif
    return error;
}

// Returns 0 or an errno. The daemon's environment may hold secrets, so the child gets its own.
static int process_spawn(const posix_spawn_file_actions_t *actions, pid_t *pid)
{
    char name[] = DECODE_CHILD_NAME;
    char asan[] = "ASAN_OPTIONS=allocator_may_return_null=1:symbolize=0";
    char tsan[] = "TSAN_OPTIONS=allocator_may_return_null=1:symbolize=0";
    char ubsan[] = "UBSAN_OPTIONS=halt_on_error=1:symbolize=0";
    // Huge pages spare the child a fault for every four kilobytes of texels.
    char tunables[] = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1";
    char *variables[] = {asan, tsan, ubsan, tunables, NULL, NULL};
    for (char **variable = environ; variable && *variable; variable++)
        if (strncmp(*variable, "LD_LIBRARY_PATH=", strlen("LD_LIBRARY_PATH=")) == 0)
            variables[4] = *variable;

    posix_spawnattr_t attributes;
    int error = posix_spawnattr_init(&attributes);
    if (error)
        return error;
    // The daemon's signals also reach the child, by its group or its name, and must not cost the
    // upload. A mask holds from the child's first instruction.
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGHUP);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigemptyset(&signals);
    sigaddset(&signals, SIGXCPU);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    error =
        posix_spawn(pid, "/proc/self/exe", actions, &attributes, (char *[]){name, NULL}, variables);
    posix_spawnattr_destroy(&attributes);
    return error;
}

// Returns 0 or an errno.
static int child_start(struct child *child, int upload, const struct decode_params *params)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    // With a larger buffer the two processes wake each other less often. The system may refuse it.
    setsockopt(ends[1], SOL_SOCKET, SO_SNDBUF, &(int){CHANNEL_BYTES}, sizeof(int));
    // The parameters fit the socket's buffer. The second end is never descriptor 0.
    posix_spawn_file_actions_t actions;
    int error = send(ends[0], params, sizeof *params, MSG_NOSIGNAL) == sizeof *params
                    ? posix_spawn_file_actions_init(&actions)
                    : ENOBUFS;
    if (!error) {
        error = descriptors_arrange(&actions, upload, ends[1]);
        if (!error)
            error = process_spawn(&actions, &child->pid);
        posix_spawn_file_actions_destroy(&actions);
    }
    close(ends[1]);
    if (error)
        close(ends[0]);
    child->channel = ends[0];
    return error;
}

// Returns the signal that ended it, or 0. Killing a process that is exiting does not change that.
static int child_reap(struct child *child)
{
    kill(child->pid, SIGKILL);
    close(child->channel);
    int status = 0;
    while (waitpid(child->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

static void report_accept(const struct import_report *given, struct import_report *report)
{
    *report = *given;
    text_make_printable(report->format, sizeof report->format);
    if (!(report->strand_width > 0) || isinf(report->strand_width))
        report->strand_width = 0;
    if (report->warning_count > IMPORT_MAX_WARNINGS)
        report->warning_count = IMPORT_MAX_WARNINGS;
    for (int i = 0; i < IMPORT_MAX_WARNINGS; i++)
        text_make_printable(report->warnings[i], sizeof report->warnings[i]);
}

static bool fail_senseless(struct failure *failure)
{
    return fail(failure, FAILURE_DAMAGED, "the file made the decoder give a senseless answer");
}

static bool document_receive(struct child *child, const struct import_options *options,
                             uint64_t size, struct bytes *out, struct failure *failure)
{
    if (options->target != IMPORT_GROOM || size > options->limits.document_bytes)
        return fail_senseless(failure);
    uint8_t *text = malloc(size);
    if (!text)
        return fail_no_memory(failure);
    bool ok = child_read(child, text, size) && text_decode((struct span){text, size}, out, failure);
    free(text);
    return ok;
}

static bool payload_suits(const struct payload *payload, const struct import_options *options)
{
    const struct strands *strands = &payload->strands;
    if (options->target == IMPORT_ENVIRONMENT)
        return payload->kind == ASSET_ENVIRONMENT;
    if (options->target == IMPORT_MESH)
        return payload->kind == ASSET_MESH &&
               payload->triangles.index_count / 3 <= options->limits.triangles;
    return payload->kind == ASSET_STRANDS && strands->count <= options->limits.strands &&
           strands->offsets[strands->count] <= options->limits.points;
}

static bool answer_receive(struct child *child, const struct decode_params *params,
                           struct import *out, struct failure *failure)
{
    struct decode_answer answer;
    if (!child_read(child, &answer, sizeof answer))
        return false;
    if (answer.failure_kind == FAILURE_DEVICE_LOST || answer.failure_kind > FAILURE_INTERNAL)
        return fail_senseless(failure);
    text_make_printable(answer.message, sizeof answer.message);
    if (answer.failure_kind != FAILURE_NONE)
        return fail(failure, (enum failure_kind)answer.failure_kind, "%s", answer.message);

    report_accept(&answer.report, &out->report);
    if (answer.document_bytes)
        return document_receive(child, &params->options, answer.document_bytes, &out->document,
                                failure);
    bool ok = child->copy.write
                  ? payload_read_without_texels((struct byte_reader){child_read_and_copy, child},
                                                params->memory_bytes, &out->payload, failure)
                  : payload_read((struct byte_reader){child_read, child}, params->memory_bytes,
                                 &out->payload, failure);
    return ok && (payload_suits(&out->payload, &params->options) || fail_senseless(failure));
}

static void stop_explain(enum stop stop, int signal, const struct decode_params *params,
                         struct failure *failure)
{
    if (stop == STOP_CANCELLED)
        fail(failure, FAILURE_INTERNAL, "decoding was cancelled");
    else if (stop == STOP_LATE || signal == SIGXCPU)
        fail(failure, FAILURE_TOO_LARGE,
             "decoding the file takes longer than the limit of %u seconds", params->cpu_seconds);
    else if (signal == SIGKILL)
        fail(failure, FAILURE_NO_MEMORY,
             "the system ended the decoder, most likely for lack of memory");
    else
        fail(failure, FAILURE_DAMAGED, "the file is damaged in a way that stopped the decoder");
}

bool decode_upload(const struct decode_request *request, struct import *out,
                   struct failure *failure)
{
    *out = (struct import){0};
    struct decode_params params = {
        .options = request->options,
        .memory_bytes = request->memory_bytes ? request->memory_bytes : UINT64_C(4) << 30,
        .cpu_seconds = request->cpu_seconds ? request->cpu_seconds : 60,
    };
    params.options.limits = import_limits_resolve(params.options.limits);
    struct child child = {
        .deadline = seconds_now() + (time_t)params.cpu_seconds * CLOCK_FACTOR,
        .cancel = request->cancel,
        .copy = request->copy,
        .copy_room = params.memory_bytes,
    };
    int error = child_start(&child, request->fd, &params);
    if (error)
        return fail(failure, FAILURE_INTERNAL, "the decoder could not be started: %s",
                    strerrordesc_np(error));
    bool ok = answer_receive(&child, &params, out, failure);
    int signal = child_reap(&child);
    if (child.stop)
        stop_explain(child.stop, signal, &params, failure);
    if (!ok)
        import_clear(out);
    return ok;
}
