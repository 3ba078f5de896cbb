#include "pipeline/native/kernels.h"

const struct kernels KERNEL(kernels) = {
#if defined(KERNELS_AVX512)
    .instruction_set = "avx512",
#elif defined(KERNELS_AVX2)
    .instruction_set = "avx2",
#else
    .instruction_set = "baseline",
#endif
    .strands = KERNEL(strands_draw),
    .rows = {[PIXEL_CLEAR] = KERNEL(row_clear),
             [PIXEL_SHADE] = KERNEL(row_shade),
             [PIXEL_FILTER] = KERNEL(row_filter),
             [PIXEL_COMPOSE] = KERNEL(row_compose),
             [PIXEL_PACK] = KERNEL(row_pack)},
    .surfaces = KERNEL(surfaces_shade),
    .blend = KERNEL(fragments_blend),
    .mipmaps = KERNEL(mipmaps_fill),
};
