// The vector code of the native rasterizer. Each file that defines a kernel is compiled once for
// each instruction set, and includes this first.
#ifndef GROOMD_PIPELINE_NATIVE_KERNELS_H
#define GROOMD_PIPELINE_NATIVE_KERNELS_H

#include "pipeline/native/inputs.h"

#if defined(KERNELS_AVX512)
#define LANES 16
#define KERNEL(name) name##_avx512
#elif defined(KERNELS_AVX2)
#define LANES 8
#define KERNEL(name) name##_avx2
#else
#define KERNEL(name) name##_baseline
#endif

// Many threads may draw into the same buffers at once. The result does not depend on their order.
typedef void strand_kernel(const struct strand_inputs *inputs, const bundle_draw *draw);
// One row of the pass's region.
typedef void row_kernel(const struct pixel_inputs *inputs, int32_t y);
// Shades a band's samples, and writes its rows of the mesh buffer and the blended buffer.
typedef void band_kernel(const struct mesh_inputs *inputs, const struct band *band);
// Shades fragments of one see-through part, and puts them over the band's blended samples in turn.
typedef void fragment_kernel(const struct mesh_inputs *inputs, const struct band *band,
                             const struct mesh_fragment *fragments, uint32_t count);
typedef void texture_kernel(const struct host_texture *texture);

struct kernels {
    const char *instruction_set;
    strand_kernel *strands;
    row_kernel *rows[PIXEL_PASS_COUNT];
    band_kernel *surfaces;
    fragment_kernel *blend;
    texture_kernel *mipmaps;
};

extern const struct kernels kernels_baseline, kernels_avx2, kernels_avx512;

strand_kernel KERNEL(strands_draw);
row_kernel KERNEL(row_clear), KERNEL(row_shade), KERNEL(row_filter), KERNEL(row_compose),
    KERNEL(row_pack);
band_kernel KERNEL(surfaces_shade);
fragment_kernel KERNEL(fragments_blend);
texture_kernel KERNEL(mipmaps_fill);

#endif
