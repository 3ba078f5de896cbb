// The limits on a single request, and on all requests together.
#ifndef GROOMD_PROTOCOL_LIMITS_H
#define GROOMD_PROTOCOL_LIMITS_H

#include <jansson.h>
#include <stdint.h>

struct limits {
    uint64_t side;   // of a view, in pixels; up to SCENE_MAX_SIDE
    uint64_t views;  // in a request
    uint64_t pixels; // in all the views of a request together
    uint64_t grooms, meshes;
    uint64_t lights; // up to SCENE_MAX_LIGHTS
    uint64_t scene_bytes;
    uint64_t upload_bytes;   // both before and after gunzip
    uint64_t document_bytes; // of a hair mesh document or a patch
    uint64_t strands;        // in a groom; up to GROOM_MAX_STRANDS
    uint64_t points;         // in an uploaded or exported groom
    uint64_t triangles;      // in a mesh
    uint64_t streams;        // open at once
    uint64_t stream_pixels;  // in a frame
    uint64_t stream_idle_seconds;
    uint64_t work_seconds;     // the estimated time for two processor cores to draw a scene
    uint64_t deadline_seconds; // for a whole request to be answered
    uint64_t idle_seconds;
    uint64_t min_bytes_per_second; // the slowest that a request's body may arrive
    uint64_t upload_budget_bytes;  // of all uploads and patches in flight
    uint64_t exports;              // in flight
    uint64_t connections;
    uint64_t stall_seconds; // for one draw, before the daemon counts as unhealthy
    uint64_t drain_seconds;
};

extern const struct limits limits_default;

json_t *limits_to_json(const struct limits *limits);

#endif
