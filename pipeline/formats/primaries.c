#include "pipeline/formats/primaries.h"

#include <cglm/cglm.h>

static const struct chromaticities srgb = {{{0.64f, 0.33f}, {0.30f, 0.60f}, {0.15f, 0.06f}},
                                           {0.3127f, 0.3290f}};

// From a colour to Bradford's cone responses, scaled so that white is 1 in each. One space's white
// then becomes another's.
static void cones_from(const struct chromaticities *space, mat3 matrix)
{
    mat3 bradford = {
        {0.8951f, -0.7502f, 0.0389f}, {0.2664f, 1.7135f, -0.0685f}, {-0.1614f, 0.0367f, 1.0296f}};
    for (int i = 0; i < 3; i++) {
        const float *xy = space->primaries[i];
        glm_mat3_mulv(bradford, (vec3){xy[0], xy[1], 1 - xy[0] - xy[1]}, matrix[i]);
    }
    vec3 white = {space->white[0], space->white[1], 1 - space->white[0] - space->white[1]}, amounts;
    glm_mat3_mulv(bradford, white, white);
    mat3 inverse;
    glm_mat3_inv(matrix, inverse);
    glm_mat3_mulv(inverse, white, amounts);
    for (int i = 0; i < 3; i++)
        for (int cone = 0; cone < 3; cone++)
            matrix[i][cone] *= amounts[i] / white[cone];
}

void primaries_convert(struct reading *reading, const struct chromaticities *file)
{
    mat3 from_file, to_srgb, matrix;
    cones_from(file, from_file);
    cones_from(&srgb, matrix);
    glm_mat3_inv(matrix, to_srgb);
    glm_mat3_mul(to_srgb, from_file, matrix);
    float change = 0;
    for (int i = 0; i < 9; i++)
        change += fabsf(matrix[i / 3][i % 3] - (i % 4 ? 0.0f : 1.0f));
    if (!(change < 100)) {
        reading_warn(reading,
                     "the file's chromaticities make no colour space, so sRGB's were used");
        return;
    }
    const struct radiance_map *map = &reading->out->payload.radiance;
    const float brightest = 1e12f;
    for (size_t i = 0; change > 1e-3f && i < (size_t)map->width * map->height; i++) {
        glm_mat3_mulv(matrix, map->texels[i], map->texels[i]);
        glm_vec3_clamp(map->texels[i], 0, brightest);
    }
}
