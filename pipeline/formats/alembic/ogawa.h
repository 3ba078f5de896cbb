// Alembic's container, Ogawa, and the objects and properties that it holds. Everything is read in
// place, and every offset is checked against the file. Only first samples are read.
#ifndef GROOMD_PIPELINE_FORMATS_ALEMBIC_OGAWA_H
#define GROOMD_PIPELINE_FORMATS_ALEMBIC_OGAWA_H

#include "pipeline/formats/curves/collector.h"

// A reference is the offset of a group, or with this bit, of data. Offset 0 is empty.
#define OGAWA_DATA (UINT64_C(1) << 63)

enum { ALEMBIC_HASH_BYTES = 16, ALEMBIC_INLINE_METADATA = 255 };

enum property_kind { PROPERTY_COMPOUND, PROPERTY_SCALAR, PROPERTY_ARRAY };

// Those between the first and the last are enum number_type, plus 1.
enum { ALEMBIC_BOOL = 0, ALEMBIC_STRING = 12 };

struct archive {
    struct collector *collector;
    struct span file;
    struct span metadata;
    struct span metadata_table[ALEMBIC_INLINE_METADATA];
    uint64_t top;
};

struct alembic_object {
    uint64_t group;
    struct span name, metadata;
};

// Zeroed is an empty compound, which is also what an absent property is.
struct alembic_property {
    uint64_t group;
    enum property_kind kind;
    unsigned type;
    bool has_sample;
    struct span metadata;
};

// A place among the children of an object.
struct alembic_children {
    uint64_t group;
    size_t next;
    struct span headers; // empty after the last child
};

bool archive_open(struct archive *archive, struct collector *collector, struct span file);

// The value in "key=value;key=value". Empty if there is none.
struct span metadata_value(struct span metadata, const char *key);

bool children_open(struct archive *archive, const struct alembic_object *object,
                   struct alembic_children *out);
bool children_next(struct archive *archive, struct alembic_children *children,
                   struct alembic_object *out);

// The compound that holds all of an object's properties.
bool object_properties(struct archive *archive, const struct alembic_object *object,
                       struct alembic_property *out);
// `out` may be `compound`.
bool property_find(struct archive *archive, const struct alembic_property *compound,
                   const char *name, struct alembic_property *out);
// The first property whose interpretation is rgb or rgba. `out` may be `compound`.
bool property_find_color(struct archive *archive, const struct alembic_property *compound,
                         struct alembic_property *out);

// Both leave `out` empty if the property is absent, or of another type. Each string ends in a NUL.
bool property_numbers(struct archive *archive, const struct alembic_property *property,
                      struct numbers *out);
bool property_strings(struct archive *archive, const struct alembic_property *property,
                      struct span *out);

#endif
