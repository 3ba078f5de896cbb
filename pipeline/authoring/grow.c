// Each guide gets the patch of scalp around its root, as a fan of bundles. The hair at a patch's
// corners is a blend of the nearby guides that point the same way as the patch's own. Where guides
// agree, their patches join into one sheet. Where they do not, the hair parts but leaves no bare
// strip.
#include "pipeline/authoring/grow.h"

#include "pipeline/authoring/grow_steps.h"

#include <stdlib.h>

static const float hairline_density = 0.4f;
static const float densest_fur_length = 0.4f; // of the mean length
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

// A head is round, so a curve that is blended or moved sideways sinks into it or rises from it.
// This puts a point that is near the head back at the height that the guides have.
static void point_lift(struct growth *growth, float height, vec3 point)
{
    float nearness = 1 - glm_smoothstep(0.3f, 0.8f, height / growth->ball_radius);
    float lift = nearness > 0 ? nearness * (height - growth_height(growth, point)) : 0;
    vec3 away;
    glm_vec3_sub(point, growth->ball_centre, away);
    glm_vec3_normalize(away);
    glm_vec3_muladds(away, lift, point);
}

static void curve_blend(struct growth *growth, struct grow_guide *owner, vec3 root, vec3 *out)
{
    struct grow_guide *guides[GUIDE_NEIGHBOURS + 1];
    float weights[GUIDE_NEIGHBOURS + 1];
    uint32_t neighbours = owner->neighbour_count;
    float total = 0;
    for (uint32_t i = 0; i <= neighbours; i++) {
        guides[i] = i ? &growth->guides[owner->neighbours[i - 1]] : owner;
        float distance = glm_vec3_distance(root, guides[i]->layers[0]) / owner->spacing;
        float agreement = i ? guides_agreement(growth, owner, guides[i]) : 1;
        total += weights[i] = agreement / powf(distance + 1e-3f, 5);
    }
    for (uint32_t layer = 0; layer < growth->layer_count; layer++) {
        float height = 0;
        glm_vec3_copy(root, out[layer]);
        for (uint32_t i = 0; i <= neighbours; i++) {
            vec3 way;
            glm_vec3_sub(guides[i]->layers[layer], guides[i]->layers[0], way);
            glm_vec3_muladds(way, weights[i] / total, out[layer]);
            height += guides[i]->heights[layer] * weights[i] / total;
        }
        if (growth->has_ball)
            point_lift(growth, height + growth_sag(growth, owner->layers[layer], out[layer]),
                       out[layer]);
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

// Whether the root and three corners, starting at `first`, make a quad that is convex at the root.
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
    // Where fur is shorter, as on a face or a paw, it takes more hairs to cover the skin.
    float density =
        growth->is_fur ? densest_fur_length / fmaxf(guide->length, densest_fur_length) : 1;
    curve_add(growth, guide->layers, density, mesh);
    for (uint32_t i = 0; i < count; i++) {
        vec3 curve[HAIR_MESH_MAX_LAYERS];
        if (guide->is_rooted)
            growth_root_corner(growth, guide, patch->corners[i]);
        curve_blend(growth, guide, patch->corners[i], curve);
        if (growth->has_skin)
            growth_clear_curve(growth, guide, patch->corners[i], curve);
        curve_add(growth, curve, density * (patch->on_hairline[i] ? hairline_density : 1), mesh);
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

bool grow_hair_mesh(const struct strands *guides, struct grow_head head, uint32_t strand_count,
                    struct hair_mesh *out, struct failure *failure)
{
    *out = (struct hair_mesh){0};
    if (!guides->count || !strand_count || strand_count > GROOM_MAX_STRANDS)
        return fail(failure, FAILURE_INVALID, "growing needs a guide, and 1 to %d strands",
                    GROOM_MAX_STRANDS);
    struct growth growth = {0};
    bool ok = growth_choose_guides(&growth, guides, strand_count) &&
              (!head.mesh || growth_find_skin(&growth, head));
    if (ok)
        growth_survey_scalp(&growth);
    ok = (ok && mesh_build(&growth, out)) || fail_no_memory(failure);
    free(growth.guides);
    bvh_clear(&growth.skin.tree);
    if (ok && growth.skin.is_out_of_time)
        ok = fail(failure, FAILURE_TOO_LARGE,
                  "the head has too many overlapping triangles to grow hair on; upload the guides "
                  "without mesh=, and give the groom its head afterwards");
    if (ok && !mesh_is_usable(out))
        ok = fail(failure, FAILURE_DAMAGED,
                  "no scalp could be made of the guides' roots; upload them without strands=");
    out->strand_count = strand_count;
    if (!ok)
        hair_mesh_clear(out);
    return ok;
}

struct style grow_suggest_style(float hair_length)
{
    // Locks that are wider than the hair is long would pull it into tufts, with bare skin between.
    const float shortest_at_full_size = 0.05f, smallest_lock = 0.0005f;
    float scale = fminf(hair_length / shortest_at_full_size, 1);
    struct style style = style_default;
    style.clump.amount = 0.45f;
    style.clump.size = fmaxf(0.012f * scale, smallest_lock);
    style.clump.shape = 0.3f;
    style.clump.scatter = 0.002f * scale;
    style.subclump.amount = 0.4f;
    style.subclump.size = fmaxf(0.004f * scale, smallest_lock);
    style.frizz.amplitude = 0.0005f * scale;
    style.flyaways.fraction = 0.01f;
    style.flyaways.amplitude = 0.012f * scale;
    style.length.variation = 0.25f;
    style.length.clump_variation = 0.06f;
    return style;
}
