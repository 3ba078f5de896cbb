// Makes a groom from another's moved points. Its space follows the roots as the head does, so the
// guides' frames, the occlusion and the direction away from the head all turn with them.
#include "pipeline/assets/groom/groom.h"

#include <stdlib.h>
#include <string.h>

static const float largest_size = 1e3f; // in metres, as for a groom at rest

static void space_follow(struct local_space *space, const struct groom_move *move)
{
    const struct hair_mesh *mesh = move->hair_mesh;
    struct rigid_fit fit = {0};
    for (size_t i = 0; i < (mesh ? mesh->guide_count : move->strands->count); i++) {
        size_t root = mesh ? i * mesh->layer_count : move->strands->offsets[i];
        rigid_fit_add(&fit, (mesh ? mesh->points : move->strands->points)[root],
                      move->points[root]);
    }
    double motion[16];
    rigid_fit_solve(&fit, motion);
    *space = (struct local_space){.unit = move->rest->space.unit, .box = BOUNDS_EMPTY};
    memcpy(space->origin, move->rest->space.origin, sizeof space->origin);
    local_space_move(space, motion);
}

static void *copy_of(const void *data, size_t size)
{
    void *copy = malloc(size);
    return copy ? memcpy(copy, data, size) : NULL;
}

static bool outline_carry(struct local_space *space, const struct local_space *from)
{
    space->outline = copy_of(from->outline, from->outline_count * sizeof *from->outline);
    space->outline_count = from->outline_count;
    return space->outline;
}

bool groom_from_move(struct groom *groom, const struct groom_move *move, struct failure *failure)
{
    *groom = *move->rest;
    groom->guides = NULL;
    groom->points = NULL;
    space_follow(&groom->space, move);
    // Measuring only raises a bundle's length and curvature, so no strand gets fewer segments than
    // it has at rest.
    groom->bundles = copy_of(move->rest->bundles, groom->bundle_count * sizeof *groom->bundles);
    if (!groom->bundles || !(move->hair_mesh ? guides_move : points_move)(groom, move))
        return fail_no_memory(failure);
    if (!(bounds_diagonal(&groom->space.box) < largest_size))
        return fail(failure, FAILURE_INVALID,
                    "the moved groom is %g metres across, and %g are allowed",
                    bounds_diagonal(&groom->space.box), largest_size);

    if (move->carried && !move->makes_own_sky)
        groom->space.sky = move->carried->space.sky;
    if ((move->carried && !outline_carry(&groom->space, &move->carried->space)) ||
        (move->makes_own_sky && !groom_bake_roughly(groom, move)))
        return fail_no_memory(failure);
    if (!move->carried && !groom_bake(groom, move->style, move->is_coarse, failure))
        return false;
    if (move->hair_mesh) {
        guides_set_visibility(groom, move->carried);
    } else {
        struct strands moved = *move->strands;
        moved.points = (float(*)[3])move->points;
        points_set_visibility(groom, &moved, move->carried);
    }
    return true;
}
