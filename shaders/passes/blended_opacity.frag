#version 460
// Gives the light that a see-through part stops, and its nearness.
#include "shaders/device/fragment.glsl"

layout(location = 0) out vec4 result;

void main()
{
    rgb opacity = surface_opacity(params.material, fragment_surface());
    result = vec4(opacity.at[0], opacity.at[1], opacity.at[2],
                  rgb_mean(opacity) > LEAST_OPACITY ? min(gl_FragCoord.w, 60000.0) : 0.0);
}
