// Reconstructs each pixel's colour and alpha (Lipp et al., section 3.3), and blends it with the
// grooms that came before. Constant 0 is the mode.
#ifndef GROOMD_SHADERS_SHARED_FILTER_H
#define GROOMD_SHADERS_SHARED_FILTER_H

#include "shaders/shared/coverage.h"
#include "shaders/shared/fitted.h"
#include "shaders/shared/shaded.h"

// The paper's thresholds belong to a projection that it does not state. These keep their ratio,
// as fractions of the groom's depth.
#define NEIGHBOUR_DEPTH 0.058f
#define MISMATCH_DEPTH 0.02f
// The weight of a neighbour's front strand beside its sample. It fills in where no sample hit. More
// would brighten the hair, by an amount that depends on the level of detail.
#define FRONT_SHARE 0.01f
// How quickly alpha turns from the sum to the coverage mask as strands overlap more.
#define MASK_TRUST 23.0f
// The mask fades out over the last 1 / MASK_FULL of alpha.
#define MASK_FULL 30.0f

RECORD(filter_pixel)
{
    real x, y;
    shaded_pixel own;
    fragment front, center; // the centre's is the front's too, where there is none
};

RECORD(filtered)
{
    rgb color;
    real alpha;
};

SHARED shaded_pixel shaded_at(pass_inputs from, real x, real y)
{
    tile_params tile = params_of(from).tile;
    real inside_x = real_clamp(x, float_of(tile.region[0]), float_of(tile.region[2] - 1));
    real inside_y = real_clamp(y, float_of(tile.region[1]), float_of(tile.region[3] - 1));
    bits4 record =
        shaded_load(from, tile.first_region_pixel + rect_index(tile.region, inside_x, inside_y));
    record.w = bits_choose(both(inside_x == x, inside_y == y), record.w, splat_bits(0u));
    return shaded_unpack(record);
}

// A unit vector in x and y: the front strand's tangent on the screen, or else the centre one's.
SHARED v3 screen_tangent(pass_inputs from, filter_pixel pixel, mask of_front)
{
    tile_params tile = params_of(from).tile;
    v3 tangent = scene_tangent(
        params_of(from),
        v3_make(real_choose(of_front, pixel.front.tangent.x, pixel.center.tangent.x),
                real_choose(of_front, pixel.front.tangent.y, pixel.center.tangent.y),
                real_choose(of_front, pixel.front.tangent.z, pixel.center.tangent.z)));
    v3 right = v3_unit(v3_of(tile.ray_dx)), down = v3_unit(v3_of(tile.ray_dy));
    v3 ray = tile_ray(tile, pixel.x + 0.5f, pixel.y + 0.5f);
    v3 flattened = v3_sub(tangent, v3_scale(ray, v3_dot(tangent, v3_cross(right, down))));
    return v3_unit(v3_make(v3_dot(flattened, right) + 1e-6f, v3_dot(flattened, down), splat(0.0f)));
}

// Eqs. 9 and 10 and the alpha estimate, by the prose where listing 2 differs from it.
SHARED filtered paper_filter(pass_inputs from, filter_pixel pixel)
{
    // A strand that misses the centre borrows its colour, over whatever is behind it.
    shaded_pixel own = pixel.own;
    mask is_promoted = either(own.hits == 0.0f, own.depth - pixel.front.depth >= MISMATCH_DEPTH);
    v3 tangent = screen_tangent(from, pixel, is_promoted);
    real depth = real_choose(is_promoted, pixel.front.depth, own.depth);
    real color_scale =
        real_choose(is_promoted, splat(0.0f), splat(1.0f / params_of(from).sigma_color));
    float radius = float_of(params_of(from).radius);
    rgb sum = rgb_grey(splat(0.0f));
    real total = splat(1e-30f), center_hits = splat(0.0f), near_hits = center_hits, touched = total;
    uint side = 2u * params_of(from).radius + 1u, tap = 0u;
    do {
        uint row = tap / side;
        float dx = float_of(tap - row * side) - radius, dy = float_of(row) - radius;
        shaded_pixel other = shaded_at(from, pixel.x + dx, pixel.y + dy);
        real along = dx * tangent.x + dy * tangent.y, across = dy * tangent.x - dx * tangent.y;
        mask is_near = real_abs(other.depth - depth) <= NEIGHBOUR_DEPTH;
        real in_strip =
            real_choose(both(other.is_touched, real_abs(across) <= 0.5f), splat(1.0f), splat(0.0f));
        touched += in_strip;
        center_hits += in_strip * other.hits;
        near_hits += real_choose(is_near, in_strip * other.hits, splat(0.0f));

        real apart = real_square(along / (radius * params_of(from).sigma_parallel)) +
                     real_square(across / (radius * params_of(from).sigma_perpendicular));
        EACH_CHANNEL (c)
            apart += real_square((other.rest.at[c] - own.rest.at[c]) * color_scale);
        // Neighbours at another depth are a last resort, for a pixel that has no others.
        real weight = other.hits * real_exp(-real_min(apart, splat(24.0f))) *
                      real_choose(is_near, splat(1.0f), splat(1e-12f));
        total += weight;
        EACH_CHANNEL (c)
            sum.at[c] += weight * other.rest.at[c];
    } while (++tap < side * side);

    filtered result;
    real borrowed =
        real_choose(both(is_promoted, own.hits > 0.0f), near_hits / touched, splat(1.0f));
    EACH_CHANNEL (c)
        result.color.at[c] = real_mix(own.rest.at[c], sum.at[c] / total, borrowed);
    result.alpha = center_hits / touched;
    return result;
}

// The front strand is known exactly. What shows beside it is a random sample, so that is averaged
// along the hair, where its neighbours have the same chances.
SHARED rgb auto_color(pass_inputs from, filter_pixel pixel, real alpha)
{
    tile_params tile = params_of(from).tile;
    shaded_pixel own = pixel.own;
    v3 tangent = screen_tangent(from, pixel, own.hits == 0.0f);
    mask is_steep = real_abs(tangent.y) > real_abs(tangent.x);
    real stride = 1.0f / real_max(real_abs(tangent.x), real_abs(tangent.y));

    // Wide strands and many samples leave less noise to remove.
    real strand_pixels = tile.strand_pixels / (tile.near + tile.depth_range * own.depth);
    real sharpness = real_max(strand_pixels, splat(1.0f)) *
                     real_sqrt(real_sqrt(splat(float_of(tile.samples)))) /
                     float_of(params_of(from).radius);
    real along = real_square(stride * sharpness / (FILTER_ALONG * params_of(from).sigma_parallel));
    real across = real_square(sharpness / (FILTER_ACROSS * params_of(from).sigma_perpendicular));

    rgb sum = rgb_grey(splat(0.0f));
    real total = splat(1e-30f);
    uint steps = (params_of(from).radius + 1u) / 2u, tap = 0u;
    do {
        // The first and the last tap are beside the pixel.
        bool is_aside = tap == 0u || tap == 2u * steps + 2u;
        float step = is_aside ? (tap == 0u ? -1.0f : 1.0f) : float_of(tap) - float_of(steps + 1u);
        real dx = is_aside ? real_choose(is_steep, splat(step), splat(0.0f))
                           : real_floor(step * stride * tangent.x + 0.5f);
        real dy = is_aside ? step - dx : real_floor(step * stride * tangent.y + 0.5f);
        shaded_pixel other = shaded_at(from, pixel.x + dx, pixel.y + dy);
        real weight = real_exp(is_aside ? -across : -step * step * along) /
                      (1.0f + real_square((other.depth - own.depth) * (1.0f / FILTER_DEPTH)));
        weight = real_choose(other.is_touched, weight, splat(0.0f));
        total += weight * (other.hits + FRONT_SHARE);
        EACH_CHANNEL (c)
            sum.at[c] += weight * (other.hits * other.rest.at[c] + FRONT_SHARE * other.front.at[c]);
    } while (++tap < 2u * steps + 3u);

    real in_front = real_min(pixel.front.coverage / real_max(alpha, splat(1e-6f)), splat(1.0f));
    in_front *= front_is_placed(tile) ? 1.0f : 0.0f;
    EACH_CHANNEL (c)
        sum.at[c] = real_mix(sum.at[c] / total, own.front.at[c], in_front);
    return sum;
}

// A record of the hair buffer has a premultiplied colour, its depth, and the alpha of what is in
// front of the meshes' edges. The nearer hair goes on top, and the depth of the two follows what
// each adds to the picture.
SHARED bits4 hair_blend(bits4 held, filtered added, real depth, real front_alpha)
{
    real held_alpha = layer_alpha(held), held_depth = bits_as_real(held.z);
    mask is_nearer = depth < held_depth;
    real weight = added.alpha * real_choose(is_nearer, splat(1.0f), 1.0f - held_alpha);
    real held_weight = real_choose(is_nearer, 1.0f - added.alpha, splat(1.0f));
    real alpha = weight + held_weight * held_alpha;
    rgb color = layer_color(held);
    EACH_CHANNEL (c)
        color.at[c] = weight * added.color.at[c] + held_weight * color.at[c];
    return layer_pack(color, alpha,
                      real_as_bits(real_mix(held_depth, depth, weight / (alpha + 1e-12f))),
                      real_as_bits(real_mix(bits_as_real(held.w), splat(1.0f), front_alpha)));
}

// 1 - exp(-optical depth), bent a little so that it reaches 1 where adding stops.
SHARED real alpha_of(bits optical_depth)
{
    const float full = float_of(OPTICAL_FULL) / OPTICAL_ONE;
    real part = real_min(real_of(optical_depth) / float_of(OPTICAL_FULL), splat(1.0f));
    real alpha = 1.0f - real_exp(-full * part) + real_exp(splat(-full)) * real_square(part * part);
    return real_choose(part < 1.0f, alpha, splat(1.0f));
}

// The sum takes strands to overlap by chance, and the mask samples how they really do. Each is
// weighted by the other's variance. The sum is exact for one strand and close for many fine ones.
SHARED real masked_alpha(pass_inputs from, filter_pixel pixel, bits index, real summed)
{
    tile_params tile = params_of(from).tile;
    if (tile.mask_weight == 0.0f)
        return summed;
    real width = real_min(tile.strand_pixels / (tile.near + tile.depth_range * pixel.front.depth),
                          splat(1.0f));
    // The front fragment may be one of a strand's several segments here, which do not overlap.
    real alone = real_max(pixel.front.coverage, width);
    real overlap = real_max(summed - alone, splat(0.0f)) * width * MASK_TRUST;
    // A full sum stops fragments from reaching the mask, in an order that may change.
    real weight = tile.mask_weight * overlap / (overlap + 1.0f) *
                  real_min(MASK_FULL * (1.0f - summed), splat(1.0f));
    return real_mix(summed, mask_share(mask_load(from, index)), weight);
}

// For a pixel that has hair. `index` is its own in the G-buffer, and `window_index` in the mesh and
// hair buffers. Returns its new record in the hair buffer.
SHARED bits4 pixel_filter(pass_inputs from, bits index, bits tile_index, real x, real y)
{
    bits4 keys = gbuffer_load(from, 2u * index), sums = gbuffer_load(from, 2u * index + 1u);
    mask has_center = keys.y != KEY_EMPTY;
    filter_pixel pixel;
    pixel.x = x;
    pixel.y = y;
    pixel.own = shaded_unpack(shaded_load(from, index));
    pixel.front = key_unpack(keys.z, keys.w);
    pixel.center = key_unpack(bits_choose(has_center, keys.x, keys.z),
                              bits_choose(has_center, keys.y, keys.w));

    // A mesh's edge hides this much of the hair behind it.
    real hidden = splat(0.0f);
    if (params_of(from).tile.has_meshes != 0u)
        hidden = real_of(meshes_load(from, tile_index).z & 7u) * 0.25f;

    filtered result;
    real front_alpha, behind_alpha;
    if (constant_of(from, FILTER_MODE) == FILTER_AUTO) {
        front_alpha = masked_alpha(from, pixel, index, alpha_of(sums.x));
        behind_alpha = alpha_of(sums.y);
        result.color = auto_color(from, pixel, real_mix(behind_alpha, splat(1.0f), front_alpha));
    } else {
        bool shows_front = params_of(from).shades_front != 0u;
        result.color = shows_front ? pixel.own.front : pixel.own.rest;
        result.alpha = shows_front ? splat(1.0f) : pixel.own.hits;
        if (constant_of(from, FILTER_MODE) == FILTER_PAPER)
            result = paper_filter(from, pixel);
        real depth = shows_front ? pixel.front.depth : pixel.own.depth;
        front_alpha = real_choose(depth < bits_as_real(sums.z), result.alpha, splat(0.0f));
        behind_alpha = result.alpha - front_alpha;
    }
    result.alpha = front_alpha + (1.0f - front_alpha) * (1.0f - hidden) * behind_alpha;
    real depth =
        real_choose(pixel.front.coverage > 0.5f * result.alpha, pixel.front.depth, pixel.own.depth);
    return hair_blend(hair_load(from, tile_index), result,
                      params_of(from).tile.near + params_of(from).tile.depth_range * depth,
                      front_alpha);
}

#endif
