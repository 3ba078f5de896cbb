// Lays the server's JSON out for people, on standard output.
#ifndef GROOMD_CLIENTS_GROOMCTL_DISPLAY_H
#define GROOMD_CLIENTS_GROOMCTL_DISPLAY_H

#include <jansson.h>

// One field to a line, with nested objects indented.
void display_fields(json_t *object);

// One asset to a row.
void display_table(const json_t *items);

// As in "11400 strands, 90 bundles", after `lead`. Prints nothing for an asset with no counts.
void display_counts(const char *lead, const json_t *asset);

#endif
