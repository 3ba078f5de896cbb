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
                     const struct instances *instances, struct failure *failure)
{
    double way[3];
    for (int axis = 0; axis < 3; axis++)
        way[axis] = camera->target[axis] - camera->position[axis];
    double length = hypot(hypot(way[0], way[1]), way[2]);
    if (!(length > 0 && isfinite(length)))
        return fail(failure, FAILURE_INVALID, "a camera's position and target must differ");
    for (int axis = 0; axis < 3; axis++)
        view->forward[axis] = (float)(way[axis] / length);
    to_scene_space(instances, camera->position, view->eye);

    // A camera that looks along its up vector takes the next best.
    vec3 ups[3] = {{0}, {0, 0, -1}, {0, 1, 0}};
    glm_vec3_normalize_to((float *)camera->up, ups[0]);
    for (int i = 0; i < 3 && glm_vec3_norm2(view->right) < 1e-10f; i++)
        glm_vec3_cross(view->forward, ups[i], view->right);
    glm_vec3_normalize(view->right);
    return true;
}

bool views_place(struct view *views, const struct scene *scene, const struct instances *instances,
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
            placed = view_aim(view, camera, instances, failure);
        else if ((placed = subject.points || subject_init(&subject, instances, failure)))
            view_orbit(view, camera, &subject);
        glm_vec3_cross(view->forward, view->right, view->down);
    }
    subject_clear(&subject);
    return placed;
}

// The pixels that a range across the view covers between two depths.
static void pixels_covered(const float across[2], const struct projection *projection, float focal,
                           float center, int32_t *low, int32_t *high)
{
    float first = fminf(across[0] / projection->near, across[0] / projection->far);
    float last = fmaxf(across[1] / projection->near, across[1] / projection->far);
    *low = (int32_t)clampf(center + focal * first - 2, 0, SCENE_MAX_SIDE);
    *high = (int32_t)clampf(center + focal * last + 3, 0, SCENE_MAX_SIDE);
}

void view_project(const struct view *view, const struct instance *instance,
                  struct projection *projection)
{
    const float *axes[3] = {view->right, view->down, view->forward};
    vec4 rows[3];
    float extents[3][2];
    for (int i = 0; i < 3; i++) {
        glm_vec4((float *)axes[i], -glm_vec3_dot((float *)axes[i], (float *)view->eye), rows[i]);
        row_through(rows[i], instance->to_scene, rows[i]);
        instance_extent(instance, rows[i], extents[i]);
    }
    float margin = 0.01f * instance->radius + 1e-6f * fabsf(extents[2][1]);
    *projection = (struct projection){
        .near = fmaxf(extents[2][0] - margin,
                      instance->groom ? groom_near_plane * instance->radius : MESH_NEAR),
    };
    projection->far = fmaxf(extents[2][1], projection->near) + margin;
    for (int k = 0; k < 4; k++) {
        projection->x[k] = view->focal * rows[0][k] + view->center[0] * rows[2][k];
        projection->y[k] = view->focal * rows[1][k] + view->center[1] * rows[2][k];
        projection->w[k] = rows[2][k];
    }
    if (!(extents[2][1] > projection->near))
        return;
    struct rect rect;
    pixels_covered(extents[0], projection, view->focal, view->center[0], &rect.left, &rect.right);
    pixels_covered(extents[1], projection, view->focal, view->center[1], &rect.top, &rect.bottom);
    projection->rect =
        rect_intersect(rect, (struct rect){0, 0, (int32_t)view->width, (int32_t)view->height});
}
