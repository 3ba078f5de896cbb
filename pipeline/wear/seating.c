#include "pipeline/wear/seating.h"

#include "pipeline/wear/curves.h"
#include "pipeline/wear/islands.h"
#include "pipeline/wear/wearer.h"

#include <stdlib.h>

enum { ROOTS_TRIED = 80, COVER_ROOTS = 512, COVER_DIRECTIONS = 160 };
// In metres: how near most roots must be to any mesh, to the groom's own head, and to its own mesh
// if that has no head.
static const float tight_gap = 0.003f, own_gap = 0.012f, loose_gap = 0.04f;
// A part of a hairstyle starts between these distances from the middle of the head.
static const float part_inside = 0.05f, part_outside = 0.35f;

static int floats_compare(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

// Only the triangles near the roots go into the tree, and usually that is none.
static bool tree_build(struct bvh *tree, const struct triangles *mesh, const struct bounds *box)
{
    uint32_t total = mesh->index_count / 3, count = 0;
    struct bvh_triangle *triangles = malloc(((size_t)total + 1) * sizeof *triangles);
    for (uint32_t i = 0; triangles && i < total; i++) {
        struct bounds own = BOUNDS_EMPTY;
        triangles[count].id = i;
        for (uint32_t k = 0; k < 3; k++) {
            vector_store(mesh_corner(mesh, i, k), triangles[count].corners[k]);
            bounds_add(&own, triangles[count].corners[k]);
        }
        count += bounds_touch(&own, box);
    }
    return triangles && bvh_build(tree, triangles, count);
}

// The distance from the mesh within which four fifths of the roots lie, in the groom's metres.
static bool gap_measure(const struct asset_info *groom, const struct triangles *mesh, float *gap)
{
    float reach = loose_gap * groom->metre, gaps[ROOTS_TRIED];
    struct bounds box = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < ROOTS_TRIED; i++) {
        bounds_add(&box, glms_vec3_adds(root_sample(groom, i, ROOTS_TRIED), reach).raw);
        bounds_add(&box, glms_vec3_subs(root_sample(groom, i, ROOTS_TRIED), reach).raw);
    }
    struct bvh tree = {0};
    bool ok = tree_build(&tree, mesh, &box);
    for (uint32_t i = 0; i < ROOTS_TRIED; i++) {
        struct bvh_hit hit;
        gaps[i] = ok && bvh_closest(&tree, root_sample(groom, i, ROOTS_TRIED).raw, reach, &hit)
                      ? hit.distance / groom->metre
                      : INFINITY;
    }
    bvh_clear(&tree);
    qsort(gaps, ROOTS_TRIED, sizeof *gaps, floats_compare);
    *gap = gaps[ROOTS_TRIED * 4 / 5];
    return ok;
}

static bool roots_surround_head(const struct asset_info *groom, const struct head *head)
{
    struct space space = head_space(head);
    int count = 0;
    for (uint32_t i = 0; i < ROOTS_TRIED; i++) {
        float distance = glms_vec3_norm(space_enter(&space, root_sample(groom, i, ROOTS_TRIED)));
        count += distance > part_inside && distance < part_outside;
    }
    return 5 * count > 4 * ROOTS_TRIED;
}

bool groom_check_seated(const struct asset_info *groom, const struct triangles *mesh,
                        const struct head *head, bool may_be_own, bool *is_seated)
{
    float gap;
    if (!gap_measure(groom, mesh, &gap))
        return false;
    if (gap <= tight_gap || !may_be_own)
        *is_seated = gap <= tight_gap;
    else if (head->found_by == HEAD_NONE)
        *is_seated = gap <= loose_gap;
    else
        *is_seated = roots_surround_head(groom, head) &&
                     (gap <= own_gap || !groom_covers_scalp(groom, head));
    return true;
}

bool groom_covers_scalp(const struct asset_info *groom, const struct head *head)
{
    struct space space = head_space(head);
    vec3s ways[COVER_ROOTS];
    for (uint32_t i = 0; i < COVER_ROOTS; i++)
        ways[i] = glms_vec3_normalize(space_enter(&space, root_sample(groom, i, COVER_ROOTS)));
    int scalp = 0, covered = 0;
    for (uint32_t i = 0; i < COVER_DIRECTIONS; i++) {
        vec3s way = sphere_direction(i, COVER_DIRECTIONS);
        bool is_covered = false;
        for (int k = 0; direction_is_scalp(way) && !is_covered && k < COVER_ROOTS; k++)
            is_covered = glms_vec3_dot(way, ways[k]) > 0.98f;
        scalp += direction_is_scalp(way);
        covered += is_covered;
    }
    return 4 * covered > scalp;
}
