// Affine transforms as Alembic and USD write them: a point is a row, and the translation is the
// fourth row. They are in doubles, since pivots far from the origin cancel.
#ifndef GROOMD_PIPELINE_FORMATS_CURVES_TRANSFORM_H
#define GROOMD_PIPELINE_FORMATS_CURVES_TRANSFORM_H

struct transform {
    double rows[4][3];
};

#define TRANSFORM_IDENTITY ((struct transform){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}})

struct transform transform_from_matrix(const double matrix[16]);
struct transform transform_translation(const double by[3]);
struct transform transform_scaling(const double by[3]);
// Rotations are right-handed. An axis or a quaternion of any length will do, and zero turns
// nothing.
struct transform transform_rotation(const double axis[3], double degrees);
struct transform transform_rotation_about(int axis, double degrees);
struct transform transform_from_quaternion(double w, const double xyz[3]);

// Applies `first`, and then `second`.
struct transform transform_then(struct transform first, struct transform second);
// Not finite if there is no inverse.
struct transform transform_inverse(struct transform transform);
double transform_determinant(const struct transform *transform);
// By how much lengths grow, as the root mean square over all directions.
double transform_mean_scale(const struct transform *transform);

void transform_point(const struct transform *transform, const double point[3], float out[3]);
// Gives a unit vector, or zero.
void transform_normal(const struct transform *transform, const double normal[3], float out[3]);

#endif
