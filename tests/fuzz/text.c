// Decoded text is a string with plain line ends, and is valid UTF-8 by jansson's judgement.
#include "pipeline/formats/text.h"
#include "tests/fuzz/check.h"

#include <jansson.h>
#include <string.h>

static void utf8_check(const char *text)
{
    json_t *string = json_string(text);
    REQUIRE(string);
    json_decref(string);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = {data, size};
    text_recognise(input);
    for (int lenient = 0; lenient < 2; lenient++) {
        struct bytes text;
        struct failure failure;
        if (!(lenient ? text_decode_leniently : text_decode)(input, &text, &failure))
            continue;
        REQUIRE(strcspn((char *)text.data, "\r") == text.size);
        utf8_check((char *)text.data);
        bytes_clear(&text);
    }
    char printable[64] = {0};
    memcpy(printable, data, size < sizeof printable ? size : sizeof printable);
    text_make_printable(printable, sizeof printable);
    utf8_check(printable);
    return 0;
}
