// Clipped DDA lines, one in each lane. shaders/device/line.glsl is the same on the device.
#ifndef GROOMD_PIPELINE_NATIVE_LINE_H
#define GROOMD_PIPELINE_NATIVE_LINE_H

#include "shaders/shared/basics.h"

struct projected {
    real x, y, depth, w;
};

// It runs along x from left to right. `is_steep` lanes have x and y swapped.
struct line {
    whole is_steep;
    real from_x, from_y, from_depth, from_inverse_w, from_t;
    real to_x, to_depth, to_inverse_w, to_t;
    real from_width, to_width; // in pixels, where w is 1
    real per_column, slope, stretch;
    real first_row, rows_end;
    real column, columns_end;
    whole origin, column_stride, row_stride; // of pixel indices
};

struct column {
    real begin, end, run; // the part of it that the line spans
    real middle, thickness;
    real half_spread, density; // of the box that the strand's area is spread over
    real within, depth;        // `within` runs from 0 to 1 along the clipped line
    real row, rows_end;
    whole pixel;
};

SHARED struct projected project(const strand_view *view, v3 point)
{
    return (struct projected){row_apply(view->x, point), row_apply(view->y, point),
                              row_apply(view->depth, point), row_apply(view->w, point)};
}

SHARED struct projected projected_mix(struct projected a, struct projected b, real t)
{
    return (struct projected){real_mix(a.x, b.x, t), real_mix(a.y, b.y, t),
                              real_mix(a.depth, b.depth, t), real_mix(a.w, b.w, t)};
}

SHARED whole whole_choose(mask condition, int32_t then, int32_t otherwise)
{
    return (condition & then) | (~condition & otherwise);
}

// Returns the lanes that have something to draw. The widths are in metres.
SHARED whole line_begin(struct line *line, const strand_view *view, struct projected a,
                        struct projected b, const real widths[2], whole is_drawn)
{
    real a_t = splat(0), b_t = splat(1);
    if (lane_mask(real_min(a.depth, b.depth) < 0)) {
        real crossing = a.depth / (a.depth - b.depth);
        is_drawn &= real_max(a.depth, b.depth) > 0;
        a_t = real_choose(is_drawn & (a.depth < 0), crossing, a_t);
        b_t = real_choose(is_drawn & (b.depth < 0), crossing, b_t);
        struct projected clipped = projected_mix(a, b, a_t);
        b = projected_mix(b, a, 1.0f - b_t);
        a = clipped;
    }
    real a_inverse = 1.0f / a.w, b_inverse = 1.0f / b.w;
    real ax = a.x * a_inverse, ay = a.y * a_inverse, bx = b.x * b_inverse, by = b.y * b_inverse;
    whole steep = line->is_steep = real_abs(by - ay) > real_abs(bx - ax);
    real a_major = real_choose(steep, ay, ax), a_minor = real_choose(steep, ax, ay);
    real b_major = real_choose(steep, by, bx), b_minor = real_choose(steep, bx, by);
    whole backward = b_major < a_major;
    line->from_x = real_min(a_major, b_major);
    line->to_x = real_max(a_major, b_major);
    line->from_y = real_choose(backward, b_minor, a_minor);
    line->from_depth = real_choose(backward, b.depth, a.depth);
    line->to_depth = real_choose(backward, a.depth, b.depth);
    line->from_inverse_w = real_choose(backward, b_inverse, a_inverse);
    line->to_inverse_w = real_choose(backward, a_inverse, b_inverse);
    line->from_t = real_choose(backward, b_t, a_t);
    line->to_t = real_choose(backward, a_t, b_t);
    line->from_width = view->focal * real_mix(widths[0], widths[1], line->from_t);
    line->to_width = view->focal * real_mix(widths[0], widths[1], line->to_t);
    line->per_column = 1.0f / real_max(line->to_x - line->from_x, splat(1e-9f));
    line->slope = (real_choose(backward, a_minor, b_minor) - line->from_y) * line->per_column;
    line->stretch = real_sqrt(1.0f + line->slope * line->slope);

    const int32_t *region = view->region;
    int32_t pitch = region[2] - region[0];
    line->origin = (whole)splat_bits(view->first_pixel - (uint32_t)(region[1] * pitch + region[0]));
    line->column_stride = whole_choose(steep, pitch, 1);
    line->row_stride = whole_choose(steep, 1, pitch);
    line->first_row = real_of((bits)whole_choose(steep, region[0], region[1]));
    line->rows_end = real_of((bits)whole_choose(steep, region[2], region[3]));

    real widest = real_min(
        real_max(line->from_width * line->from_inverse_w, line->to_width * line->to_inverse_w),
        splat(MAX_STRAND_PIXELS));
    real margin = 0.5f * line->stretch * widest + 1.0f;
    real per_row =
        1.0f / real_choose(real_abs(line->slope) < splat(1e-6f), splat(1e-6f), line->slope);
    real top = line->from_x + (line->first_row - margin - line->from_y) * per_row;
    real bottom = line->from_x + (line->rows_end + margin - line->from_y) * per_row;
    real left = real_of((bits)whole_choose(steep, region[1], region[0]));
    real right = real_of((bits)whole_choose(steep, region[3], region[2]));
    // The second operand of a minimum or maximum wins over a NaN.
    line->column =
        real_floor(real_min(real_max(real_max(line->from_x, real_min(top, bottom)), left), right));
    line->columns_end = real_min(real_min(line->to_x, real_max(top, bottom)), right);
    return is_drawn & (line->column < line->columns_end);
}

SHARED struct column column_begin(const struct line *line)
{
    struct column column;
    column.begin = real_max(line->from_x - line->column, splat(0));
    column.end = real_min(line->to_x - line->column, splat(1));
    column.run = column.end - column.begin;
    real advance = line->column + 0.5f * (column.begin + column.end) - line->from_x;
    real inverse_w = real_mix(line->from_inverse_w, line->to_inverse_w, advance * line->per_column);
    column.within = advance * line->per_column * line->to_inverse_w / inverse_w;
    column.depth = real_mix(line->from_depth, line->to_depth, column.within);
    column.middle = line->from_y + line->slope * (line->column + 0.5f - line->from_x);
    real width = real_mix(line->from_width, line->to_width, column.within);
    column.thickness = line->stretch * real_min(width * inverse_w, splat(MAX_STRAND_PIXELS));
    real rise = real_abs(line->slope);
    real spread = real_sqrt(column.thickness * column.thickness + rise * rise);
    column.half_spread = 0.5f * spread;
    column.density = column.thickness / spread;
    real half = 0.5f * (column.thickness + rise);
    column.row =
        real_floor(real_min(real_max(column.middle - half, line->first_row), line->rows_end));
    column.rows_end = real_min(column.middle + half, line->rows_end);
    column.pixel = line->origin + (whole)bits_of(line->column) * line->column_stride +
                   (whole)bits_of(column.row) * line->row_stride;
    return column;
}

// Of the part of the current row's pixel that the line spans.
SHARED real row_opacity(const struct column *column)
{
    real overlap = real_min(column->middle + column->half_spread, column->row + 1.0f) -
                   real_max(column->middle - column->half_spread, column->row);
    return column->density * real_max(overlap, splat(0));
}

// Where across the strand the current pixel's middle is, as key.h measures it.
SHARED real row_offset(const struct line *line, const struct column *column)
{
    real offset = 2.0f * (column->row + 0.5f - column->middle) / (column->thickness + 1e-20f);
    return real_choose(line->is_steep ^ (line->to_t < line->from_t), -offset, offset);
}

// Whether a place in the current pixel is on the strand.
SHARED whole row_covers(const struct line *line, const struct column *column, float x, float y)
{
    real along = real_choose(line->is_steep, splat(y), splat(x));
    real across = real_choose(line->is_steep, splat(x), splat(y));
    real off =
        column->row + across - line->from_y - line->slope * (line->column + along - line->from_x);
    return (real_abs(off) < 0.5f * column->thickness) & (along >= column->begin) &
           (along < column->end);
}

#endif
