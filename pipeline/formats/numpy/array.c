#include "pipeline/formats/numpy/array.h"

#include <string.h>

enum { VERSION_AT = 6, LENGTH_AT = 8 };

static struct span spaces_skip(struct span text)
{
    while (text.size && text.data[0] == ' ')
        text = span_from(text, 1);
    return text;
}

// The header is a Python dictionary. Gives all that follows the key's colon, or nothing.
static struct span header_value(struct span header, const char *key)
{
    const uint8_t *at = memmem(header.data, header.size, key, strlen(key));
    at = at ? memchr(at, ':', header.size - (size_t)(at - header.data)) : NULL;
    return spaces_skip(span_from(header, at ? (size_t)(at + 1 - header.data) : header.size));
}

// A type is written as '<f4' is.
static bool type_parse(struct span text, struct numpy_array *out)
{
    static const char codes[][3] = {"u1", "i1", "u2", "i2", "u4", "i4",
                                    "u8", "i8", "f2", "f4", "f8"};
    for (size_t i = 0; text.size >= 5 && i < sizeof codes / sizeof *codes; i++)
        if (text.data[4] == text.data[0] && memcmp(text.data + 2, codes[i], 2) == 0) {
            out->numbers.type = (enum number_type)i;
            out->is_big_endian = text.data[1] == '>';
            return true;
        }
    return false;
}

// Python 2 wrote an L after each size.
static bool shape_parse(struct span text, struct numpy_array *out)
{
    if (!span_starts_with(text, "("))
        return false;
    bool in_number = false;
    for (size_t i = 1; i < text.size; i++) {
        uint8_t byte = text.data[i];
        bool is_digit = byte >= '0' && byte <= '9';
        if (!is_digit && byte != ',' && byte != ' ' && byte != 'L')
            return byte == ')';
        if (is_digit && !in_number && out->rank++ == NUMPY_MAX_RANK)
            return false;
        in_number = is_digit;
        if (!is_digit)
            continue;
        size_t *size = &out->shape[out->rank - 1];
        *size = *size * 10 + (byte - '0');
        if (*size > UINT32_MAX)
            return false;
    }
    return false;
}

// Gives the count of numbers, or one that no file can hold.
static uint64_t strides_fill(struct numpy_array *array, bool first_axis_is_fastest)
{
    while (array->rank > 3 && array->shape[0] == 1)
        memmove(array->shape, array->shape + 1, --array->rank * sizeof *array->shape);
    uint64_t count = 1;
    for (size_t i = 0; i < array->rank; i++) {
        size_t axis = first_axis_is_fastest ? i : array->rank - 1 - i;
        array->strides[axis] = count;
        if (__builtin_mul_overflow(count, array->shape[axis], &count) || count > UINT64_C(1) << 56)
            return UINT64_C(1) << 56;
    }
    return count;
}

bool numpy_array_open(struct reading *reading, struct span file, struct numpy_array *out)
{
    *out = (struct numpy_array){0};
    if (!reading_need(reading, file, 0, LENGTH_AT + 4, "the header"))
        return false;
    if (!npy_recognise(file))
        return fail_at_byte(reading, 0, "this is no .npy array");
    bool is_short = file.data[VERSION_AT] == 1;
    size_t start = LENGTH_AT + (is_short ? 2 : 4);
    struct span header = {file.data + start, is_short ? load_u16(file.data + LENGTH_AT)
                                                      : load_u32(file.data + LENGTH_AT)};
    if (!reading_need(reading, file, start, header.size, "the header"))
        return false;
    struct span type = header_value(header, "descr");
    if (!type.size || !shape_parse(header_value(header, "shape"), out))
        return fail_at_byte(reading, start, "the header must have a descr and a shape");
    if (!type_parse(type, out))
        return fail(
            reading->failure, FAILURE_UNKNOWN_FORMAT,
            "this NumPy array holds %s, which groomd does not read. Save an array of floats "
            "whose shape is (strands, points, 3)",
            span_starts_with(span_from(type, 1), "|O") ? "pickled objects" : "records or text");
    start += header.size;
    out->numbers.data = file.data + start;
    out->numbers.count =
        strides_fill(out, span_starts_with(header_value(header, "fortran_order"), "True"));
    return reading_need(reading, file, start, out->numbers.count * number_size(out->numbers.type),
                        "the array");
}

double numpy_array_at(const struct numpy_array *array, size_t index)
{
    if (!array->is_big_endian)
        return number_at(&array->numbers, index);
    size_t size = number_size(array->numbers.type);
    uint8_t bytes[8] = {0};
    for (size_t i = 0; i < size; i++)
        bytes[i] = array->numbers.data[(index + 1) * size - 1 - i];
    return number_load(bytes, array->numbers.type);
}
