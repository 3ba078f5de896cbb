// Calls libdraco, which has no C interface of its own.
#ifndef GROOMD_PIPELINE_FORMATS_GLTF_DRACO_H
#define GROOMD_PIPELINE_FORMATS_GLTF_DRACO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct draco_mesh;

// Returns NULL if the data is damaged or memory runs out.
struct draco_mesh *draco_decode(const uint8_t *data, size_t size);
// Accepts NULL.
void draco_free(struct draco_mesh *mesh);

uint32_t draco_vertex_count(const struct draco_mesh *mesh);
uint32_t draco_triangle_count(const struct draco_mesh *mesh);
void draco_read_indices(const struct draco_mesh *mesh, uint32_t *out);
// Writes `width` values for each vertex, and does not normalize integers. Returns false if the mesh
// has no such attribute.
bool draco_read_attribute(struct draco_mesh *mesh, uint32_t id, uint32_t width, float *out);

#ifdef __cplusplus
}
#endif

#endif
