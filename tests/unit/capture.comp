#version 460
// Assembles strands as the product does, and writes their segments down instead of drawing them.
#include "shaders/device/common.glsl"
#include "shaders/shared/key.h"

#include "shaders/device/assemble.glsl"

layout(constant_id = 3) const uint SLOTS = 1u; // for each strand's segments

// Each end of a segment, and then the tangent at its start.
BUFFER(6) writeonly buffer segments_block { vec4 segments[]; };
BUFFER(7) buffer counts_block { uint counts[]; };

void segment_draw(bundle_draw draw, segment piece)
{
    uint slot = (bundles[draw.bundle].first_strand + piece.strand) * SLOTS + piece.index;
    segments[3u * slot] = vec4(piece.from.position, 0.0);
    segments[3u * slot + 1u] = vec4(piece.to.position, 0.0);
    segments[3u * slot + 2u] = vec4(normalize(piece.from.tangent), 0.0);
    if (piece.phase == 0u)
        atomicAdd(counts[slot], 1u);
}
