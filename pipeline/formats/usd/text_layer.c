// The grammar of a text layer (.usda).
#include "pipeline/formats/usd/lexer.h"

#include <string.h>

enum edit { EDIT_NONE, EDIT_ADDS, EDIT_IGNORED };

static bool edit_take(struct lexer *lexer, enum edit *out)
{
    *out = lexer_is_word(lexer, "add") || lexer_is_word(lexer, "prepend") ||
                   lexer_is_word(lexer, "append")
               ? EDIT_ADDS
           : lexer_is_word(lexer, "delete") || lexer_is_word(lexer, "reorder") ? EDIT_IGNORED
                                                                               : EDIT_NONE;
    return !*out || lexer_next(lexer);
}

// Takes the value at the current token for a field of the spec.
static bool field_take(struct lexer *lexer, uint32_t spec, struct span name, enum edit edit)
{
    for (uint32_t earlier;
         edit == EDIT_ADDS && (earlier = layer_find(lexer->layer, spec, SPEC_FIELD, name));) {
        if (!collector_charge(lexer->layer->collector, COLLECTOR_NAME_WORK))
            return false;
        spec = earlier;
    }
    return (edit == EDIT_IGNORED || layer_add_field(lexer->layer, spec, name, lexer->start)) &&
           lexer_skip_value(lexer);
}

static struct span field_name(struct span word)
{
    return span_equals(word, "doc")        ? span_of("documentation")
           : span_equals(word, "variants") ? span_of("variantSelection")
           : span_equals(word, "inherits") ? span_of("inheritPaths")
                                           : word;
}

static bool metadatum_parse(struct lexer *lexer, uint32_t spec)
{
    enum edit edit;
    if (lexer->kind == TOKEN_STRING)
        return lexer_next(lexer);
    if (!edit_take(lexer, &edit))
        return false;
    struct span name = field_name(lexer->text);
    // A reference may be followed by its time offset, in parentheses.
    return lexer_expect(lexer, TOKEN_WORD, "a name or )") && lexer_expect(lexer, '=', "=") &&
           field_take(lexer, spec, name, edit) && (lexer->kind != '(' || lexer_skip_value(lexer));
}

static bool metadata_parse(struct lexer *lexer, uint32_t spec)
{
    if (lexer->kind != '(')
        return true;
    bool ok = lexer_next(lexer);
    while (ok && lexer->kind != ')')
        ok = metadatum_parse(lexer, spec);
    return ok && lexer_next(lexer);
}

// Cuts a suffix such as ".connect" from the name, and gives the field that the value goes to.
static struct span property_field(struct span *name, bool is_relationship)
{
    const uint8_t *dot = memchr(name->data, '.', name->size);
    if (!dot)
        return span_of(is_relationship ? "targetPaths" : "default");
    struct span suffix = span_from(*name, (size_t)(dot - name->data) + 1);
    name->size -= suffix.size + 1;
    return span_equals(suffix, "connect") ? span_of("connectionPaths") : suffix;
}

static bool property_parse(struct lexer *lexer, uint32_t prim)
{
    enum edit edit;
    if (!edit_take(lexer, &edit))
        return false;
    while (lexer_is_word(lexer, "custom") || lexer_is_word(lexer, "uniform") ||
           lexer_is_word(lexer, "varying") || lexer_is_word(lexer, "config"))
        if (!lexer_next(lexer))
            return false;
    bool is_relationship = lexer_is_word(lexer, "rel");
    if (!lexer_expect(lexer, TOKEN_WORD, "a property, a prim or }"))
        return false;
    // A reordering of children has no type.
    if (edit == EDIT_IGNORED && lexer->kind == '=')
        return lexer_next(lexer) && lexer_skip_value(lexer);
    if (lexer->kind == '[' && !(lexer_next(lexer) && lexer_expect(lexer, ']', "]")))
        return false;
    struct span name = lexer->text;
    struct span field = property_field(&name, is_relationship);
    uint32_t spec = SPEC_NONE;
    return lexer_expect(lexer, TOKEN_WORD, "the property's name") &&
           layer_add(lexer->layer, prim, SPEC_PROPERTY, name, &spec) &&
           (lexer->kind != '=' || (lexer_next(lexer) && field_take(lexer, spec, field, edit))) &&
           metadata_parse(lexer, spec);
}

static bool name_take(struct lexer *lexer, uint32_t parent, enum spec_kind kind, uint32_t *out)
{
    struct span name = lexer->text;
    return lexer_expect(lexer, TOKEN_STRING, "a name in quotes") &&
           layer_add(lexer->layer, parent, kind, name, out);
}

static bool item_parse(struct lexer *lexer, uint32_t parent, unsigned depth);

// NOLINTBEGIN(misc-no-recursion): `depth` bounds it
static bool body_parse(struct lexer *lexer, uint32_t spec, unsigned depth)
{
    if (depth == COLLECTOR_MAX_DEPTH)
        return layer_fail(lexer->layer, lexer->start, "prims nest over %d deep",
                          COLLECTOR_MAX_DEPTH);
    bool ok = metadata_parse(lexer, spec) && lexer_expect(lexer, '{', "{");
    while (ok && lexer->kind != '}')
        ok = item_parse(lexer, spec, depth + 1);
    return ok && lexer_next(lexer);
}

static bool prim_parse(struct lexer *lexer, uint32_t parent, unsigned depth)
{
    size_t specifier = lexer->start;
    if (!lexer_next(lexer))
        return false;
    size_t type = lexer->kind == TOKEN_WORD ? lexer->start : 0;
    uint32_t spec = SPEC_NONE;
    return (!type || lexer_next(lexer)) && name_take(lexer, parent, SPEC_PRIM, &spec) &&
           layer_add_field(lexer->layer, spec, span_of("specifier"), specifier) &&
           (!type || layer_add_field(lexer->layer, spec, span_of("typeName"), type)) &&
           body_parse(lexer, spec, depth);
}

static bool variant_set_parse(struct lexer *lexer, uint32_t prim, unsigned depth)
{
    uint32_t set = SPEC_NONE, variant = SPEC_NONE;
    bool ok = lexer_next(lexer) && name_take(lexer, prim, SPEC_VARIANT_SET, &set) &&
              lexer_expect(lexer, '=', "=") && lexer_expect(lexer, '{', "{");
    while (ok && lexer->kind != '}')
        ok = name_take(lexer, set, SPEC_VARIANT, &variant) && body_parse(lexer, variant, depth);
    return ok && lexer_next(lexer);
}

static bool item_parse(struct lexer *lexer, uint32_t parent, unsigned depth)
{
    if (lexer_is_word(lexer, "def") || lexer_is_word(lexer, "over") ||
        lexer_is_word(lexer, "class"))
        return prim_parse(lexer, parent, depth);
    if (parent == SPEC_ROOT && !lexer_is_word(lexer, "reorder"))
        return lexer_fail(lexer, "def, over or class");
    if (lexer_is_word(lexer, "variantSet"))
        return variant_set_parse(lexer, parent, depth);
    return property_parse(lexer, parent);
}
// NOLINTEND(misc-no-recursion)

bool text_layer_parse(struct usd_layer *layer)
{
    struct lexer lexer;
    layer->encoding = &text_encoding;
    // The first line reads as a comment.
    bool ok =
        layer_add_root(layer) && lexer_start(&lexer, layer, 0) && metadata_parse(&lexer, SPEC_ROOT);
    while (ok && lexer.kind != TOKEN_END)
        ok = item_parse(&lexer, SPEC_ROOT, 0);
    return ok;
}
