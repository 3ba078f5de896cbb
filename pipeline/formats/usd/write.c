// Writes strands as linear BasisCurves in a text layer.
#include "pipeline/base/srgb.h"
#include "pipeline/formats/curves/export_groups.h"

#include <stdarg.h>
#include <stdio.h>

enum array { COUNTS, POINTS, WIDTHS, COLORS };

// After a failure it writes nothing more.
struct text {
    struct byte_writer writer;
    bool ok;
};

__attribute__((format(printf, 2, 3))) static void print(struct text *text, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text->ok = text->ok && size >= 0 && (size_t)size < sizeof line &&
               text->writer.write(text->writer.context, line, (size_t)size);
}

static void element_print(struct text *text, const struct strands *strands, enum array array,
                          uint32_t point, const char *comma)
{
    if (array == WIDTHS) {
        print(text, "%s%.9g", comma, strands->widths[point]);
    } else if (array == POINTS) {
        const float *at = strands->points[point];
        print(text, "%s(%.9g, %.9g, %.9g)", comma, at[0], at[1], at[2]);
    } else {
        const uint8_t *color = strands->colors[point];
        print(text, "%s(%.4g, %.4g, %.4g)", comma, srgb_to_linear((float)color[0] / 255),
              srgb_to_linear((float)color[1] / 255), srgb_to_linear((float)color[2] / 255));
    }
}

static void array_print(struct text *text, const struct strands *strands,
                        const struct export_group *group, enum array array, const char *declaration)
{
    print(text, "        %s = [", declaration);
    for (uint32_t i = 0; text->ok && i < group->strand_count; i++) {
        const uint32_t *range = strands->offsets + group->strands[i];
        if (array == COUNTS)
            print(text, "%s%u", i ? ", " : "", range[1] - range[0]);
        for (uint32_t point = range[0]; array != COUNTS && point < range[1]; point++)
            element_print(text, strands, array, point, point > range[0] ? ", " : i ? ",\n" : "");
    }
    print(text, "]%s\n", array >= WIDTHS ? " (interpolation = \"vertex\")" : "");
}

static void name_print(struct text *text, const char *name)
{
    print(text, "        string primvars:groom_group_name = \"");
    for (; *name; name++)
        print(text, "%s%c", *name == '"' || *name == '\\' ? "\\" : "", *name);
    print(text, "\"\n");
}

static void group_print(struct text *text, const struct strands *strands,
                        const struct export_group *group, const struct export_look *look)
{
    float margin = look->strand_width / 2;
    for (uint32_t i = 0; strands->widths && i < group->strand_count; i++)
        for (uint32_t k = strands->offsets[group->strands[i]];
             k < strands->offsets[group->strands[i] + 1]; k++)
            margin = fmaxf(margin, strands->widths[k] / 2);
    const float *low = group->bounds[0], *high = group->bounds[1];
    print(text,
          "    def BasisCurves \"%s\"\n    {\n        uniform token type = \"linear\"\n"
          "        float3[] extent = [(%.9g, %.9g, %.9g), (%.9g, %.9g, %.9g)]\n"
          "        int primvars:groom_group_id = %u\n",
          group->object, low[0] - margin, low[1] - margin, low[2] - margin, high[0] + margin,
          high[1] + margin, high[2] + margin, group->id);
    if (group->name[0])
        name_print(text, group->name);
    array_print(text, strands, group, COUNTS, "int[] curveVertexCounts");
    array_print(text, strands, group, POINTS, "point3f[] points");
    if (strands->widths)
        array_print(text, strands, group, WIDTHS, "float[] widths");
    else
        print(text, "        float[] widths = [%.9g] (interpolation = \"constant\")\n",
              look->strand_width);
    if (strands->colors)
        array_print(text, strands, group, COLORS, "color3f[] primvars:displayColor");
    else
        print(text, "        color3f[] primvars:displayColor = [(%.4g, %.4g, %.4g)]\n",
              srgb_to_linear(look->color[0]), srgb_to_linear(look->color[1]),
              srgb_to_linear(look->color[2]));
    print(text, "    }\n");
}

bool export_usda(const struct strands *strands, const struct export_look *look,
                 struct byte_writer writer)
{
    struct export_groups groups;
    struct text text = {writer, export_groups_make(strands, &groups)};
    // A groom's metre is mostly an estimate, and its head is in round units.
    print(&text,
          "#usda 1.0\n(\n    defaultPrim = \"groom\"\n    doc = \"Written by groomd\"\n"
          "    metersPerUnit = %g\n    upAxis = \"Y\"\n)\n\ndef Xform \"groom\"\n{\n",
          pow(10, -round(log10((double)look->metre))));
    for (uint32_t i = 0; i < groups.count; i++)
        group_print(&text, strands, &groups.groups[i], look);
    print(&text, "}\n");
    export_groups_clear(&groups);
    return text.ok;
}
