#include "pipeline/wear/wearer.h"

#include "pipeline/wear/islands.h"

#include <stdlib.h>

enum { SURVEY_RAYS = 200, MAX_LAYERS = 8 };
static const float skull_reach = 0.16f, cover_reach = 0.26f, field_spacing = 0.008f;
// The shares of the scalp's rays that make an island skin, or something that covers the scalp.
static const float least_skin = 0.08f, least_cover = 0.15f;
static const struct bounds head_box = {{-0.2f, -0.2f, -0.2f}, {0.2f, 0.26f, 0.2f}};
static const struct bounds body_box = {{-0.28f, -0.6f, -0.24f}, {0.28f, 0.16f, 0.24f}};
static const struct bounds headwear_box = {{-0.4f, -0.4f, -0.4f}, {0.4f, 0.4f, 0.4f}};

struct survey {
    struct islands islands;
    struct votes {
        uint16_t innermost, further_out;
        int last_ray; // plus 1, so that a ray votes for an island once
        uint32_t triangle;
    } * votes;
    bool *is_skin, *is_headwear, *is_body; // for each island
};

static void ray_vote(struct survey *survey, const struct bvh *tree, int ray, vec3s direction)
{
    struct bvh_hit hit;
    float start = 0.04f; // eyeballs and the mouth may reach to the middle of the head
    for (int layer = 0; layer < MAX_LAYERS && start < cover_reach &&
                        bvh_ray(tree, glms_vec3_scale(direction, start).raw, direction.raw,
                                cover_reach - start, &hit);
         layer++) {
        struct votes *votes = &survey->votes[survey->islands.of_triangle[hit.id]];
        start += hit.distance + 1e-4f;
        if (votes->last_ray != ray + 1)
            (*(!layer && start < skull_reach ? &votes->innermost : &votes->further_out))++;
        votes->last_ray = ray + 1;
        votes->triangle = hit.id;
    }
}

static uint32_t part_of(const struct triangles *mesh, uint32_t triangle)
{
    uint32_t part = 0;
    while (part + 1 < mesh->part_count &&
           3 * triangle - mesh->parts[part].first_index >= mesh->parts[part].index_count)
        part++;
    return part;
}

// Glasses, headphones and earrings are worn over hair, so hair does not rest on them.
static bool island_is_accessory(const struct wearer *wearer, const struct bounds *box)
{
    bool is_on_head = true;
    for (int i = 0; i < 8; i++) {
        vec3s corner;
        bounds_corner(box, i, corner.raw);
        is_on_head &=
            space_enter(&wearer->space, corner).y > wearer->landmarks[LANDMARK_CHIN].y - 0.02f;
    }
    return is_on_head;
}

// A shell over the scalp is a hat or a hood if it is a part of its own, and otherwise hair that was
// modelled with the body.
static void islands_sort(struct survey *survey, struct wearer *wearer, const struct bvh *tree)
{
    const struct triangles *mesh = survey->islands.mesh;
    float rays = 0;
    for (int i = 0; i < SURVEY_RAYS; i++) {
        vec3s direction = sphere_direction((uint32_t)i, SURVEY_RAYS);
        if (direction_is_scalp(direction)) {
            ray_vote(survey, tree, i, direction);
            rays++;
        }
    }
    uint32_t skin_part = UINT32_MAX;
    const enum landmark on_skin[] = {LANDMARK_CHIN, LANDMARK_LEFT_EAR, LANDMARK_RIGHT_EAR,
                                     LANDMARK_NOSE};
    for (size_t i = 0; i < sizeof on_skin / sizeof *on_skin; i++) {
        struct bvh_hit hit;
        if (bvh_closest(tree, wearer->landmarks[on_skin[i]].raw, 0.03f, &hit)) {
            survey->is_skin[survey->islands.of_triangle[hit.id]] = true;
            skin_part = part_of(mesh, hit.id);
        }
    }
    for (uint32_t i = 0; i < survey->islands.count; i++) {
        const struct votes *votes = &survey->votes[i];
        bool is_outer = votes->further_out > 2 * votes->innermost;
        survey->is_skin[i] |= !is_outer && (float)votes->innermost > least_skin * rays;
        if (!survey->is_skin[i] && (float)votes->further_out > least_cover * rays) {
            survey->is_headwear[i] = part_of(mesh, votes->triangle) != skin_part;
            survey->is_skin[i] = !survey->is_headwear[i];
            wearer->has_merged_hair |= survey->is_skin[i];
        }
        survey->is_body[i] =
            survey->is_skin[i] ||
            (!survey->is_headwear[i] && !island_is_accessory(wearer, &survey->islands.boxes[i]));
    }
}

static bool survey_run(struct survey *survey, struct wearer *wearer)
{
    size_t count = (size_t)survey->islands.count + 1;
    survey->votes = calloc(count, sizeof *survey->votes);
    survey->is_skin = calloc(3 * count, sizeof(bool));
    if (!survey->votes || !survey->is_skin)
        return false;
    survey->is_headwear = survey->is_skin + count;
    survey->is_body = survey->is_headwear + count;
    struct bvh tree;
    bool ok = islands_build_tree(&survey->islands, NULL, &wearer->space, &head_box, &tree);
    if (ok)
        islands_sort(survey, wearer, &tree);
    bvh_clear(&tree);
    return ok;
}

static bool wearer_measure(struct wearer *wearer, const struct survey *survey)
{
    const struct islands *islands = &survey->islands;
    const struct space *space = &wearer->space;
    uint32_t count;
    struct bvh_triangle *body = islands_gather(islands, survey->is_body, space, &body_box, &count);
    struct bvh headwear = {0};
    bool ok = body && body_field_build(&wearer->body, body, count, &body_box, field_spacing) &&
              islands_build_tree(islands, survey->is_skin, space, &head_box, &wearer->skin) &&
              islands_build_tree(islands, survey->is_headwear, space, &headwear_box, &headwear) &&
              headwear_measure(&wearer->headwear, &headwear);
    bvh_clear(&headwear);
    free(body);
    return ok;
}

struct wearer *wearer_create(const struct triangles *mesh, const struct head *head,
                             const bool *left_out, struct failure *failure)
{
    struct wearer *wearer = calloc(1, sizeof *wearer);
    struct survey survey = {0};
    if (wearer) {
        wearer->head = *head;
        wearer->space = head_space(head);
        for (int i = 0; i < LANDMARK_COUNT; i++)
            wearer->landmarks[i] = space_enter(&wearer->space, vector_of(head->landmarks[i]));
    }
    if (!wearer || !islands_find(&survey.islands, mesh, left_out) || !survey_run(&survey, wearer) ||
        !wearer_measure(wearer, &survey)) {
        wearer_destroy(wearer);
        wearer = NULL;
        fail_no_memory(failure);
    }
    islands_clear(&survey.islands);
    free(survey.votes);
    free(survey.is_skin);
    return wearer;
}

void wearer_destroy(struct wearer *wearer)
{
    if (!wearer)
        return;
    bvh_clear(&wearer->skin);
    body_field_clear(&wearer->body);
    headwear_clear(&wearer->headwear);
    free(wearer);
}

size_t wearer_bytes(const struct wearer *wearer)
{
    return sizeof *wearer + bvh_bytes(&wearer->skin) + body_field_bytes(&wearer->body) +
           headwear_bytes(&wearer->headwear);
}

bool wearer_find_scalp(const struct wearer *wearer, vec3s direction, vec3s *point)
{
    // From the inside the skull comes before the ears. Merged hair can only be met from outside.
    bool inward = wearer->has_merged_hair;
    vec3s origin = glms_vec3_scale(direction, inward ? cover_reach : 0.04f);
    struct bvh_hit hit;
    if (!bvh_ray(&wearer->skin, origin.raw, glms_vec3_scale(direction, inward ? -1 : 1).raw,
                 (inward ? cover_reach : skull_reach) - 0.04f, &hit))
        return false;
    *point = vector_of(hit.point);
    return true;
}
