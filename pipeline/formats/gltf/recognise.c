// Tells glTF from other JSON without parsing it, so that a damaged file is still recognised.
#include "pipeline/formats/importer.h"

#include <ctype.h>
#include <string.h>

// Takes a string, a bare word or number, or one other byte. The result is empty at the end.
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

// Whether the outermost object has the key, which is given with its quotes.
static bool has_member(struct span json, const char *key)
{
    int64_t depth = 0;
    bool after_key = false;
    for (struct span token; (token = token_take(&json)).size;) {
        uint8_t first = token.data[0];
        if (after_key && first == ':')
            return true;
        depth += (first == '{' || first == '[') - (first == '}' || first == ']');
        after_key = depth == 1 && span_is(token, key);
    }
    return false;
}

// Every glTF file has the first key. One that is cut short may have only the others.
bool gltf_recognise(struct span text)
{
    static const char *const keys[] = {"\"asset\"", "\"accessors\"", "\"buffers\""};
    bool is_object = text.data[strspn((const char *)text.data, " \t\n")] == '{';
    for (size_t i = 0; is_object && i < sizeof keys / sizeof *keys; i++)
        if (has_member(text, keys[i]))
            return true;
    return false;
}
