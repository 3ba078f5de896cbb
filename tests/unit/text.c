#include "pipeline/formats/text.h"
#include "tests/unit/unit.h"

#define SPAN(literal)                                                                              \
    {                                                                                              \
        (const uint8_t *)(literal), sizeof(literal) - 1                                            \
    }

// "a", e with an acute accent, a new line and U+1F600, as the Unicode standard encodes them.
static const char clean[] = "a\xc3\xa9\n\xf0\x9f\x98\x80";
static const struct span forms[] = {
    SPAN("a\xc3\xa9\n\xf0\x9f\x98\x80"),
    SPAN("\xef\xbb\xbf\x61\xc3\xa9\r\n\xf0\x9f\x98\x80"),
    SPAN("a\xc3\xa9\r\xf0\x9f\x98\x80\x1a"),
    SPAN("\xff\xfe\x61\0\xe9\0\r\0\n\0\x3d\xd8\x00\xde"),
    SPAN("a\0\xe9\0\n\0\x3d\xd8\x00\xde"),
    SPAN("\xfe\xff\0a\0\xe9\0\n\xd8\x3d\xde\x00"),
    SPAN("\0a\0\xe9\0\n\xd8\x3d\xde\x00"),
    SPAN("\xff\xfe\0\0a\0\0\0\xe9\0\0\0\n\0\0\0\x00\xf6\x01\0"),
    SPAN("\0\0\0a\0\0\0\xe9\0\0\0\n\0\x01\xf6\x00"),
};

START_TEST(every_encoding_gives_the_same_text)
{
    struct bytes out;
    ck_assert(text_recognise(forms[_i]));
    ck_assert(text_decode(forms[_i], &out, &(struct failure){0}));
    ck_assert_str_eq((char *)out.data, clean);
    ck_assert_uint_eq(out.size, sizeof clean - 1);
    bytes_clear(&out);
}
END_TEST

static const struct span faults[] = {
    SPAN("ab\n\xe9 "),             // Latin-1
    SPAN("ab\n\xc0\x80"),          // overlong
    SPAN("ab\n\xed\xa0\x80"),      // a surrogate
    SPAN("ab\n\xf4\x90\x80\x80"),  // past U+10FFFF
    SPAN("ab\r\n\xe2\x82"),        // cut short
    SPAN("ab\n\0"),                // NUL
    SPAN("a\0\n\0\x3d\xd8\x61\0"), // half a surrogate pair
    SPAN("a\0\n\0b"),              // half a unit
};

START_TEST(a_fault_names_its_line)
{
    struct bytes out;
    struct failure failure;
    ck_assert(!text_decode(faults[_i], &out, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_DAMAGED);
    ck_assert_ptr_nonnull(strstr(failure.message, "line 2: "));
    ck_assert_ptr_null(out.data);
}
END_TEST

START_TEST(nothing_is_an_empty_string)
{
    struct bytes out;
    ck_assert(text_decode((struct span){0}, &out, &(struct failure){0}));
    ck_assert_str_eq((char *)out.data, "");
    bytes_clear(&out);
}
END_TEST

START_TEST(printable_text_is_valid_and_ends)
{
    char text[] = {'a', '\n', '\xc3', '\xa9', '\xff', '\xc2', '\x9b', '\xc3', '\xa9'};
    text_make_printable(text, sizeof text);
    ck_assert_str_eq(text, "a?\xc3\xa9????");
}
END_TEST

Suite *unit_suite(void)
{
    Suite *suite = suite_create("text");
    TCase *tests = tcase_create("text");
    tcase_add_loop_test(tests, every_encoding_gives_the_same_text, 0, sizeof forms / sizeof *forms);
    tcase_add_loop_test(tests, a_fault_names_its_line, 0, sizeof faults / sizeof *faults);
    tcase_add_test(tests, nothing_is_an_empty_string);
    tcase_add_test(tests, printable_text_is_valid_and_ends);
    suite_add_tcase(suite, tests);
    return suite;
}
