#include "clients/groomctl/token.h"

#include <errno.h>
#include <string.h>

enum encoding { ENCODING_UTF8, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG };

struct text {
    const unsigned char *at, *end;
    enum encoding encoding;
};

static void text_skip_mark(struct text *text)
{
    static const char *const marks[] = {[ENCODING_UTF8] = "\xef\xbb\xbf",
                                        [ENCODING_UTF16_LITTLE] = "\xff\xfe",
                                        [ENCODING_UTF16_BIG] = "\xfe\xff"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        size_t length = strlen(marks[i]);
        if ((size_t)(text->end - text->at) >= length && memcmp(text->at, marks[i], length) == 0) {
            text->at += length;
            text->encoding = (enum encoding)i;
            return;
        }
    }
}

// The next code unit, or EOF.
static int text_next(struct text *text)
{
    const unsigned char *at = text->at;
    if (text->encoding == ENCODING_UTF8)
        return at < text->end ? *text->at++ : EOF;
    if (text->end - at < 2)
        return EOF;
    text->at += 2;
    return text->encoding == ENCODING_UTF16_BIG ? at[0] << 8 | at[1] : at[1] << 8 | at[0];
}

static bool is_blank(int unit)
{
    return unit == ' ' || unit == '\t' || unit == '\r' || unit == '\n';
}

enum status token_read(const struct report *report, const char *path, char token[TOKEN_CAPACITY])
{
    unsigned char bytes[16 * TOKEN_CAPACITY];
    FILE *file = fopen(path, "rbe");
    size_t size = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    bool readable = file && !ferror(file);
    int error = errno;
    if (file)
        fclose(file);
    if (!readable)
        return report_error(report, STATUS_FILE, "cannot read the token file %s: %s", path,
                            strerror(error));

    struct text text = {bytes, bytes + size, ENCODING_UTF8};
    text_skip_mark(&text);
    int unit = text_next(&text);
    for (bool comment = false; unit != EOF; unit = text_next(&text)) {
        comment = unit == '#' || (comment && unit != '\n' && unit != '\r');
        if (!comment && !is_blank(unit))
            break;
    }
    size_t length = 0;
    for (; unit != EOF && !is_blank(unit); unit = text_next(&text)) {
        if (unit < '!' || unit > '~' || length == TOKEN_CAPACITY - 1)
            return report_error(report, STATUS_FILE,
                                "the token in %s must be printable ASCII, under %d characters",
                                path, TOKEN_CAPACITY);
        token[length++] = (char)unit;
    }
    token[length] = '\0';
    return length ? STATUS_OK : report_error(report, STATUS_FILE, "%s holds no token", path);
}
