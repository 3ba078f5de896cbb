// The frames of a request with `motion`, which are drawn one after another. One thread at a time
// may use a film.
#ifndef GROOMD_SERVER_RENDER_FILM_H
#define GROOMD_SERVER_RENDER_FILM_H

#include "server/render/moving_hair.h"
#include "server/render/resolved_scene.h"

// Starts zeroed.
struct film {
    double start;
    struct moving_hair hair;
    struct frame frames; // those that have been drawn, as its views
};

// The seconds of work in all the frames of a loaded scene, which may be a still picture.
double film_cost(const struct resolved_scene *resolved);

// Moves the scene on to the next frame. This blocks.
bool film_advance(struct film *film, struct catalog *catalog, struct resolved_scene *resolved,
                  struct problem *problem);

// Appends a drawn frame, and frees its pixels whatever the result.
bool film_add(struct film *film, const struct scene_request *request, struct frame *drawn,
              struct problem *problem);

void film_clear(struct film *film);

#endif
