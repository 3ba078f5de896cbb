// A point on a strand, with what is known of the hair and the objects around it.
#ifndef GROOMD_SHADERS_SHARED_HAIR_POINT_H
#define GROOMD_SHADERS_SHARED_HAIR_POINT_H

#include "shaders/shared/key.h"
#include "shaders/shared/medium.h"
#include "shaders/shared/sky.h"

// What the volume and the pixels around a lone strand show of that strand, as an optical depth.
#define OWN_DEPTH 0.05f

// The mesh behind a pixel's hair, as it has been shaded.
RECORD(backdrop)
{
    rgb radiance;
    real share; // of the TT lobe, for which this stands in place of an estimate
};

SHARED backdrop no_backdrop(void)
{
    backdrop seen;
    seen.radiance = rgb_grey(splat(0.0f));
    seen.share = splat(0.0f);
    return seen;
}

// What changes too slowly to be looked up for each of a pixel's strands.
RECORD(hair_place)
{
    surroundings around;
    v3 outward;                     // towards the open sky, and about 1 long at the hair's surface
    real odds;                      // the groom's stopping_odds
    real depth_behind;              // optical, of the hair behind the pixel and beside it
    real grazing;                   // 0 where that surface faces the viewer, and 1 at its outline
    real hidden[MAX_OCCLUDERS];     // the share of the TT lobe that each neighbour fills
    v3 normals[MAX_OCCLUDERS];      // of their surfaces
    rgb back_sky;                   // what the TT lobe sees of the sky, past them
    rgb skin_albedo, skin_radiance; // and of meshes, were the sky to light them freely
    backdrop seen;
};

// `near_depth` is the optical depth of the pixels around.
SHARED hair_place hair_place_at(pass_inputs from, v3 position, v3 view, real near_depth,
                                backdrop seen)
{
    hair_place place;
    place.seen = seen;
    place.around = surroundings_at(from, position);
    sky_visibility own = own_visibility_at(from, position);
    place.odds = stopping_odds(lighting_of(from).own);
    real open_behind = real_clamp(own.mean - v3_dot(own.slope, view), 0.02f, 1.0f);
    real past_meshes = splat(1.0f);
    place.outward = v3_scale(own.slope, 1.0f / (own.mean + 0.05f));
    place.back_sky = sky_lobe(from, v3_scale(view, splat(-1.0f)), 1u);
    place.skin_albedo = rgb_grey(splat(0.0f));
    v3 skin_normal = v3_scale(view, splat(1e-3f));
    UNROLLED
    for (uint i = 0u; i < MAX_OCCLUDERS; i++) {
        v3 slope = place.around.slopes[i];
        place.hidden[i] = real_clamp(
            1.0f - place.around.means[i] + BEHIND_SHARPNESS * v3_dot(slope, view), 0.0f, 1.0f);
        past_meshes *= 1.0f - place.hidden[i] * lighting_of(from).occluders[i].albedo[3];
        place.normals[i] = v3_unit(slope);
        place.outward = v3_add(place.outward, slope);
        occluder_record occluder = lighting_of(from).occluders[i];
        skin_normal = v3_add(skin_normal, v3_scale(slope, splat(occluder.albedo[3])));
        EACH_CHANNEL (c) {
            place.back_sky.at[c] *= 1.0f - place.hidden[i] * (1.0f - occluder.tint[c]);
            place.skin_albedo.at[c] += place.hidden[i] * occluder.albedo[c];
        }
    }
    // The groom's volume knows of no head, and would count the hair on the far side of one.
    place.depth_behind =
        BEHIND_NEAR * near_depth - (BEHIND_VOLUME * LN2) * real_log2(open_behind) * past_meshes;
    place.depth_behind = real_max(place.depth_behind - OWN_DEPTH, splat(0.0f));
    place.grazing = real_square(real_min(1.0f - v3_dot(v3_unit(place.outward), view), splat(1.0f)));
    place.skin_radiance = sky_diffuse(from, v3_unit(skin_normal));
    EACH_CHANNEL (c) {
        place.skin_albedo.at[c] = real_min(place.skin_albedo.at[c], splat(1.0f));
        place.skin_radiance.at[c] *= place.skin_albedo.at[c] * (1.0f - seen.share);
        place.back_sky.at[c] *= 1.0f - seen.share;
    }
    return place;
}

// What the G-buffer says of the hair around one strand.
RECORD(hair_context)
{
    real optical_depth; // of the other hair in the pixel
    real exposure;      // from 0 to 1, standing clear of the hair around
    real correction;    // LOD's, for shadows
    real strand_pixels; // its width, or 0 where its key has no offset
};

RECORD(hair_point)
{
    v3 position;
    fibre strand;
    fibre_strip strip;
    fibre_channel channels[3];
    hair_medium media[3];
    hair_layer behind[3]; // the hair that the TT lobe looks into
    real visibility;      // as baked
    bits hash;            // the strand's
    hair_context context;
};

SHARED hair_point hair_point_make(fibre_params material, hair_place place, rgb absorption,
                                  v3 position, fibre strand, fragment f, hair_context context)
{
    hair_point point;
    point.position = position;
    point.strand = strand;
    point.visibility = visibility_widen(f.visibility, place.odds);
    point.hash = scramble(f.tag);
    point.context = context;
    EACH_CHANNEL (c) {
        point.channels[c] = fibre_channel_make(strand, absorption.at[c]);
        hair_medium medium = medium_make(material, point.channels[c]);
        point.media[c] = medium;
        real left = real_mix(real_exp(-BEHIND_PIXEL * medium.decay * context.optical_depth),
                             real_exp(-medium.decay * place.depth_behind), splat(BEHIND_WIDTH));
        point.behind[c] = layer_of(medium, left);
    }
    point.strip = strip_make(f.offset, context.strand_pixels);
    if (any_lane(point.strip.weight > 0.0f)) {
        point.strand = fibre_within(strand, point.strip);
        EACH_CHANNEL (c)
            point.channels[c] = fibre_channel_make(point.strand, absorption.at[c]);
    }
    return point;
}

#endif
