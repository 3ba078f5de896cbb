// Warnings about a groom that is valid, and yet unlikely to give the picture that its user wants.
// Each adds to the record's own.
#ifndef GROOMD_SERVER_ASSETS_UPLOAD_WARNINGS_H
#define GROOMD_SERVER_ASSETS_UPLOAD_WARNINGS_H

#include "server/assets/catalog.h"

void warn_if_few_strands(struct record *record, const struct strands *strands);
void warn_of_growing(struct record *record, uint32_t strands);
void warn_if_colors_are_lost(struct record *record, const struct strands *guides);

// Loads the groom and its default head, and says nothing if it cannot. The head may be replaced
// later, so this is for an answer and not for the store.
void warn_if_roots_off_head(struct catalog *catalog, struct record *record);

#endif
