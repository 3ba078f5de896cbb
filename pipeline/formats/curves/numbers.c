#include "pipeline/formats/curves/numbers.h"

#include <math.h>
#include <string.h>

size_t number_size(enum number_type type)
{
    static const uint8_t sizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 2, 4, 8};
    return sizes[type];
}

static double half_load(uint16_t bits)
{
    int exponent = bits >> 10 & 31;
    int fraction = bits & 1023;
    double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

double number_load(const uint8_t *at, enum number_type type)
{
    double value = 0;
    switch (type) {
    case NUMBER_U8:
        return at[0];
    case NUMBER_I8:
        return (int8_t)at[0];
    case NUMBER_U16:
        return load_u16(at);
    case NUMBER_I16:
        return (int16_t)load_u16(at);
    case NUMBER_U32:
        return load_u32(at);
    case NUMBER_I32:
        return (int32_t)load_u32(at);
    case NUMBER_U64:
        return (double)load_u64(at);
    case NUMBER_I64:
        return (double)(int64_t)load_u64(at);
    case NUMBER_F16:
        return half_load(load_u16(at));
    case NUMBER_F32:
        return load_f32(at);
    case NUMBER_F64:
        memcpy(&value, at, sizeof value);
    }
    return value;
}

bool numbers_are_below(const struct numbers *numbers, uint64_t limit, uint64_t *sum)
{
    uint64_t total = 0;
    for (size_t i = 0; i < numbers->count; i++) {
        double value = number_at(numbers, i);
        if (!(value >= 0 && value < (double)limit) || value != (uint32_t)value)
            return false;
        total += (uint32_t)value;
    }
    if (sum)
        *sum = total;
    return true;
}

bool primvar_fit(struct primvar *primvar, size_t components, const uint64_t counts[SCOPE_COUNT])
{
    size_t values = primvar->values.count / components;
    size_t count = primvar->indices.count ? primvar->indices.count : values;
    enum scope declared = primvar->scope;
    primvar->scope = SCOPE_NONE;
    primvar->components = components;
    if (!values || primvar->values.count % components ||
        !numbers_are_below(&primvar->indices, values, NULL))
        return false;
    if (declared && counts[declared] == count)
        primvar->scope = declared;
    for (enum scope scope = SCOPE_VERTEX; !primvar->scope && scope < SCOPE_COUNT; scope++)
        if (counts[scope] == count)
            primvar->scope = scope;
    return primvar->scope != SCOPE_NONE;
}

void primvar_get(const struct primvar *primvar, const size_t elements[SCOPE_COUNT], double *out)
{
    if (!primvar->scope)
        return;
    size_t element = elements[primvar->scope];
    if (primvar->indices.count)
        element = (size_t)number_at(&primvar->indices, element);
    for (size_t c = 0; c < primvar->components; c++)
        out[c] = number_at(&primvar->values, element * primvar->components + c);
}
