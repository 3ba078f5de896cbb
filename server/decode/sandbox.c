#include "server/decode/sandbox.h"

#include "pipeline/formats/exr.h"

#include <errno.h>
#include <fcntl.h>
#include <seccomp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

// Every other call fails with EPERM. A library's thread may still be starting when the filter is
// loaded, and glibc ends the process if that thread is refused rseq.
static const int allowed_calls[] = {
    SCMP_SYS(read),         SCMP_SYS(readv),          SCMP_SYS(write),
    SCMP_SYS(writev),       SCMP_SYS(lseek),          SCMP_SYS(close),
    SCMP_SYS(brk),          SCMP_SYS(mmap),           SCMP_SYS(mremap),
    SCMP_SYS(munmap),       SCMP_SYS(mprotect),       SCMP_SYS(madvise),
    SCMP_SYS(futex),        SCMP_SYS(sched_yield),    SCMP_SYS(clock_gettime),
    SCMP_SYS(gettimeofday), SCMP_SYS(getrandom),      SCMP_SYS(getpid),
    SCMP_SYS(gettid),       SCMP_SYS(rt_sigprocmask), SCMP_SYS(rt_sigaction),
    SCMP_SYS(rt_sigreturn), SCMP_SYS(sigaltstack),    SCMP_SYS(restart_syscall),
    SCMP_SYS(exit),         SCMP_SYS(exit_group),     SCMP_SYS(rseq),
};

// Sanitizers reserve terabytes at start-up, so the limit counts from here.
static uint64_t mapped_bytes(void)
{
    char text[64] = {0};
    int fd = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return 0;
    bool known = read(fd, text, sizeof text - 1) > 0;
    close(fd);
    return known ? strtoull(text, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE) : 0;
}

// When the machine itself runs out, the kernel should end this process and not the daemon.
static void oom_volunteer(void)
{
    int fd = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (fd < 0)
        return;
    struct byte_writer writer = byte_writer_to_fd(&fd);
    writer.write(writer.context, "1000", 4);
    close(fd);
}

static bool limit_lower(int resource, rlim_t soft, rlim_t hard)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0)
        return false;
    limit.rlim_max = hard < limit.rlim_max ? hard : limit.rlim_max;
    limit.rlim_cur = soft < limit.rlim_max ? soft : limit.rlim_max;
    return setrlimit(resource, &limit) == 0;
}

static bool limits_lower(const struct decode_params *params)
{
    rlim_t memory = mapped_bytes() + params->memory_bytes;
    rlim_t file = params->options.limits.file_bytes;
    return limit_lower(RLIMIT_AS, memory, memory) &&
           limit_lower(RLIMIT_CPU, params->cpu_seconds, (rlim_t)params->cpu_seconds + 1) &&
           limit_lower(RLIMIT_FSIZE, file, file) && limit_lower(RLIMIT_CORE, 0, 0) &&
           limit_lower(RLIMIT_NOFILE, 1, 1);
}

// An old OpenEXR opens some inputs by name. Its reader makes a file in memory, which can only
// become descriptor 0. A plain open for reading is then skipped and "returns" 0, whatever it names.
// The C library's own opens have O_CLOEXEC, and fail.
static int memory_file_allow(scmp_filter_ctx filter)
{
    int error = seccomp_rule_add(filter, SCMP_ACT_ALLOW, SCMP_SYS(memfd_create), 0);
    return error ? error
                 : seccomp_rule_add(filter, SCMP_ACT_ERRNO(0), SCMP_SYS(openat), 1,
                                    SCMP_A2(SCMP_CMP_MASKED_EQ, O_ACCMODE | O_CLOEXEC, O_RDONLY));
}

// Returns 0 or a negated errno.
static int filter_load(enum import_target target)
{
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(EPERM));
    if (!filter)
        return -ENOMEM;
    // Threads that have already started are confined too. No new one can start.
    int error = seccomp_attr_set(filter, SCMP_FLTATR_CTL_TSYNC, 1);
    for (size_t i = 0; !error && i < sizeof allowed_calls / sizeof *allowed_calls; i++)
        error = seccomp_rule_add(filter, SCMP_ACT_ALLOW, allowed_calls[i], 0);
    // abort() signals its own process.
    if (!error)
        error = seccomp_rule_add(filter, SCMP_ACT_ALLOW, SCMP_SYS(tgkill), 1,
                                 SCMP_A0(SCMP_CMP_EQ, (scmp_datum_t)getpid()));
    if (!error && EXR_NEEDS_NAMED_FILE && target == IMPORT_ENVIRONMENT)
        error = memory_file_allow(filter);
    if (!error)
        error = seccomp_load(filter);
    seccomp_release(filter);
    return error;
}

bool sandbox_enter(const struct decode_params *params, struct failure *failure)
{
    oom_volunteer();
    int error = limits_lower(params) ? -filter_load(params->options.target) : errno;
    return !error || fail(failure, FAILURE_INTERNAL,
                          "the decoder could not be confined with resource limits and seccomp: %s",
                          strerror(error));
}
