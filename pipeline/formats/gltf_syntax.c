#include "pipeline/formats/gltf_syntax.h"

#include <ctype.h>
#include <string.h>

enum { MAX_DEPTH = 256 };

// A string, a bare word or number, or one other byte. Empty at the end.
static struct span token_take(struct span *rest)
{
    while (rest->size && (isspace(rest->data[0]) || !rest->data[0]))
        *rest = span_from(*rest, 1);
    const uint8_t *text = rest->data;
    size_t size = 0;
    if (rest->size && text[0] == '"') {
        for (size = 1; size < rest->size && text[size] != '"';)
            size += text[size] == '\\' ? 2 : 1;
        size++;
    } else {
        while (size < rest->size &&
               (isalnum(text[size]) || (text[size] && strchr("+-.", text[size]))))
            size++;
    }
    size = size ? size : 1;
    struct span token = {text, size < rest->size ? size : rest->size};
    *rest = span_from(*rest, token.size);
    return token;
}

struct span gltf_member_find(struct span json, const char *key)
{
    int64_t depth = 0;
    bool after_key = false;
    for (struct span token; (token = token_take(&json)).size;) {
        uint8_t first = token.data[0];
        if (after_key && first == ':')
            return json;
        depth += (first == '{' || first == '[') - (first == '}' || first == ']');
        after_key = depth == 1 && span_is(token, key);
    }
    return (struct span){0};
}

enum expected { VALUE, KEY, COLON, COMMA, NOTHING };

struct syntax {
    enum expected expected;
    bool may_close;
    size_t depth;
    uint8_t closers[MAX_DEPTH];
};

static bool token_is_scalar(struct span token)
{
    return token.data[0] == '"' || token.data[0] == '-' || isdigit(token.data[0]) ||
           span_is(token, "true") || span_is(token, "false") || span_is(token, "null");
}

static bool syntax_advance(struct syntax *syntax, struct span token)
{
    uint8_t first = token.data[0];
    uint8_t closer = syntax->depth ? syntax->closers[syntax->depth - 1] : 0;
    enum expected expected = syntax->expected;
    bool closes = syntax->may_close && first == closer;
    syntax->may_close = false;
    if (closes || (expected == VALUE && token_is_scalar(token))) {
        syntax->depth -= closes;
        syntax->expected = syntax->depth ? COMMA : NOTHING;
        syntax->may_close = syntax->depth > 0;
    } else if (expected == VALUE && (first == '{' || first == '[') && syntax->depth < MAX_DEPTH) {
        syntax->closers[syntax->depth++] = first == '{' ? '}' : ']';
        syntax->expected = first == '{' ? KEY : VALUE;
        syntax->may_close = true;
    } else if (expected == KEY && first == '"') {
        syntax->expected = COLON;
    } else if (expected == COLON && first == ':') {
        syntax->expected = VALUE;
    } else if (expected == COMMA && first == ',') {
        syntax->expected = closer == '}' ? KEY : VALUE;
    } else {
        return false;
    }
    return true;
}

bool gltf_syntax_check(struct span json, size_t *fault)
{
    struct syntax syntax = {.expected = VALUE};
    struct span rest = json;
    struct span token = token_take(&rest);
    while (token.size && syntax_advance(&syntax, token))
        token = token_take(&rest);
    *fault = (size_t)(token.data - json.data);
    return !token.size && syntax.expected == NOTHING;
}
