// Locs: the scalp is divided into plots, and the hair of each plot is matted into one rope.
#include "pipeline/builtin/combs.h"
#include "pipeline/builtin/figure.h"

enum { PLOT_ROWS = 2, PARTING = 1 };

#define LOC_RADIUS 0.005f

// The columns in a plot, for each ring of plots. Columns are narrow near the crown.
static const uint32_t plot_columns[COARSE_SCALP_ROWS / PLOT_ROWS] = {4, 2, 2, 2, 2, 2};

// A plot's number is the index of its first cell.
static uint32_t plot_section(const void *params, const struct root *root)
{
    (void)params;
    uint32_t ring = root->row / PLOT_ROWS;
    return ring * PLOT_ROWS * COARSE_SCALP_COLUMNS + root->column -
           root->column % plot_columns[ring];
}

static void loc_comb(const void *params, struct root *root, uint32_t section, struct path *path)
{
    (void)params;
    uint32_t first_row = section / COARSE_SCALP_COLUMNS;
    uint32_t half_columns = plot_columns[first_row / PLOT_ROWS] / 2;
    struct root middle = region_root(&region_coarse_scalp, PARTING,
                                     section % COARSE_SCALP_COLUMNS + half_columns, first_row + 1);
    struct path spine = {.count = 1, .points = {middle.position}};
    loc_drape(&middle, &spine);

    // Roots on the plot's border go to the surface of the rope. Those that lie behind the rope's
    // way end up on top of it.
    vec3s offset = glms_vec3_sub(root->position, middle.position), outward = middle.normal;
    vec3s way = glms_vec3_sub(spine.points[4], spine.points[0]);
    vec3s across = glms_vec3_normalize(glms_vec3_cross(way, outward));
    float angle = atan2f(-glms_vec3_dot(offset, glms_vec3_cross(outward, across)),
                         glms_vec3_dot(offset, across));
    float depth = root->row != middle.row
                      ? 1
                      : fabsf((float)root->column - (float)middle.column) / (float)half_columns;
    vec3s own = xyz(1.7f * (float)section, 0, 0);
    float girth = LOC_RADIUS * (1 + 0.15f * noise_at(own, 17));
    float length = path_length(&spine, 0, spine.count - 1), run = 0;

    for (uint32_t i = 1; i < spine.count; i++) {
        vec3s p = spine.points[i];
        run += glms_vec3_distance(p, spine.points[i - 1]);
        vec3s tangent = glms_vec3_normalize(
            glms_vec3_sub(spine.points[i + 1 < spine.count ? i + 1 : i], spine.points[i - 1]));
        outward = glms_vec3_normalize(glms_vec3_cross(across, tangent));
        across = glms_vec3_cross(tangent, outward);

        own.y = run / 0.014f;
        float radius = depth * girth * (1 + 0.16f * noise_at(own, 18)) *
                       mix(0.6f, 1, ramp(length, length - 0.02f, run));
        float turn = angle + 45 * glm_max(run - 0.02f, 0);
        own.y = run / 0.06f;
        float wander = 0.004f * ramp(0.02f, 0.09f, run);
        vec3s rope = point_moved(p, across, radius * cosf(turn) + wander * noise_at(own, 19));
        rope = point_moved(rope, outward, radius * sinf(turn) + 0.6f * wander * noise_at(own, 20));
        p = glms_vec3_lerp(glms_vec3_add(p, offset), rope, ramp(-0.003f, 0.04f, run));
        path_add(path, point_lifted(p, figure_distance, 0.002f));
    }
    // Small plots get denser hair, so that every loc has enough strands to be solid.
    root->density = mix(1, 0.7f, root->along);
}

const struct haircut haircut_locs = {
    .strand_count = 70000,
    .layer_count = 32,
    .strand_width = 0.0001f,
    .patches = {{&region_coarse_scalp, PARTING, NULL, plot_section, loc_comb}},
};
