// Where a strand grows and how it is styled. This is the one source for both GLSL and C.
#ifndef GROOMD_SHADERS_SHARED_STRAND_H
#define GROOMD_SHADERS_SHARED_STRAND_H

#include "shaders/shared/curve.h"
#include "shaders/shared/width.h"

#define MAX_CLUMP_SHIFT 2.0f // in bundle widths
#define MAX_PULL_GROWTH 2.0f // from the root to the tip, where a bundle fans out
#define CURL_LIFT 0.8f       // of its radius, so that a curl lies on the scalp and not in it

// A place in a bundle's quad, whose corners are (0, 0), (1, 0), (1, 1) and (0, 1).
RECORD(quad_place)
{
    real s, t;
};

SHARED real quad_mix(float c0, float c1, float c2, float c3, quad_place at)
{
    return c0 + at.s * (c1 - c0) + at.t * ((c3 - c0) + at.s * (c2 - c3 - c1 + c0));
}

// Maps an even x in [0, 1] to a density that runs linearly from a to b.
SHARED real linear_sample(real x, real a, real b)
{
    return x * (a + b) / (a + real_sqrt(real_mix(a * a, b * b, x)) + 1e-20f);
}

SHARED bits strand_hash(uint bundle, bits index)
{
    return scramble(scramble(splat_bits(bundle + 1u)) + index);
}

// Roots follow the R2 sequence, so any prefix that LOD keeps is evenly spread. Jitter hides its
// rows.
SHARED quad_place root_place(bundle_record bundle, uint bundle_index, bits index)
{
    bits start = scramble(splat_bits(bundle_index));
    bits hash = scramble(~strand_hash(bundle_index, index));
    real jitter = 0.6f / real_sqrt(real_of(splat_bits(bundle.strand_count)));
    real x = random_unit(start + index * 3242174889u) + jitter * random_byte(hash, 0);
    real y = random_unit((start << 16) + index * 2447445414u) + jitter * random_byte(hash, 1);
    quad_place at;
    at.t = linear_sample(y - real_floor(y), splat(bundle.weights[0] + bundle.weights[1]),
                         splat(bundle.weights[3] + bundle.weights[2]));
    at.s = linear_sample(x - real_floor(x),
                         real_mix(splat(bundle.weights[0]), splat(bundle.weights[3]), at.t),
                         real_mix(splat(bundle.weights[1]), splat(bundle.weights[2]), at.t));
    return at;
}

RECORD(lock_cell)
{
    v3 middle;
    bits hash;
};

// Locks are the Voronoi cells of a jittered grid in space. They need no map of the scalp, and
// pay no heed to the borders of bundles.
SHARED lock_cell lock_find(v3 root, float size, uint seed)
{
    v3 scaled = v3_scale(root, splat(1.0f / size));
    v3 first = v3_make(real_floor(scaled.x - 0.5f), real_floor(scaled.y - 0.5f),
                       real_floor(scaled.z - 0.5f));
    bits first_key = bits_of(first.x) * 0x9e3779b1u + bits_of(first.y) * 0x85ebca77u +
                     bits_of(first.z) * 0xc2b2ae3du + seed;
    real nearest = splat(FAR_AWAY);
    lock_cell lock;
    lock.middle = scaled;
    lock.hash = first_key;
    UNROLLED
    for (uint corner = 0u; corner < 8u; corner++) {
        uint x = corner & 1u, y = (corner >> 1) & 1u, z = corner >> 2;
        bits hash = scramble(first_key + (x * 0x9e3779b1u + y * 0x85ebca77u + z * 0xc2b2ae3du));
        v3 middle = v3_make(first.x + real_of(splat_bits(x)) + 0.1f + 0.8f * random_byte(hash, 0),
                            first.y + real_of(splat_bits(y)) + 0.1f + 0.8f * random_byte(hash, 1),
                            first.z + real_of(splat_bits(z)) + 0.1f + 0.8f * random_byte(hash, 2));
        real apart = v3_dot(v3_sub(middle, scaled), v3_sub(middle, scaled));
        lock.middle = v3_make(real_choose(apart < nearest, middle.x, lock.middle.x),
                              real_choose(apart < nearest, middle.y, lock.middle.y),
                              real_choose(apart < nearest, middle.z, lock.middle.z));
        lock.hash = bits_choose(apart < nearest, hash, lock.hash);
        nearest = real_min(nearest, apart);
    }
    lock.middle = v3_scale(lock.middle, splat(size));
    lock.hash = scramble(lock.hash);
    return lock;
}

// The step in the quad that best matches a step in space, by least squares.
SHARED quad_place quad_step(v3 along_s, v3 along_t, v3 offset)
{
    real ss = v3_dot(along_s, along_s), tt = v3_dot(along_t, along_t);
    real st = v3_dot(along_s, along_t);
    real on_s = v3_dot(offset, along_s), on_t = v3_dot(offset, along_t);
    real inverse = 1.0f / (ss * tt * 1.001f - st * st + 1e-24f);
    quad_place shift;
    shift.s = real_clamp((on_s * tt - on_t * st) * inverse, -MAX_CLUMP_SHIFT, MAX_CLUMP_SHIFT);
    shift.t = real_clamp((on_t * ss - on_s * st) * inverse, -MAX_CLUMP_SHIFT, MAX_CLUMP_SHIFT);
    return shift;
}

// The strands of a lock count their curls along one length, the middle one's, to stay in phase.
SHARED real lock_span(bundle_record bundle, quad_place root, quad_place to_lock)
{
    quad_place middle;
    middle.s = root.s + to_lock.s;
    middle.t = root.t + to_lock.t;
    return real_clamp(quad_mix(bundle.lengths[0], bundle.lengths[1], bundle.lengths[2],
                               bundle.lengths[3], middle),
                      0.0f, 1.2f * bundle.rest_speed);
}

SHARED bits root_cell(bundle_record bundle, quad_place root)
{
    real u = quad_mix(bundle.u[0], bundle.u[1], bundle.u[2], bundle.u[3], root);
    real v = quad_mix(bundle.v[0], bundle.v[1], bundle.v[2], bundle.v[3], root);
    return bits_of(real_clamp(64.0f * u, 0.0f, 63.0f)) << 6 |
           bits_of(real_clamp(64.0f * v, 0.0f, 63.0f));
}

// Everything that is drawn by lot for a strand, once. A GPU holds this in registers while it draws
// the strand, so what is cheap to work out again is kept as the bytes that it comes from.
RECORD(strand_lots)
{
    v3 to_lock; // from the root to the middle of its lock
    v3 pull;    // the part of that way, and of the way to its subclump, that the tip goes
    real most_pull_squared; // of the way that clumping may move any point
    real end;               // where it is cut, in (0, 1]
    real drift_outward, drift_across;
    real gust_phase, flutter_phase;
    bits curl_bytes;  // 1 if it is a flyaway, and then its lock's size, hand and phase
    bits wave_bytes;  // the wave's phase and roll, and the kink's frequency and phase
    bits frizz_bytes; // twist, amplitude, frequency and phase
};

SHARED strand_lots lots_draw(style_params style, v3 root, bits identity)
{
    lock_cell fine = lock_find(root, style.subclump_size, style.seed * 2u + 1u);
    lock_cell lock = lock_find(fine.middle, style.clump_size, style.seed * 2u);
    bits own = scramble(identity + style.seed), own_more = scramble(own);
    bits lock_more = scramble(lock.hash);
    real strays = real_choose(random_unit(scramble(own_more)) < splat(style.flyaway_fraction),
                              splat(1.0f), splat(0.0f));

    strand_lots lots;
    lots.to_lock = v3_sub(lock.middle, root);
    v3 to_fine = v3_scale(v3_sub(fine.middle, root), splat(style.subclump_amount));
    lots.pull =
        v3_scale(v3_mix(to_fine, lots.to_lock, splat(style.clump_amount)), 1.0f - 0.7f * strays);
    lots.most_pull_squared = MAX_PULL_GROWTH * MAX_PULL_GROWTH * v3_dot(lots.pull, lots.pull);

    // Squaring leaves most strands long, so that tips thin out and do not just end early.
    real cut = random_byte(own, 0);
    lots.end =
        (1.0f - style.strand_cut * cut * cut) * (1.0f - style.lock_cut * random_byte(lock.hash, 0));

    // Both kinds of drift lead away from the head only.
    real stray = strays * style.flyaway_amplitude * (0.2f + 0.8f * random_byte(own_more, 0));
    real heading = 0.5f * random_byte(own_more, 2);
    lots.drift_outward = stray * sine(heading) + style.scatter * random_byte(lock_more, 2);
    lots.drift_across =
        stray * sine(heading + 0.25f) + style.scatter * (2.0f * random_byte(lock_more, 3) - 1.0f);

    lots.gust_phase = style.gust_phase + 1.5f * (root.x + root.z);
    lots.flutter_phase =
        style.flutter_phase + 0.6f * random_byte(lock_more, 0) + 0.1f * random_byte(own_more, 3);

    lots.curl_bytes = (lock.hash & ~255u) | bits_of(strays);
    lots.wave_bytes = (lock_more & 65535u) | fine.hash << 16;
    lots.frizz_bytes = (own & ~255u) | (own_more >> 8 & 255u);
    return lots;
}

// A strand's lots, and the oscillations that their bytes stand for.
RECORD(strand_traits)
{
    strand_lots lots;
    real curl_radius, curl_frequency, curl_phase;
    real wave_amplitude, wave_frequency, wave_phase, wave_roll;
    real kink_frequency, kink_phase;
    real frizz_amplitude, frizz_frequency, frizz_phase, frizz_twist;
};

SHARED strand_traits traits_of(style_params style, strand_lots lots)
{
    strand_traits traits;
    traits.lots = lots;
    real size = random_byte(lots.curl_bytes, 1) - 0.5f;
    real hand = real_choose(random_byte(lots.curl_bytes, 2) < splat(0.5f * style.curl_variation),
                            splat(-1.0f), splat(1.0f));
    traits.curl_radius = style.curl_radius * (1.0f + 0.6f * style.curl_variation * size);
    traits.curl_frequency =
        hand * style.curl_frequency * (1.0f - 0.4f * style.curl_variation * size);
    traits.curl_phase = style.curl_variation * random_byte(lots.curl_bytes, 3);

    traits.wave_amplitude = style.wave_amplitude * (1.0f + 0.8f * style.wave_variation * size);
    traits.wave_frequency = style.wave_frequency * (1.0f - 0.4f * style.wave_variation * size);
    traits.wave_phase = style.wave_variation * random_byte(lots.wave_bytes, 0);
    traits.wave_roll =
        0.2f + 0.4f * style.wave_variation * (random_byte(lots.wave_bytes, 1) - 0.5f);

    traits.kink_frequency = style.kink_frequency * (0.8f + 0.4f * random_byte(lots.wave_bytes, 2));
    traits.kink_phase = random_byte(lots.wave_bytes, 3);

    real wildness = random_byte(lots.frizz_bytes, 1), strays = real_of(lots.curl_bytes & 1u);
    traits.frizz_amplitude =
        style.frizz_amplitude * (0.4f + 1.8f * wildness * wildness) * (1.0f + strays);
    traits.frizz_frequency =
        style.frizz_frequency * (0.6f + 0.8f * random_byte(lots.frizz_bytes, 2));
    traits.frizz_phase = random_byte(lots.frizz_bytes, 3);
    traits.frizz_twist = random_byte(lots.frizz_bytes, 0);
    return traits;
}

// How far a strand has closed in on its lock, from 0 at the root to 1 at the tip.
SHARED real clump_closing(style_params style, real along)
{
    return along / (along + style.clump_delay * (1.0f - along));
}

// Closing in is a step within the bundle's quad, or beyond it. Beyond a skewed quad that could lead
// anywhere, so the way that it moves the strand is held near what it is at the root.
SHARED v3 clump_apply(strand_lots lots, v3 unmoved, v3 moved)
{
    v3 way = v3_sub(moved, unmoved);
    real allowed = lots.most_pull_squared;
    return v3_add(unmoved,
                  v3_scale(way, real_sqrt(allowed / real_max(v3_dot(way, way), allowed + 1e-20f))));
}

// Rises smoothly from 0 at the root to 1 at x = 1.
SHARED real ease_in(real x)
{
    real rest = 1.0f - real_min(x, splat(1.0f));
    return 1.0f - rest * rest;
}

// The styling's offset at `along` in [0, 1] on a strand that is `span` metres long.
SHARED v3 style_offset(style_params style, strand_traits traits, strand_frame frame, real along,
                       real span)
{
    real arc = along * span;
    real drift = along * (0.3f + 0.7f * along);
    real outward = traits.lots.drift_outward * drift;
    real across = traits.lots.drift_across * drift;
    if (style.curl_radius > 0.0f) {
        real turns = traits.curl_phase + arc * traits.curl_frequency;
        real radius = traits.curl_radius * ease_in(arc * (0.7f * style.curl_frequency));
        outward += radius * (CURL_LIFT + sine(turns + 0.25f));
        across += radius * sine(turns);
    }
    if (style.wave_amplitude > 0.0f) {
        real turns = traits.wave_phase + arc * traits.wave_frequency;
        real amplitude = traits.wave_amplitude * ease_in(arc * (0.5f * style.wave_frequency));
        outward += 0.5f * amplitude * (1.0f + sine(turns + traits.wave_roll));
        across += amplitude * sine(turns);
    }
    if (style.kink_amplitude > 0.0f) {
        real turns = traits.kink_phase + arc * traits.kink_frequency;
        real amplitude = style.kink_amplitude * ease_in(arc * style.kink_frequency);
        outward += amplitude * zigzag(0.73f * turns + 3.0f * traits.kink_phase);
        across += amplitude * zigzag(turns);
    }
    if (style.frizz_amplitude > 0.0f) {
        real turns = arc * traits.frizz_frequency;
        real amplitude = traits.frizz_amplitude * real_sqrt(along);
        outward += 0.7f * amplitude * (0.4f + sine(0.77f * turns + traits.frizz_twist));
        across += amplitude * sine(turns + traits.frizz_phase);
    }
    v3 offset = v3_add(v3_scale(frame.outward, outward), v3_scale(frame.across, across));
    if (style.wind_strength > 0.0f) {
        // Stiff near the root. Ripples run towards the tip, and the head is in the way.
        v3 wind = v3_make(splat(style.wind_x), splat(style.wind_y), splat(style.wind_z));
        real give = style.wind_strength * arc * arc / (arc + 0.15f);
        real gust = 0.65f + 0.35f * sine(traits.lots.gust_phase - 1.2f * arc);
        real flutter = 0.15f * sine(traits.lots.flutter_phase - 4.0f * arc);
        real blocked = 0.9f * real_min(v3_dot(wind, frame.outward), splat(0.0f));
        v3 sway = v3_scale(v3_sub(wind, v3_scale(frame.outward, blocked)), gust + flutter);
        offset = v3_add(offset, v3_scale(v3_add(sway, v3_scale(frame.across, flutter)), give));
    }
    return offset;
}

// Visibility is baked where the guides are. Hair that styling lifts above them sees more sky.
SHARED real visibility_after(real baked, strand_frame frame, v3 offset)
{
    real lift = real_max(v3_dot(offset, frame.outward), splat(0.0f));
    return real_clamp(baked + real_max(0.6f - baked, splat(0.0f)) * lift / (lift + 0.012f), 0.0f,
                      1.0f);
}

#endif
