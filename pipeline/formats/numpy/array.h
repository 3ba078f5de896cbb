// One array in NumPy's .npy encoding.
#ifndef GROOMD_PIPELINE_FORMATS_NUMPY_ARRAY_H
#define GROOMD_PIPELINE_FORMATS_NUMPY_ARRAY_H

#include "pipeline/formats/curves/numbers.h"
#include "pipeline/formats/importer.h"

enum { NUMPY_MAX_RANK = 8 };

// Borrows the file. Axes of size 1 in front of the last three are dropped, as a batch of one has.
struct numpy_array {
    struct numbers numbers;
    bool is_big_endian;
    size_t rank;
    size_t shape[NUMPY_MAX_RANK], strides[NUMPY_MAX_RANK]; // strides count numbers
};

// Fails with FAILURE_UNKNOWN_FORMAT for an array that does not hold plain numbers.
bool numpy_array_open(struct reading *reading, struct span file, struct numpy_array *out);
double numpy_array_at(const struct numpy_array *array, size_t index);

#endif
