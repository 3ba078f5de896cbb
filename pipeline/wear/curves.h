// One view of both kinds of groom: a hair mesh's guides, or explicit strands.
#ifndef GROOMD_PIPELINE_WEAR_CURVES_H
#define GROOMD_PIPELINE_WEAR_CURVES_H

#include "pipeline/api/asset.h"
#include "pipeline/base/vector.h"

static inline uint32_t curve_count(const struct asset_info *groom)
{
    return groom->hair_mesh ? groom->hair_mesh->guide_count : groom->strands->count;
}

// The index of a curve's root among the points. With curve_count, it is the number of points.
static inline size_t curve_start(const struct asset_info *groom, uint32_t curve)
{
    return groom->hair_mesh ? (size_t)curve * groom->hair_mesh->layer_count
                            : groom->strands->offsets[curve];
}

static inline vec3s curve_point(const struct asset_info *groom, size_t index)
{
    return vector_of(groom->hair_mesh ? groom->hair_mesh->points[index]
                                      : groom->strands->points[index]);
}

// One of `count` curves that stand for all. Files often hold strands in rows or by region, so the
// choice is spread over the whole order, but is not regular.
static inline uint32_t curve_sample(const struct asset_info *groom, uint32_t index, uint32_t count)
{
    uint64_t total = curve_count(groom), first = index * total / count;
    uint64_t next = (index + 1) * total / count;
    return (uint32_t)(first + (next > first ? (index * 2654435761u >> 8) % (next - first) : 0));
}

static inline vec3s root_sample(const struct asset_info *groom, uint32_t index, uint32_t count)
{
    return curve_point(groom, curve_start(groom, curve_sample(groom, index, count)));
}

#endif
