#include "pipeline/frame/view.h"

#include "pipeline/base/bounds.h"
#include "pipeline/frame/auto_framing.h"

// Strands nearer than this part of their groom's radius are clipped. Each would fill the picture.
static const float groom_near_plane = 0.01f;

static void view_orbit(struct view *view, const struct camera *camera,
                       const struct subject *subject)
{
    float yaw = glm_rad(fmodf(camera->yaw, 360)), pitch = glm_rad(camera->pitch);
    glm_vec3_copy((vec3){-sinf(yaw) * cosf(pitch), -sinf(pitch), -cosf(yaw) * cosf(pitch)},
                  view->forward);
    glm_vec3_copy((vec3){cosf(yaw), 0, -sinf(yaw)}, view->right);
    float distance = subject_distance(subject, pitch, (float)view->width / 2 / view->focal,
                                      (float)view->height / 2 / view->focal);
    glm_vec3_copy((float *)subject->center, view->eye);
    glm_vec3_muladds(view->forward, -distance / camera->zoom, view->eye);
}

static bool view_aim(struct view *view, const struct camera *camera,
                     const struct placement *placement, struct failure *failure)
{
    double way[3];
    for (int axis = 0; axis < 3; axis++)
        way[axis] = camera->target[axis] - camera->position[axis];
    double length = hypot(hypot(way[0], way[1]), way[2]);
    if (!(length > 0 && isfinite(length)))
        return fail(failure, FAILURE_INVALID, "a camera's position and target must differ");
    for (int axis = 0; axis < 3; axis++)
        view->forward[axis] = (float)(way[axis] / length);
    placement_point(placement, camera->position, view->eye);

    // A camera that looks along its up vector takes the next best.
    vec3 ups[3] = {{0}, {0, 0, -1}, {0, 1, 0}};
    glm_vec3_normalize_to((float *)camera->up, ups[0]);
    for (int i = 0; i < 3 && glm_vec3_norm2(view->right) < 1e-10f; i++)
        glm_vec3_cross(view->forward, ups[i], view->right);
    glm_vec3_normalize(view->right);
    return true;
}

bool views_place(struct view *views, const struct scene *scene, const struct placement *placement,
                 struct failure *failure)
{
    struct subject subject = {0};
    bool placed = true;
    for (uint32_t i = 0; placed && i < scene->view_count; i++) {
        const struct camera *camera = &scene->views[i];
        struct view *view = &views[i];
        *view = (struct view){
            .focal = (float)scene->height / 2 / tanf(glm_rad(camera->fov) / 2),
            .center = {(float)scene->width / 2 + scene->jitter[0],
                       (float)scene->height / 2 + scene->jitter[1]},
            .width = scene->width,
            .height = scene->height,
        };
        if (!camera->framed)
            placed = view_aim(view, camera, placement, failure);
        else if ((placed = subject.points || subject_init(&subject, placement, failure)))
            view_orbit(view, camera, &subject);
        glm_vec3_cross(view->forward, view->right, view->down);
    }
    subject_clear(&subject);
    return placed;
}

// The pixels that a range across the view covers between two depths.
static void pixels_covered(const float across[2], const struct sighting *sighting, float focal,
                           float center, int32_t *low, int32_t *high)
{
    float first = fminf(across[0] / sighting->near, across[0] / sighting->far);
    float last = fmaxf(across[1] / sighting->near, across[1] / sighting->far);
    *low = (int32_t)clampf(center + focal * first - 2, 0, SCENE_MAX_SIDE);
    *high = (int32_t)clampf(center + focal * last + 3, 0, SCENE_MAX_SIDE);
}

void view_sight(const struct view *view, const struct object *object, struct sighting *sighting)
{
    const float *axes[3] = {view->right, view->down, view->forward};
    vec4 rows[3];
    float extents[3][2];
    for (int i = 0; i < 3; i++) {
        glm_vec4((float *)axes[i], -glm_vec3_dot((float *)axes[i], (float *)view->eye), rows[i]);
        row_through(rows[i], object->to_scene, rows[i]);
        object_extent(object, rows[i], extents[i]);
    }
    float margin = 0.01f * object->radius + 1e-6f * fabsf(extents[2][1]);
    *sighting = (struct sighting){
        .near = fmaxf(extents[2][0] - margin,
                      object->groom ? groom_near_plane * object->radius : MESH_NEAR),
    };
    sighting->far = fmaxf(extents[2][1], sighting->near) + margin;
    for (int k = 0; k < 4; k++) {
        sighting->x[k] = view->focal * rows[0][k] + view->center[0] * rows[2][k];
        sighting->y[k] = view->focal * rows[1][k] + view->center[1] * rows[2][k];
        sighting->w[k] = rows[2][k];
    }
    if (!(extents[2][1] > sighting->near))
        return;
    struct rect rect;
    pixels_covered(extents[0], sighting, view->focal, view->center[0], &rect.left, &rect.right);
    pixels_covered(extents[1], sighting, view->focal, view->center[1], &rect.top, &rect.bottom);
    sighting->rect =
        rect_intersect(rect, (struct rect){0, 0, (int32_t)view->width, (int32_t)view->height});
}
