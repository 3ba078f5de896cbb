#include "pipeline/formats/curves/transform.h"

#include <math.h>

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

struct transform transform_from_matrix(const double matrix[16])
{
    struct transform transform;
    for (int i = 0; i < 12; i++)
        transform.rows[i / 3][i % 3] = matrix[i / 3 * 4 + i % 3];
    return transform;
}

struct transform transform_translation(const double by[3])
{
    return (struct transform){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {by[0], by[1], by[2]}}};
}

struct transform transform_scaling(const double by[3])
{
    return (struct transform){{{by[0], 0, 0}, {0, by[1], 0}, {0, 0, by[2]}}};
}

struct transform transform_from_quaternion(double w, const double xyz[3])
{
    double norm = w * w + dot(xyz, xyz);
    double s = norm > 0 ? 2 / norm : 0;
    double x = xyz[0], y = xyz[1], z = xyz[2];
    return (struct transform){{
        {1 - s * (y * y + z * z), s * (x * y + z * w), s * (x * z - y * w)},
        {s * (x * y - z * w), 1 - s * (x * x + z * z), s * (y * z + x * w)},
        {s * (x * z + y * w), s * (y * z - x * w), 1 - s * (x * x + y * y)},
    }};
}

struct transform transform_rotation(const double axis[3], double degrees)
{
    double half = degrees * M_PI / 360;
    double sine = sin(half);
    return transform_from_quaternion(cos(half) * sqrt(dot(axis, axis)),
                                     (double[]){axis[0] * sine, axis[1] * sine, axis[2] * sine});
}

struct transform transform_rotation_about(int axis, double degrees)
{
    return transform_rotation((double[]){axis == 0, axis == 1, axis == 2}, degrees);
}

struct transform transform_then(struct transform first, struct transform second)
{
    struct transform both;
    for (int r = 0; r < 4; r++)
        for (int c = 0; c < 3; c++)
            both.rows[r][c] =
                first.rows[r][0] * second.rows[0][c] + first.rows[r][1] * second.rows[1][c] +
                first.rows[r][2] * second.rows[2][c] + (r == 3 ? second.rows[3][c] : 0);
    return both;
}

static double cofactor(const struct transform *transform, int r, int c)
{
    const double *a = transform->rows[(r + 1) % 3], *b = transform->rows[(r + 2) % 3];
    return a[(c + 1) % 3] * b[(c + 2) % 3] - a[(c + 2) % 3] * b[(c + 1) % 3];
}

double transform_determinant(const struct transform *transform)
{
    return dot(transform->rows[0], (double[]){cofactor(transform, 0, 0), cofactor(transform, 0, 1),
                                              cofactor(transform, 0, 2)});
}

struct transform transform_inverse(struct transform transform)
{
    double determinant = transform_determinant(&transform);
    struct transform inverse = {0};
    for (int r = 0; r < 3; r++)
        for (int c = 0; c < 3; c++)
            inverse.rows[r][c] = determinant != 0 ? cofactor(&transform, c, r) / determinant : NAN;
    const double *shift = transform.rows[3];
    return transform_then(transform_translation((double[]){-shift[0], -shift[1], -shift[2]}),
                          inverse);
}

double transform_mean_scale(const struct transform *transform)
{
    double sum = 0;
    for (int r = 0; r < 3; r++)
        sum += dot(transform->rows[r], transform->rows[r]);
    return sqrt(sum / 3);
}

void transform_point(const struct transform *transform, const double point[3], float out[3])
{
    for (int c = 0; c < 3; c++)
        out[c] = (float)(point[0] * transform->rows[0][c] + point[1] * transform->rows[1][c] +
                         point[2] * transform->rows[2][c] + transform->rows[3][c]);
}

void transform_normal(const struct transform *transform, const double normal[3], float out[3])
{
    double turned[3] = {0};
    for (int r = 0; r < 3; r++)
        for (int c = 0; c < 3; c++)
            turned[c] += normal[r] * cofactor(transform, r, c);
    double length = copysign(sqrt(dot(turned, turned)), transform_determinant(transform));
    for (int c = 0; c < 3; c++)
        out[c] = isnormal(length) ? (float)(turned[c] / length) : 0;
}
