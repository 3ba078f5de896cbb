#include "pipeline/formats/mesh/model.h"

#include <meshoptimizer.h>
#include <stdlib.h>

// Hashes each vertex's deltas, so that vertices which morphs move apart stay apart.
static void deltas_hash(const struct primitive *primitive, uint64_t *hashes)
{
    const struct primitive_morph *morphs = (const struct primitive_morph *)primitive->morphs.data;
    const struct rig_delta *deltas = (const struct rig_delta *)primitive->deltas.data;
    for (uint32_t i = 0; i < COUNT_OF(primitive->morphs, *morphs); i++)
        for (size_t k = 0; k < morphs[i].delta_count; k++) {
            const struct rig_delta *delta = &deltas[morphs[i].first_delta + k];
            const uint8_t *bytes = (const uint8_t *)delta->position;
            uint64_t *hash = &hashes[delta->vertex];
            for (size_t b = 0; b < sizeof delta->position; b++)
                *hash = (*hash ^ (bytes[b] | (i + UINT64_C(1)) << 8)) * UINT64_C(0x100000001b3);
        }
}

bool primitive_weld(struct model *model, struct primitive *primitive)
{
    if (!primitive->index_count)
        return true;
    struct meshopt_Stream streams[3] = {
        {primitive->vertices, sizeof *primitive->vertices, sizeof *primitive->vertices}};
    size_t count = 1, weights = RIG_MAX_INFLUENCES * sizeof *primitive->influences;
    if (primitive->influences)
        streams[count++] = (struct meshopt_Stream){primitive->influences, weights, weights};
    uint64_t *hashes = NULL;
    if (primitive->deltas.size) {
        if (!(hashes = calloc(primitive->vertex_count, sizeof *hashes)))
            return fail_no_memory(model->reading->failure);
        deltas_hash(primitive, hashes);
        streams[count++] = (struct meshopt_Stream){hashes, sizeof *hashes, sizeof *hashes};
    }
    meshopt_generateShadowIndexBufferMulti(primitive->indices, primitive->indices,
                                           primitive->index_count, primitive->vertex_count, streams,
                                           count);
    free(hashes);
    return true;
}
