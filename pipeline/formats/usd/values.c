// Finds the strongest opinion among a prim's sites, and reads it in its layer's encoding.
#include "pipeline/formats/usd/stage.h"

#include <stdio.h>

struct usd_value site_field(struct site site, const char *field)
{
    uint32_t found = layer_find(site.layer, site.spec, SPEC_FIELD, span_of(field));
    if (!found)
        return (struct usd_value){0};
    return (struct usd_value){site.layer, site.stack, found, layer_spec(site.layer, found)->value};
}

static struct site property_site(const struct prim *prim, size_t index, struct span property)
{
    struct site site = prim_site(prim, index);
    if (property.size)
        site.spec = layer_find(site.layer, site.spec, SPEC_PROPERTY, property);
    return site;
}

struct usd_value prim_field(const struct prim *prim, struct span property, const char *field)
{
    struct usd_value value = {0};
    for (size_t i = 0; !value.layer && i < prim_site_count(prim); i++)
        value = site_field(property_site(prim, i, property), field);
    return value;
}

bool prim_attribute(const struct prim *prim, struct span name, struct usd_value *out)
{
    *out = (struct usd_value){0};
    for (size_t i = 0; !out->layer && i < prim_site_count(prim); i++) {
        struct site site = property_site(prim, i, name);
        bool found = false;
        *out = site_field(site, "timeSamples");
        if (out->layer && !site.layer->encoding->earliest(site.layer, &out->word, &found))
            return false;
        if (!found)
            *out = site_field(site, "default");
    }
    if (out->layer && out->layer->encoding->is_blocked(out->layer, out->word))
        *out = (struct usd_value){0};
    return true;
}

bool value_numbers(struct usd_value value, enum number_type preferred, struct numbers *out)
{
    *out = (struct numbers){0};
    return !value.layer || value.layer->encoding->numbers(value.layer, value.word, preferred, out);
}

static bool list_read(struct usd_value value,
                      bool (*read)(struct usd_layer *, uint64_t, struct bytes *), struct span *out)
{
    struct bytes list = {0};
    bool ok = read(value.layer, value.word, &list);
    return layer_keep(value.layer, &list, out) && ok;
}

bool value_strings(struct usd_value value, const struct span **out, size_t *count)
{
    struct span list = {0};
    bool ok = !value.layer || list_read(value, value.layer->encoding->strings, &list);
    *out = (const struct span *)list.data;
    *count = list.size / sizeof **out;
    return ok;
}

bool value_string(struct usd_value value, struct span *out)
{
    const struct span *strings;
    size_t count;
    bool ok = value_strings(value, &strings, &count);
    *out = ok && count ? strings[0] : span_of("");
    return ok;
}

bool value_targets(struct usd_value value, const struct usd_target **out, size_t *count)
{
    struct span list = {0};
    bool ok = !value.layer || list_read(value, value.layer->encoding->targets, &list);
    *out = (const struct usd_target *)list.data;
    *count = list.size / sizeof **out;
    return ok;
}

bool prim_numbers(const struct prim *prim, const char *name, enum number_type preferred,
                  struct numbers *out)
{
    struct usd_value value;
    return prim_attribute(prim, span_of(name), &value) && value_numbers(value, preferred, out);
}

bool prim_string(const struct prim *prim, const char *name, struct span *out)
{
    struct usd_value value;
    return prim_attribute(prim, span_of(name), &value) && value_string(value, out);
}

bool prim_primvar(const struct prim *prim, const char *name, struct primvar *out)
{
    if (out->values.count)
        return true;
    char indices[128];
    struct span scope;
    snprintf(indices, sizeof indices, "%s:indices", name);
    if (!prim_numbers(prim, name, NUMBER_F32, &out->values) ||
        !prim_numbers(prim, indices, NUMBER_I32, &out->indices) ||
        !value_string(prim_field(prim, span_of(name), "interpolation"), &scope))
        return false;
    // On a mesh, "varying" is one for each point, which the count then shows.
    out->scope = span_equals(scope, "constant")  ? SCOPE_CONSTANT
                 : span_equals(scope, "uniform") ? SCOPE_UNIFORM
                 : span_equals(scope, "vertex")  ? SCOPE_VERTEX
                 : scope.size                    ? SCOPE_VARYING
                                                 : SCOPE_NONE;
    return true;
}
