#include "protocol/look_fields.h"

#define UNIT .range = {0, 1}
#define AMPLITUDE .range = {0, 0.2}
#define PERIOD .range = {0.0005, 2}
// NOLINTNEXTLINE(bugprone-macro-parentheses): a member's path takes no parentheses
#define STYLE(group, member, ...)                                                                  \
    {                                                                                              \
#member, FIELD_FLOAT, FIELD_AT(struct style, group.member), __VA_ARGS__                    \
    }
#define GROUP(name, ...)                                                                           \
    {                                                                                              \
        name, FIELD_OBJECT, .fields = (const struct field[])                                       \
        {                                                                                          \
            __VA_ARGS__,                                                                           \
            {                                                                                      \
                0                                                                                  \
            }                                                                                      \
        }                                                                                          \
    }

const struct field style_fields[] = {
    GROUP("clump", STYLE(clump, amount, UNIT), STYLE(clump, size, PERIOD),
          STYLE(clump, shape, UNIT), STYLE(clump, scatter, AMPLITUDE)),
    GROUP("subclump", STYLE(subclump, amount, UNIT), STYLE(subclump, size, PERIOD)),
    GROUP("curl", STYLE(curl, radius, AMPLITUDE), STYLE(curl, period, PERIOD),
          STYLE(curl, variation, UNIT)),
    GROUP("wave", STYLE(wave, amplitude, AMPLITUDE), STYLE(wave, period, PERIOD),
          STYLE(wave, variation, UNIT)),
    GROUP("kink", STYLE(kink, amplitude, AMPLITUDE), STYLE(kink, period, PERIOD)),
    GROUP("frizz", STYLE(frizz, amplitude, AMPLITUDE), STYLE(frizz, period, PERIOD)),
    GROUP("flyaways", STYLE(flyaways, fraction, UNIT), STYLE(flyaways, amplitude, AMPLITUDE)),
    GROUP("length", STYLE(length, scale, .range = {0.01, 1}), STYLE(length, variation, UNIT),
          STYLE(length, clump_variation, UNIT)),
    GROUP("taper", STYLE(taper, amount, UNIT), STYLE(taper, start, .range = {0, 0.95})),
    {"seed", FIELD_INTEGER, FIELD_AT(struct style, seed), .range = {0, UINT32_MAX}},
    {0},
};

const struct pigment pigment_from_file = {PIGMENT_FILE, {0.102f, 0.04f, 0.0185f}};

static const float redness_default = 0.4f;

static bool color_read(struct reader *reader, const json_t *value, void *member)
{
    struct pigment *pigment = member;
    if (json_is_word(value, "file")) {
        *pigment = pigment_from_file;
        return true;
    }
    pigment->kind = PIGMENT_COLOR;
    return read_color(reader, value, 1, "\"file\"", pigment->value);
}

static bool absorption_read(struct reader *reader, const json_t *value, void *member)
{
    struct pigment *pigment = member;
    pigment->kind = PIGMENT_ABSORPTION;
    return read_floats(reader, value, (struct range){0, 100}, 3, pigment->value);
}

static bool melanin_read(struct reader *reader, const json_t *value, void *member)
{
    struct pigment *pigment = member;
    double melanin;
    if (!read_number(reader, value, (struct range){0, 1}, &melanin))
        return false;
    float redness = pigment->kind == PIGMENT_MELANIN ? pigment->value[1] : redness_default;
    *pigment = (struct pigment){PIGMENT_MELANIN, {(float)melanin, redness}};
    return true;
}

static bool redness_read(struct reader *reader, const json_t *value, void *member)
{
    struct pigment *pigment = member;
    double redness;
    if (!read_number(reader, value, (struct range){0, 1}, &redness))
        return false;
    if (pigment->kind != PIGMENT_MELANIN)
        return reader_fail(reader, NULL, PROBLEM_CONFLICTING_FIELDS, "needs \"melanin\" beside it");
    pigment->value[1] = (float)redness;
    return true;
}

static json_t *color_write(const void *member)
{
    const struct pigment *pigment = member;
    if (pigment->kind == PIGMENT_FILE)
        return json_string("file");
    return pigment->kind == PIGMENT_COLOR ? json_from_floats(pigment->value, 3) : json_null();
}

static json_t *absorption_write(const void *member)
{
    const struct pigment *pigment = member;
    return pigment->kind == PIGMENT_ABSORPTION ? json_from_floats(pigment->value, 3) : json_null();
}

static json_t *melanin_write(const void *member)
{
    const struct pigment *pigment = member;
    return pigment->kind == PIGMENT_MELANIN ? json_from_float(pigment->value[0]) : json_null();
}

static json_t *redness_write(const void *member)
{
    const struct pigment *pigment = member;
    return pigment->kind == PIGMENT_MELANIN ? json_from_float(pigment->value[1]) : json_null();
}

#define MATERIAL(name, member, ...)                                                                \
    {                                                                                              \
        name, FIELD_FLOAT, FIELD_AT(struct hair_material, member), __VA_ARGS__                     \
    }
#define PIGMENT_FIELD(name, member)                                                                \
    {                                                                                              \
#name, FIELD_CUSTOM, FIELD_AT(struct hair_material, member), .read = name##_read,          \
                                                                     .write = name##_write         \
    }
// This field's size is 0, so that `"redness": null` does not reset the whole pigment.
#define REDNESS_FIELD(member)                                                                      \
    {                                                                                              \
        "redness", FIELD_CUSTOM, offsetof(struct hair_material, member), .read = redness_read,     \
                                                                         .write = redness_write    \
    }
#define PIGMENT(member)                                                                            \
    PIGMENT_FIELD(color, member), PIGMENT_FIELD(absorption, member),                               \
        PIGMENT_FIELD(melanin, member), REDNESS_FIELD(member)

const struct field material_fields[] = {
    PIGMENT(pigment),
    MATERIAL("roughness", roughness, UNIT),
    MATERIAL("azimuthal_roughness", azimuthal_roughness, UNIT),
    MATERIAL("tilt", tilt, .range = {-10, 10}),
    GROUP("tip", PIGMENT(tip.pigment), MATERIAL("amount", tip.amount, UNIT),
          MATERIAL("start", tip.start, UNIT)),
    GROUP("streaks", PIGMENT(streaks.pigment), MATERIAL("fraction", streaks.fraction, UNIT),
          MATERIAL("size", streaks.size, .range = {0.01, 0.5})),
    MATERIAL("grey", grey, UNIT),
    MATERIAL("variation", variation, UNIT),
    {0},
};

static bool pigment_check(struct reader *reader, const json_t *owner, const char *key)
{
    const json_t *object = json_given(owner, key);
    if (!object)
        return true;
    size_t mark = reader_enter(reader, key);
    return reader_exclude(reader, object, "color", "melanin") &&
           reader_exclude(reader, object, "color", "absorption") &&
           reader_exclude(reader, object, "melanin", "absorption") &&
           pigment_check(reader, object, "tip") && pigment_check(reader, object, "streaks") &&
           reader_leave(reader, mark);
}

void accents_override(const json_t *given, struct hair_material *material)
{
    if (!json_given(given, "color") && !json_given(given, "melanin") &&
        !json_given(given, "absorption"))
        return;
    if (!json_given(given, "tip"))
        material->tip.amount = 0;
    if (!json_given(given, "streaks"))
        material->streaks.fraction = 0;
}

bool look_check(struct reader *reader, const json_t *owner, enum asset_kind kind,
                const struct style *style)
{
    if (kind == ASSET_STRANDS && (style->clump.amount > 0 || style->subclump.amount > 0)) {
        reader_enter(reader, "style");
        reader_enter(reader, style->clump.amount > 0 ? "clump" : "subclump");
        return reader_fail(reader, "amount", PROBLEM_INVALID_VALUE,
                           "must be 0 for a groom of explicit strands; upload the file with "
                           "?strands=N to grow a hair mesh, which can be clumped");
    }
    return pigment_check(reader, owner, "material");
}
