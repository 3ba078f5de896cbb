#version 460
// Draws strands into the centre and conservative G-buffers (Lipp et al., section 3.1.2), and adds
// up their optical depth.
#include "shaders/device/common.glsl"
#include "shaders/device/line.glsl"

layout(constant_id = CONSTANT_SAMPLES) const uint SAMPLES = 1u;

// Three views of the same gbuffer_pixel records.
BUFFER(ASSEMBLY_TARGET) buffer halves_block { uvec4 halves[]; };
BUFFER(ASSEMBLY_TARGET) buffer keys_block { uint64_t keys[]; };
BUFFER(ASSEMBLY_TARGET) buffer words_block { uint words[]; };
// With several samples, the centre layer is here instead.
BUFFER(ASSEMBLY_TARGET + 1) buffer samples_block { uint64_t sample_keys[]; };
BUFFER(ASSEMBLY_TARGET + 1) buffer sample_halves_block { uvec2 sample_halves[]; };

bool covers(line_fragment f, vec2 place)
{
    float along = dot(f.along, place);
    return abs(dot(f.across, place) + f.offset) < f.half_width && along >= f.span.x &&
           along < f.span.y;
}

void fragment_draw(bundle_draw draw, segment piece, line_fragment f)
{
    // Plain reads spare most atomics. Stale ones are harmless: keys only fall, and sums only rise.
    uvec4 held = halves[2u * f.pixel], sums = halves[2u * f.pixel + 1u];
    if (f.depth >= uintBitsToFloat(sums.w))
        return;
    float visibility =
        params.show_lod != 0u ? draw.level : mix(piece.from.visibility, piece.to.visibility, f.t);
    fragment_key key =
        key_pack(f.depth, f.opacity * f.run, mix(piece.from.tangent, piece.to.tangent, f.t),
                 piece.tag, mix(piece.from.along, piece.to.along, f.t), visibility);
    uint64_t whole = packUint2x32(uvec2(key.low, key.high));

    if (key.high <= held.w)
        atomicMin(keys[4u * f.pixel + 1u], whole);
    if (SAMPLES == 1u) {
        if (key.high <= held.y && covers(f, vec2(0.5)))
            atomicMin(keys[4u * f.pixel], whole);
    } else {
        [[unroll]] for (uint i = 0u; i < SAMPLES; i++)
            if (covers(f, vec2(sample_x(SAMPLES, i), sample_y(SAMPLES, i))) && key.high <= sample_halves[f.pixel * SAMPLES + i].y)
                atomicMin(sample_keys[f.pixel * SAMPLES + i], whole);
    }

    bool is_behind = f.depth >= uintBitsToFloat(sums.z);
    uint optical = optical_amount(draw, f.opacity, f.run, piece.tag);
    if ((is_behind ? sums.y : sums.x) < OPTICAL_FULL && optical != 0u)
        atomicAdd(words[8u * f.pixel + 4u + uint(is_behind)], optical);
}
