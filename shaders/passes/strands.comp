#version 460
// Draws strands into the centre and conservative G-buffers (Lipp et al., section 3.1.2), and adds
// up their optical depth.
#include "shaders/device/common.glsl"
#include "shaders/device/line.glsl"
#include "shaders/shared/coverage.h"

layout(constant_id = CONSTANT_SAMPLES) const uint SAMPLES = 1u;

// A gbuffer_pixel, with the types that the atomic operations need.
struct pixel_words {
    uint64_t center, conservative;
    uint optical[2];
    vec2 edge_depths; // no invocation of this pass writes these
};

BUFFER(ASSEMBLY_TARGET) buffer pixels_block { pixel_words pixels[]; };
// With several samples, the centre layer is here instead.
BUFFER(ASSEMBLY_TARGET + 1) buffer samples_block { uint64_t sample_keys[]; };
BUFFER(ASSEMBLY_MASKS) buffer masks_block { uint masks[]; };

bool covers(line_fragment f, vec2 place)
{
    place = f.is_steep ? place.yx : place;
    return abs(place.y - f.slope * place.x + f.offset) < f.half_width && place.x >= f.span.x &&
           place.x < f.span.y;
}

void fragment_draw(bundle_draw draw, segment piece, line_fragment f)
{
    vec2 edge_depths = pixels[f.pixel].edge_depths;
    if (f.depth >= edge_depths.y)
        return;
    float visibility =
        params.show_lod != 0u ? draw.level : mix(piece.from.visibility, piece.to.visibility, f.t);
    fragment_key key =
        key_pack(f.depth, f.opacity * f.run, mix(piece.from.tangent, piece.to.tangent, f.t),
                 piece.tag, mix(piece.from.along, piece.to.along, f.t), visibility);
    key.high = key_with_offset(key.high, f.offset_code);
    uint64_t whole = packUint2x32(uvec2(key.low, key.high));

    // Loading first spares most writes. A stale value is harmless, since keys only fall.
    if (whole < RELAXED_LOAD(pixels[f.pixel].conservative))
        atomicMin(pixels[f.pixel].conservative, whole);
    if (SAMPLES == 1u) {
        if (covers(f, vec2(0.5)) && whole < RELAXED_LOAD(pixels[f.pixel].center))
            atomicMin(pixels[f.pixel].center, whole);
    } else {
        [[unroll]] for (uint i = 0u; i < SAMPLES; i++)
            if (covers(f, vec2(sample_x(SAMPLES, i), sample_y(SAMPLES, i))) &&
                whole < RELAXED_LOAD(sample_keys[f.pixel * SAMPLES + i]))
                atomicMin(sample_keys[f.pixel * SAMPLES + i], whole);
    }

    uint layer = uint(f.depth >= edge_depths.x);
    uint optical = min(optical_amount(draw, f.opacity, f.run, piece.tag), OPTICAL_FULL);
    if (optical == 0u || RELAXED_LOAD(pixels[f.pixel].optical[layer]) >= OPTICAL_FULL)
        return;
    if (params.has_masks != 0u && layer == 0u)
        atomicOr(masks[f.pixel],
                 strip_mask(pixel_strip(f.is_steep, f.slope, 0.5 * f.slope - f.offset - 0.5,
                                        f.half_width, f.span.x, f.span.y)));
    // Thousands of invocations may pass that test together. Each that adds to a full sum resets it,
    // so the sum ends up full even if it overflows on the way.
    if (atomicAdd(pixels[f.pixel].optical[layer], optical) >= OPTICAL_FULL)
        atomicExchange(pixels[f.pixel].optical[layer], OPTICAL_FULL);
}
