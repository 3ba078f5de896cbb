#include "pipeline/wear/least_squares.h"

void least_squares_add(struct least_squares *system, const float *row, float value, float weight)
{
    for (int i = 0; i < system->count; i++) {
        for (int k = 0; k < system->count; k++)
            system->matrix[i][k] += (double)weight * row[i] * row[k];
        system->right[i] += (double)weight * row[i] * value;
    }
}

// The matrix is positive definite, so elimination needs no pivoting.
bool least_squares_solve(struct least_squares *system, float *unknowns)
{
    int count = system->count;
    double trace = 0;
    for (int i = 0; i < count; i++)
        trace += system->matrix[i][i];
    for (int i = 0; i < count; i++) {
        if (!(system->matrix[i][i] > 1e-12 * trace))
            return false;
        for (int row = 0; row < count; row++) {
            double factor = row == i ? 0 : system->matrix[row][i] / system->matrix[i][i];
            for (int k = i; k < count; k++)
                system->matrix[row][k] -= factor * system->matrix[i][k];
            system->right[row] -= factor * system->right[i];
        }
    }
    for (int i = 0; i < count; i++)
        unknowns[i] = (float)(system->right[i] / system->matrix[i][i]);
    return true;
}
