// Writes strands as linear curves, with the attributes of Unreal's groom schema. Children are
// written before the groups that refer to them.
#include "pipeline/base/srgb.h"
#include "pipeline/formats/alembic/ogawa.h"
#include "pipeline/formats/curves/export_groups.h"

#include <string.h>

#define CURVE_SCHEMA "schema=AbcGeom_Curve_v2;schemaBaseType=AbcGeom_GeomBase_v1"
#define PARAMETER(scope, type, extent)                                                             \
    "arrayExtent=1;geoScope=" scope ";isGeomParam=true;podExtent=" #extent ";podName=" type

enum { LIBRARY_VERSION = 10709, HEADER_BYTES = 16 };
enum array { COUNTS, POINTS, WIDTHS, COLORS };

// After a failure it writes nothing more. Without a writer it only counts.
struct output {
    struct byte_writer writer;
    uint64_t size;
    bool ok;
};

// An object or a compound property, while its children are being written.
struct parent {
    struct bytes references, headers;
};

static void put(struct output *out, const void *data, size_t size)
{
    out->ok = out->ok && (!out->writer.write || out->writer.write(out->writer.context, data, size));
    out->size += size;
}

static void append(struct output *out, struct bytes *bytes, const void *data, size_t size)
{
    out->ok = bytes_append(bytes, data, size) && out->ok;
}

static void text_append(struct output *out, struct bytes *bytes, const char *text)
{
    append(out, bytes, &(uint32_t){(uint32_t)strlen(text)}, 4);
    append(out, bytes, text, strlen(text));
}

static uint64_t block_begin(struct output *out, uint64_t count)
{
    put(out, &count, sizeof count);
    return out->size - sizeof count;
}

static uint64_t data_write(struct output *out, const void *data, size_t size)
{
    uint64_t offset = block_begin(out, size);
    put(out, data, size);
    return OGAWA_DATA | offset;
}

static uint64_t group_write(struct output *out, const void *references, size_t count)
{
    uint64_t offset = block_begin(out, count);
    put(out, references, 8 * count);
    return offset;
}

static uint64_t parent_finish(struct output *out, struct parent *parent)
{
    append(out, &parent->references,
           &(uint64_t){data_write(out, parent->headers.data, parent->headers.size)}, 8);
    uint64_t group = group_write(out, parent->references.data, parent->references.size / 8);
    bytes_clear(&parent->references);
    bytes_clear(&parent->headers);
    return group;
}

struct property {
    const char *name, *metadata;
    enum property_kind kind;
    unsigned type, extent;
};

static void property_add(struct output *out, struct parent *compound, struct property property,
                         uint64_t group)
{
    enum { WIDE_NUMBERS = 2 << 2, ONE_SIZE = 1 << 10, CONSTANT = 1 << 11 };
    uint32_t bits = property.kind | WIDE_NUMBERS | ALEMBIC_INLINE_METADATA << 20;
    if (property.kind != PROPERTY_COMPOUND)
        bits |= property.type << 4 | ONE_SIZE | CONSTANT | property.extent << 12;
    append(out, &compound->references, &group, sizeof group);
    append(out, &compound->headers, &bits, sizeof bits);
    if (property.kind != PROPERTY_COMPOUND)
        append(out, &compound->headers, &(uint32_t){1}, 4); // its count of samples
    text_append(out, &compound->headers, property.name);
    text_append(out, &compound->headers, property.metadata);
}

// Readers take samples with one hash for equal, so each has its own place for a hash.
static uint64_t sample_begin(struct output *out, uint64_t size)
{
    uint64_t offset = block_begin(out, ALEMBIC_HASH_BYTES + size);
    put(out, (uint64_t[2]){offset, size}, ALEMBIC_HASH_BYTES);
    return OGAWA_DATA | offset;
}

// An array's dimensions follow from its size, unless it holds strings.
static void sample_add(struct output *out, struct parent *compound, struct property property,
                       uint64_t sample)
{
    uint64_t dimensions =
        property.type == ALEMBIC_STRING ? data_write(out, &(uint64_t){1}, 8) : OGAWA_DATA;
    property_add(out, compound, property,
                 group_write(out, (uint64_t[]){sample, dimensions},
                             property.kind == PROPERTY_ARRAY ? 2 : 1));
}

static void value_add(struct output *out, struct parent *compound, struct property property,
                      const void *data, size_t size)
{
    uint64_t sample = sample_begin(out, size);
    put(out, data, size);
    sample_add(out, compound, property, sample);
}

static void strand_put(struct output *out, const struct strands *strands, uint32_t strand,
                       enum array array)
{
    uint32_t first = strands->offsets[strand], count = strands->offsets[strand + 1] - first;
    if (array == COUNTS)
        put(out, &count, sizeof count);
    else if (array == POINTS)
        put(out, strands->points + first, count * sizeof *strands->points);
    else if (array == WIDTHS)
        put(out, strands->widths + first, count * sizeof *strands->widths);
    for (uint32_t i = first; array == COLORS && i < first + count; i++) {
        float color[3];
        for (int c = 0; c < 3; c++)
            color[c] = srgb_to_linear((float)strands->colors[i][c] / 255);
        put(out, color, sizeof color);
    }
}

static void array_add(struct output *out, struct parent *compound, const struct strands *strands,
                      const struct export_group *group, enum array array)
{
    static const struct property properties[] = {
        [COUNTS] = {"nVertices", "", PROPERTY_ARRAY, NUMBER_I32 + 1, 1},
        [POINTS] = {"P", "geoScope=vtx;interpretation=point", PROPERTY_ARRAY, NUMBER_F32 + 1, 3},
        [WIDTHS] = {"width", PARAMETER("vtx", "float32_t", 1), PROPERTY_ARRAY, NUMBER_F32 + 1, 1},
        [COLORS] = {"groom_color", PARAMETER("vtx", "float32_t", 3) ";interpretation=rgb",
                    PROPERTY_ARRAY, NUMBER_F32 + 1, 3},
    };
    uint64_t count = array == COUNTS ? group->strand_count : group->point_count;
    uint64_t sample = sample_begin(out, 4 * count * properties[array].extent);
    for (uint32_t i = 0; i < group->strand_count; i++)
        strand_put(out, strands, group->strands[i], array);
    sample_add(out, compound, properties[array], sample);
}

static uint64_t attributes_write(struct output *out, const struct strands *strands,
                                 const struct export_group *group)
{
    struct parent compound = {0};
    value_add(out, &compound,
              (struct property){"groom_group_id", PARAMETER("con", "int32_t", 1), PROPERTY_ARRAY,
                                NUMBER_I32 + 1, 1},
              &group->id, sizeof group->id);
    if (group->name[0])
        value_add(out, &compound,
                  (struct property){"groom_group_name", PARAMETER("con", "string", 1),
                                    PROPERTY_ARRAY, ALEMBIC_STRING, 1},
                  group->name, strlen(group->name) + 1);
    if (strands->colors)
        array_add(out, &compound, strands, group, COLORS);
    return parent_finish(out, &compound);
}

static uint64_t geometry_write(struct output *out, const struct strands *strands,
                               const struct export_group *group, float strand_width)
{
    static const uint8_t linear_and_open[4] = {1, 0, 0, 0};
    struct parent compound = {0};
    double bounds[6];
    for (int i = 0; i < 6; i++)
        bounds[i] = group->bounds[i / 3][i % 3];
    value_add(
        out, &compound,
        (struct property){".selfBnds", "interpretation=box", PROPERTY_SCALAR, NUMBER_F64 + 1, 6},
        bounds, sizeof bounds);
    array_add(out, &compound, strands, group, POINTS);
    array_add(out, &compound, strands, group, COUNTS);
    value_add(out, &compound,
              (struct property){"curveBasisAndType", "", PROPERTY_SCALAR, NUMBER_U8 + 1, 4},
              linear_and_open, sizeof linear_and_open);
    if (strands->widths)
        array_add(out, &compound, strands, group, WIDTHS);
    else
        value_add(out, &compound,
                  (struct property){"width", PARAMETER("con", "float32_t", 1), PROPERTY_ARRAY,
                                    NUMBER_F32 + 1, 1},
                  &strand_width, sizeof strand_width);
    property_add(out, &compound, (struct property){.name = ".arbGeomParams", .metadata = ""},
                 attributes_write(out, strands, group));
    return parent_finish(out, &compound);
}

// An object's headers end with the hashes of its properties and of its children.
static uint64_t object_finish(struct output *out, struct parent *object)
{
    append(out, &object->headers, (uint64_t[4]){out->size}, 2 * (size_t)ALEMBIC_HASH_BYTES);
    return parent_finish(out, object);
}

static void curves_add(struct output *out, struct parent *top, const struct strands *strands,
                       const struct export_group *group, float strand_width)
{
    struct parent properties = {0}, object = {0};
    property_add(out, &properties, (struct property){.name = ".geom", .metadata = CURVE_SCHEMA},
                 geometry_write(out, strands, group, strand_width));
    append(out, &object.references, &(uint64_t){parent_finish(out, &properties)}, 8);
    append(out, &top->references, &(uint64_t){object_finish(out, &object)}, 8);
    text_append(out, &top->headers, group->object);
    append(out, &top->headers, &(uint8_t){ALEMBIC_INLINE_METADATA}, 1);
    text_append(out, &top->headers, CURVE_SCHEMA ";schemaObjTitle=AbcGeom_Curve_v2:.geom");
}

// Returns the offset of the root group.
static uint64_t body_write(struct output *out, const struct strands *strands,
                           const struct export_groups *groups, float strand_width)
{
    static const char metadata[] = "_ai_Application=groomd";
    // One sample, in cycles of 1.0 seconds that each have one time, which is 0.0.
    static const uint32_t time_sampling[] = {1, 0, 0x3ff00000, 1, 0, 0};
    struct parent top = {0}, properties = {0};
    value_add(out, &properties,
              (struct property){"groom_version_major", "", PROPERTY_SCALAR, NUMBER_I16 + 1, 1},
              &(int16_t){1}, 2);
    value_add(out, &properties,
              (struct property){"groom_version_minor", "", PROPERTY_SCALAR, NUMBER_I16 + 1, 1},
              &(int16_t){5}, 2);
    append(out, &top.references, &(uint64_t){parent_finish(out, &properties)}, 8);
    for (uint32_t i = 0; i < groups->count; i++)
        curves_add(out, &top, strands, &groups->groups[i], strand_width);
    uint64_t root[6];
    root[0] = data_write(out, &(int32_t){0}, 4);
    root[1] = data_write(out, &(int32_t){LIBRARY_VERSION}, 4);
    root[2] = object_finish(out, &top);
    root[3] = data_write(out, metadata, sizeof metadata - 1);
    root[4] = data_write(out, time_sampling, sizeof time_sampling);
    root[5] = OGAWA_DATA;
    return group_write(out, root, 6);
}

bool export_alembic(const struct strands *strands, const struct export_look *look,
                    struct byte_writer writer)
{
    struct export_groups groups;
    // The header has the place of the root, which comes last, so a first pass only counts.
    struct output out = {.size = HEADER_BYTES, .ok = export_groups_make(strands, &groups)};
    uint64_t root = body_write(&out, strands, &groups, look->strand_width);
    out = (struct output){.writer = writer, .ok = out.ok};
    put(&out, "Ogawa\xff\0\1", 8);
    put(&out, &root, sizeof root);
    body_write(&out, strands, &groups, look->strand_width);
    export_groups_clear(&groups);
    return out.ok;
}
