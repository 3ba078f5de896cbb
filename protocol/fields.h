// Tables that map a JSON object to a struct, in both directions. A table ends with {0}.
#ifndef GROOMD_PROTOCOL_FIELDS_H
#define GROOMD_PROTOCOL_FIELDS_H

#include "protocol/reader.h"

enum field_type {
    FIELD_MANUAL, // a known name, whose value the table's user reads
    FIELD_BOOL,
    FIELD_INTEGER, // uint32_t or uint64_t
    FIELD_FLOAT,   // one, or an array of up to 4
    FIELD_DOUBLE,  // one, or an array; never written
    FIELD_COLOR,   // float[3], up to range.max
    FIELD_CHOICE,  // an enum whose values index `choices`
    FIELD_ID,      // char[ID_BYTES]; not written when empty
    FIELD_TEXT,    // a char array; not written when empty
    FIELD_OBJECT,  // `fields`, whose offsets add to this one's
    FIELD_CUSTOM,
};

struct field {
    const char *name;
    enum field_type type;
    size_t offset, size;
    struct range range;
    bool required;
    const char *limit_name; // of an integer from 1 to a range.max that is one of limits.h
    const char *const *choices;
    const struct field *fields;
    // For FIELD_CUSTOM. `write` is optional; it gives JSON's null to leave the field out.
    bool (*read)(struct reader *reader, const json_t *value, void *member);
    json_t *(*write)(const void *member);
};

#define FIELD_AT(owner, member)                                                                    \
    .offset = offsetof(owner, member), .size = sizeof(((owner *)0)->member)

// Changes only the members that the object names. A null is as good as absent, unless there are
// `defaults`, a struct like `target`: then, as in a merge patch, it restores the default.
bool fields_read(struct reader *reader, const json_t *object, const struct field *fields,
                 void *target, const void *defaults);

// The same for a URL's parameters, given as an object of strings, which it converts in place.
bool fields_read_query(json_t *query, const struct field *fields, void *target,
                       struct problem *problem);

// NULL when memory runs out. A float that is below its range stands for "not set", and is left out.
json_t *fields_write(const struct field *fields, const void *source);

#endif
