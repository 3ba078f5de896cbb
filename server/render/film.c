#include "server/render/film.h"

#include <stdlib.h>
#include <string.h>

// Seconds on two cores to pose a mesh's vertex and hand it to the renderer.
static const double cost_per_vertex = 1e-7;

static bool plays_clip(const struct scene_request *request, uint32_t mesh)
{
    return request->poses[mesh].animation[0];
}

double film_cost(const struct resolved_scene *resolved)
{
    const struct scene_request *request = resolved->request;
    double cost = scene_cost(&request->scene) + resolved->staging.hair_cost;
    if (!request->motion.frames)
        return cost;
    for (uint32_t i = 0; i < request->scene.mesh_count; i++)
        if (plays_clip(request, i))
            cost += cost_per_vertex * asset_info(request->meshes[i].asset)->triangles->vertex_count;
    return cost * request->motion.frames;
}

// The camera stays where the first frame has it.
static bool clips_advance(struct catalog *catalog, struct resolved_scene *resolved,
                          struct problem *problem)
{
    struct scene_request *request = resolved->request;
    bool has_clip = false;
    for (uint32_t i = 0; i < request->scene.mesh_count; i++)
        has_clip |= plays_clip(request, i);
    if (!has_clip)
        return true;
    // The last frame's staging holds what the two share, until the next has taken it too.
    struct staging last = resolved->staging;
    resolved->staging = (struct staging){0};
    request->framings[0] = FRAMING_NONE;
    bool ok = staging_run(&resolved->staging, catalog, request, false, problem);
    staging_clear(&last);
    return ok;
}

bool film_advance(struct film *film, struct catalog *catalog, struct resolved_scene *resolved,
                  struct problem *problem)
{
    struct scene_request *request = resolved->request;
    uint32_t number = film->frames.view_count;
    if (!number)
        film->start = request->scene.time;
    request->scene.time = film->start + number / (double)request->motion.fps;
    return (!number || clips_advance(catalog, resolved, problem)) &&
           moving_hair_advance(&film->hair, &resolved->staging, request, problem);
}

bool film_add(struct film *film, const struct scene_request *request, struct frame *drawn,
              struct problem *problem)
{
    struct frame *frames = &film->frames;
    size_t size = (size_t)4 * drawn->width * drawn->height;
    if (!frames->rgba)
        *frames = (struct frame){.width = drawn->width,
                                 .height = drawn->height,
                                 .rgba = calloc(request->motion.frames, size)};
    if (frames->rgba) {
        memcpy(frames->rgba + size * frames->view_count++, drawn->rgba, size);
        frames->strands_drawn += drawn->strands_drawn;
        for (int stage = 0; stage < STAGE_COUNT; stage++)
            frames->stage_ms[stage] += drawn->stage_ms[stage];
    }
    free(drawn->rgba);
    drawn->rgba = NULL;
    return frames->rgba || problem_no_memory(problem);
}

void film_clear(struct film *film)
{
    moving_hair_clear(&film->hair);
    free(film->frames.rgba);
    *film = (struct film){0};
}
