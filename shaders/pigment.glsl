// A strand's absorption, looked up by its uvw coordinate.

layout(constant_id = 3) const bool HAS_FILE_COLORS = false;

IMAGE(5) sampler3D color_table;

// The hash of the nearest point in a jittered grid of `cells` across the scalp.
uint patch_hash(uvec2 cell, uint strand_hash, float cells, uint seed)
{
    // Each strand strays a little, so that patches have soft edges.
    vec2 jitter = vec2(random_byte(strand_hash, 2), random_byte(strand_hash, 3));
    vec2 at = (vec2(cell) + jitter) / 64.0 * cells + 0.5 * (jitter.yx - 0.5);
    at.x += 0.5 * floor(at.y);
    return scramble(scramble(uint(at.x + 8.0) + seed) + uint(at.y + 8.0));
}

vec3 pigment_absorption(fibre_params material, fragment f)
{
    vec3 absorption = material.absorption.rgb;
    if (HAS_FILE_COLORS) {
        vec3 at = vec3((vec2(f.cell) + 0.5) / 64.0,
                       (f.along * (COLOR_TABLE_DEPTH - 1) + 0.5) / COLOR_TABLE_DEPTH);
        vec3 root = log(clamp(textureLod(color_table, at, 0.0).rgb, MIN_HAIR_COLOR, 1.0)) * material.color_scale;
        absorption = root * root;
    }
    uint own = scramble((f.cell.x << 9 | f.cell.y << 3 | f.strand) + (material.seed << 15) + 1u);
    // Pigments mix by their roots, which is by the logarithm of the colour: evenly, to the eye.
    vec3 root = sqrt(absorption);
    uint streak = patch_hash(f.cell, own, material.streak_cells, material.seed + 77u);
    root = random_unit(streak) < material.streak_fraction ? sqrt(material.streak_absorption.rgb) : root;
    root = mix(root, sqrt(material.tip_absorption.rgb),
               material.tip_amount * smoothstep(material.tip_start, 1.0001, f.along));
    uint lock = patch_hash(f.cell, own, 22.0, material.seed);
    root *= exp2(material.variation * (random_byte(lock, 0) + 0.8 * random_byte(own, 0) - 0.9));
    return random_byte(own, 1) < material.grey ? vec3(0.012, 0.013, 0.015) : root * root;
}
