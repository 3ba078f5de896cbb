#version 460
// Assembles strands as the product does, and writes their segments down instead of drawing them.
#include "shaders/device/common.glsl"
#include "shaders/shared/key.h"

#include "shaders/device/assemble.glsl"

layout(constant_id = CONSTANT_SAMPLES) const uint SLOTS = 1u; // for each strand's segments

// Each end of a segment, and then the tangent at its start.
BUFFER(ASSEMBLY_TARGET) writeonly buffer segments_block { vec4 segments[]; };
BUFFER(ASSEMBLY_TARGET + 1) buffer counts_block { uint counts[]; };

void segment_draw(bundle_draw draw, segment piece)
{
    uint slot = (bundles[draw.bundle].first_strand + piece.strand) * SLOTS + piece.index;
    segments[3u * slot] = vec4(piece.from.position, 0.0);
    segments[3u * slot + 1u] = vec4(piece.to.position, 0.0);
    segments[3u * slot + 2u] = vec4(normalize(piece.from.tangent), 0.0);
    if (piece.phase == 0u)
        atomicAdd(counts[slot], 1u);
}
