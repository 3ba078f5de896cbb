#include "pipeline/formats/scanner.h"

#include <stdlib.h>
#include <string.h>

static bool is_space(uint8_t byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static bool is_gap(struct span text, size_t i)
{
    return is_space(text.data[i]) ||
           (text.data[i] == '\\' && i + 1 < text.size && text.data[i + 1] == '\n');
}

static size_t line_length(struct span text)
{
    const uint8_t *end = memchr(text.data, '\n', text.size);
    return end ? (size_t)(end - text.data) + 1 : text.size;
}

static bool line_continues(struct span line)
{
    // A comment may end in a Windows path.
    return line.size >= 2 && line.data[line.size - 2] == '\\' && !memchr(line.data, '#', line.size);
}

bool scanner_next_line(struct scanner *scanner)
{
    while (scanner->rest.size) {
        scanner->line = (struct span){scanner->rest.data, 0};
        struct span piece;
        do {
            piece = (struct span){scanner->rest.data, line_length(scanner->rest)};
            scanner->line.size += piece.size;
            scanner->rest = span_from(scanner->rest, piece.size);
            scanner->line_number++;
        } while (scanner->rest.size && line_continues(piece));
        if (scanner_has_word(scanner))
            return true;
    }
    return false;
}

bool scanner_has_word(struct scanner *scanner)
{
    struct span *line = &scanner->line;
    while (line->size && is_gap(*line, 0))
        *line = span_from(*line, 1);
    if (line->size && line->data[0] == '#')
        line->size = 0;
    return line->size > 0;
}

struct span scanner_word(struct scanner *scanner)
{
    if (!scanner_has_word(scanner))
        return scanner->line;
    struct span word = {scanner->line.data, 0};
    while (word.size < scanner->line.size && !is_gap(scanner->line, word.size))
        word.size++;
    scanner->line = span_from(scanner->line, word.size);
    return word;
}

struct span scanner_remainder(struct scanner *scanner)
{
    struct span all = scanner_word(scanner);
    while (scanner_has_word(scanner)) {
        struct span word = scanner_word(scanner);
        all.size = (size_t)(word.data - all.data) + word.size;
    }
    return all;
}

bool scanner_fail(struct scanner *scanner, const char *what, struct span found)
{
    if (!found.size)
        return fail_at_line(scanner->reading, scanner->line_number,
                            "expected %s, but the line ends", what);
    return fail_at_line(
        scanner->reading, scanner->line_number, "expected %s, but found \"%.*s\"%s", what,
        found.size < 40 ? (int)found.size : 40, (const char *)found.data,
        span_contains(found, ",") ? "; write numbers with a decimal point and spaces between" : "");
}

static bool float_parse(struct span word, float *out)
{
    char copy[384]; // %f writes over 300 digits for the largest double
    if (!word.size || word.size >= sizeof copy)
        return false;
    memcpy(copy, word.data, word.size);
    copy[word.size] = '\0';
    char *end;
    *out = strtof(copy, &end);
    // Microsoft's C library writes 1.#INF, -1.#IND and -nan(ind), which strtof knows only in part.
    if (end != copy && end[0] == '#' && end[-1] == '.') {
        *out = NAN;
        return true;
    }
    return end == copy + word.size;
}

bool scanner_floats(struct scanner *scanner, const char *what, float *out, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct span word = scanner_word(scanner);
        if (!float_parse(word, &out[i]))
            return scanner_fail(scanner, what, word);
    }
    return true;
}

bool integer_parse(struct span word, int64_t *out)
{
    bool negative = word.size && word.data[0] == '-';
    size_t first = negative || (word.size && word.data[0] == '+');
    if (word.size == first || word.size - first > 18)
        return false;
    int64_t value = 0;
    for (size_t i = first; i < word.size; i++) {
        if (word.data[i] < '0' || word.data[i] > '9')
            return false;
        value = value * 10 + (word.data[i] - '0');
    }
    *out = negative ? -value : value;
    return true;
}

bool scanner_integer(struct scanner *scanner, const char *what, int64_t low, int64_t high,
                     int64_t *out)
{
    struct span word = scanner_word(scanner);
    return (integer_parse(word, out) && *out >= low && *out <= high) ||
           scanner_fail(scanner, what, word);
}

bool scanner_line_end(struct scanner *scanner)
{
    return !scanner_has_word(scanner) ||
           scanner_fail(scanner, "the end of the line", scanner_word(scanner));
}
