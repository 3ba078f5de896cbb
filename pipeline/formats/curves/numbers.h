// Arrays of numbers as files hold them, and the attributes that are made of such arrays.
#ifndef GROOMD_PIPELINE_FORMATS_CURVES_NUMBERS_H
#define GROOMD_PIPELINE_FORMATS_CURVES_NUMBERS_H

#include "pipeline/base/bytes.h"

enum number_type {
    NUMBER_U8,
    NUMBER_I8,
    NUMBER_U16,
    NUMBER_I16,
    NUMBER_U32,
    NUMBER_I32,
    NUMBER_U64,
    NUMBER_I64,
    NUMBER_F16,
    NUMBER_F32,
    NUMBER_F64,
};

// Borrowed, little-endian, and at any alignment. A point counts as three. Zeroed is empty.
struct numbers {
    const uint8_t *data;
    size_t count;
    enum number_type type;
};

static inline uint64_t load_u64(const uint8_t *at)
{
    return load_u32(at) | (uint64_t)load_u32(at + 4) << 32;
}

size_t number_size(enum number_type type);
double number_load(const uint8_t *at, enum number_type type);

static inline double number_at(const struct numbers *numbers, size_t index)
{
    if (numbers->type == NUMBER_F32)
        return load_f32(numbers->data + 4 * index);
    return number_load(numbers->data + number_size(numbers->type) * index, numbers->type);
}

// Whether every number is whole, not negative, and under `limit`, which is at most 2^32. Sets `sum`
// to their sum, unless it is NULL.
bool numbers_are_below(const struct numbers *numbers, uint64_t limit, uint64_t *sum);

// What an attribute has one value for. On a curve, varying is each end of a span. On a mesh, it is
// each corner of a face.
enum scope { SCOPE_NONE, SCOPE_VERTEX, SCOPE_UNIFORM, SCOPE_CONSTANT, SCOPE_VARYING, SCOPE_COUNT };

// USD's primvar, or Alembic's geometry parameter.
struct primvar {
    struct numbers values;
    struct numbers indices; // empty, or which value each element takes
    enum scope scope;       // as the file declares it, until primvar_fit
    size_t components;      // set by primvar_fit
};

// Exporters mislabel scopes, so this keeps the declared one only if its count in `counts` is right,
// and else takes the first that is. False, with SCOPE_NONE, if none is or an index is out of range.
bool primvar_fit(struct primvar *primvar, size_t components, const uint64_t counts[SCOPE_COUNT]);

// `elements` has the element to take for each scope. Leaves `out` alone for SCOPE_NONE.
void primvar_get(const struct primvar *primvar, const size_t elements[SCOPE_COUNT], double *out);

#endif
