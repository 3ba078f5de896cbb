// The JSON names and ranges of a style and a hair material.
#ifndef GROOMD_PROTOCOL_LOOK_FIELDS_H
#define GROOMD_PROTOCOL_LOOK_FIELDS_H

#include "pipeline/api/asset.h"
#include "protocol/fields.h"

// Ranges in a groom's or a scene's own units, which may be anything.
#define RANGE_COORDINATE .range = {-1e9, 1e9}
#define RANGE_SIZE .range = {1e-9, 1e9}

extern const struct field style_fields[];    // of struct style
extern const struct field material_fields[]; // of struct hair_material

// The pigment that shows a file's own colours, or brown if the file has none.
extern const struct pigment pigment_from_file;

// A groom's tips and streaks were chosen to suit its own colour. So when a scene's material,
// `given`, names a new pigment, this turns off the tips and the streaks, unless `given` names them
// too.
void accents_override(const json_t *given, struct hair_material *material);

// Checks the rules that involve several fields, which the tables cannot express. `owner` is the
// object whose "style" and "material" members were read, and the reader must be positioned at it.
bool look_check(struct reader *reader, const json_t *owner, enum asset_kind kind,
                const struct style *style);

#endif
