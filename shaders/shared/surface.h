// Shades a mesh: a Lambertian base under a GGX highlight.
#ifndef GROOMD_SHADERS_SHARED_SURFACE_H
#define GROOMD_SHADERS_SHARED_SURFACE_H

#include "shaders/shared/shadow.h"
#include "shaders/shared/sky.h"

RECORD(surface_point)
{
    v3 position;
    v3 normal, facing; // the vertices' and the triangle's: of any length, and towards either side
    rgb albedo;
    real outside_visibility, inside_visibility; // as baked
};

// Schlick's term. A specular of 0.5 is the usual 4% head on, and 0 has no highlight at any angle.
SHARED real surface_fresnel(mesh_params mesh, real cosine)
{
    real grazing = 1.0f - real_clamp(cosine, 0.0f, 1.0f);
    return real_mix(splat(0.08f * mesh.specular),
                    real_min(splat(2.0f * mesh.specular), splat(1.0f)) * (1.0f - mesh.roughness),
                    real_square(real_square(grazing)) * grazing);
}

SHARED real surface_highlight(mesh_params mesh, v3 normal, v3 view, v3 light)
{
    real alpha = real_max(splat(mesh.roughness * mesh.roughness), splat(0.003f));
    v3 halfway = v3_unit(v3_add(view, light));
    real to_light = real_max(v3_dot(normal, light), splat(0.0f)),
         to_view = real_max(v3_dot(normal, view), splat(1e-3f));
    real peak = alpha / (real_square(v3_dot(normal, halfway)) * (alpha * alpha - 1.0f) + 1.0f);
    real masking = 0.5f / real_mix(2.0f * to_light * to_view, to_light + to_view, alpha);
    return peak * peak * (1.0f / PI) * masking * surface_fresnel(mesh, v3_dot(view, halfway)) *
           to_light;
}

SHARED rgb surface_radiance(pass_inputs from, mesh_params mesh, surface_point point)
{
    // Either side of a triangle may be seen, however it is wound.
    v3 view = v3_unit(v3_sub(v3_of(mesh.eye), point.position)), facing = v3_unit(point.facing);
    facing = v3_scale(facing, real_choose(v3_dot(facing, view) < 0.0f, splat(-1.0f), splat(1.0f)));
    v3 normal = v3_unit(v3_add(v3_unit(point.normal), v3_scale(facing, splat(1e-6f))));
    // At a silhouette it is unsure which way a triangle faces, and that must not show as specks.
    mask is_inside = both(v3_dot(normal, facing) < -0.2f, v3_dot(normal, view) < -0.3f);
    normal = v3_scale(normal, real_choose(is_inside, splat(-1.0f), splat(1.0f)));

    real open = real_clamp(
        real_choose(is_inside, point.inside_visibility, point.outside_visibility), 0.0f, 1.0f);
    real to_view = v3_dot(normal, view);
    rgb share = sky_share(from, surroundings_at(from, point.position), normal);
    rgb diffuse = sky_diffuse(from, normal), radiance;
    rgb glossy = sky_glossy(from, v3_sub(v3_scale(normal, 2.0f * to_view), view), mesh.roughness);
    real sheen = open * surface_fresnel(mesh, to_view);
    EACH_CHANNEL (c) {
        // Where the mesh hides the sky, it sends back some light of its own.
        real albedo = point.albedo.at[c], bounced = open / (1.0f - 0.9f * albedo * (1.0f - open));
        radiance.at[c] = share.at[c] * (albedo * bounced * diffuse.at[c] + sheen * glossy.at[c]);
    }
    for (uint i = 0u; i < lighting_of(from).light_count; i++) {
        arriving_light light = light_arrive(from, i, point.position, normal, no_shift());
        if (!any_lane(light.is_lit))
            continue;
        real lambert = v3_dot(normal, light.direction) * (1.0f / PI);
        real highlight = surface_highlight(mesh, normal, view, light.direction);
        EACH_CHANNEL (c)
            radiance.at[c] += light.irradiance.at[c] * (point.albedo.at[c] * lambert + highlight);
    }
    return radiance;
}

#endif
