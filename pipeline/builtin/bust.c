#include "pipeline/builtin/bust.h"

#include "pipeline/builtin/figure.h"
#include "pipeline/builtin/surface.h"

#include <stdlib.h>
#include <string.h>

enum { BUST_FACES = 29000 };

// A stretch of an axis, up to `end`, in which the lattice has a plane every `step`.
struct stretch {
    float end, step;
};

static void lattice_divide(struct lattice *lattice, int axis, float start,
                           const struct stretch *stretches, size_t stretch_count)
{
    uint32_t count = 0;
    float at = start;
    for (size_t i = 0; i < stretch_count; i++) {
        while (at < stretches[i].end && count < LATTICE_MAX_PLANES) {
            lattice->planes[axis][count++] = at;
            at += stretches[i].step;
        }
    }
    lattice->counts[axis] = count;
}

// The planes are closest together in y at the eyes and lips, which have thin horizontal lines.
static void lattice_fit(struct lattice *lattice)
{
    static const struct stretch x[] = {{-0.09f, 0.004f}, {0.09f, 0.0016f}, {0.22f, 0.004f}};
    static const struct stretch y[] = {{-0.12f, 0.004f},  {-0.078f, 0.0025f}, {-0.054f, 0.0008f},
                                       {-0.01f, 0.0015f}, {0.0f, 0.0008f},    {0.026f, 0.0013f},
                                       {0.125f, 0.004f}};
    static const struct stretch z[] = {
        {-0.036f, 0.004f}, {0.006f, 0.0014f}, {0.06f, 0.0035f}, {0.116f, 0.002f}};
    lattice_divide(lattice, 0, -0.218f, x, COUNT_OF(x));
    lattice_divide(lattice, 1, -0.345f, y, COUNT_OF(y));
    lattice_divide(lattice, 2, -0.132f, z, COUNT_OF(z));
}

static float detail_importance(vec3s p)
{
    float x = fabsf(p.x), front = ramp(0.03f, 0.05f, p.z);
    float face = bump(x / 0.06f, (p.y + 0.04f) / 0.06f);
    float eye = bump((x - 0.032f) / 0.016f, (p.y + 0.005f) / 0.004f);
    float brow = bump((x - 0.034f) / 0.02f, (p.y - 0.019f) / 0.006f);
    float mouth = bump(x / 0.022f, (p.y + 0.065f) / 0.008f);
    float ear = bump((p.y + 0.014f) / 0.03f, (p.z + 0.013f) / 0.02f);
    return 1 + 10 * ear + 2 * ramp(-0.2f, -0.1f, p.y) +
           front * (12 * face + 1500 * eye + 1200 * brow + 400 * mouth);
}

static struct mesh_vertex vertex_finish(vec3s p)
{
    vec3s gradient = field_gradient(figure_distance, p, 0.0003f);
    p = point_moved(p, gradient, -figure_distance(p) / glm_max(glms_vec3_norm2(gradient), 0.5f));
    vec3s normal = glms_vec3_normalize(gradient), color = figure_color(p);
    struct mesh_vertex vertex = {.color[3] = 255};
    for (int i = 0; i < 3; i++) {
        vertex.position[i] = p.raw[i];
        vertex.normal[i] = normal.raw[i];
        vertex.color[i] = (uint8_t)lroundf(255 * color.raw[i]);
    }
    return vertex;
}

static bool triangles_fill(const struct surface *surface, struct triangles *out)
{
    *out = (struct triangles){
        .vertex_count = surface->point_count,
        .index_count = 3 * surface->face_count,
        .part_count = 1,
        .vertices = calloc(surface->point_count, sizeof *out->vertices),
        .indices = calloc(surface->face_count, sizeof *surface->faces),
        .parts = calloc(1, sizeof *out->parts),
        .has_colors = true,
    };
    if (!out->vertices || !out->indices || !out->parts) {
        triangles_clear(out);
        return false;
    }
    for (uint32_t i = 0; i < surface->point_count; i++)
        out->vertices[i] = vertex_finish(surface->points[i]);
    memcpy(out->indices, surface->faces, surface->face_count * sizeof *surface->faces);
    out->parts[0] = (struct mesh_part){
        .index_count = out->index_count, .base_color = {1, 1, 1, 1}, .texture = -1};
    return true;
}

bool bust_generate(struct triangles *out, struct failure *failure)
{
    struct lattice lattice;
    lattice_fit(&lattice);
    struct surface surface;
    bool ok = surface_contour(figure_distance, &lattice, &surface) &&
              surface_simplify(&surface, BUST_FACES, detail_importance) &&
              triangles_fill(&surface, out);
    surface_clear(&surface);
    return ok || fail_no_memory(failure);
}
