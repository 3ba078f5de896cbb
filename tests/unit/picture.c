// What the encoders write is read back by stb_image and by libwebp's decoders.
#include "pipeline/encode/picture.h"
#include "pipeline/encode/deflate.h"
#include "pipeline/formats/image.h"
#include "tests/unit/unit.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <webp/demux.h>
#include <zlib.h>

enum { WIDTH = 50, HEIGHT = 35, VIEWS = 5, VIEW_BYTES = WIDTH * HEIGHT * 4 };

static uint8_t pixels[VIEWS][HEIGHT][WIDTH][4];

static struct frame frame_of(uint32_t views)
{
    return (struct frame){.width = WIDTH, .height = HEIGHT, .view_count = views, .rgba = ***pixels};
}

static void noise_fill(void)
{
    uint8_t *bytes = (uint8_t *)pixels;
    for (uint32_t i = 0, state = 1; i < sizeof pixels; i++)
        bytes[i] = (state = state * 1664525 + 1013904223) >> 24;
}

static struct mesh_texture round_trip(uint32_t views, struct picture_params params)
{
    struct frame frame = frame_of(views);
    struct bytes file;
    struct failure failure;
    struct mesh_texture decoded;
    ck_assert(picture_encode(&frame, &params, &file, &failure));
    ck_assert(image_decode(bytes_span(&file), TEXTURE_MAX_SIDE, &decoded, &failure));
    bytes_clear(&file);
    return decoded;
}

static const struct {
    struct picture_params params;
    uint32_t views, columns, rows;
} sheets[] = {
    {{.format = PICTURE_PNG}, 1, 1, 1},
    {{.format = PICTURE_WEBP, .lossless = true}, 1, 1, 1},
    {{.format = PICTURE_PNG, .layout = PICTURE_ROW}, 5, 5, 1},
    {{.format = PICTURE_PNG, .layout = PICTURE_GRID}, 4, 2, 2},
    {{.format = PICTURE_WEBP, .layout = PICTURE_GRID, .lossless = true}, 5, 3, 2},
};

START_TEST(lossless_sheets_keep_every_pixel)
{
    static const uint8_t empty[WIDTH][4];
    struct mesh_texture sheet = round_trip(sheets[_i].views, sheets[_i].params);
    size_t columns = sheets[_i].columns;
    ck_assert_uint_eq(sheet.width, columns * WIDTH);
    ck_assert_uint_eq(sheet.height, (size_t)sheets[_i].rows * HEIGHT);
    for (size_t y = 0; y < sheet.height; y++)
        for (size_t column = 0; column < columns; column++) {
            size_t view = y / HEIGHT * columns + column;
            ck_assert_mem_eq(sheet.rgba + (y * sheet.width + column * WIDTH) * 4,
                             view < sheets[_i].views ? *pixels[view][y % HEIGHT] : *empty,
                             sizeof empty);
        }
    free(sheet.rgba);
}
END_TEST

static size_t deflate_check(const uint8_t *data, size_t size)
{
    uint8_t *packed = malloc(2 * deflate_room(size)), *back = malloc(2 * size);
    ck_assert(packed && back);
    size_t first = deflate_piece((struct span){data, size}, false, packed);
    size_t both = first + deflate_piece((struct span){data, size}, true, packed + first);
    z_stream stream = {
        .next_in = packed, .avail_in = both, .next_out = back, .avail_out = 2 * size};
    ck_assert_int_eq(inflateInit2(&stream, -MAX_WBITS), Z_OK);
    ck_assert_int_eq(inflate(&stream, Z_FINISH), Z_STREAM_END);
    ck_assert(!stream.avail_in && !stream.avail_out);
    ck_assert(memcmp(back, data, size) == 0 && memcmp(back + size, data, size) == 0);
    inflateEnd(&stream);
    free(packed);
    free(back);
    return first;
}

START_TEST(deflate_codes_every_run_and_very_rare_bytes)
{
    enum { SIZE = 1 << 20 };
    static uint8_t data[SIZE];
    memset(data, 7, SIZE);
    for (size_t size = 1; size < 600; size++)
        deflate_check(data, size);
    ck_assert_uint_lt(deflate_check(data, SIZE), SIZE / 200);
    // Each byte is half as common as the one before, so the best codes would be 20 bits long.
    for (uint32_t i = 0; i < SIZE; i++)
        data[i] = (uint8_t)__builtin_ctz(i + 1);
    ck_assert_uint_lt(deflate_check(data, SIZE), SIZE / 8.0 * 2.05);
}
END_TEST

// stb_image checks no sum, so this walks the chunks, and zlib inflates them.
START_TEST(a_png_of_many_bands_is_one_valid_stream)
{
    const uint32_t sizes[][2] = {{1, 1}, {301, 500}, {40000, 3}, {1, 70000}};
    struct frame frame = {.width = sizes[_i][0], .height = sizes[_i][1], .view_count = 1};
    size_t pitch = (size_t)4 * frame.width, size = pitch * frame.height;
    ck_assert((frame.rgba = calloc(size, 1)));
    // Noise does not compress, and the zeros that follow it do.
    uint32_t state = 1;
    for (size_t i = 0; i < size / 3 * 2; i++)
        frame.rgba[i] = (state = state * 1664525 + 1013904223) >> 24;
    struct bytes file, stream = {0};
    ck_assert(picture_encode(&frame, &(struct picture_params){.format = PICTURE_PNG}, &file,
                             &(struct failure){0}));
    for (const uint8_t *at = file.data + 8; at < file.data + file.size;) {
        uint32_t length, sum;
        memcpy(&length, at, 4);
        length = ntohl(length);
        memcpy(&sum, at + 8 + length, 4);
        ck_assert_uint_eq(ntohl(sum), crc32(0, at + 4, length + 4));
        ck_assert(memcmp(at + 4, "IDAT", 4) != 0 || bytes_append(&stream, at + 8, length));
        at += 12 + length;
    }
    uLongf inflated_size = size + frame.height;
    uint8_t *rows = malloc(inflated_size);
    ck_assert_int_eq(uncompress(rows, &inflated_size, stream.data, stream.size), Z_OK);
    ck_assert_uint_eq(inflated_size, size + frame.height);
    size_t wrong = 0;
    for (size_t i = 0; i < size; i++)
        wrong += (uint8_t)(rows[i + i / pitch + 1] + (i < pitch ? 0 : frame.rgba[i - pitch])) !=
                 frame.rgba[i];
    ck_assert_uint_eq(wrong, 0);
    free(rows);
    free(frame.rgba);
    bytes_clear(&stream);
    bytes_clear(&file);
}
END_TEST

// The blocks that are held make each encoding take its memory from another place.
START_TEST(a_png_does_not_depend_on_where_its_memory_lies)
{
    enum { ROUNDS = 1000 };
    for (size_t i = 0; i < sizeof pixels; i++)
        ((uint8_t *)pixels)[i] &= 0x81;
    struct frame frame = {.width = 8, .height = 8, .view_count = 1, .rgba = ***pixels};
    struct bytes files[ROUNDS];
    void *held[ROUNDS];
    for (int i = 0; i < ROUNDS; i++) {
        held[i] = malloc(20000);
        ck_assert(picture_encode(&frame, &(struct picture_params){.format = PICTURE_PNG}, &files[i],
                                 &(struct failure){0}));
        ck_assert_uint_eq(files[i].size, files[0].size);
        ck_assert_mem_eq(files[i].data, files[0].data, files[0].size);
    }
    for (int i = 0; i < ROUNDS; i++) {
        free(held[i]);
        bytes_clear(&files[i]);
    }
}
END_TEST

START_TEST(pale_strays_get_no_fringe)
{
    static const uint8_t blond[4] = {250, 220, 130, 200};
    memset(pixels, 0, sizeof pixels);
    for (int y = 0; y < HEIGHT; y++)
        for (int x = y / 4; x < WIDTH; x += 11)
            memcpy(pixels[0][y][x], blond, 4);
    struct mesh_texture decoded = round_trip(1, (struct picture_params){.hurry = _i});
    const uint8_t *source = (const uint8_t *)pixels;
    for (size_t i = 0; i < VIEW_BYTES; i++)
        if (source[i | 3] || i % 4 == 3)
            ck_assert_int_le(abs(decoded.rgba[i] - source[i]), i % 4 == 3 ? 0 : 8);
    free(decoded.rgba);
}
END_TEST

START_TEST(jpeg_goes_over_white)
{
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            memcpy(pixels[0][y][x], (uint8_t[]){200, 0, 100, y < 16 ? 0 : 102}, 4);
    struct mesh_texture decoded = round_trip(1, (struct picture_params){.format = PICTURE_JPEG});
    const int mixed[3] = {233, 153, 193}; // 0.4 of the colour and 0.6 of 255
    for (int c = 0; c < 3; c++) {
        ck_assert_int_eq(decoded.rgba[c], 255);
        ck_assert_int_le(abs(decoded.rgba[VIEW_BYTES - 4 + c] - mixed[c]), 2);
    }
    free(decoded.rgba);
}
END_TEST

START_TEST(quality_buys_fidelity)
{

    for (size_t i = 3; i < sizeof pixels; i += 4)
        ((uint8_t *)pixels)[i] = 255;
    long errors[2] = {0};
    for (int i = 0; i < 2; i++) {
        struct mesh_texture decoded =
            round_trip(VIEWS, (struct picture_params){.format = _i ? PICTURE_JPEG : PICTURE_WEBP,
                                                      .quality = i ? 100 : 5});
        for (size_t x = 0; x < WIDTH; x++)
            errors[i] += abs(decoded.rgba[4 * x + 1] - pixels[0][0][x][1]);
        free(decoded.rgba);
    }
    ck_assert_int_lt(errors[1], errors[0]);
}
END_TEST

START_TEST(an_animation_loops_through_whole_views)
{
    struct frame frame = frame_of(VIEWS);
    struct picture_params params = {.layout = PICTURE_ANIMATION, .lossless = true, .frame_ms = 70};
    struct bytes file;
    ck_assert(picture_encode(&frame, &params, &file, &(struct failure){0}));
    WebPAnimDecoder *decoder = WebPAnimDecoderNew(&(WebPData){file.data, file.size}, NULL);
    WebPAnimInfo info;
    ck_assert(WebPAnimDecoderGetInfo(decoder, &info));
    ck_assert_uint_eq(info.frame_count, VIEWS);
    ck_assert_uint_eq(info.loop_count, 0);
    for (int view = 0; view < VIEWS; view++) {
        uint8_t *canvas;
        int end_ms;
        ck_assert(WebPAnimDecoderGetNext(decoder, &canvas, &end_ms));
        ck_assert_int_eq(end_ms, 70L * (view + 1));
        ck_assert_mem_eq(canvas, pixels[view], VIEW_BYTES);
    }
    WebPAnimDecoderDelete(decoder);
    bytes_clear(&file);
}
END_TEST

START_TEST(impossible_pictures_are_refused)
{
    struct frame frame = {.width = 4096, .height = 16, .view_count = 4};
    struct failure failure;
    struct bytes file;
    ck_assert(!picture_encode(&frame, &(struct picture_params){0}, &file, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_TOO_LARGE);
    ck_assert_ptr_nonnull(strstr(failure.message, "16384 x 16"));
    struct picture_params params = {.format = PICTURE_PNG, .layout = PICTURE_ANIMATION};
    ck_assert(!picture_encode(&frame, &params, &file, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INVALID);
}
END_TEST

Suite *unit_suite(void)
{
    Suite *suite = suite_create("picture");
    TCase *tests = tcase_create("picture");
    tcase_add_checked_fixture(tests, noise_fill, NULL);
    tcase_add_loop_test(tests, lossless_sheets_keep_every_pixel, 0, sizeof sheets / sizeof *sheets);
    tcase_add_test(tests, deflate_codes_every_run_and_very_rare_bytes);
    tcase_add_loop_test(tests, a_png_of_many_bands_is_one_valid_stream, 0, 4);
    tcase_add_test(tests, a_png_does_not_depend_on_where_its_memory_lies);
    tcase_add_loop_test(tests, pale_strays_get_no_fringe, 0, 2);
    tcase_add_test(tests, jpeg_goes_over_white);
    tcase_add_loop_test(tests, quality_buys_fidelity, 0, 2);
    tcase_add_test(tests, an_animation_loops_through_whole_views);
    tcase_add_test(tests, impossible_pictures_are_refused);
    suite_add_tcase(suite, tests);
    return suite;
}
