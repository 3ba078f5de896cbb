#include "pipeline/assets/local_space.h"

#include <string.h>

void local_space_move(struct local_space *space, const double motion[16])
{
    const struct local_space before = *space;
    for (int row = 0; row < 3; row++) {
        double origin = motion[12 + row];
        for (int k = 0; k < 3; k++)
            origin += motion[4 * k + row] * before.origin[k];
        space->origin[row] = (float)origin;
        for (int axis = 0; axis < 3; axis++) {
            double sum = 0;
            for (int k = 0; k < 3; k++)
                sum += motion[4 * k + row] * (before.is_turned ? before.axes[axis][k] : axis == k);
            space->axes[axis][row] = (float)sum;
        }
    }
    space->is_turned = true;
}

void rigid_fit_add(struct rigid_fit *fit, const float from[3], const float to[3])
{
    if (!fit->count++) {
        memcpy(fit->first[0], from, sizeof *fit->first);
        memcpy(fit->first[1], to, sizeof *fit->first);
    }
    for (int i = 0; i < 3; i++) {
        double offset = (double)from[i] - fit->first[0][i];
        fit->from[i] += offset;
        fit->to[i] += (double)to[i] - fit->first[1][i];
        for (int k = 0; k < 3; k++)
            fit->products[i][k] += offset * ((double)to[k] - fit->first[1][k]);
    }
}

static double matrix_norm(double matrix[4][4])
{
    double squares = 0;
    for (int i = 0; i < 16; i++)
        squares += matrix[i / 4][i % 4] * matrix[i / 4][i % 4];
    return sqrt(squares);
}

// The unit eigenvector of a symmetric matrix's greatest eigenvalue, found by repeated squaring.
static void greatest_eigenvector(double matrix[4][4], double vector[4])
{
    double shift = matrix_norm(matrix) + 1e-100;
    for (int i = 0; i < 4; i++)
        matrix[i][i] += shift;
    // Points on one line leave the roll about it open. This slight bias picks the least rotation.
    matrix[0][0] += 1e-6 * shift;
    for (int round = 0; round < 40; round++) {
        double square[4][4] = {{0}}, scale = 1 / matrix_norm(matrix);
        for (int i = 0; i < 16; i++)
            for (int k = 0; k < 4; k++)
                square[i / 4][i % 4] += scale * matrix[i / 4][k] * scale * matrix[k][i % 4];
        memcpy(matrix, square, sizeof square);
    }
    int best = 0;
    for (int i = 1; i < 4; i++)
        best = matrix[i][i] > matrix[best][best] ? i : best;
    const double *row = matrix[best];
    for (int i = 0; i < 4; i++)
        vector[i] = row[i] / hypot(hypot(row[0], row[1]), hypot(row[2], row[3]));
}

// Horn's method (1987): the best rotation's quaternion is an eigenvector.
void rigid_fit_solve(const struct rigid_fit *fit, double motion[16])
{
    double s[3][3], q[4];
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < 3; k++)
            s[i][k] = fit->products[i][k] - fit->from[i] * fit->to[k] / fit->count;
    double horn[4][4] = {{s[0][0] + s[1][1] + s[2][2]}};
    for (int i = 0; i < 3; i++) {
        int next = (i + 1) % 3, last = (i + 2) % 3;
        horn[0][i + 1] = horn[i + 1][0] = s[next][last] - s[last][next];
        for (int k = 0; k < 3; k++)
            horn[i + 1][k + 1] = s[i][k] + s[k][i] - (i == k ? horn[0][0] : 0);
    }
    greatest_eigenvector(horn, q);

    const double *axis = q + 1;
    memset(motion, 0, sizeof(double[16]));
    motion[15] = 1;
    for (int row = 0; row < 3; row++) {
        int next = (row + 1) % 3, last = (row + 2) % 3;
        motion[4 * row + row] = 2 * (q[0] * q[0] + axis[row] * axis[row]) - 1;
        motion[4 * next + row] = 2 * (axis[row] * axis[next] - q[0] * axis[last]);
        motion[4 * last + row] = 2 * (axis[row] * axis[last] + q[0] * axis[next]);
        motion[12 + row] = fit->first[1][row] + fit->to[row] / fit->count;
        for (int k = 0; k < 3; k++)
            motion[12 + row] -=
                motion[4 * k + row] * (fit->first[0][k] + fit->from[k] / fit->count);
    }
}
