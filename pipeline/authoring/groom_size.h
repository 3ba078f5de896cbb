// Measures a groom's strands, to choose a scale and a strand width that suit them. Without a head,
// a groom is taken for a whole head of hair, which is wrong for eyebrows or a ponytail's tail.
#ifndef GROOMD_PIPELINE_AUTHORING_GROOM_SIZE_H
#define GROOMD_PIPELINE_AUTHORING_GROOM_SIZE_H

#include "pipeline/api/asset.h"

// Everything is in the groom's units, and is estimated from a sample of the strands.
struct groom_size {
    float guessed_metre; // what the renderer takes for a metre when it is told nothing
    float length;        // the mean of the strands
    float area; // the area that the roots cover, or that the hair spreads over if that is larger
};

struct groom_size groom_size_measure(const struct strands *strands);

// Whether the roots lie on or beside a head, given its middle and its units in a metre.
bool groom_is_at_head(const struct strands *strands, const float middle[3], float metre);

// Whether the hair covers much less than a scalp.
bool groom_size_is_partial(const struct groom_size *size, float metre);

// Whether the hair is short and covers little skin, as eyebrows, lashes and moustaches do.
bool groom_size_is_facial(const struct groom_size *size, float metre);

// The strand width at which `strand_count` strands look as full as real hair on the groom's area.
float groom_size_strand_width(const struct groom_size *size, float metre, uint32_t strand_count);

// The width at which the strands of a short coat hide what is behind them. Returns 0 if the hair
// is long or dense enough to do that at its natural width.
float groom_size_fur_width(const struct groom_size *size, float metre, uint32_t strand_count);

#endif
