// What a process can still do inside the decoder's sandbox.
#include "server/decode/sandbox.h"
#include "tests/unit/unit.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MEMORY = 64 << 20 };

// Returns the wait status. The child exits with 0 if `attempt` returns true.
static int confined_run(enum import_target target, bool (*attempt)(const char *), const char *path)
{
    pid_t pid = fork();
    ck_assert_int_ge(pid, 0);
    if (!pid) {
        const struct decode_params params = {
            .options = {.target = target, .limits.file_bytes = 1 << 20},
            .memory_bytes = MEMORY,
            .cpu_seconds = 1,
        };
        close(DECODE_UPLOAD_FD);
        bool ok = sandbox_enter(&params, &(struct failure){0}) && attempt(path);
        syscall(SYS_exit_group, !ok);
    }
    int status;
    ck_assert_int_eq(waitpid(pid, &status, 0), pid);
    return status;
}

static bool is_denied(long result)
{
    return result < 0 && errno == EPERM;
}

static bool nothing_is_in_reach(const char *path)
{
    char byte;
    return read(open(path, O_RDONLY), &byte, 1) < 0 && is_denied(open(path, O_WRONLY)) &&
           is_denied(open(path, O_RDONLY | O_CLOEXEC)) && is_denied(unlink(path)) &&
           is_denied(socket(AF_UNIX, SOCK_STREAM, 0)) &&
           is_denied(syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0)) && is_denied(kill(getpid(), 0)) &&
           is_denied(execv(path, (char *[]){(char *)path, NULL}));
}

START_TEST(files_sockets_and_processes_are_out_of_reach)
{
    char path[] = "/tmp/groomd-sandbox-XXXXXX";
    int fd = mkstemp(path);
    ck_assert_int_eq(write(fd, "x", 1), 1);
    close(fd);
    int status = confined_run((enum import_target)_i, nothing_is_in_reach, path);
    ck_assert_int_eq(unlink(path), 0);
    ck_assert_int_eq(status, 0);
}
END_TEST

// The arguments are wrong, so a call that reaches the kernel fails in another way.
static bool rseq_is_allowed(const char *path)
{
    (void)path;
    return !is_denied(syscall(SYS_rseq, NULL, 0, 0, 0));
}

START_TEST(a_thread_can_finish_starting)
{
    ck_assert_int_eq(confined_run(IMPORT_MESH, rseq_is_allowed, NULL), 0);
}
END_TEST

static void *socket_try(void *barrier)
{
    pthread_barrier_wait(barrier);
    pthread_barrier_wait(barrier);
    syscall(SYS_exit_group, !is_denied(socket(AF_UNIX, SOCK_STREAM, 0)));
    return NULL;
}

START_TEST(a_thread_that_was_already_running_is_confined)
{
    pid_t pid = fork();
    ck_assert_int_ge(pid, 0);
    if (!pid) {
        pthread_barrier_t barrier;
        pthread_t thread;
        pthread_barrier_init(&barrier, NULL, 2);
        if (pthread_create(&thread, NULL, socket_try, &barrier) == 0) {
            pthread_barrier_wait(&barrier);
            sandbox_enter(&(struct decode_params){.memory_bytes = MEMORY, .cpu_seconds = 1},
                          &(struct failure){0});
            pthread_barrier_wait(&barrier);
            pthread_join(thread, NULL);
        }
        syscall(SYS_exit_group, 2);
    }
    int status;
    ck_assert_int_eq(waitpid(pid, &status, 0), pid);
    ck_assert_int_eq(status, 0);
}
END_TEST

static bool can_map(size_t size)
{
    return mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
}

static bool memory_ends_at_the_limit(const char *path)
{
    (void)path;
    return can_map(MEMORY / 2) && !can_map(MEMORY);
}

START_TEST(memory_is_limited)
{
    ck_assert_int_eq(confined_run(IMPORT_GROOM, memory_ends_at_the_limit, NULL), 0);
}
END_TEST

static bool spin(const char *path)
{
    for (volatile bool spinning = true; spinning;)
        continue;
    return path != NULL;
}

START_TEST(processor_time_is_limited)
{
    int status = confined_run(IMPORT_GROOM, spin, NULL);
    ck_assert(WIFSIGNALED(status));
    ck_assert_int_eq(WTERMSIG(status), SIGXCPU);
}
END_TEST

Suite *unit_suite(void)
{
    Suite *suite = suite_create("sandbox");
    TCase *tests = tcase_create("sandbox");
    tcase_add_loop_test(tests, files_sockets_and_processes_are_out_of_reach, IMPORT_GROOM,
                        IMPORT_ENVIRONMENT + 1);
    tcase_add_test(tests, a_thread_that_was_already_running_is_confined);
    tcase_add_test(tests, a_thread_can_finish_starting);
    tcase_add_test(tests, memory_is_limited);
    tcase_add_test(tests, processor_time_is_limited);
    suite_add_tcase(suite, tests);
    return suite;
}
