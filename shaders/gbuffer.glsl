// Reads what key.h packs.
#include "shaders/key.h"

struct fragment {
    float depth, coverage, along, visibility;
    vec3 tangent; // in groom space
    uvec2 cell;
    uint strand;
};

float key_depth(uint high)
{
    return float(high >> KEY_DEPTH_SHIFT) / KEY_DEPTH_MAX;
}

fragment key_unpack(uvec2 key)
{
    vec2 folded = vec2(key.y & 255u, key.x >> 24) / 127.0 - 1.0;
    vec3 tangent = vec3(folded, 1.0 - abs(folded.x) - abs(folded.y));
    float fold = max(-tangent.z, 0.0);
    tangent.xy += mix(vec2(-fold), vec2(fold), lessThan(folded, vec2(0.0)));

    fragment f;
    f.depth = key_depth(key.y);
    f.coverage = square(float((key.y >> 11) & 15u) / 15.0);
    f.strand = (key.y >> 8) & 7u;
    f.tangent = normalize(tangent);
    f.cell = uvec2(key.x >> 18, key.x >> 12) & 63u;
    f.along = float((key.x >> 6) & 63u) / 63.0;
    f.visibility = float(key.x & 63u) / 63.0;
    return f;
}

vec2 sample_place(uint samples, uint index)
{
    return vec2(sample_x(samples, index), sample_y(samples, index));
}
