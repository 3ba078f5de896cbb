// Reads what key.h packs.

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

// Vulkan's standard sample positions. Those of n samples begin at entry n - 1.
const vec2 SAMPLE_PLACES[15] = vec2[](
    vec2(8, 8), vec2(12, 12), vec2(4, 4), vec2(6, 2), vec2(14, 6), vec2(2, 10), vec2(10, 14),
    vec2(9, 5), vec2(7, 11), vec2(13, 9), vec2(5, 3), vec2(3, 13), vec2(1, 7), vec2(11, 15),
    vec2(15, 1));

vec2 sample_place(uint samples, uint index)
{
    return SAMPLE_PLACES[samples - 1u + index] / 16.0;
}
