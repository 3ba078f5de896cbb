#include "pipeline/wear/framing.h"

#include "pipeline/base/bounds.h"

// A portrait grows for hats and hair within this many metres of the head, but not for raised arms.
static const float portrait_reach = 0.24f, picture_filled = 0.94f;

struct sitter sitter_start(enum framing framing, const struct head *head, const struct bounds *box)
{
    struct sitter sitter = {framing, space_upright(xyz(0, 0, 0), 0, 1), 0, INFINITY, -INFINITY, 0};
    if (head) {
        struct space own = head_space(head);
        sitter.space = space_upright(own.origin, atan2f(own.axes[2].x, own.axes[2].z), own.unit);
        sitter.chin = space_enter(&sitter.space, vector_of(head->landmarks[LANDMARK_CHIN])).y;
    }
    if (framing == FRAMING_BODY) {
        bounds_center(box, sitter.space.origin.raw);
    } else if (framing == FRAMING_FACE) {
        sitter.space.origin = space_leave(&sitter.space, xyz(0, 0, 0.03f));
        sitter.radius = 0.085f;
        sitter.bottom = sitter.chin - 0.035f; // with room for a beard
        sitter.top = -sitter.chin;
    } else {
        sitter.radius = 0.13f;
        sitter.top = 0.025f - sitter.chin;
        // A bare head has no shoulders to show.
        float lowest = (box->min[1] - sitter.space.origin.y) / sitter.space.unit;
        sitter.bottom = clampf(lowest, sitter.chin - 0.11f, sitter.chin - 0.04f);
    }
    return sitter;
}

void sitter_include(struct sitter *sitter, vec3s point, float margin)
{
    vec3s at = space_enter(&sitter->space, point);
    float radius = sqrtf(at.x * at.x + at.z * at.z);
    if (sitter->framing == FRAMING_BODY)
        sitter->bottom = fminf(sitter->bottom, at.y);
    else if (sitter->framing == FRAMING_FACE || radius > portrait_reach ||
             at.y < sitter->chin / 2 || at.y > 1.5f * portrait_reach)
        return;
    sitter->radius = glm_max(sitter->radius, radius + margin);
    sitter->top = glm_max(sitter->top, at.y + margin);
}

static void point_transform(const struct transform *transform, vec3s point, double w, double out[3])
{
    const double *m = transform->m;
    for (int i = 0; i < 3; i++)
        out[i] = m[i] * point.x + m[4 + i] * point.y + m[8 + i] * point.z + m[12 + i] * w;
}

void sitter_aim(const struct sitter *sitter, const struct transform *transform, float aspect,
                struct camera *camera)
{
    float yaw = glm_rad(fmodf(camera->yaw, 360)), pitch = glm_rad(camera->pitch);
    float half_height = tanf(glm_rad(camera->fov) / 2) * picture_filled;
    float half_width = half_height * aspect, reach = (sitter->top - sitter->bottom) / 2;
    // Heads and bodies are round at the top, so the cylinder's rim need not be in the picture.
    float height = hypotf(reach * cosf(pitch), sitter->radius * sinf(pitch));
    float distance =
        fmaxf(height * hypotf(1, 1 / half_height), sitter->radius * hypotf(1, 1 / half_width));
    vec3s middle = xyz(0, sitter->bottom + reach, 0);
    vec3s back = xyz(sinf(yaw) * cosf(pitch), sinf(pitch), cosf(yaw) * cosf(pitch));
    vec3s up = xyz(-sinf(yaw) * sinf(pitch), cosf(pitch), -cosf(yaw) * sinf(pitch));
    double offset[3], turned_up[3];
    point_transform(transform, space_leave(&sitter->space, middle), 1, camera->target);
    point_transform(transform, space_direction_leave(&sitter->space, back), 0, offset);
    point_transform(transform, space_direction_leave(&sitter->space, up), 0, turned_up);
    for (int i = 0; i < 3; i++) {
        camera->position[i] =
            camera->target[i] + offset[i] * sitter->space.unit * distance / camera->zoom;
        camera->up[i] = (float)turned_up[i];
    }
    camera->framed = false;
}
