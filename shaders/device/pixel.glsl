// The frame of a pass that runs once for each pixel of params.tile.region.
#include "shaders/device/common.glsl"
#include "shaders/device/bindings.glsl"

layout(local_size_x = PIXEL_GROUP_SIDE, local_size_y = PIXEL_GROUP_SIDE) in;

void pixel_run(float x, float y);

void main()
{
    ivec2 pixel = params.tile.region.xy + ivec2(gl_GlobalInvocationID.xy) + ivec2(0, params.tile.rows_above);
    if (all(lessThan(pixel, params.tile.region.zw - ivec2(0, params.tile.rows_below))))
        pixel_run(float(pixel.x), float(pixel.y));
}
