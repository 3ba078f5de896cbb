#version 460
// Shades a see-through part, which goes over those behind it.
#include "shaders/device/fragment.glsl"

layout(location = 0) out vec4 result;

void main()
{
    surface s = fragment_surface();
    if (s.alpha == 0.0)
        discard;
    result = vec4(s.alpha * fragment_radiance(s), rgb_mean(surface_opacity(params.material, s)));
}
