// Grooms on meshes, cached by the revisions of both. Results last as long as the holder.
#ifndef GROOMD_SERVER_ASSETS_FITS_H
#define GROOMD_SERVER_ASSETS_FITS_H

#include "server/assets/avatar.h"
#include "server/assets/catalog.h"

// Whether the groom's roots are on the mesh as it is.
struct seating {
    bool is_seated;
    bool covers_scalp; // if it is seated
};

const struct seating *seating_get(struct holder *holder, struct loaded groom, struct loaded mesh,
                                  struct problem *problem);

struct fit {
    struct asset *groom; // in the mesh's coordinates, with the mesh at rest
    bool covers_scalp;
    struct digest key; // stands for all of it
};

// `own_head` is the groom's default mesh, or has no record. `hidden` has a flag for each of the
// mesh's parts, or is NULL. A groom whose own head cannot be told is a PROBLEM_NO_HEAD too.
const struct fit *fit_get(struct catalog *catalog, struct holder *holder, struct loaded groom,
                          struct loaded own_head, struct loaded mesh, const bool *hidden,
                          struct problem *problem);

#endif
