// The JSON names and ranges of a scene. scene_request.c reads the fields that are FIELD_MANUAL.
#ifndef GROOMD_PROTOCOL_SCENE_FIELDS_H
#define GROOMD_PROTOCOL_SCENE_FIELDS_H

#include "protocol/fields.h"

extern const struct field request_fields[];     // of struct scene_request
extern const struct field groom_fields[];       // of struct scene_groom
extern const struct field mesh_fields[];        // of struct scene_mesh
extern const struct field environment_fields[]; // of struct scene_environment
extern const struct field lod_fields[];         // of struct lod_settings

#endif
