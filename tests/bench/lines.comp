#version 460
// Assembles strands as the product does, into vertices for the graphics pipeline. This stands in
// for a mesh shader.
#include "shaders/device/common.glsl"
#include "shaders/shared/key.h"

#include "shaders/device/assemble.glsl"

struct line_vertex {
    vec4 position; // and how far along the strand it is
    vec3 tangent;
    uint tag_and_visibility;
};

BUFFER(ASSEMBLY_TARGET) writeonly buffer vertices_block { line_vertex vertices[]; };
// Filled beforehand with the index that restarts a strip.
BUFFER(ASSEMBLY_TARGET + 1) writeonly buffer indices_block { uint indices[]; };

void vertex_write(uint slot, segment_end end, uint tag)
{
    vertices[slot] = line_vertex(vec4(end.position, end.along), end.tangent,
                                 tag << 8 | quantize(end.visibility, 255.0));
    indices[slot] = slot;
}

void segment_draw(bundle_draw draw, segment piece)
{
    uint strand = bundles[draw.bundle].first_strand - bundles[params.first_bundle].first_strand + piece.strand;
    uint slot = strand * (params.full_segments + 2u) + piece.index;
    if (piece.index == 0u)
        vertex_write(slot, piece.from, piece.tag);
    vertex_write(slot + 1u, piece.to, piece.tag);
}
