// The frames of a request with `motion`, which are drawn one after another. One thread at a time
// may use a film.
#ifndef GROOMD_SERVER_RENDER_FILM_H
#define GROOMD_SERVER_RENDER_FILM_H

#include "protocol/scene_request.h"

// Starts zeroed.
struct film {
    struct scene scene;  // of the next frame
    struct frame frames; // those that have been drawn, as its views
};

// The seconds of work in all the frames of a loaded request, which may be a still picture.
double film_cost(const struct scene_request *request);

// Sets the scene of the next frame. Blocks for as long as hair takes to move.
bool film_advance(struct film *film, const struct scene_request *request, struct problem *problem);

// Appends a drawn frame, and frees its pixels whatever the result.
bool film_add(struct film *film, const struct scene_request *request, struct frame *drawn,
              struct problem *problem);

void film_clear(struct film *film);

#endif
