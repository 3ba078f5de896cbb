// Each island near the top of the mesh is tried as the skin of a head, and then all of them
// together. A candidate needs a domed skull, and more than that to tell it from a ball.
#include "pipeline/wear/find_head.h"

#include "pipeline/wear/islands.h"
#include "pipeline/wear/skull.h"

#include <stdlib.h>

enum { MAX_ISLANDS_TRIED = 8 };
// A person's skull has a radius of a twentieth of their height, and a long-legged doll's of less.
static const float least_skull = 1 / 45.0f, max_roughness = 0.085f;
// In metres: the geometric mean of a life-sized skull's half width and half length, and the height
// from chin to crown.
static const float typical_skull = 0.083f, typical_height = 0.22f;
static const struct bounds everywhere = {{-1e9f, -1e9f, -1e9f}, {1e9f, 1e9f, 1e9f}};

struct search {
    struct islands islands;
    struct space space; // the mesh is 1 high in it, with its top at y = 0
    int32_t head_joint; // or -1
    vec3s joint, eyes[2];
    bool has_eyes;
    float best_score;
    struct head best;
};

static void rig_consult(struct search *search)
{
    const struct rig *rig = &search->islands.mesh->rig;
    const enum joint_role roles[] = {ROLE_HEAD, ROLE_LEFT_EYE, ROLE_RIGHT_EYE};
    vec3s *places[] = {&search->joint, &search->eyes[0], &search->eyes[1]};
    search->head_joint = rig_find_role(rig, ROLE_HEAD);
    search->has_eyes = true;
    for (int i = 0; i < 3; i++) {
        int32_t joint = rig_find_role(rig, roles[i]);
        search->has_eyes &= joint >= 0;
        if (joint >= 0) {
            rig_joint_position(rig, (uint32_t)joint, places[i]->raw);
            *places[i] = space_enter(&search->space, *places[i]);
        }
    }
}

// The highest corner near an upright line, which raised hands are not.
static bool top_find(const struct bvh *tree, vec3s line, float reach, vec3s *top)
{
    *top = xyz(0, -INFINITY, 0);
    for (uint32_t i = 0; i < tree->triangle_count; i++) {
        for (int k = 0; k < 3; k++) {
            vec3s corner = vector_of(tree->triangles[i].corners[k]);
            if (corner.y > top->y &&
                square(corner.x - line.x) + square(corner.z - line.z) < square(reach))
                *top = corner;
        }
    }
    return top->y > -INFINITY;
}

// Whether the head sits on something narrower than itself, with something wider further down.
static bool has_shoulders(const struct search *search, const struct skull *skull, float chin)
{
    const struct triangles *mesh = search->islands.mesh;
    float neck = 0, body = 0;
    for (uint32_t i = 0; i < mesh->index_count; i++) {
        if (search->islands.of_triangle[i / 3] == NO_ISLAND)
            continue;
        vec3s a = space_enter(&search->space, mesh_corner(mesh, i / 3, i % 3));
        vec3s b = space_enter(&search->space, mesh_corner(mesh, i / 3, (i + 1) % 3));
        a = space_enter(&skull->space, a);
        b = space_enter(&skull->space, b);
        float level = chin - 0.2f;
        if (a.y >= level && b.y < level)
            neck = fmaxf(neck, fabsf(mix(a.x, b.x, (a.y - level) / (a.y - b.y))));
        if (a.y < level && a.y > chin - 4)
            body = fmaxf(body, fabsf(a.x));
    }
    return neck < 0.9f * skull->half_width && body > 1.2f * skull->half_width;
}

static struct face face_of(const struct search *search, const struct skull *skull)
{
    const vec3s eyes[] = {space_enter(&skull->space, search->eyes[0]),
                          space_enter(&skull->space, search->eyes[1])};
    return face_measure(skull, search->has_eyes ? eyes : NULL);
}

static bool face_is_whole(const struct face *face)
{
    return face->has_nose && face->has_chin && face->has_ears;
}

// Turns the skull to face forward. From the side an ear passes for a nose, so only a whole face is
// reason to turn.
static struct face face_find(const struct search *search, struct skull *skull)
{
    vec3s across = glms_vec3_sub(search->eyes[0], search->eyes[1]);
    bool by_eyes = search->has_eyes && hypotf(across.x, across.z) > 0.3f * skull->space.unit;
    skull_turn(skull, by_eyes ? atan2f(-across.z, across.x) : skull_symmetry_yaw(skull));
    struct face face = face_of(search, skull);
    for (int quarters = 1; !by_eyes && !face_is_whole(&face) && quarters < 4; quarters++) {
        struct skull turned = *skull;
        skull_turn(&turned, GLM_PI_2f * (float)quarters);
        struct face other = face_of(search, &turned);
        if (face_is_whole(&other)) {
            *skull = turned;
            face = other;
        }
    }
    return face;
}

static void skull_consider(struct search *search, struct skull *skull)
{
    vec3s joint = space_enter(&skull->space, search->joint);
    bool is_rigged = search->head_joint >= 0 && hypotf(joint.x, joint.z) < 1.2f && joint.y < 0.5f &&
                     joint.y > -3.2f;
    if (skull->space.unit < least_skull || skull->roughness > 2.5f * max_roughness)
        return;
    struct face face = face_find(search, skull);
    float height = 1 - face.landmarks[LANDMARK_CHIN].y;
    bool is_head_shaped = skull->roughness < max_roughness && face.has_chin &&
                          skull->half_width < 1.25f && skull->half_width > 0.6f && height > 1.6f;
    if (!is_rigged &&
        !(is_head_shaped && (face.has_nose || face.has_ears ||
                             has_shoulders(search, skull, face.landmarks[LANDMARK_CHIN].y))))
        return;

    // A hood or a mask has fewer of a head's features than the head inside it.
    float score = 1 + (float)(4 * is_rigged + 2 * face.has_nose + face.has_chin + face.has_ears) -
                  4 * skull->roughness;
    struct head head = {
        .found_by = is_rigged ? HEAD_BY_RIG : HEAD_BY_SHAPE,
        .units_per_metre = search->space.unit * skull->space.unit *
                           cbrtf(skull->half_width * skull->half_length / square(typical_skull) *
                                 height / typical_height),
    };
    for (int i = 0; i < LANDMARK_COUNT; i++)
        vector_store(space_leave(&search->space, space_leave(&skull->space, face.landmarks[i])),
                     head.landmarks[i]);
    // The forehead alone understates a head that narrows toward its crown.
    if (face_is_whole(&face))
        head.units_per_metre = sqrtf(head.units_per_metre) * sqrtf(head_estimate_unit(&head));
    if (score > search->best_score && head_check(&head, &(struct failure){0})) {
        search->best_score = score;
        search->best = head;
    }
}

static bool skin_try(struct search *search, const bool *chosen)
{
    struct bvh tree;
    bool ok = islands_build_tree(&search->islands, chosen, &search->space, &everywhere, &tree);
    vec3s middle = search->head_joint >= 0 ? search->joint : xyz(0, 0, 0), tops[2];
    int top_count = ok && top_find(&tree, middle, INFINITY, &tops[0]);
    if (top_count && top_find(&tree, middle, 0.07f, &tops[1]) &&
        glms_vec3_distance(tops[0], tops[1]) > 0.07f)
        top_count++;
    for (int i = 0; i < top_count; i++) {
        struct skull skull;
        for (float depth = least_skull / 3; skull_find(&skull, &tree, tops[i], &depth, 0.8f);)
            skull_consider(search, &skull);
    }
    bvh_clear(&tree);
    return ok;
}

// How likely an island is to be a head: 0 if it is too small or too low, else more if higher.
static float island_promise(const struct search *search, uint32_t island)
{
    vec3s low = space_enter(&search->space, vector_of(search->islands.boxes[island].min));
    vec3s high = space_enter(&search->space, vector_of(search->islands.boxes[island].max));
    float size = glms_vec3_min(glms_vec3_sub(high, low));
    if (search->head_joint >= 0 && high.y < search->joint.y)
        return 0;
    // Hats and horns are seldom taller than the head that wears them.
    return size > 1.5f * least_skull && -high.y < fminf(1.5f * size, 0.45f) ? size + high.y + 1 : 0;
}

static bool islands_try(struct search *search)
{
    bool *chosen = calloc(search->islands.count + 1, sizeof *chosen), ok = chosen;
    float last_promise = INFINITY;
    for (int round = 0; ok && round < MAX_ISLANDS_TRIED; round++) {
        uint32_t next = NO_ISLAND;
        float next_promise = 0;
        for (uint32_t i = 0; i < search->islands.count; i++) {
            float promise = island_promise(search, i);
            if (promise > next_promise && promise < last_promise) {
                next = i;
                next_promise = promise;
            }
        }
        if (next == NO_ISLAND)
            break;
        last_promise = next_promise;
        chosen[next] = true;
        ok = skin_try(search, chosen);
        chosen[next] = false;
    }
    free(chosen);
    return ok && (search->best.found_by || search->islands.count < 2 || skin_try(search, NULL));
}

// For a head that is no dome, such as a block: typical proportions in the box of what follows the
// head joint.
static void head_from_weights(struct search *search)
{
    const struct triangles *mesh = search->islands.mesh;
    struct bounds box = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < mesh->index_count; i++)
        if (search->islands.of_triangle[i / 3] != NO_ISLAND &&
            rig_weight_under(&mesh->rig, mesh->indices[i], (uint32_t)search->head_joint) > 0.5f)
            bounds_add(&box, mesh->vertices[mesh->indices[i]].position);
    const float half[] = {typical_landmarks[LANDMARK_LEFT_EAR][0],
                          typical_landmarks[LANDMARK_CROWN][1],
                          typical_landmarks[LANDMARK_NOSE][2]};
    struct head head = {.found_by = HEAD_BY_RIG};
    for (int i = 0; i < LANDMARK_COUNT; i++)
        for (int axis = 0; axis < 3; axis++)
            head.landmarks[i][axis] = mix(box.min[axis], box.max[axis],
                                          (1 + typical_landmarks[i][axis] / half[axis]) / 2);
    head.units_per_metre = head_estimate_unit(&head);
    if (head_check(&head, &(struct failure){0}))
        search->best = head;
}

static bool search_run(struct search *search, const struct triangles *mesh, const bool *left_out)
{
    bool ok = islands_find(&search->islands, mesh, left_out);
    const struct bounds *box = &search->islands.box;
    if (ok && box->max[1] - box->min[1] > 1e-9f) {
        vec3s top;
        bounds_center(box, top.raw);
        top.y = box->max[1];
        search->space = space_upright(top, 0, box->max[1] - box->min[1]);
        rig_consult(search);
        ok = islands_try(search);
        if (ok && !search->best.found_by && search->head_joint >= 0)
            head_from_weights(search);
    }
    islands_clear(&search->islands);
    return ok;
}

bool head_find(const struct triangles *mesh, const bool *hair, struct head *head,
               struct failure *failure)
{
    struct search search = {0};
    bool ok = search_run(&search, mesh, hair), has_hair = false;
    for (uint32_t i = 0; hair && i < mesh->part_count; i++)
        has_hair |= hair[i];
    // Some avatars have no scalp under their hair, and then the hair is the only dome there is.
    if (ok && has_hair && !search.best.found_by)
        ok = search_run(&search, mesh, NULL);
    *head = search.best;
    return ok || fail_no_memory(failure);
}
