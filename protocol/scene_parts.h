// Readers for the parts of a scene whose fields depend on each other. Each can serve as a field's
// `read` function, and its comment gives the type that `member` points to.
#ifndef GROOMD_PROTOCOL_SCENE_PARTS_H
#define GROOMD_PROTOCOL_SCENE_PARTS_H

#include "protocol/look_fields.h"

#define RANGE_ANGLE .range = {-1e6, 1e6}
#define RANGE_PITCH .range = {-90, 90}
#define RANGE_ZOOM .range = {0.001, 1000}
#define RANGE_INTENSITY .range = {0, 1e18}

bool transform_read(struct reader *reader, const json_t *value, void *member); // struct transform
bool camera_read(struct reader *reader, const json_t *value, void *member);    // struct camera
bool light_read(struct reader *reader, const json_t *value, void *member);     // struct light
bool rig_read(struct reader *reader, const json_t *value, void *member); // const struct light_rig *
bool skin_read(struct reader *reader, const json_t *value, void *member);       // float[3], a tint
bool background_read(struct reader *reader, const json_t *value, void *member); // struct scene
bool patterns_read(struct reader *reader, const json_t *value,
                   void *member); // char[PATTERNS_BYTES]

#endif
