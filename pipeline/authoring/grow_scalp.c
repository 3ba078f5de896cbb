// Estimates the scalp's shape from the roots, and divides it into one patch for each root.
#include "pipeline/authoring/grow_steps.h"

enum { BALL_SAMPLES = 160, HAIRLINE_SIDES = 12, SPACING_NEIGHBOUR = 4 };

// Both are multiples of the spacing. Roots that are farther apart than `gap_width` have bare skin
// between them, and hair grows `hairline_margin` past the outermost roots.
static const float gap_width = 2.4f, hairline_margin = 0.22f;

static void neighbours_find(struct growth *growth, struct grow_guide *guide)
{
    float distances[GUIDE_NEIGHBOURS + 1];
    uint32_t nearest[GUIDE_NEIGHBOURS + 1];
    uint32_t count = 0;
    for (uint32_t other = 0; other < growth->guide_count; other++) {
        if (&growth->guides[other] == guide)
            continue;
        float distance = glm_vec3_distance2(guide->site, growth->guides[other].site);
        uint32_t slot = count;
        for (; slot && distances[slot - 1] > distance; slot--) {
            distances[slot] = distances[slot - 1];
            nearest[slot] = nearest[slot - 1];
        }
        distances[slot] = distance;
        nearest[slot] = other;
        count += count < GUIDE_NEIGHBOURS;
    }
    guide->neighbour_count = count;
    guide->spacing = 0.1f; // a lone guide becomes a lock
    for (uint32_t i = 0; i < count; i++) {
        guide->neighbours[i] = nearest[i];
        if (i < SPACING_NEIGHBOUR)
            guide->spacing = fmaxf(sqrtf(distances[i]), 0.002f);
    }
}

// Keeps each spacing near the usual one. Otherwise an isolated root would get a huge patch, and
// crowded roots would get patches too small to meet their neighbours.
static void spacings_even_out(struct growth *growth)
{
    float log_mean = 0;
    for (uint32_t i = 0; i < growth->guide_count; i++)
        log_mean += logf(growth->guides[i].spacing) / (float)growth->guide_count;
    float usual = expf(log_mean);
    for (uint32_t i = 0; i < growth->guide_count; i++)
        growth->guides[i].spacing = glm_clamp(growth->guides[i].spacing, usual, 1.6f * usual);
}

// Fits a ball to the roots by least squares on |p|^2 = 2 p.c + k, with p measured from their mean.
static void ball_fit(struct growth *growth)
{
    float count = (float)growth->guide_count;
    vec3 mean = {0};
    for (uint32_t i = 0; i < growth->guide_count; i++)
        glm_vec3_muladds(growth->guides[i].layers[0], 1 / count, mean);
    mat3 moments = GLM_MAT3_ZERO_INIT;
    vec3 skew = {0};
    for (uint32_t i = 0; i < growth->guide_count; i++) {
        vec3 p;
        glm_vec3_sub(growth->guides[i].layers[0], mean, p);
        for (int c = 0; c < 3; c++)
            glm_vec3_muladds(p, p[c] / count, moments[c]);
        glm_vec3_muladds(p, glm_vec3_norm2(p) / (2 * count), skew);
    }
    float spread = glm_mat3_trace(moments);
    if (growth->guide_count < 8 || !(glm_mat3_det(moments) > 2e-4f * spread * spread * spread))
        return; // the roots lie in a plane
    vec3 centre;
    glm_mat3_inv(moments, moments);
    glm_mat3_mulv(moments, skew, centre);
    glm_vec3_add(centre, mean, growth->ball_centre);
    growth->ball_radius = sqrtf(spread + glm_vec3_norm2(centre));
    float error = 0;
    for (uint32_t i = 0; i < growth->guide_count; i++)
        error += fabsf(glm_vec3_distance(growth->guides[i].layers[0], growth->ball_centre) -
                       growth->ball_radius);
    growth->has_ball =
        error / count < 0.15f * sqrtf(spread) && growth->ball_radius < 4 * sqrtf(spread);
}

// A head is not quite a ball, so its radius in a direction is taken from the roots nearest to it.
float growth_height(struct growth *growth, vec3 point)
{
    vec3 away;
    glm_vec3_sub(point, growth->ball_centre, away);
    float distance = glm_vec3_norm(away);
    float sum = 0;
    float weights = 0;
    for (uint32_t i = 0; i < growth->guide_count && i < BALL_SAMPLES; i++) {
        vec3 root;
        glm_vec3_sub(growth->guides[i].layers[0], growth->ball_centre, root);
        float radius = glm_vec3_norm(root);
        float apart = 1.01f - glm_vec3_dot(root, away) / (radius * distance + 1e-20f);
        float weight = 1 / (apart * apart * apart);
        sum += weight * radius;
        weights += weight;
    }
    return distance - sum / weights;
}

float growth_sag(struct growth *growth, vec3 middle, vec3 corner)
{
    if (!growth->has_ball)
        return 0;
    return fminf(glm_vec3_distance2(middle, corner) / (4 * growth->ball_radius),
                 0.05f * growth->ball_radius);
}

// The scalp's normal is the direction in which the nearby roots spread least. Roots in a row leave
// that open, and then the ball decides, or else the direction in which the hair grows.
static void normal_find(struct growth *growth, struct grow_guide *guide)
{
    float *normal = guide->normal;
    glm_vec3_sub(growth->has_ball ? guide->layers[0] : guide->layers[1],
                 growth->has_ball ? growth->ball_centre : guide->layers[0], normal);
    glm_vec3_normalize(normal);
    if (!(glm_vec3_norm2(normal) > 0.5f))
        glm_vec3_copy(GLM_YUP, normal);

    vec3 offsets[GUIDE_NEIGHBOURS + 1] = {{0}};
    vec3 mean = {0};
    uint32_t count = 1;
    for (uint32_t i = 0; i < guide->neighbour_count; i++) {
        glm_vec3_sub(growth->guides[guide->neighbours[i]].layers[0], guide->layers[0],
                     offsets[count]);
        glm_vec3_divs(offsets[count], guide->spacing, offsets[count]);
        if (glm_vec3_norm(offsets[count]) < gap_width)
            glm_vec3_add(mean, offsets[count++], mean);
    }
    mat3 scatter = GLM_MAT3_IDENTITY_INIT;
    float trust = growth->has_ball ? 1 : 0.05f;
    for (int c = 0; c < 3; c++) {
        glm_vec3_muladds(normal, -0.99f * normal[c], scatter[c]);
        glm_vec3_scale(scatter[c], trust, scatter[c]);
    }
    for (uint32_t i = 0; i < count; i++) {
        glm_vec3_muladds(mean, -1 / (float)count, offsets[i]);
        for (int c = 0; c < 3; c++)
            glm_vec3_muladds(offsets[i], offsets[i][c], scatter[c]);
    }
    glm_mat3_inv(scatter, scatter);
    for (int i = 0; i < 16; i++) { // inverse iteration finds the least eigenvector
        glm_mat3_mulv(scatter, normal, normal);
        glm_vec3_normalize(normal);
    }
}

void growth_survey_scalp(struct growth *growth)
{
    for (uint32_t i = 0; i < growth->guide_count; i++)
        neighbours_find(growth, &growth->guides[i]);
    spacings_even_out(growth);
    ball_fit(growth);
    for (uint32_t i = 0; i < growth->guide_count; i++) {
        struct grow_guide *guide = &growth->guides[i];
        if (growth->has_skin)
            growth_clear_guide(growth, guide);
        normal_find(growth, guide);
        for (uint32_t layer = 0; growth->has_ball && layer < growth->layer_count; layer++)
            guide->heights[layer] = growth_height(growth, guide->layers[layer]);
    }
}

static void corner_add(struct patch *patch, vec3 corner, bool on_hairline)
{
    if (patch->corner_count == PATCH_MAX_CORNERS)
        return;
    patch->on_hairline[patch->corner_count] = on_hairline;
    glm_vec3_copy(corner, patch->corners[patch->corner_count++]);
}

// Keeps the part whose dot product with `direction` is at most `limit`. Until patch_finish,
// `on_hairline` describes the side that starts at a corner, and not the corner itself.
static void patch_cut(struct patch *patch, vec3 direction, float limit, bool is_hairline)
{
    struct patch whole = *patch;
    patch->corner_count = 0;
    for (uint32_t i = 0; i < whole.corner_count; i++) {
        float *from = whole.corners[i];
        float *to = whole.corners[(i + 1) % whole.corner_count];
        float before = glm_vec3_dot(from, direction) - limit;
        float after = glm_vec3_dot(to, direction) - limit;
        if (before <= 0)
            corner_add(patch, from, whole.on_hairline[i]);
        if ((before <= 0) != (after <= 0)) {
            vec3 crossing;
            glm_vec3_lerp(from, to, before / (before - after), crossing);
            corner_add(patch, crossing, before <= 0 ? is_hairline : whole.on_hairline[i]);
        }
    }
}

// Starts with a square in the scalp's plane, around the origin, and trims it so that it reaches
// only a little past the roots that are within `gap_width` of this one.
static void patch_outline(struct patch *patch, struct grow_guide *guide, vec3 *offsets,
                          uint32_t count)
{
    vec3 axes[2];
    glm_vec3_cross(guide->normal, count ? offsets[0] : GLM_XUP, axes[0]);
    if (!(glm_vec3_norm(axes[0]) > 1e-3f * (count ? glm_vec3_norm(offsets[0]) : 1)))
        glm_vec3_cross(guide->normal, fabsf(guide->normal[0]) < 0.6f ? GLM_XUP : GLM_YUP, axes[0]);
    glm_vec3_normalize(axes[0]);
    glm_vec3_cross(guide->normal, axes[0], axes[1]);

    patch->corner_count = 0;
    for (int i = 0; i < 4; i++) {
        vec3 corner;
        glm_vec3_scale(axes[i % 2], (i < 2 ? 2 : -2) * gap_width * guide->spacing, corner);
        corner_add(patch, corner, true);
    }
    for (int side = 0; side < HAIRLINE_SIDES; side++) {
        float angle = 2 * GLM_PIf * (float)side / HAIRLINE_SIDES;
        vec3 direction;
        glm_vec3_scale(axes[0], cosf(angle), direction);
        glm_vec3_muladds(axes[1], sinf(angle), direction);
        float reach = 0;
        for (uint32_t i = 0; i < count; i++)
            if (glm_vec3_norm(offsets[i]) < gap_width * guide->spacing)
                reach = fmaxf(reach, glm_vec3_dot(offsets[i], direction));
        patch_cut(patch, direction,
                  fminf(reach + hairline_margin * guide->spacing, gap_width / 2 * guide->spacing),
                  true);
    }
}

// Drops each corner that nearly repeats the one before, and moves the patch from the origin to the
// root.
static void patch_finish(struct grow_guide *guide, struct patch *patch)
{
    struct patch flat = *patch;
    float size = 0;
    for (uint32_t i = 0; i < flat.corner_count; i++)
        size = fmaxf(size, glm_vec3_norm(flat.corners[i]));
    patch->corner_count = 0;
    for (uint32_t i = 0, kept = 0; i < flat.corner_count; i++) {
        float *offset = flat.corners[i];
        if (i && glm_vec3_distance(offset, flat.corners[kept]) < 0.1f * size)
            continue;
        kept = i;
        vec3 corner;
        glm_vec3_add(guide->layers[0], offset, corner);
        corner_add(patch, corner,
                   flat.on_hairline[i] || flat.on_hairline[(i ? i : flat.corner_count) - 1]);
    }
}

// The patches are the roots' Voronoi cells. Each is found in its own tangent plane, so the scalp
// can have any shape and needs no map.
void growth_find_patch(struct growth *growth, struct grow_guide *guide, struct patch *patch)
{
    vec3 offsets[GUIDE_NEIGHBOURS];
    for (uint32_t i = 0; i < guide->neighbour_count; i++)
        glm_vec3_sub(growth->guides[guide->neighbours[i]].site, guide->site, offsets[i]);
    patch_outline(patch, guide, offsets, guide->neighbour_count);
    for (uint32_t i = 0; i < guide->neighbour_count; i++)
        patch_cut(patch, offsets[i], glm_vec3_norm2(offsets[i]) / 2, false);
    patch_finish(guide, patch);
}
