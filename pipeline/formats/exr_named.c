// What an old OpenEXR library reads only by name. The upload is copied to a file in memory, and
// server/decode/sandbox.c lets exactly this work where no file can be opened.
#include "pipeline/formats/exr.h"
#include "pipeline/formats/panorama.h"

#include <ImfCRgbaFile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool fail_library(struct reading *reading)
{
    // Its messages start by quoting the file's name, which means nothing to the user.
    const char *message = ImfErrorMessage();
    const char *cause = strstr(message, "\". ");
    if (strstr(message, "bad_alloc"))
        return fail_no_memory(reading->failure);
    return fail(reading->failure, FAILURE_DAMAGED, "OpenEXR: %s", cause ? cause + 3 : message);
}

static bool rows_read(ImfInputFile *input, int left, int top, struct panorama *panorama)
{
    ImfRgba *row = calloc(panorama->width, sizeof *row);
    if (!row)
        return fail_no_memory(panorama->reading->failure);
    // The library addresses pixels by their place in the data window. With a stride of 0 between
    // rows, each lands in this one.
    uintptr_t origin = (uintptr_t)row - (uintptr_t)((intptr_t)left * (intptr_t)sizeof *row);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie outside any object
    bool ok = ImfInputSetFrameBuffer(input, (ImfRgba *)origin, 1, 0);
    for (uint32_t y = 0; ok && y < panorama->height; y++) {
        ok = ImfInputReadPixels(input, top + (int)y, top + (int)y);
        for (uint32_t x = 0; x < panorama->width; x++)
            ImfHalfToFloatArray(3, (ImfHalf[]){row[x].r, row[x].g, row[x].b}, panorama->row[x]);
        panorama_add_row(panorama, y);
    }
    free(row);
    return ok || fail_library(panorama->reading);
}

static bool input_read(struct reading *reading, ImfInputFile *input)
{
    int left;
    int top;
    int right;
    int bottom;
    ImfHeaderDataWindow(ImfInputHeader(input), &left, &top, &right, &bottom);
    struct panorama panorama;
    bool ok =
        panorama_start(&panorama, reading, (int64_t)right - left + 1, (int64_t)bottom - top + 1) &&
        rows_read(input, left, top, &panorama);
    return panorama_finish(&panorama, ok);
}

bool exr_read_named(struct reading *reading, struct span file)
{
    int fd = memfd_create("upload.exr", MFD_CLOEXEC);
    if (fd < 0)
        return fail_no_memory(reading->failure);
    struct byte_writer writer = byte_writer_to_fd(&fd);
    bool ok = (writer.write(writer.context, file.data, file.size) && lseek(fd, 0, SEEK_SET) == 0) ||
              fail_no_memory(reading->failure);
    if (ok) {
        char path[32];
        snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
        ImfInputFile *input = ImfOpenInputFile(path);
        ok = input ? input_read(reading, input) : fail_library(reading);
        if (input)
            ImfCloseInputFile(input);
    }
    close(fd);
    return ok;
}
