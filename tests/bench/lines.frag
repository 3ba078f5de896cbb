#version 460
// The product's hair shading, for each fragment that passes the early depth test.
#define PARAMS shade_params
#include "shaders/device/common.glsl"
#include "shaders/device/bindings.glsl"

#include "shaders/shared/hair.h"
#include "shaders/shared/pigment.h"

layout(early_fragment_tests) in;
layout(location = 0) in vec4 scene_position;
layout(location = 1) in vec4 scene_tangent;
layout(location = 2) flat in uint tag;
layout(location = 0) out vec4 result;

void main()
{
    // Without shading, this shows what the lines alone cost.
    if (SHOWS_DEBUG != 0u) {
        result = vec4(0.5 + 0.5 * scene_tangent.xyz, 1.0);
        return;
    }
    fragment f = fragment(normalize(scene_tangent.xyz), 0.0, 1.0, scene_position.w, scene_tangent.w, tag, 0.0);
    fibre strand = fibre_make(f.tangent, normalize(params.tile.eye.xyz - scene_position.xyz));
    // Forward shading cannot know the hair around a fragment, and takes it to be thick.
    hair_place place = hair_place_at(0, scene_position.xyz, strand.view, 4.0, no_backdrop());
    hair_point point =
        hair_point_make(params.fibre, place, pigment_absorption(0, params.fibre, false, f),
                        scene_position.xyz, strand, f, hair_context(4.0, 0.0, 0.0, 0.0));
    rgb radiance = hair_radiance(0, params.fibre, place, point);
    result = vec4(radiance.at[0], radiance.at[1], radiance.at[2], 1.0);
}
