// The "curve" shapes of a pbrt scene, under its transforms. Everything else in it is skipped.
#include "pipeline/formats/curves/curve_set.h"

#include <stdlib.h>
#include <string.h>

// A file has one shape for each piece of a strand, so pieces that meet are gathered here.
struct pending {
    struct bytes points, widths; // doubles; there is a width for each end of a span
    enum curve_basis basis;
};

struct shape {
    double widths[2], degree;
    enum curve_basis basis;
};

struct pbrt {
    struct collector collector;
    struct span rest, token;
    size_t line;
    struct scene_node node;
    struct bytes saved;   // a struct transform for each open block
    struct bytes numbers; // doubles: the points of the current shape
    struct pending strand;
};

// A token is a bracket, a string with its quotes, or a word. It is empty at the end of the text.
static void token_next(struct pbrt *file)
{
    const char *at = (const char *)file->rest.data;
    for (; *at && strchr(" \t\n#", *at); at += *at == '#' ? strcspn(at, "\n") : 1)
        file->line += *at == '\n';
    size_t size = *at == '[' || *at == ']' ? 1 : strcspn(at, " \t\n#[]\"");
    if (*at == '"') {
        size = 1 + strcspn(at + 1, "\"\n");
        size += at[size] == '"';
    }
    file->token = (struct span){(const uint8_t *)at, size};
    file->rest = span_from(file->rest, (size_t)(file->token.data - file->rest.data) + size);
}

static bool token_take(struct pbrt *file, const char *text)
{
    bool found = span_equals(file->token, text);
    if (found)
        token_next(file);
    return found;
}

static bool number_take(struct pbrt *file, double *out)
{
    char *end;
    *out = strtod((const char *)file->token.data, &end);
    if (!file->token.size || end != (const char *)file->token.data + file->token.size)
        return fail_at_line(file->collector.reading, file->line,
                            "expected a number, but found \"%.*s\"", NAME_ARGUMENTS(file->token));
    token_next(file);
    return true;
}

static bool numbers_take(struct pbrt *file, double *out, size_t count)
{
    bool has_brackets = token_take(file, "[");
    for (size_t i = 0; i < count; i++)
        if (!number_take(file, &out[i]))
            return false;
    return !has_brackets || token_take(file, "]") ||
           fail_at_line(file->collector.reading, file->line, "expected ] after %zu numbers", count);
}

static bool points_take(struct pbrt *file)
{
    token_take(file, "[");
    for (double value; !token_take(file, "]");)
        if (!number_take(file, &value) ||
            !reading_append(file->collector.reading, &file->numbers, &value, sizeof value))
            return false;
    return true;
}

// Gives the value's first token.
static struct span value_skip(struct pbrt *file)
{
    bool has_brackets = token_take(file, "[");
    struct span first = file->token;
    while (has_brackets && file->token.size && !span_equals(file->token, "]"))
        token_next(file);
    token_next(file);
    return first;
}

// A parameter is "TYPE NAME" in quotes, and then its value.
static bool parameter_take(struct pbrt *file, struct shape *shape)
{
    const uint8_t *space = memrchr(file->token.data, ' ', file->token.size);
    struct span name = span_from(file->token, space ? (size_t)(space + 1 - file->token.data) : 0);
    token_next(file);
    if (span_equals(name, "P\""))
        return points_take(file);
    if (span_equals(name, "degree\""))
        return numbers_take(file, &shape->degree, 1);
    if (span_equals(name, "width0\"") || span_equals(name, "width1\""))
        return numbers_take(file, &shape->widths[name.data[5] - '0'], 1);
    if (span_equals(name, "width\"")) {
        double width = 0;
        bool ok = numbers_take(file, &width, 1);
        for (int i = 0; i < 2; i++)
            shape->widths[i] = isnan(shape->widths[i]) ? width : shape->widths[i];
        return ok;
    }
    if (span_equals(value_skip(file), "\"bspline\""))
        shape->basis = BASIS_BSPLINE;
    return true;
}

static struct numbers doubles_of(const struct bytes *bytes)
{
    return (struct numbers){bytes->data, bytes->size / sizeof(double), NUMBER_F64};
}

static bool strand_flush(struct pbrt *file)
{
    struct pending *strand = &file->strand;
    double count = (double)strand->points.size / sizeof(double[3]);
    struct curve_set set = {
        .points = doubles_of(&strand->points),
        .counts = {(const uint8_t *)&count, 1, NUMBER_F64},
        .basis = strand->basis,
        .widths = {.values = doubles_of(&strand->widths), .scope = SCOPE_VARYING},
    };
    strand->points.size = strand->widths.size = 0;
    return count == 0 || collector_add_curves(&file->collector, &file->node, &set);
}

static bool shape_add(struct pbrt *file, const struct shape *shape)
{
    struct reading *reading = file->collector.reading;
    struct pending *strand = &file->strand;
    const size_t point_bytes = sizeof(double[3]);
    struct curve curve = {.basis = shape->basis,
                          .count = (uint32_t)(file->numbers.size / point_bytes)};
    uint32_t spans = curve_span_count(&curve);
    if (shape->degree != 3)
        return fail_at_line(reading, file->line, "only curves of degree 3 are read");
    if (!spans || file->numbers.size % point_bytes)
        return fail_at_line(reading, file->line, "a cubic curve cannot have %zu coordinates",
                            file->numbers.size / sizeof(double));
    // Bezier pieces share one point, and pieces of a B-spline share three.
    size_t shared = (shape->basis == BASIS_BEZIER ? 1 : 3) * point_bytes;
    bool continues =
        strand->points.size && strand->basis == shape->basis &&
        memcmp(strand->points.data + strand->points.size - shared, file->numbers.data, shared) == 0;
    if (!continues && !strand_flush(file))
        return false;
    strand->basis = shape->basis;
    for (uint32_t i = continues; i <= spans; i++) {
        double width = shape->widths[0] + (shape->widths[1] - shape->widths[0]) * i / spans;
        if (!reading_append(reading, &strand->widths, &width, sizeof width))
            return false;
    }
    struct span added = span_from(bytes_span(&file->numbers), continues ? shared : 0);
    return reading_append(reading, &strand->points, added.data, added.size);
}

static bool curve_take(struct pbrt *file)
{
    struct shape shape = {{NAN, NAN}, 3, BASIS_BEZIER};
    file->numbers.size = 0;
    while (span_starts_with(file->token, "\""))
        if (!parameter_take(file, &shape))
            return false;
    return shape_add(file, &shape);
}

static bool block_close(struct pbrt *file)
{
    if (!file->saved.size)
        return fail_at_line(file->collector.reading, file->line, "a block ends that never began");
    file->saved.size -= sizeof file->node.world;
    memcpy(&file->node.world, file->saved.data + file->saved.size, sizeof file->node.world);
    return true;
}

static bool statement_take(struct pbrt *file)
{
    enum { TRANSLATE, SCALE, ROTATE, CONCATENATE, SET, IDENTITY, WORLD, END, END_TRANSFORM, COUNT };
    static const char *const words[COUNT] = {"Translate",       "Scale",        "Rotate",
                                             "ConcatTransform", "Transform",    "Identity",
                                             "WorldBegin",      "AttributeEnd", "TransformEnd"};
    static const size_t operand_counts[COUNT] = {3, 3, 4, 16, 16};
    struct transform *world = &file->node.world;
    if (token_take(file, "Shape"))
        return !token_take(file, "\"curve\"") || curve_take(file);
    if (token_take(file, "AttributeBegin") || token_take(file, "TransformBegin"))
        return reading_append(file->collector.reading, &file->saved, world, sizeof *world);
    if (token_take(file, "Include") || token_take(file, "Import")) {
        reading_warn(file->collector.reading, "the file refers to %.*s, which is not in the upload",
                     NAME_ARGUMENTS(file->token));
        return true;
    }
    int kind = 0;
    while (kind < COUNT && !span_equals(file->token, words[kind]))
        kind++;
    token_next(file);
    if (kind == COUNT)
        return true;
    double values[16] = {0};
    if (!strand_flush(file) || !numbers_take(file, values, operand_counts[kind]))
        return false;
    if (kind >= END)
        return block_close(file);
    struct transform step = kind == TRANSLATE ? transform_translation(values)
                            : kind == SCALE   ? transform_scaling(values)
                            : kind == ROTATE  ? transform_rotation(values + 1, values[0])
                            : kind <= SET     ? transform_from_matrix(values)
                                              : TRANSFORM_IDENTITY;
    *world = kind >= SET ? step : transform_then(step, *world);
    return true;
}

bool pbrt_recognise(struct span text)
{
    return span_contains(text, "Shape \"curve\"");
}

bool pbrt_read(struct reading *reading, struct span text)
{
    struct pbrt file = {.rest = text, .line = 1, .node.world = TRANSFORM_IDENTITY};
    bool ok = collector_start(&file.collector, reading, text.size);
    token_next(&file);
    while (ok && file.token.size)
        ok = statement_take(&file);
    ok = ok && strand_flush(&file);
    bytes_clear(&file.saved);
    bytes_clear(&file.numbers);
    bytes_clear(&file.strand.points);
    bytes_clear(&file.strand.widths);
    return collector_finish(&file.collector, ok);
}
