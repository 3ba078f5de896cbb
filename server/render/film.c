#include "server/render/film.h"

#include <stdlib.h>
#include <string.h>

double film_cost(const struct scene_request *request)
{
    return scene_cost(&request->scene) * (request->motion.frames ? request->motion.frames : 1);
}

bool film_advance(struct film *film, const struct scene_request *request, struct problem *problem)
{
    (void)problem;
    film->scene = request->scene;
    film->scene.time += film->frames.view_count / (double)request->motion.fps;
    return true;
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
    free(film->frames.rgba);
    *film = (struct film){0};
}
