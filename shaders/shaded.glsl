// What the shading pass leaves for the filter, in 16 bytes.

struct shaded_pixel {
    vec3 front;  // the conservative layer's strand, where it is shaded
    vec3 rest;   // the mean of the centre layer's samples
    float depth; // of those samples, or else of the front strand
    float hits;  // the fraction of the samples that count
    bool is_touched;
};

uvec4 shaded_pack(shaded_pixel p)
{
    uvec2 front = color_pack(vec4(p.front, p.rest.r));
    uint state = uint(p.depth * 65535.0 + 0.5) << 16 | uint(p.hits * 8.0 + 0.5) << 1 | 1u;
    return uvec4(front, color_pack(p.rest.gbgb).x, state);
}

shaded_pixel shaded_unpack(uvec4 packed)
{
    vec4 first = color_unpack(packed.xy);
    return shaded_pixel(first.rgb, vec3(first.a, unpackHalf2x16(packed.z)),
                        float(int(packed.w >> 16)) / 65535.0, float(int(packed.w >> 1) & 15) / 8.0,
                        packed.w != 0u);
}
