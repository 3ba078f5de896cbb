// The step between decoding a groom and storing it, in which its head can be consulted. It grows
// guides into a hair mesh, and chooses the settings that the upload left open.
#ifndef GROOMD_SERVER_ASSETS_DERIVE_H
#define GROOMD_SERVER_ASSETS_DERIVE_H

#include "server/assets/catalog.h"

// `payload` holds explicit strands, and `record` has the settings that the request and the file
// gave. If `grown_strands` is not 0, the payload becomes a hair mesh with that many. Blocks.
bool groom_derive(struct catalog *catalog, uint32_t grown_strands, struct payload *payload,
                  struct record *record, struct problem *problem);

// Chooses in the same way for stored strands, `base`, that `settings` gives a new head. Blocks.
bool groom_suit_new_head(struct catalog *catalog, const struct record *base,
                         struct groom_settings *settings, struct problem *problem);

#endif
