// A record holds everything about an asset except its geometry or texels. The store keeps it beside
// that data, and an asset's description is made from it.
#ifndef GROOMD_PROTOCOL_RECORD_H
#define GROOMD_PROTOCOL_RECORD_H

#include "pipeline/formats/import.h"
#include "protocol/look_fields.h"
#include "protocol/mesh_settings.h"

enum collection { COLLECTION_GROOMS, COLLECTION_MESHES, COLLECTION_ENVIRONMENTS, COLLECTION_COUNT };

// The plural and the singular, such as "grooms" and "groom".
const char *collection_name(enum collection collection);
const char *collection_noun(enum collection collection);
enum collection collection_of(enum asset_kind kind);

// What a user may set on a groom.
struct groom_settings {
    struct style style;
    struct hair_material material;
    char mesh[ID_BYTES];       // its default head, or empty
    float strand_width, metre; // as in struct groom_params: 0 leaves the choice to the renderer
};

#define GROOM_SETTINGS_FIELDS                                                                      \
    {"mesh", FIELD_ID, FIELD_AT(struct groom_settings, mesh)},                                     \
        {"strand_width", FIELD_FLOAT, FIELD_AT(struct groom_settings, strand_width), RANGE_SIZE},  \
        {"units_per_metre", FIELD_FLOAT, FIELD_AT(struct groom_settings, metre), RANGE_SIZE},      \
        {"style", FIELD_OBJECT, FIELD_AT(struct groom_settings, style), .fields = style_fields},   \
    {                                                                                              \
        "material", FIELD_OBJECT, FIELD_AT(struct groom_settings, material),                       \
            .fields = material_fields                                                              \
    }

struct groom_settings groom_settings_default(void);
json_t *groom_settings_to_json(const struct groom_settings *settings);

// Counts and bounds derived from the data. They are stored so that a description need not load it.
struct asset_facts {
    struct bounds bounds;
    uint32_t strands, bundles, points, group_count, guides, layers;
    float strand_width, metre;
    uint32_t vertices, triangles;
    uint32_t width, height;
};

enum { RECORD_HASH_BYTES = 33 }; // 128 bits in hexadecimal

struct record {
    char id[ID_BYTES];
    enum asset_kind kind;
    char revision[RECORD_HASH_BYTES]; // covers the data and the settings
    char data[RECORD_HASH_BYTES];     // the hash of the data alone; empty for a built-in
    uint64_t data_bytes;
    struct groom_settings settings;
    struct mesh_settings avatar;
    struct asset_facts facts;
    struct import_report report;
};

void record_take_facts(struct record *record, const struct asset_info *info);

// Convert to and from the form in the store. Reading skips unknown fields.
json_t *record_to_json(const struct record *record);
bool record_from_json(const json_t *json, struct record *record, struct problem *problem);

// The answer to GET /v1/{collection}/{id}.
json_t *record_describe(const struct record *record, size_t device_bytes);

#endif
