// Rectangles of pixels. The right and the bottom are excluded.
#ifndef GROOMD_PIPELINE_BASE_RECT_H
#define GROOMD_PIPELINE_BASE_RECT_H

#include <stdint.h>

struct rect {
    int32_t left, top, right, bottom;
};

static inline uint32_t rect_width(struct rect rect)
{
    return rect.right > rect.left ? (uint32_t)(rect.right - rect.left) : 0;
}

static inline uint32_t rect_height(struct rect rect)
{
    return rect.bottom > rect.top ? (uint32_t)(rect.bottom - rect.top) : 0;
}

static inline uint32_t rect_area(struct rect rect)
{
    return rect_width(rect) * rect_height(rect);
}

// An empty result is all zeroes.
static inline struct rect rect_intersect(struct rect a, struct rect b)
{
    struct rect both = {a.left > b.left ? a.left : b.left, a.top > b.top ? a.top : b.top,
                        a.right < b.right ? a.right : b.right,
                        a.bottom < b.bottom ? a.bottom : b.bottom};
    return rect_area(both) ? both : (struct rect){0};
}

static inline struct rect rect_unite(struct rect a, struct rect b)
{
    if (!rect_area(a) || !rect_area(b))
        return rect_area(a) ? a : b;
    return (struct rect){a.left < b.left ? a.left : b.left, a.top < b.top ? a.top : b.top,
                         a.right > b.right ? a.right : b.right,
                         a.bottom > b.bottom ? a.bottom : b.bottom};
}

#endif
