#include "protocol/limits.h"

#include "protocol/fields.h"

const struct limits limits_default = {
    .side = 4096,
    .views = 64,
    .pixels = 64000000,
    .grooms = 128,
    .meshes = 128,
    .lights = 16,
    .scene_bytes = 1 << 20,
    .upload_bytes = 512 << 20,
    .document_bytes = 16 << 20,
    .strands = 2000000,
    .points = 48000000,
    .triangles = 4000000,
    .streams = 256,
    .stream_pixels = 8 << 20,
    .stream_idle_seconds = 60,
    .work_seconds = 30,
    .deadline_seconds = 60,
    .idle_seconds = 30,
    .min_bytes_per_second = 16384,
    .upload_budget_bytes = (uint64_t)2 << 30,
    .exports = 16,
    .connections = 1024,
    .stall_seconds = 180,
    .drain_seconds = 20,
};

#define LIMIT(member)                                                                              \
    {                                                                                              \
#member, FIELD_INTEGER, FIELD_AT(struct limits, member)                                    \
    }
static const struct field limit_fields[] = {
    LIMIT(side),
    LIMIT(views),
    LIMIT(pixels),
    LIMIT(grooms),
    LIMIT(meshes),
    LIMIT(lights),
    LIMIT(scene_bytes),
    LIMIT(upload_bytes),
    LIMIT(document_bytes),
    LIMIT(strands),
    LIMIT(points),
    LIMIT(triangles),
    LIMIT(streams),
    LIMIT(stream_pixels),
    LIMIT(stream_idle_seconds),
    LIMIT(work_seconds),
    LIMIT(deadline_seconds),
    LIMIT(idle_seconds),
    LIMIT(min_bytes_per_second),
    LIMIT(upload_budget_bytes),
    LIMIT(exports),
    LIMIT(connections),
    LIMIT(stall_seconds),
    LIMIT(drain_seconds),
    {0},
};

json_t *limits_to_json(const struct limits *limits)
{
    return fields_write(limit_fields, limits);
}
