// Each guide gets the patch of scalp around its root, as a fan of bundles. The hair at a patch's
// corners is a blend of the nearby guides that go the same way as its own. So patches join into
// one sheet where their guides agree, and part, with no bare strip, where they do not.
#include "pipeline/authoring/grow.h"

#include "pipeline/authoring/grow_steps.h"

#include <stdlib.h>

enum { MIN_GUIDES = 64, MAX_GUIDES = 1024, STRANDS_PER_GUIDE = 48 };

static const float hairline_density = 0.4f;
// Guides blend fully within about 20 degrees of each other, and not at all past about 44.
static const float agreeing_cosine = 0.94f, parting_cosine = 0.72f;

static float guides_agreement(struct growth *growth, struct grow_guide *a, struct grow_guide *b)
{
    float cosine = 1;
    for (uint32_t quarter = 1; quarter <= 4; quarter++) {
        uint32_t layer = quarter * (growth->layer_count - 1) / 4;
        vec3 ways[2];
        glm_vec3_sub(a->layers[layer], a->layers[0], ways[0]);
        glm_vec3_sub(b->layers[layer], b->layers[0], ways[1]);
        glm_vec3_normalize(ways[0]);
        glm_vec3_normalize(ways[1]);
        cosine = fminf(cosine, glm_vec3_dot(ways[0], ways[1]));
    }
    return glm_smoothstep(parting_cosine, agreeing_cosine, cosine);
}

// A blend of curves around a head, or a curve moved along it, dips into it or leaves it. Near the
// head, this brings it back to the height that the guides have.
static void point_lift(struct growth *growth, float height, vec3 point)
{
    float nearness = 1 - glm_smoothstep(0.3f, 0.8f, height / growth->head_radius);
    float lift = nearness > 0 ? nearness * (height - growth_height(growth, point)) : 0;
    vec3 away;
    glm_vec3_sub(point, growth->head_centre, away);
    glm_vec3_normalize(away);
    glm_vec3_muladds(away, lift, point);
}

// A bundle is flat and the head is round: its corners must stand this much higher for its middle
// to clear the head.
static float sag(struct growth *growth, vec3 middle, vec3 corner)
{
    return fminf(glm_vec3_distance2(middle, corner) / (4 * growth->head_radius),
                 0.05f * growth->head_radius);
}

static void curve_blend(struct growth *growth, struct grow_guide *owner, vec3 root, vec3 *out)
{
    struct grow_guide *guides[GUIDE_NEIGHBOURS + 1];
    float weights[GUIDE_NEIGHBOURS + 1];
    float total = 0;
    for (uint32_t i = 0; i <= owner->neighbour_count; i++) {
        guides[i] = i ? &growth->guides[owner->neighbours[i - 1]] : owner;
        float distance = glm_vec3_distance(root, guides[i]->layers[0]) / owner->spacing;
        float agreement = i ? guides_agreement(growth, owner, guides[i]) : 1;
        total += weights[i] = agreement / powf(distance + 1e-3f, 5);
    }
    for (uint32_t layer = 0; layer < growth->layer_count; layer++) {
        float height = 0;
        glm_vec3_copy(root, out[layer]);
        for (uint32_t i = 0; i <= owner->neighbour_count; i++) {
            vec3 way;
            glm_vec3_sub(guides[i]->layers[layer], guides[i]->layers[0], way);
            glm_vec3_muladds(way, weights[i] / total, out[layer]);
            height += guides[i]->heights[layer] * weights[i] / total;
        }
        if (growth->has_head)
            point_lift(growth, height + sag(growth, owner->layers[layer], out[layer]), out[layer]);
    }
}

static void curve_add(struct growth *growth, vec3 *curve, float density, struct hair_mesh *mesh)
{
    vec3 *points = mesh->points + (size_t)mesh->guide_count * mesh->layer_count;
    for (uint32_t layer = 0; layer < mesh->layer_count; layer++) {
        glm_vec3_copy(growth->origin, points[layer]);
        glm_vec3_muladds(curve[layer], growth->unit, points[layer]);
    }
    mesh->densities[mesh->guide_count++] = density;
}

// Whether the quad of the root and the three corners from `first` turns the same way at the root.
static bool quad_is_convex(struct grow_guide *guide, struct patch *patch, uint32_t first)
{
    vec3 sides[2];
    vec3 cross;
    glm_vec3_sub(patch->corners[first], guide->layers[0], sides[0]);
    glm_vec3_sub(patch->corners[(first + 2) % patch->corner_count], guide->layers[0], sides[1]);
    glm_vec3_cross(sides[0], sides[1], cross);
    return glm_vec3_dot(cross, guide->normal) > 0;
}

static void patch_add(struct growth *growth, struct grow_guide *guide, struct patch *patch,
                      struct hair_mesh *mesh)
{
    uint32_t middle = mesh->guide_count;
    uint32_t count = patch->corner_count;
    curve_add(growth, guide->layers, 1, mesh);
    for (uint32_t i = 0; i < count; i++) {
        vec3 curve[HAIR_MESH_MAX_LAYERS];
        curve_blend(growth, guide, patch->corners[i], curve);
        curve_add(growth, curve, patch->on_hairline[i] ? hairline_density : 1, mesh);
    }
    for (uint32_t i = 0; i < count;) {
        uint32_t sides = i + 2 <= count && quad_is_convex(guide, patch, i) ? 2 : 1;
        uint32_t *bundle = mesh->bundles[mesh->bundle_count++];
        bundle[0] = middle;
        bundle[1] = middle + 1 + i;
        bundle[2] = middle + 1 + (i + 1) % count;
        bundle[3] = middle + 1 + (i + sides) % count;
        i += sides;
    }
}

static bool mesh_build(struct growth *growth, struct hair_mesh *mesh)
{
    struct patch *patches = calloc(growth->guide_count, sizeof *patches);
    if (!patches)
        return false;
    size_t curves = growth->guide_count;
    for (uint32_t i = 0; i < growth->guide_count; i++) {
        growth_find_patch(growth, &growth->guides[i], &patches[i]);
        curves += patches[i].corner_count;
    }
    mesh->layer_count = growth->layer_count;
    mesh->points = calloc(curves * mesh->layer_count, sizeof *mesh->points);
    mesh->densities = calloc(curves, sizeof *mesh->densities);
    mesh->bundles = calloc(curves, sizeof *mesh->bundles);
    bool ok = mesh->points && mesh->densities && mesh->bundles;
    for (uint32_t i = 0; ok && i < growth->guide_count; i++)
        if (patches[i].corner_count >= 3)
            patch_add(growth, &growth->guides[i], &patches[i], mesh);
    free(patches);
    return ok;
}

static bool mesh_is_usable(const struct hair_mesh *mesh)
{
    for (size_t i = 0; i < (size_t)mesh->guide_count * mesh->layer_count; i++)
        if (!glm_vec3_isvalid(mesh->points[i]))
            return false;
    return mesh->bundle_count > 0;
}

bool grow_hair_mesh(const struct strands *guides, uint32_t strand_count, struct hair_mesh *out,
                    struct failure *failure)
{
    *out = (struct hair_mesh){0};
    if (!guides->count || !strand_count || strand_count > GROOM_MAX_STRANDS)
        return fail(failure, FAILURE_INVALID, "growing needs a guide, and 1 to %d strands",
                    GROOM_MAX_STRANDS);
    uint32_t limit = strand_count / STRANDS_PER_GUIDE;
    limit = limit < MIN_GUIDES ? MIN_GUIDES : limit > MAX_GUIDES ? MAX_GUIDES : limit;
    struct growth growth = {0};
    bool ok = growth_choose_guides(&growth, guides, limit);
    if (ok)
        growth_survey_scalp(&growth);
    ok = (ok && mesh_build(&growth, out)) || fail_no_memory(failure);
    free(growth.guides);
    if (ok && !mesh_is_usable(out))
        ok = fail(failure, FAILURE_DAMAGED,
                  "no scalp could be made of the guides' roots; upload them without strands=");
    out->strand_count = strand_count;
    if (!ok)
        hair_mesh_clear(out);
    return ok;
}

struct style grow_suggest_style(void)
{
    struct style style = style_default;
    style.clump.amount = 0.45f;
    style.clump.size = 0.012f;
    style.clump.shape = 0.3f;
    style.clump.scatter = 0.002f;
    style.subclump.amount = 0.4f;
    style.subclump.size = 0.004f;
    style.frizz.amplitude = 0.0005f;
    style.flyaways.fraction = 0.01f;
    style.flyaways.amplitude = 0.012f;
    style.length.variation = 0.25f;
    style.length.clump_variation = 0.06f;
    return style;
}
