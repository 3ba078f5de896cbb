// A groom in the form that the strand stage reads: bundles, with either guides or explicit points.
#ifndef GROOMD_PIPELINE_ASSETS_GROOM_GROOM_H
#define GROOMD_PIPELINE_ASSETS_GROOM_GROOM_H

#include "pipeline/assets/local_space.h"
#include "shaders/interface.h"

enum { UV_CELLS = 64 }; // along each of u and v

struct groom {
    struct local_space space; // its unit is a metre
    float strand_width;       // in metres
    uint32_t strand_count, bundle_count;
    bundle_record *bundles;

    uint32_t layer_count, guide_count; // 0 for explicit strands
    guide_point *guides;

    strand_record *strands;
    uint32_t *source_strands; // where each strand is in the source
    uint64_t *points;
    const uint64_t *rest_points; // where styling finds the roots; the same as `points` at rest
    uint32_t point_count;
    uint8_t (*colors)[4]; // the file's, by w, v and u, or NULL
    uint32_t *widths;     // a byte for each point, or NULL if the file has none
};

static inline size_t groom_width_words(const struct groom *groom)
{
    return ((size_t)groom->point_count + 3) / 4;
}

// Both expect a zeroed groom and leave it for groom_clear even when they fail.
bool groom_from_hair_mesh(struct groom *groom, const struct hair_mesh *source,
                          const struct groom_params *params, struct failure *failure);
bool groom_from_strands(struct groom *groom, const struct strands *source,
                        const struct groom_params *params, struct failure *failure);
void groom_clear(struct groom *groom);

// A groom's points in new places.
struct groom_move {
    const struct groom *rest;
    const struct hair_mesh *hair_mesh; // one of these two is the source of `rest`
    const struct strands *strands;
    const float (*points)[3];
    const struct groom *carried; // whose occlusion it takes, borrowing the sky volume; or NULL
    const struct style *style;   // for a new bake
    bool is_coarse;
    bool makes_own_sky; // it borrows no sky volume from `carried`
};

// The moved groom owns its space, bundles, guides and points, and borrows its other arrays from the
// rest groom. It is left for groom_clear_moved even when this fails.
bool groom_from_move(struct groom *groom, const struct groom_move *move, struct failure *failure);
void groom_clear_moved(struct groom *groom);

// The steps of that for each kind. The first two return false when out of memory.
bool guides_move(struct groom *groom, const struct groom_move *move);
bool points_move(struct groom *groom, const struct groom_move *move);
// These store the sky's visibility at each point: that of `carried`, or else the sky volume's.
void guides_set_visibility(struct groom *groom, const struct groom *carried);
void points_set_visibility(struct groom *groom, const struct strands *source,
                           const struct groom *carried);
// Writes explicit strands' points where the source has them, in its units.
void points_unpack(const struct groom *groom, struct strands *out);

// The source's widths count as multiples of their mean, which is 0 if it has none.
float strands_mean_width(const struct strands *strands);
// Call it once the bundles are filled. Returns false when out of memory.
bool widths_pack(struct groom *groom, const struct strands *source);

// Sets the groom's space and strand width, once its strand count is known.
bool groom_choose_scale(struct groom *groom, const struct bounds *roots, const struct bounds *all,
                        const struct groom_params *params, struct failure *failure);

// Grows a bundle's box, and its measures of length and curvature, to hold one more polyline.
// Returns the polyline's length.
float bundle_measure(bundle_record *bundle, struct bounds *box, const struct local_space *space,
                     const float (*source)[3], uint32_t count);
// Records the bundle as it is now as its rest shape, which styling keeps to.
void bundle_keep_rest(bundle_record *bundle);
void bundle_set_box(bundle_record *bundle, const struct bounds *box, struct local_space *space);

// Fills only the sky volume, from the guides or from a few of the strands. Its voxels keep their
// size and their places as the hair moves, so that the shade does not flicker.
bool groom_bake_roughly(struct groom *groom, const struct groom_move *move);

// Fills the sky volume and outline.
bool groom_bake(struct groom *groom, const struct style *style, bool is_coarse,
                struct failure *failure);

#endif
