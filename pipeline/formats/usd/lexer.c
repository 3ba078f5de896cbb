#include "pipeline/formats/usd/lexer.h"

#include <string.h>

enum { MAX_BRACKETS = 64 };

static bool is_digit(uint8_t byte)
{
    return byte >= '0' && byte <= '9';
}

static bool starts_number(uint8_t byte)
{
    return is_digit(byte) || byte == '-' || byte == '+' || byte == '.';
}

static bool starts_name(uint8_t byte)
{
    return ((byte | 32) >= 'a' && (byte | 32) <= 'z') || byte == '_' || byte >= 128;
}

static bool text_has(struct span text, size_t at, const uint8_t *mark, size_t size)
{
    return size <= text.size - at && memcmp(text.data + at, mark, size) == 0;
}

static size_t gap_skip(struct span text, size_t at)
{
    while (at < text.size) {
        uint8_t byte = text.data[at], next = at + 1 < text.size ? text.data[at + 1] : 0;
        if (byte == '#' || (byte == '/' && next == '/')) {
            while (at < text.size && text.data[at] != '\n' && text.data[at] != '\r')
                at++;
        } else if (byte == '/' && next == '*') {
            const uint8_t *end = memmem(text.data + at + 2, text.size - at - 2, "*/", 2);
            at = end ? (size_t)(end - text.data) + 2 : text.size;
        } else if (byte == ' ' || byte == ';' || (byte >= '\t' && byte <= '\r')) {
            at++;
        } else {
            break;
        }
    }
    return at;
}

static bool quoted_take(struct lexer *lexer)
{
    struct span text = lexer->layer->data;
    uint8_t open = text.data[lexer->start], close = open == '<' ? '>' : open;
    const uint8_t mark[3] = {close, close, close};
    size_t size = text_has(text, lexer->start, mark, 3) ? 3 : 1;
    lexer->kind = open == '<' ? TOKEN_PATH : open == '@' ? TOKEN_ASSET : TOKEN_STRING;
    bool has_escapes = lexer->kind == TOKEN_STRING || size == 3;
    size_t first = lexer->start + size;
    for (size_t at = first; at < text.size && (size == 3 || text.data[at] != '\n'); at++) {
        if (text_has(text, at, mark, size)) {
            lexer->text = (struct span){text.data + first, at - first};
            lexer->end = at + size;
            return true;
        }
        at += has_escapes && text.data[at] == '\\';
    }
    return layer_fail(lexer->layer, lexer->start, "a %c is not closed", open);
}

static bool token_take(struct lexer *lexer)
{
    struct span text = lexer->layer->data;
    size_t at = lexer->start = gap_skip(text, lexer->end);
    uint8_t byte = at < text.size ? text.data[at] : 0;
    if (byte == '"' || byte == '\'' || byte == '@' || byte == '<')
        return quoted_take(lexer);
    bool is_name = starts_name(byte);
    if (is_name || starts_number(byte)) {
        lexer->kind = TOKEN_WORD;
        // A colon is part of a name, but it ends the time of a sample.
        while (at < text.size && (starts_number(text.data[at]) || starts_name(text.data[at]) ||
                                  (is_name && text.data[at] == ':')))
            at++;
    } else {
        lexer->kind = at < text.size ? byte : TOKEN_END;
        at += at < text.size;
    }
    lexer->text = (struct span){text.data + lexer->start, at - lexer->start};
    lexer->end = at;
    return true;
}

bool lexer_next(struct lexer *lexer)
{
    size_t before = lexer->end;
    return token_take(lexer) &&
           collector_charge(lexer->layer->collector, 1 + (lexer->end - before) / 4);
}

bool lexer_start(struct lexer *lexer, struct usd_layer *layer, size_t offset)
{
    *lexer = (struct lexer){.layer = layer, .end = offset};
    return lexer_next(lexer);
}

bool lexer_is_word(const struct lexer *lexer, const char *word)
{
    return lexer->kind == TOKEN_WORD && span_equals(lexer->text, word);
}

bool lexer_fail(const struct lexer *lexer, const char *what)
{
    if (lexer->kind == TOKEN_END)
        return layer_fail(lexer->layer, lexer->start, "expected %s, but the file ends", what);
    return layer_fail(lexer->layer, lexer->start, "expected %s, but found \"%.*s\"", what,
                      NAME_ARGUMENTS(lexer->text));
}

bool lexer_expect(struct lexer *lexer, int kind, const char *what)
{
    return lexer->kind == kind ? lexer_next(lexer) : lexer_fail(lexer, what);
}

static uint8_t closing_bracket(int kind)
{
    return kind == '(' ? ')' : kind == '[' ? ']' : kind == '{' ? '}' : 0;
}

// Skips bytes that can neither nest nor start a string or a comment.
static size_t plain_skip(struct span text, size_t at)
{
    static const bool stops[256] = {
        ['('] = true, [')'] = true,  ['['] = true, [']'] = true, ['{'] = true, ['}'] = true,
        ['"'] = true, ['\''] = true, ['@'] = true, ['<'] = true, ['#'] = true, ['/'] = true};
    while (at < text.size && !stops[text.data[at]])
        at++;
    return at;
}

static bool brackets_skip(struct lexer *lexer)
{
    char closers[MAX_BRACKETS][2] = {0};
    size_t first = lexer->start;
    for (int depth = 0;;) {
        uint8_t closer = closing_bracket(lexer->kind);
        if (closer && depth == MAX_BRACKETS)
            return layer_fail(lexer->layer, lexer->start, "brackets nest over %d deep",
                              MAX_BRACKETS);
        if (closer || !depth) {
            closers[depth++][0] = (char)closer;
        } else if (lexer->kind == closers[depth - 1][0]) {
            if (!--depth)
                return collector_charge(lexer->layer->collector, (lexer->end - first) / 4);
        } else if (lexer->kind == TOKEN_END || lexer->kind == ')' || lexer->kind == ']' ||
                   lexer->kind == '}') {
            return lexer_fail(lexer, closers[depth - 1]);
        }
        lexer->end = plain_skip(lexer->layer->data, lexer->end);
        if (!token_take(lexer))
            return false;
    }
}

bool lexer_skip_value(struct lexer *lexer)
{
    int kind = lexer->kind;
    if (closing_bracket(kind))
        return brackets_skip(lexer) && lexer_next(lexer);
    if (kind <= TOKEN_END)
        return lexer_fail(lexer, "a value");
    return lexer_next(lexer) &&
           (kind != TOKEN_ASSET || lexer->kind != TOKEN_PATH || lexer_next(lexer));
}
