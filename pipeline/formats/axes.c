#include "pipeline/formats/axes.h"

#include "pipeline/formats/importer.h"

#include <strings.h>

static const char *const axis_names[] = {"", "x", "-x", "y", "-y", "z", "-z"};

bool axis_parse(const char *name, enum axis *out)
{
    // A plus in a query arrives as a space.
    if ((name[0] == '+' || name[0] == ' ') && name[1] != '-')
        name++;
    for (enum axis axis = AXIS_X; axis <= AXIS_MINUS_Z; axis++)
        if (strcasecmp(name, axis_names[axis]) == 0) {
            *out = axis;
            return true;
        }
    return false;
}

static int axis_index(enum axis axis)
{
    return ((int)axis - AXIS_X) / 2;
}

static float axis_sign(enum axis axis)
{
    return ((int)axis - AXIS_X) % 2 ? -1 : 1;
}

bool placement_check(const struct placement *placement, struct failure *failure)
{
    if (placement->up && placement->forward &&
        axis_index(placement->up) == axis_index(placement->forward))
        return fail(failure, FAILURE_INVALID, "up=%s and forward=%s must be different axes",
                    axis_names[placement->up], axis_names[placement->forward]);
    if (!(placement->scale >= 0) || isinf(placement->scale))
        return fail(failure, FAILURE_INVALID, "scale must be a positive number");
    return true;
}

void placement_suggest_up(struct placement *placement, enum axis up)
{
    if (!placement->up && (!placement->forward || axis_index(placement->forward) != axis_index(up)))
        placement->up = up;
}

// With one axis given, the other stays as it is, or else turns with it about X. So up=z alone
// has the face along -Y, as in Blender.
static struct placement placement_complete(struct placement placement)
{
    if (!placement.up)
        placement.up = placement.forward == AXIS_Y         ? AXIS_MINUS_Z
                       : placement.forward == AXIS_MINUS_Y ? AXIS_Z
                                                           : AXIS_Y;
    if (!placement.forward)
        placement.forward = placement.up == AXIS_Z         ? AXIS_MINUS_Y
                            : placement.up == AXIS_MINUS_Z ? AXIS_Y
                                                           : AXIS_Z;
    return placement;
}

struct turn placement_turn(const struct placement *placement)
{
    struct placement whole = placement_complete(*placement);
    int up = axis_index(whole.up);
    int forward = axis_index(whole.forward);
    // X is up cross forward, so that nothing is mirrored.
    float handedness = (up + 1) % 3 == forward ? 1 : -1;
    return (struct turn){
        .from = {3 - up - forward, up, forward},
        .sign = {handedness * axis_sign(whole.up) * axis_sign(whole.forward), axis_sign(whole.up),
                 axis_sign(whole.forward)},
    };
}

void turn_apply(const struct turn *turn, float scale, float vector[3])
{
    const float old[3] = {vector[0], vector[1], vector[2]};
    for (int c = 0; c < 3; c++)
        vector[c] = old[turn->from[c]] * turn->sign[c] * scale;
}

float placement_scale(const struct placement *placement)
{
    return placement->scale > 0 ? placement->scale : 1;
}

bool placement_apply(const struct placement *placement, float (*points)[3], size_t count,
                     struct failure *failure)
{
    if (!placement_check(placement, failure))
        return false;
    struct turn turn = placement_turn(placement);
    float scale = placement_scale(placement);
    for (size_t i = 0; i < count; i++) {
        turn_apply(&turn, scale, points[i]);
        if (!point_in_range(points[i]))
            return fail(failure, FAILURE_INVALID, "at scale %g a coordinate is past 1e12", scale);
    }
    return true;
}
