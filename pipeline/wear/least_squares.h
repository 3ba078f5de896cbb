// Small dense linear least squares, by the normal equations.
#ifndef GROOMD_PIPELINE_WEAR_LEAST_SQUARES_H
#define GROOMD_PIPELINE_WEAR_LEAST_SQUARES_H

#include <stdbool.h>

enum { LEAST_SQUARES_MAX_UNKNOWNS = 20 };

// Starts zeroed, apart from `count`.
struct least_squares {
    int count;
    double matrix[LEAST_SQUARES_MAX_UNKNOWNS][LEAST_SQUARES_MAX_UNKNOWNS];
    double right[LEAST_SQUARES_MAX_UNKNOWNS];
};

// Adds the equation dot(row, unknowns) = value.
void least_squares_add(struct least_squares *system, const float *row, float value, float weight);

// Returns false, and leaves `unknowns` alone, if the equations do not determine them.
bool least_squares_solve(struct least_squares *system, float *unknowns);

#endif
