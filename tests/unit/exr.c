// Every kind of OpenEXR file that the library's other interface writes, read inside the sandbox.
#include "pipeline/formats/import.h"
#include "server/decode/sandbox.h"
#include "tests/unit/unit.h"

#include <ImfCRgbaFile.h>
#include <math.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// No chunk or tile divides these evenly.
enum { WIDTH = 140, HEIGHT = 70, LEFT = -4, TOP = 6, COMPRESSIONS = IMF_DWAB_COMPRESSION + 1 };

static const struct layout {
    int channels;
    bool is_tiled;
} layouts[] = {{IMF_WRITE_RGB, false},
               {IMF_WRITE_RGBA, false},
               {IMF_WRITE_RGBA, true},
               {IMF_WRITE_Y, false},
               {IMF_WRITE_YC, false}};

// Smooth, so that lossy files stay near it, and exact as a half float.
static float value_at(const struct layout *layout, int x, int y, int channel)
{
    const float values[] = {1 + (float)x / 128, 1 + (float)y / 64, 3 - (float)(x + y) / 128};
    return values[layout->channels == IMF_WRITE_Y ? 2 : channel];
}

static void file_write(const char *path, const struct layout *layout, int compression)
{
    static ImfRgba canvas[TOP + HEIGHT][WIDTH];
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        int x = i % WIDTH, y = i / WIDTH;
        ImfRgba *pixel = &canvas[TOP + y][x];
        ImfFloatToHalf(value_at(layout, x, y, 0), &pixel->r);
        ImfFloatToHalf(value_at(layout, x, y, 1), &pixel->g);
        ImfFloatToHalf(value_at(layout, x, y, 2), &pixel->b);
        ImfFloatToHalf(1, &pixel->a);
    }
    const ImfRgba *origin = &canvas[0][-LEFT];
    ImfHeader *header = ImfNewHeader();
    ImfHeaderSetDataWindow(header, LEFT, TOP, LEFT + WIDTH - 1, TOP + HEIGHT - 1);
    ImfHeaderSetCompression(header, compression);
    if (layout->is_tiled) {
        ImfTiledOutputFile *file = ImfOpenTiledOutputFile(path, header, layout->channels, 64, 48,
                                                          IMF_ONE_LEVEL, IMF_ROUND_DOWN);
        ck_assert(file && ImfTiledOutputSetFrameBuffer(file, origin, 1, WIDTH) &&
                  ImfTiledOutputWriteTiles(file, 0, 2, 0, 1, 0, 0) &&
                  ImfCloseTiledOutputFile(file));
    } else {
        ImfOutputFile *file = ImfOpenOutputFile(path, header, layout->channels);
        ck_assert(file && ImfOutputSetFrameBuffer(file, origin, 1, WIDTH) &&
                  ImfOutputWritePixels(file, HEIGHT) && ImfCloseOutputFile(file));
    }
    ImfDeleteHeader(header);
}

static bool is_read_within(struct span file, const struct layout *layout, float tolerance)
{
    const struct decode_params params = {
        .options = {.target = IMPORT_ENVIRONMENT, .limits.file_bytes = 1 << 20},
        .memory_bytes = 64 << 20,
        .cpu_seconds = 60,
    };
    struct import import = {0};
    struct failure failure = {0};
    close(DECODE_UPLOAD_FD);
    if (!sandbox_enter(&params, &failure) ||
        !import_file(file, &params.options, &import, &failure)) {
        fprintf(stderr, "%s\n", failure.message);
        return false;
    }
    const struct radiance_map *map = &import.payload.radiance;
    bool ok = map->width == WIDTH && map->height == HEIGHT;
    for (int i = 0; ok && i < 3 * WIDTH * HEIGHT; i++) {
        float expected = value_at(layout, i / 3 % WIDTH, i / 3 / WIDTH, i % 3);
        ok = fabsf(map->texels[i / 3][i % 3] - expected) <= tolerance * expected;
    }
    return ok;
}

START_TEST(every_layout_and_compression_is_read)
{
    const struct layout *layout = &layouts[_i / COMPRESSIONS];
    int compression = _i % COMPRESSIONS, fd = memfd_create("test.exr", 0);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    file_write(path, layout, compression);
    struct span file = {.size = (size_t)lseek(fd, 0, SEEK_END)};
    file.data = mmap(NULL, file.size, PROT_READ, MAP_PRIVATE, fd, 0);
    ck_assert_ptr_ne(file.data, MAP_FAILED);

    bool is_lossy = compression >= IMF_B44_COMPRESSION || layout->channels == IMF_WRITE_YC;
    pid_t pid = fork();
    ck_assert_int_ge(pid, 0);
    if (!pid)
        syscall(SYS_exit_group, !is_read_within(file, layout, is_lossy ? 0.03f : 0));
    int status;
    ck_assert_int_eq(waitpid(pid, &status, 0), pid);
    ck_assert_int_eq(status, 0);
}

Suite *unit_suite(void)
{
    Suite *suite = suite_create("exr");
    TCase *tests = tcase_create("exr");
    tcase_add_loop_test(tests, every_layout_and_compression_is_read, 0,
                        sizeof layouts / sizeof *layouts * COMPRESSIONS);
    suite_add_tcase(suite, tests);
    return suite;
}
