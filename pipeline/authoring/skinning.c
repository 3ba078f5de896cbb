#include "pipeline/authoring/skinning.h"

#include <cglm/cglm.h>
#include <string.h>

struct affine affine_load(const void *floats)
{
    struct affine out;
    memcpy(out.m, floats, sizeof out.m);
    for (int column = 0; column < 4; column++)
        out.m[column][3] = column == 3;
    return out;
}

struct affine affine_compose(const float translation[3], const float rotation[4],
                             const float scale[3])
{
    versor quaternion = {rotation[0], rotation[1], rotation[2], rotation[3]};
    glm_quat_normalize(quaternion);
    mat4 matrix;
    glm_quat_mat4(quaternion, matrix);
    for (int axis = 0; axis < 3; axis++) {
        glm_vec3_scale(matrix[axis], scale[axis], matrix[axis]);
        matrix[3][axis] = translation[axis];
    }
    return affine_load(matrix);
}

struct affine affine_multiply(const struct affine *second, const struct affine *first)
{
    struct affine out = {0};
    for (int column = 0; column < 4; column++)
        for (int k = 0; k < 4; k++)
            for (int row = 0; row < 4; row++)
                out.m[column][row] += second->m[k][row] * first->m[column][k];
    return out;
}

struct affine affine_invert(const struct affine *transform)
{
    mat4 matrix;
    mat4 inverse;
    memcpy(matrix, transform->m, sizeof matrix);
    glm_mat4_inv(matrix, inverse);
    return affine_load(inverse);
}

// The columns of the inverse transpose, times the determinant. Returns the determinant.
static float cofactors_find(const struct affine *transform, vec3 cofactors[3])
{
    struct affine copy = *transform;
    for (int axis = 0; axis < 3; axis++)
        glm_vec3_cross(copy.m[(axis + 1) % 3], copy.m[(axis + 2) % 3], cofactors[axis]);
    return glm_vec3_dot(cofactors[2], copy.m[2]);
}

float affine_determinant(const struct affine *transform)
{
    vec3 cofactors[3];
    return cofactors_find(transform, cofactors);
}

void affine_apply(const struct affine *transform, float point[3])
{
    const float p[3] = {point[0], point[1], point[2]};
    for (int c = 0; c < 3; c++)
        point[c] = transform->m[0][c] * p[0] + transform->m[1][c] * p[1] +
                   transform->m[2][c] * p[2] + transform->m[3][c];
}

void affine_apply_to_normal(const struct affine *transform, float normal[3])
{
    vec3 cofactors[3];
    float sign = cofactors_find(transform, cofactors) < 0 ? -1 : 1;
    vec3 sum = {0};
    for (int axis = 0; axis < 3; axis++)
        glm_vec3_muladds(cofactors[axis], sign * normal[axis], sum);
    glm_vec3_copy(sum, normal);
}

void joint_set_matrix(struct rig_joint *joint, const struct affine *local)
{
    memcpy(joint->local, local->m, sizeof joint->local);
    float sign = affine_determinant(local) < 0 ? -1 : 1;
    mat3 axes;
    bool has_axes = true;
    for (int axis = 0; axis < 3; axis++) {
        joint->translation[axis] = local->m[3][axis];
        joint->scale[axis] = sign * glm_vec3_norm(joint->local[axis]);
        glm_vec3_scale(joint->local[axis], sign, axes[axis]);
        has_axes &= direction_normalize(axes[axis]);
    }
    versor rotation = GLM_QUAT_IDENTITY_INIT;
    if (has_axes)
        glm_mat3_quat(axes, rotation);
    memcpy(joint->rotation, rotation, sizeof joint->rotation);
}

struct affine bones_blend(const struct affine *bones, const struct rig_influence *influences,
                          uint32_t count)
{
    struct affine sum = {0};
    for (uint32_t i = 0; i < count; i++) {
        const struct affine *bone = &bones[influences[i].bone];
        for (int column = 0; influences[i].weight > 0 && column < 4; column++)
            for (int row = 0; row < 4; row++)
                sum.m[column][row] += influences[i].weight * bone->m[column][row];
    }
    return sum;
}

void morph_apply(const struct rig_delta *deltas, size_t count, float weight,
                 struct rig_vertex *vertices)
{
    for (size_t i = 0; weight != 0 && i < count; i++) {
        struct rig_vertex *vertex = &vertices[deltas[i].vertex];
        for (int c = 0; c < 3; c++) {
            vertex->position[c] += weight * deltas[i].position[c];
            vertex->normal[c] += weight * deltas[i].normal[c];
        }
    }
}

bool direction_normalize(float vector[3])
{
    double x = vector[0];
    double y = vector[1];
    double z = vector[2];
    double length = sqrt(x * x + y * y + z * z);
    bool usable = length > 0 && isfinite(length);
    for (int c = 0; c < 3; c++)
        vector[c] = usable ? (float)(vector[c] / length) : 0;
    return usable;
}
