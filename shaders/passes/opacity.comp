#version 460
// Draws strands into deep opacity maps (Yuksel and Keyser 2008): first each texel's nearest depth,
// then the strands' optical depth in the layers behind it.
#define DRAWS_SHADOWS
#include "shaders/device/common.glsl"
#include "shaders/device/line.glsl"

layout(constant_id = CONSTANT_ADDS_LAYERS) const bool ADDS_LAYERS = false;

// The nearest depth is kept as 1 - depth, so that an empty map is all zeroes.
BUFFER(ASSEMBLY_TARGET) buffer nearest_block { uint nearest[]; };
BUFFER(ASSEMBLY_TARGET + 1) buffer layers_block { uint layers[]; };

void fragment_draw(bundle_draw draw, segment piece, line_fragment f)
{
    uint nearness = uint(clamp(1.0 - f.depth, 0.0, 1.0) * OPACITY_DEPTH_MAX);
    if (!ADDS_LAYERS) {
        if (nearness > RELAXED_LOAD(nearest[f.pixel]))
            atomicMax(nearest[f.pixel], nearness);
        return;
    }
    float behind = max(float(int(nearest[f.pixel] - nearness)), 0.0) / OPACITY_DEPTH_MAX;
    uint layer = min(uint(sqrt(behind) * OPACITY_LAYERS), OPACITY_LAYERS - 1u);
    uint optical = optical_amount(draw, f.opacity, f.run, piece.tag);
    if (optical != 0u)
        atomicAdd(layers[f.pixel * OPACITY_LAYERS + layer], optical);
}
