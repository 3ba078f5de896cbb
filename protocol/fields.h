// Tables that map a JSON object to a struct, in both directions. A table ends with {0}.
#ifndef GROOMD_PROTOCOL_FIELDS_H
#define GROOMD_PROTOCOL_FIELDS_H

#include "protocol/reader.h"

enum field_type {
    FIELD_MANUAL, // the name is accepted, and the caller reads the value itself
    FIELD_BOOL,
    FIELD_INTEGER, // uint32_t or uint64_t
    FIELD_FLOAT,   // a float, or an array of up to 4
    FIELD_DOUBLE,  // a double, or an array of them; never written
    FIELD_COLOR,   // float[3], up to range.max
    FIELD_CHOICE,  // an enum whose values index `choices`
    FIELD_ID,      // char[ID_BYTES]; not written when empty
    FIELD_TEXT,    // a char array; not written when empty
    FIELD_OBJECT,  // described by `fields`, whose offsets are relative to this field's
    FIELD_CUSTOM,
};

struct field {
    const char *name;
    enum field_type type;
    size_t offset, size;
    struct range range;
    bool required;
    const char *limit_name; // if set, range.max is this limit of limits.h, and the minimum is 1
    const char *const *choices;
    const struct field *fields;
    // For FIELD_CUSTOM. `write` is optional, and may return JSON's null to leave the field out.
    bool (*read)(struct reader *reader, const json_t *value, void *member);
    json_t *(*write)(const void *member);
};

#define FIELD_AT(owner, member)                                                                    \
    .offset = offsetof(owner, member), .size = sizeof(((owner *)0)->member)

// Changes only the members that the object names. A null counts as absent, unless `defaults` points
// to a struct of the same type as `target`. Then a null restores the default, as it does in a merge
// patch.
bool fields_read(struct reader *reader, const json_t *object, const struct field *fields,
                 void *target, const void *defaults);

// Like fields_read, for a few members of an object whose names another table has checked.
static inline bool fields_read_some(const struct reader *reader, const json_t *object,
                                    const struct field *fields, void *target)
{
    struct reader lenient = *reader;
    lenient.lenient = true;
    return fields_read(&lenient, object, fields, target, NULL);
}

// Like fields_read, for a URL's parameters. `query` is an object of strings, and its values are
// converted in place to the types of their fields.
bool fields_read_query(json_t *query, const struct field *fields, void *target,
                       struct problem *problem);

// Returns NULL when memory runs out. A float below its range means "not set", and is left out.
json_t *fields_write(const struct field *fields, const void *source);

#endif
