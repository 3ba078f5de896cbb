#include "pipeline/formats/text.h"

#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff, END_OF_FILE_MARK = 0x1a, NOT_A_CHARACTER = 0x110000 };

struct encoding {
    const char *name;
    size_t unit; // bytes
    bool big_endian;
};

static uint32_t unit_load(const uint8_t *at, const struct encoding *encoding)
{
    uint32_t value = 0;
    for (size_t i = 0; i < encoding->unit; i++)
        value = value << 8 | at[encoding->big_endian ? i : encoding->unit - 1 - i];
    return value;
}

// By the byte-order mark, or else by the zeros around the first character, which is ASCII.
static const struct encoding *encoding_detect(struct span input)
{
    static const struct encoding encodings[] = {
        {"UTF-32", 4, false}, {"UTF-32", 4, true}, {"UTF-16", 2, false},
        {"UTF-16", 2, true},  {"UTF-8", 1, false},
    };
    const struct encoding *encoding = encodings;
    for (; encoding->unit > 1; encoding++) {
        uint32_t first = input.size >= encoding->unit ? unit_load(input.data, encoding) : 0;
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            break;
    }
    return encoding;
}

static uint32_t utf8_peek(struct span rest, size_t *length)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    uint32_t lead = rest.data[0];
    if (lead < 0x80)
        return lead;
    size_t count = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc0 || lead > 0xf4 || rest.size < count)
        return NOT_A_CHARACTER;
    uint32_t code = lead & (0x7fU >> count);
    for (size_t i = 1; i < count; i++) {
        if ((rest.data[i] & 0xc0) != 0x80)
            return NOT_A_CHARACTER;
        code = code << 6 | (rest.data[i] & 0x3f);
    }
    *length = count;
    return code < least[count] ? NOT_A_CHARACTER : code;
}

// Takes one character from `rest`, which is not empty, or else one unit that is no character.
static uint32_t character_take(struct span *rest, const struct encoding *encoding)
{
    size_t length = encoding->unit;
    if (rest->size < length) {
        *rest = span_from(*rest, rest->size);
        return NOT_A_CHARACTER;
    }
    uint32_t code = length == 1 ? utf8_peek(*rest, &length) : unit_load(rest->data, encoding);
    if (encoding->unit == 2 && code >> 10 == 0x36 && rest->size >= 4) {
        uint32_t low = unit_load(rest->data + 2, encoding);
        if (low >> 10 == 0x37) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
            length = 4;
        }
    }
    bool valid = code < NOT_A_CHARACTER && (code < 0xd800 || code > 0xdfff);
    *rest = span_from(*rest, valid ? length : encoding->unit);
    return valid ? code : NOT_A_CHARACTER;
}

static bool utf8_append(struct bytes *out, uint32_t code)
{
    static const uint8_t leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t count = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    if (!bytes_reserve(out, count))
        return false;
    for (size_t i = count - 1; i > 0; i--, code >>= 6)
        out->data[out->size + i] = (uint8_t)(0x80 | (code & 0x3f));
    out->data[out->size] = (uint8_t)(leads[count] | code);
    out->size += count;
    return true;
}

// What a word processor or a web page puts in the place of ASCII.
static uint32_t character_plain(uint32_t code)
{
    if (code == 0xa0 || code == 0x202f || (code >= 0x2000 && code <= 0x200b) || code == 0x3000 ||
        code == BYTE_ORDER_MARK || code == END_OF_FILE_MARK)
        return ' ';
    return code == 0x2212 ? '-' : code;
}

static bool fail_character(const struct bytes *before, const struct encoding *encoding,
                           uint32_t code, uint8_t byte, struct failure *failure)
{
    size_t line = 1;
    for (size_t i = 0; i < before->size; i++)
        line += before->data[i] == '\n';
    if (!code)
        return fail(failure, FAILURE_DAMAGED, "line %zu: text cannot hold a NUL character", line);
    return fail(failure, FAILURE_DAMAGED,
                "line %zu: the text is not valid %s at byte 0x%02X; save it as UTF-8", line,
                encoding->name, byte);
}

static size_t plain_run(struct span rest)
{
    size_t run = 0;
    while (run < rest.size &&
           ((rest.data[run] >= ' ' && rest.data[run] < 0x80) || rest.data[run] == '\t'))
        run++;
    return run;
}

static bool transcode(struct span rest, bool lenient, struct bytes *out, struct failure *failure)
{
    const struct encoding *encoding = encoding_detect(rest);
    if (!bytes_reserve(out, rest.size / encoding->unit + 1))
        return fail_no_memory(failure);
    bool after_return = false;
    while (rest.size) {
        size_t run = encoding->unit == 1 ? plain_run(rest) : 0;
        if (run) {
            if (!bytes_append(out, rest.data, run))
                return fail_no_memory(failure);
            rest = span_from(rest, run);
            after_return = false;
            continue;
        }
        uint8_t byte = rest.data[0];
        uint32_t code = character_take(&rest, encoding);
        if (code == NOT_A_CHARACTER && lenient && encoding->unit == 1)
            code = byte;
        if (!code || code == NOT_A_CHARACTER)
            return fail_character(out, encoding, code, byte, failure);
        bool skipped = (code == '\n' && after_return) || (code == BYTE_ORDER_MARK && !out->size) ||
                       (code == END_OF_FILE_MARK && !rest.size);
        after_return = code == '\r';
        code = after_return ? '\n' : lenient ? character_plain(code) : code;
        if (!skipped && !utf8_append(out, code))
            return fail_no_memory(failure);
    }
    if (!utf8_append(out, 0))
        return fail_no_memory(failure);
    out->size--;
    return true;
}

static bool decode(struct span input, bool lenient, struct bytes *out, struct failure *failure)
{
    *out = (struct bytes){0};
    if (transcode(input, lenient, out, failure))
        return true;
    bytes_clear(out);
    return false;
}

bool text_decode(struct span input, struct bytes *out, struct failure *failure)
{
    return decode(input, false, out, failure);
}

bool text_decode_leniently(struct span input, struct bytes *out, struct failure *failure)
{
    return decode(input, true, out, failure);
}

bool text_recognise(struct span input)
{
    const struct encoding *encoding = encoding_detect(input);
    for (int i = 0; i < 64 && input.size >= encoding->unit; i++) {
        uint32_t code = character_take(&input, encoding);
        bool control = code < ' ' && (code < '\t' || code > '\r') && code != END_OF_FILE_MARK;
        if (control || (code == NOT_A_CHARACTER && encoding->unit > 1))
            return false;
    }
    return true;
}

void text_make_printable(char *string, size_t size)
{
    static const struct encoding utf8 = {"UTF-8", 1, false};
    string[size - 1] = '\0';
    struct span rest = {(const uint8_t *)string, strlen(string)};
    while (rest.size) {
        size_t before = rest.size;
        uint32_t code = character_take(&rest, &utf8);
        if (code < ' ' || (code >= 0x7f && code < 0xa0) || code == NOT_A_CHARACTER)
            memset(string, '?', before - rest.size);
        string += before - rest.size;
    }
}
