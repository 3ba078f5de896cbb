// Reads the values of a text layer. The parser has seen that their brackets match.
#include "pipeline/formats/usd/lexer.h"

#include <stdlib.h>
#include <string.h>

// Digits that fit a double, over a power of ten that does too, give a correctly rounded quotient.
// Nearly all of a groom's numbers are such, and strtod takes several times as long for them.
// Returns how many bytes at the start of the text are such a number, or 0.
static size_t plain_decimal_parse(struct span text, double *out)
{
    static const double powers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    bool negative = text.data[0] == '-';
    size_t at = negative, digits = 0, point = SIZE_MAX;
    uint64_t whole = 0;
    for (; at < text.size; at++) {
        if (text.data[at] >= '0' && text.data[at] <= '9' && digits < 15) {
            whole = whole * 10 + (text.data[at] - '0');
            digits++;
        } else if (text.data[at] == '.' && point == SIZE_MAX) {
            point = digits;
        } else {
            break;
        }
    }
    double size = (double)whole / powers[point == SIZE_MAX ? 0 : digits - point];
    *out = negative ? -size : size;
    return digits ? at : 0;
}

static bool number_parse(const struct lexer *lexer, double *out)
{
    struct span word = lexer->text;
    if (lexer->kind != TOKEN_WORD)
        return lexer_fail(lexer, "a number");
    if (plain_decimal_parse(word, out) == word.size)
        return true;
    if (span_is(word, "true") || span_is(word, "false")) {
        *out = span_is(word, "true");
        return true;
    }
    char copy[384], *end = NULL; // %f writes over 300 digits for the largest double
    if (word.size >= sizeof copy)
        return lexer_fail(lexer, "a number");
    memcpy(copy, word.data, word.size);
    copy[word.size] = '\0';
    *out = strtod(copy, &end);
    return !*end || lexer_fail(lexer, "a number");
}

static bool number_append(const struct lexer *lexer, enum number_type type, struct bytes *out)
{
    double value = 0;
    if (!number_parse(lexer, &value))
        return false;
    struct reading *reading = lexer->layer->collector->reading;
    if (type == NUMBER_F32)
        return reading_append(reading, out, &(float){(float)value}, sizeof(float));
    if (type == NUMBER_F64)
        return reading_append(reading, out, &value, sizeof value);
    if (!(fabs(value) <= INT32_MAX) || value != floor(value))
        return lexer_fail(lexer, "a whole number");
    return reading_append(reading, out, &(int32_t){(int32_t)value}, sizeof(int32_t));
}

// By how much the current token changes the depth of brackets.
static int nesting(const struct lexer *lexer)
{
    int kind = lexer->kind;
    return (kind == '(' || kind == '[' || kind == '{') -
           (kind == ')' || kind == ']' || kind == '}');
}

// Takes the floats and tuples that follow the current token, for as long as they are written
// plainly. That is faster than making a token of each part. It never closes the outermost
// bracket.
static bool plain_floats_take(struct lexer *lexer, int *depth, struct bytes *out)
{
    struct span text = lexer->layer->data;
    size_t at = lexer->end;
    for (; at < text.size; at++) {
        uint8_t byte = text.data[at];
        if (byte == ' ' || byte == ',' || byte == '\n')
            continue;
        if (byte == '(' || (byte == ')' && *depth > 1)) {
            *depth += byte == '(' ? 1 : -1;
            continue;
        }
        double value;
        size_t end = at + plain_decimal_parse(span_from(text, at), &value);
        if (end == at || end == text.size || (text.data[end] != ',' && text.data[end] != ')'))
            break;
        if (!reading_append(lexer->layer->collector->reading, out, &(float){(float)value},
                            sizeof(float)))
            return false;
        at = end - 1;
    }
    size_t size = at - lexer->end;
    lexer->end = at;
    return collector_charge(lexer->layer->collector, size / 2);
}

static bool text_numbers(struct usd_layer *layer, uint64_t value, enum number_type type,
                         struct numbers *out)
{
    struct bytes array = {0};
    struct lexer lexer;
    bool ok = lexer_start(&lexer, layer, value);
    for (int depth = 0; ok; ok = ok && lexer_next(&lexer)) {
        depth += nesting(&lexer);
        if (lexer.kind == TOKEN_STRING)
            break;
        if (lexer.kind != ',' && !nesting(&lexer))
            ok = number_append(&lexer, type, &array);
        if (!depth)
            break;
        ok = ok && (type != NUMBER_F32 || plain_floats_take(&lexer, &depth, &array));
    }
    struct span kept;
    if (!layer_keep(layer, &array, &kept))
        return false;
    *out = (struct numbers){kept.data, kept.size / number_size(type), type};
    return ok;
}

// Names need only the escapes of quotes and of the backslash.
static bool escapes_remove(struct usd_layer *layer, struct span *text)
{
    if (!memchr(text->data, '\\', text->size))
        return true;
    struct bytes plain = {0};
    if (!bytes_reserve(&plain, text->size))
        return fail_no_memory(layer->collector->reading->failure);
    for (size_t i = 0; i < text->size; i++) {
        i += text->data[i] == '\\' && i + 1 < text->size && strchr("\"'\\", text->data[i + 1]);
        plain.data[plain.size++] = text->data[i];
    }
    return layer_keep(layer, &plain, text);
}

static bool text_strings(struct usd_layer *layer, uint64_t value, struct bytes *out)
{
    struct lexer lexer;
    if (!lexer_start(&lexer, layer, value))
        return false;
    for (int depth = 0; lexer.kind != TOKEN_END;) {
        struct lexer token = lexer;
        depth += nesting(&lexer);
        if (depth && !lexer_next(&lexer))
            return false;
        // A word counts if it is all of the value, as a prim's type is, or is a dictionary's key.
        bool wanted = token.kind == TOKEN_STRING || token.kind == TOKEN_ASSET ||
                      (token.kind == TOKEN_WORD && (!depth || lexer.kind == '='));
        if (token.kind == TOKEN_STRING && !escapes_remove(layer, &token.text))
            return false;
        if (wanted &&
            !reading_append(layer->collector->reading, out, &token.text, sizeof token.text))
            return false;
        if (!depth)
            break;
    }
    return true;
}

static bool target_take(struct lexer *lexer, struct bytes *out)
{
    struct usd_target target = {0};
    if (lexer->kind == TOKEN_ASSET) {
        target.asset = lexer->text;
        if (!lexer_next(lexer))
            return false;
    }
    if (lexer->kind == TOKEN_PATH) {
        target.path = lexer->text;
        if (!lexer_next(lexer))
            return false;
    }
    return reading_append(lexer->layer->collector->reading, out, &target, sizeof target);
}

static bool text_targets(struct usd_layer *layer, uint64_t value, struct bytes *out)
{
    struct lexer lexer;
    if (!lexer_start(&lexer, layer, value))
        return false;
    if (lexer.kind == TOKEN_ASSET || lexer.kind == TOKEN_PATH)
        return target_take(&lexer, out);
    if (lexer.kind != '[')
        return true;
    bool ok = lexer_next(&lexer);
    while (ok && lexer.kind != ']')
        ok = lexer.kind == TOKEN_ASSET || lexer.kind == TOKEN_PATH ? target_take(&lexer, out)
             : lexer.kind == ','                                   ? lexer_next(&lexer)
                                                                   : lexer_skip_value(&lexer);
    return ok;
}

static bool text_earliest(struct usd_layer *layer, uint64_t *value, bool *found)
{
    struct lexer lexer;
    *found = false;
    if (!lexer_start(&lexer, layer, *value) || !lexer_expect(&lexer, '{', "time samples"))
        return false;
    for (double earliest = 0, time = 0; lexer.kind != '}';) {
        if (!number_parse(&lexer, &time) || !lexer_next(&lexer) || !lexer_expect(&lexer, ':', ":"))
            return false;
        if (!*found || time < earliest) {
            earliest = time;
            *value = lexer.start;
            *found = true;
        }
        if (!lexer_skip_value(&lexer) || (lexer.kind == ',' && !lexer_next(&lexer)))
            return false;
    }
    return true;
}

static bool text_is_blocked(struct usd_layer *layer, uint64_t value)
{
    return span_starts_with(span_from(layer->data, value), "None");
}

const struct usd_encoding text_encoding = {
    text_numbers, text_strings, text_targets, text_earliest, text_is_blocked, true,
};
