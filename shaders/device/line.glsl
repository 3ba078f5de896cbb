// Draws a segment into each of its views as a clipped DDA line of its true width. It walks along
// the line's major axis by columns, and through the rows that the line touches in each. The shader
// that includes this defines fragment_draw. pipeline/native/line.h is the same in C.
#include "shaders/shared/key.h"

#include "shaders/device/assemble.glsl"

layout(constant_id = CONSTANT_IS_MULTIVIEW) const bool IS_MULTIVIEW = true;

struct line_fragment {
    uint pixel;
    float t;     // along the segment
    float depth;
    float run;     // the part of the pixel's column that the segment spans
    float opacity; // of that part
    // A place p in the pixel, with its axes swapped if the line is steep, is on the strand if
    // |p.y - slope p.x + offset| < half_width, and p.x is within `span`.
    bool is_steep;
    vec2 span;
    float slope, offset, half_width;
    uint offset_code; // as in key.h, or 0
};

void fragment_draw(bundle_draw draw, segment piece, line_fragment f);

void line_draw(bundle_draw draw, segment piece, strand_view view)
{
    mat4 rows = mat4(view.x, view.y, view.depth, view.w);
    vec4 a = vec4(piece.from.position, 1.0) * rows, b = vec4(piece.to.position, 1.0) * rows;
    bool is_drawn = max(a.z, b.z) > 0.0;

    // Clip to the near plane, and turn the line so that it runs along x from left to right.
    float crossing = a.z / (a.z - b.z);
    vec2 t = vec2(a.z < 0.0 ? crossing : 0.0, b.z < 0.0 ? crossing : 1.0);
    vec4 from = a + (b - a) * t.x, to = b + (a - b) * (1.0 - t.y);
    from.w = 1.0 / from.w;
    to.w = 1.0 / to.w;
    from.xy *= from.w;
    to.xy *= to.w;
    bool is_steep = abs(to.y - from.y) > abs(to.x - from.x);
    a = is_steep ? from.yxzw : from;
    b = is_steep ? to.yxzw : to;
    bool is_backward = b.x < a.x;
    from = is_backward ? b : a;
    to = is_backward ? a : b;
    t = is_backward ? t.yx : t;
    vec4 region = vec4(is_steep ? view.region.yxwz : view.region);
    int pitch = view.region.z - view.region.x;

    float per_column = 1.0 / max(to.x - from.x, 1e-9);
    float slope = (to.y - from.y) * per_column;
    float stretch = sqrt(1.0 + slope * slope);
    vec2 end_widths =
        draw.width * view.focal * (piece.from.width + (piece.to.width - piece.from.width) * t);

    // Clip to the region, with a margin for the line's width.
    float margin = stretch * min(max(end_widths.x * from.w, end_widths.y * to.w), MAX_STRAND_PIXELS) * 0.5 + 1.0;
    vec2 sides = from.x + (region.yw + vec2(-margin, margin) - from.y) /
                              (abs(slope) < 1e-6 ? 1e-6 : slope);
    float column = floor(max(max(from.x, region.x), min(sides.x, sides.y)));
    float end = min(min(to.x, region.z), max(sides.x, sides.y));
    float phases = float(draw.phases);
    column += phases * fract((float(piece.phase) - column + 0.5) / phases) - 0.5;
    column = round(column);
    if (!(is_drawn && column < end))
        return;

    line_fragment f;
    f.is_steep = is_steep;
    f.slope = slope;
    float row_step = 0.0;
    // One flat loop, since lanes with few rows would wait for the others in a nested one.
    do {
        f.span = vec2(max(from.x - column, 0.0), min(to.x - column, 1.0));
        f.run = f.span.y - f.span.x;
        float advance = column + 0.5 * (f.span.x + f.span.y) - from.x;
        float inverse_w = mix(from.w, to.w, advance * per_column);
        float within = advance * per_column * to.w / inverse_w;
        // The whole column's, so that two segments of one line that meet in it agree.
        float middle = from.y + slope * (column + 0.5 - from.x);
        float width = end_widths.x + (end_widths.y - end_widths.x) * within;
        float thickness = stretch * min(width * inverse_w, MAX_STRAND_PIXELS);
        float rise = abs(slope);
        float row = max(floor(middle - 0.5 * (thickness + rise)), region.y) + row_step;
        float rows_end = min(middle + 0.5 * (thickness + rise), region.w);

        // The strand's area is spread over the rows by a box with the variance of the exact shape.
        float spread = sqrt(thickness * thickness + rise * rise);
        float overlap = min(middle + 0.5 * spread, row + 1.0) - max(middle - 0.5 * spread, row);
        f.opacity = thickness * max(overlap, 0.0) / spread;
#ifdef DRAWS_SHADOWS
        if (view.has_fine_strands != 0u) {
            row = floor(middle);
            rows_end = row < region.y ? row : min(row + 1.0, region.w);
            f.opacity = thickness;
        }
#endif
        f.t = mix(t.x, t.y, within);
        f.depth = mix(from.z, to.z, within);
        f.offset = row - from.y - slope * (column - from.x);
        f.half_width = 0.5 * thickness;
        ivec2 pixel = ivec2(is_steep ? vec2(row, column) : vec2(column, row)) - view.region.xy;
        f.pixel = view.first_pixel + uint(pixel.y * pitch + pixel.x);
        float aside = (row + 0.5 - middle) / (f.half_width + 1e-20);
        f.offset_code =
            view.has_offsets != 0u ? offset_code(is_steep != is_backward ? -aside : aside) : 0u;
        if (row < rows_end)
            fragment_draw(draw, piece, f);

        bool is_done = !(row + 1.0 < rows_end);
        column += is_done ? phases : 0.0;
        row_step = is_done ? 0.0 : row_step + 1.0;
    } while (column < end);
}

void segment_draw(bundle_draw draw, segment piece)
{
    if (!IS_MULTIVIEW) {
        line_draw(draw, piece, params.views[0]);
        return;
    }
    uint remaining = draw.view_mask;
    do {
        line_draw(draw, piece, params.views[findLSB(remaining)]);
        remaining &= remaining - 1u;
    } while (remaining != 0u);
}
