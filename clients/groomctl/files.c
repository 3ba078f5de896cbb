#include "clients/groomctl/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum status input_open(struct input *input, const char *path, const struct report *report)
{
    bool standard = strcmp(path, "-") == 0;
    *input = (struct input){.name = standard ? "standard input" : path,
                            .stream = standard ? stdin : fopen(path, "rbe"),
                            .size = -1};
    struct stat facts;
    if (!input->stream || fstat(fileno(input->stream), &facts) != 0) {
        int error = errno;
        input_close(input);
        return report_error(report, STATUS_FILE, "cannot read %s: %s", input->name,
                            strerror(error));
    }
    if (S_ISDIR(facts.st_mode)) {
        input_close(input);
        return report_error(report, STATUS_FILE, "%s is a folder, not a file", input->name);
    }
    off_t start = ftello(input->stream);
    if (S_ISREG(facts.st_mode) && start >= 0 && start <= facts.st_size)
        input->size = facts.st_size - start;
    return STATUS_OK;
}

void input_close(struct input *input)
{
    if (input->stream && input->stream != stdin)
        fclose(input->stream);
    input->stream = NULL;
}

static enum status output_fail(const struct output *output, const struct report *report)
{
    return report_error(report, STATUS_FILE, "cannot write %s: %s", output->name, strerror(errno));
}

static bool folder_is_writable(const char *path)
{
    char *copy = strdup(path);
    bool writable = copy && access(dirname(copy), W_OK | X_OK) == 0;
    free(copy);
    return writable;
}

enum status output_open(struct output *output, const char *path, const struct report *report)
{
    *output = (struct output){.name = path};
    if (!path || strcmp(path, "-") == 0) {
        *output = (struct output){.name = "standard output", .stream = stdout};
        if (report->json || (!path && isatty(STDOUT_FILENO)))
            return report_error(report, STATUS_USAGE, "name a file to write, with -o FILE");
        return STATUS_OK;
    }
    if (!*path)
        return report_error(report, STATUS_USAGE, "the name after -o is empty");

    struct stat facts;
    bool exists = stat(path, &facts) == 0;
    if (exists && !S_ISREG(facts.st_mode)) {
        output->stream = fopen(path, "wbe");
        return output->stream ? STATUS_OK : output_fail(output, report);
    }
    mode_t mask = umask(0);
    umask(mask);
    output->mode = exists ? facts.st_mode & 0777 : 0666 & ~mask;
    // A symbolic link stays, and the file behind it is replaced.
    output->target = exists ? realpath(path, NULL) : strdup(path);
    if (!output->target || (exists && access(path, W_OK) != 0) ||
        !folder_is_writable(output->target))
        return output_fail(output, report);
    output->stream = tmpfile();
    return output->stream ? STATUS_OK : output_fail(output, report);
}

static bool stream_copy(FILE *from, int to)
{
    char block[65536];
    if (fseek(from, 0, SEEK_SET) != 0)
        return false;
    for (size_t size; (size = fread(block, 1, sizeof block, from)) > 0;) {
        for (size_t done = 0; done < size;) {
            ssize_t written = write(to, block + done, size - done);
            if (written < 0)
                return false;
            done += (size_t)written;
        }
    }
    return !ferror(from);
}

static bool target_replace(const struct output *output)
{
    char *draft;
    if (asprintf(&draft, "%s.XXXXXX", output->target) < 0)
        return false;
    int file = mkostemp(draft, O_CLOEXEC);
    bool done = file >= 0 && stream_copy(output->stream, file);
    if (file >= 0) {
        // A failure to set the mode is ignored, since some file systems have no modes.
        if (done)
            fchmod(file, output->mode);
        done = close(file) == 0 && done && rename(draft, output->target) == 0;
        int error = errno;
        if (!done)
            unlink(draft);
        errno = error;
    }
    free(draft);
    return done;
}

enum status output_commit(struct output *output, const struct report *report)
{
    bool done = fflush(output->stream) == 0;
    if (done && output->target) {
        // Signals are blocked while the temporary file has a name, so that it cannot be left
        // behind.
        sigset_t all, before;
        sigfillset(&all);
        sigprocmask(SIG_BLOCK, &all, &before);
        done = target_replace(output);
        sigprocmask(SIG_SETMASK, &before, NULL);
    }
    return done ? STATUS_OK : output_fail(output, report);
}

void output_close(struct output *output)
{
    if (output->stream && output->stream != stdout)
        fclose(output->stream);
    free(output->target);
    *output = (struct output){0};
}
