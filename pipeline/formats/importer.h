// What the readers behind import.h share, and the readers themselves.
#ifndef GROOMD_PIPELINE_FORMATS_IMPORTER_H
#define GROOMD_PIPELINE_FORMATS_IMPORTER_H

#include "pipeline/formats/import.h"

#include <math.h>

// One import under way.
struct reading {
    const struct import_options *options;
    struct import_limits limits;
    struct placement placement; // the options', and where they are silent, what the file says
    const char *title;          // the format, as messages name it
    struct import *out;
    struct failure *failure;
};

__attribute__((format(printf, 2, 3))) void reading_warn(struct reading *reading, const char *format,
                                                        ...);

// Both give FAILURE_DAMAGED with the format and the place, and return false.
__attribute__((format(printf, 3, 4))) bool fail_at_byte(struct reading *reading, size_t offset,
                                                        const char *format, ...);
__attribute__((format(printf, 3, 4))) bool fail_at_line(struct reading *reading, size_t line,
                                                        const char *format, ...);

// Checks that the file holds `size` bytes at `offset`.
bool reading_need(struct reading *reading, struct span file, uint64_t offset, uint64_t size,
                  const char *what);
// Checks a count of `what` against its limit.
bool reading_limit(struct reading *reading, uint64_t count, uint64_t limit, const char *what);
bool reading_append(struct reading *reading, struct bytes *array, const void *data, size_t size);

// For a file that could have been either a groom or a mesh, and is the other.
bool fail_no_strands(struct reading *reading);
bool fail_no_faces(struct reading *reading);

// Squares of such coordinates, and their sums, still fit a float.
static inline bool point_in_range(const float point[3])
{
    return fabsf(point[0]) <= 1e12f && fabsf(point[1]) <= 1e12f && fabsf(point[2]) <= 1e12f;
}

#define MAX_WIDTH 1e12f

// Clamps to [0, 1]; NaN is 0.
static inline uint8_t byte_from_unit(float value)
{
    return value > 0 ? (uint8_t)lrintf(value < 1 ? value * 255 : 255) : 0;
}

// Each reader fills reading->out. Those of text take it as text_decode gives it.
bool hair_read(struct reading *reading, struct span file);
bool tressfx3_read(struct reading *reading, struct span file);
bool tressfx4_read(struct reading *reading, struct span file);
bool tressfx_text_recognise(struct span text);
bool tressfx_text_read(struct reading *reading, struct span text);
bool usc_recognise(struct span file);
bool usc_read(struct reading *reading, struct span file);
bool ct2hair_recognise(struct span file);
bool ct2hair_read(struct reading *reading, struct span file);
bool counted_hair_recognise(struct span file);
bool counted_hair_read(struct reading *reading, struct span file);
bool mitsuba_recognise(struct span text);
bool mitsuba_read(struct reading *reading, struct span text);
bool pbrt_recognise(struct span text);
bool pbrt_read(struct reading *reading, struct span text);
bool npy_recognise(struct span file);
bool npy_read(struct reading *reading, struct span file);
bool npz_recognise(struct span file);
bool npz_read(struct reading *reading, struct span file);
bool alembic_recognise(struct span file);
bool alembic_read(struct reading *reading, struct span file);
bool usda_recognise(struct span file);
bool usdc_recognise(struct span file);
bool usdz_recognise(struct span file);
bool usd_read(struct reading *reading, struct span file);
bool ply_binary_recognise(struct span file);
bool ply_text_recognise(struct span text);
bool ply_read(struct reading *reading, struct span file);
bool obj_recognise(struct span text);
bool obj_read(struct reading *reading, struct span text);
bool gltf_recognise(struct span text);
bool gltf_read(struct reading *reading, struct span text);
bool glb_read(struct reading *reading, struct span file);
bool fbx_recognise(struct span file);
bool fbx_read(struct reading *reading, struct span file);
bool package_read(struct reading *reading, struct span file);
bool rgbe_read(struct reading *reading, struct span file);
bool exr_read(struct reading *reading, struct span file);
bool panorama_read(struct reading *reading, struct span file);

#endif
