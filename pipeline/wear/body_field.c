// Works in cells, where the nodes have whole coordinates.
#include "pipeline/wear/body_field.h"

#include "pipeline/base/parallel.h"

#include <stdlib.h>

enum { AXES = 4, LEAST_VIEWS = 2, MAX_SAMPLES_PER_EDGE = 400 };
static const float margin_cells = 5, sample_spacing = 0.7f;
// A mesh of many huge triangles would take unbounded time, so their samples thin out past this.
static const float max_samples = 2e6f;

struct build {
    struct body_field *field;
    vec3s (*corners)[3];
    uint32_t count;
    // How many directions see each node. Each level axis counts in an array of its own, and the
    // first then becomes 1 where the node is outside.
    uint8_t *views;
    bool is_counted[AXES];
};

static size_t node_count(const struct body_field *field)
{
    return (size_t)field->size[0] * (size_t)field->size[1] * (size_t)field->size[2];
}

static size_t node_index(const struct body_field *field, int x, int y, int z)
{
    return (size_t)x + (size_t)field->size[0] * ((size_t)y + (size_t)field->size[1] * (size_t)z);
}

// Lowers the squared distances of the eight nodes around a sample, which stands for a small disc.
static void sample_splat(struct body_field *field, vec3s point, vec3s normal)
{
    for (int axis = 0; axis < 3; axis++)
        if (!(point.raw[axis] >= 0 && point.raw[axis] < (float)(field->size[axis] - 1)))
            return;
    for (int k = 0; k < 8; k++) {
        int x = (int)point.x + (k & 1), y = (int)point.y + (k >> 1 & 1), z = (int)point.z + k / 4;
        vec3s offset = glms_vec3_sub(xyz((float)x, (float)y, (float)z), point);
        float squared = glm_max(square(glms_vec3_dot(offset, normal)),
                                glms_vec3_norm2(offset) - square(sample_spacing / 2));
        float *distance = &field->distances[node_index(field, x, y, z)];
        *distance = glm_min(*distance, squared);
    }
}

static int samples_along(vec3s edge, float spacing)
{
    return (int)clampf(ceilf(glms_vec3_norm(edge) / spacing), 1, MAX_SAMPLES_PER_EDGE);
}

static void triangles_splat(const struct build *build)
{
    float total = 0;
    for (uint32_t i = 0; i < build->count; i++) {
        const vec3s *c = build->corners[i];
        total += (float)(samples_along(glms_vec3_sub(c[1], c[0]), sample_spacing) *
                         samples_along(glms_vec3_sub(c[2], c[0]), sample_spacing));
    }
    float spacing = sample_spacing * fmaxf(total / max_samples, 1);
    for (uint32_t i = 0; i < build->count; i++) {
        const vec3s *c = build->corners[i];
        vec3s ab = glms_vec3_sub(c[1], c[0]), ac = glms_vec3_sub(c[2], c[0]);
        vec3s normal = glms_vec3_normalize(glms_vec3_cross(ab, ac));
        int rows = samples_along(ab, spacing);
        for (int row = 0; row < rows; row++) {
            float u = ((float)row + 0.4f) / (float)rows;
            vec3s start = point_moved(c[0], ab, u), span = glms_vec3_scale(ac, 1 - u);
            int columns = samples_along(span, spacing);
            for (int column = 0; column < columns; column++)
                sample_splat(build->field,
                             point_moved(start, span, ((float)column + 0.5f) / (float)columns),
                             normal);
        }
    }
}

// The least and greatest depth of the mesh along each of a family of level lines through the nodes.
struct depth_map {
    int dx, dz; // the lines' direction
    int first_line, lines, rows;
    float (*depths)[2];
};

static vec3s map_project(const struct depth_map *map, vec3s p)
{
    float dx = (float)map->dx, dz = (float)map->dz;
    return xyz(dz * p.x - dx * p.z - (float)map->first_line, p.y, dx * p.x + dz * p.z);
}

static void map_draw(const struct depth_map *map, const vec3s corners[3])
{
    vec3s a = map_project(map, corners[0]);
    vec3s b = glms_vec3_sub(map_project(map, corners[1]), a);
    vec3s c = glms_vec3_sub(map_project(map, corners[2]), a);
    float area = b.x * c.y - b.y * c.x;
    if (fabsf(area) < 1e-9f)
        return;
    int low[2], high[2];
    for (int axis = 0; axis < 2; axis++) {
        float side = (float)(axis ? map->rows : map->lines);
        float least = a.raw[axis] + glm_min(0, glm_min(b.raw[axis], c.raw[axis]));
        float most = a.raw[axis] + glm_max(0, glm_max(b.raw[axis], c.raw[axis]));
        low[axis] = (int)clampf(least + 0.999f, 0, side);
        high[axis] = (int)clampf(most + 1.001f, 0, side);
    }
    for (int y = low[1]; y < high[1]; y++) {
        for (int x = low[0]; x < high[0]; x++) {
            float u = (((float)x - a.x) * c.y - ((float)y - a.y) * c.x) / area;
            float v = (((float)y - a.y) * b.x - ((float)x - a.x) * b.y) / area;
            if (glm_min(glm_min(u, v), 1 - u - v) < -1e-3f)
                continue;
            float depth = a.z + u * b.z + v * c.z, *range = map->depths[y * map->lines + x];
            range[0] = glm_min(range[0], depth);
            range[1] = glm_max(range[1], depth);
        }
    }
}

static bool views_count(const struct build *build, uint32_t axis)
{
    const int dx = (int[AXES]){1, 0, 1, 1}[axis], dz = (int[AXES]){0, 1, 1, -1}[axis];
    const int *size = build->field->size;
    struct depth_map map = {
        .dx = dx,
        .dz = dz,
        .first_line = (dz < 0 ? 1 - size[0] : 0) + (dx ? 1 - size[2] : 0),
        .lines = size[0] + size[2],
        .rows = size[1],
    };
    size_t count = (size_t)map.lines * (size_t)map.rows;
    if (!(map.depths = calloc(count, sizeof *map.depths)))
        return false;
    for (size_t i = 0; i < count; i++) {
        map.depths[i][0] = INFINITY;
        map.depths[i][1] = -INFINITY;
    }
    for (uint32_t i = 0; i < build->count; i++)
        map_draw(&map, build->corners[i]);
    uint8_t *views = build->views + axis * node_count(build->field);
    for (int z = 0; z < size[2]; z++) {
        for (int y = 0; y < size[1]; y++) {
            for (int x = 0; x < size[0]; x++) {
                const float *range = map.depths[y * map.lines + dz * x - dx * z - map.first_line];
                float depth = (float)(dx * x + dz * z);
                *views++ = (depth < range[0]) + (depth > range[1]);
            }
        }
    }
    free(map.depths);
    return true;
}

// Only the boundary between inside and outside keeps its distances, so that a surface that is
// buried, such as a neck in a collar, does not draw hair to itself.
static void boundary_seed(const struct build *build, float far)
{
    struct body_field *field = build->field;
    const int *size = field->size;
    const uint8_t *views = build->views;
    for (int line = 0; line < size[1] * size[2]; line++) {
        int y = line % size[1], z = line / size[1];
        size_t first = node_index(field, 0, y, z);
        // At the edge of the grid a node stands in for its missing neighbour.
        const uint8_t *row = views + first;
        const uint8_t *beside[] = {views + node_index(field, 0, y - (y > 0), z),
                                   views + node_index(field, 0, y + (y + 1 < size[1]), z),
                                   views + node_index(field, 0, y, z - (z > 0)),
                                   views + node_index(field, 0, y, z + (z + 1 < size[2]))};
        for (int x = 0; x < size[0]; x++) {
            int outside = row[x - (x > 0)] + row[x + (x + 1 < size[0])] + beside[0][x] +
                          beside[1][x] + beside[2][x] + beside[3][x];
            float *distance = &field->distances[first + (size_t)x];
            if (outside != 6 * row[x])
                *distance = *distance < 1 ? sqrtf(*distance) : 0.7f;
            else
                *distance = row[x] && *distance < INFINITY ? sqrtf(*distance) : far;
        }
    }
}

// Four at a time, which the compiler turns into vector instructions.
static void row_relax(float *restrict row, const float *restrict other, int count, float step)
{
    int x = 0;
    for (; x + 4 <= count; x += 4)
        for (int k = 0; k < 4; k++)
            row[x + k] = glm_min(row[x + k], other[x + k] + step);
    for (; x < count; x++)
        row[x] = glm_min(row[x], other[x] + step);
}

// One pass of a chamfer distance transform, forward for a `way` of 1 and backward for -1.
static void distances_spread(struct body_field *field, int way)
{
    static const int earlier_rows[4][2] = {{-1, 0}, {-1, -1}, {0, -1}, {1, -1}};
    const int *size = field->size, width = size[0];
    for (int z = way > 0 ? 0 : size[2] - 1; z >= 0 && z < size[2]; z += way) {
        for (int y = way > 0 ? 0 : size[1] - 1; y >= 0 && y < size[1]; y += way) {
            float *row = &field->distances[node_index(field, 0, y, z)];
            for (int i = 0; i < 4; i++) {
                int dy = way * earlier_rows[i][0], dz = way * earlier_rows[i][1];
                if (y + dy < 0 || y + dy >= size[1] || z + dz < 0 || z + dz >= size[2])
                    continue;
                const float *other = &field->distances[node_index(field, 0, y + dy, z + dz)];
                float squared = (float)(dy * dy + dz * dz);
                row_relax(row, other, width, sqrtf(squared));
                row_relax(row + 1, other, width - 1, sqrtf(squared + 1));
                row_relax(row, other + 1, width - 1, sqrtf(squared + 1));
            }
            for (int x = way > 0 ? 1 : width - 2; x >= 0 && x < width; x += way)
                row[x] = glm_min(row[x], row[x - way] + 1);
        }
    }
}

static void grid_lay(struct body_field *field, const struct bvh_triangle *triangles, uint32_t count,
                     const struct bounds *box)
{
    struct bounds own = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < count; i++)
        for (int k = 0; k < 3; k++)
            bounds_add(&own, triangles[i].corners[k]);
    for (int axis = 0; axis < 3; axis++) {
        float margin = margin_cells * field->spacing;
        float low = clampf(own.min[axis] - margin, box->min[axis], box->max[axis]);
        float high = clampf(own.max[axis] + margin, low, box->max[axis]);
        field->corner.raw[axis] = field->spacing * floorf(low / field->spacing);
        field->size[axis] = (int)((high - field->corner.raw[axis]) / field->spacing) + 2;
    }
}

static void task_run(void *context, uint32_t index)
{
    struct build *build = context;
    if (index)
        build->is_counted[index - 1] = views_count(build, index - 1);
    else
        triangles_splat(build);
}

static bool distances_fill(struct build *build)
{
    struct body_field *field = build->field;
    size_t count = node_count(field);
    for (size_t i = 0; i < count; i++)
        field->distances[i] = INFINITY;
    parallel_for(1 + AXES, 1, task_run, build);
    for (int axis = 0; axis < AXES; axis++)
        if (!build->is_counted[axis])
            return false;
    uint8_t *views = build->views;
    for (size_t i = 0; i < count; i++)
        views[i] = views[i] + views[count + i] + views[2 * count + i] + views[3 * count + i] >=
                   LEAST_VIEWS;
    boundary_seed(build, BODY_FIELD_FAR / field->spacing);
    distances_spread(field, 1);
    distances_spread(field, -1);
    for (size_t i = 0; i < count; i++)
        field->distances[i] *= views[i] ? field->spacing : -field->spacing;
    return true;
}

bool body_field_build(struct body_field *field, const struct bvh_triangle *triangles,
                      uint32_t count, const struct bounds *box, float spacing)
{
    *field = (struct body_field){.spacing = spacing};
    grid_lay(field, triangles, count, box);
    field->distances = malloc(node_count(field) * sizeof *field->distances);
    struct build build = {field,
                          calloc(count + 1, sizeof *build.corners),
                          count,
                          calloc(node_count(field), AXES),
                          {0}};
    bool ok = field->distances && build.corners && build.views;
    for (uint32_t i = 0; ok && i < count; i++)
        for (int k = 0; k < 3; k++)
            build.corners[i][k] = glms_vec3_scale(
                glms_vec3_sub(vector_of(triangles[i].corners[k]), field->corner), 1 / spacing);
    ok = ok && distances_fill(&build);
    free(build.corners);
    free(build.views);
    return ok;
}

void body_field_clear(struct body_field *field)
{
    free(field->distances);
    *field = (struct body_field){0};
}

size_t body_field_bytes(const struct body_field *field)
{
    return node_count(field) * sizeof *field->distances;
}

float body_field_at(const struct body_field *field, vec3s point, vec3s *gradient)
{
    float inverse = 1 / field->spacing;
    vec3s cell = glms_vec3_scale(glms_vec3_sub(point, field->corner), inverse);
    for (int axis = 0; axis < 3; axis++) {
        if (!(cell.raw[axis] >= 0 && cell.raw[axis] < (float)(field->size[axis] - 1))) {
            if (gradient)
                *gradient = xyz(0, 0, 0);
            return BODY_FIELD_FAR;
        }
    }
    int x = (int)cell.x, y = (int)cell.y, z = (int)cell.z;
    vec3s t = glms_vec3_sub(cell, xyz((float)x, (float)y, (float)z));
    float values[4], slopes[4];
    for (int k = 0; k < 4; k++) {
        const float *pair = &field->distances[node_index(field, x, y + (k & 1), z + k / 2)];
        slopes[k] = pair[1] - pair[0];
        values[k] = pair[0] + t.x * slopes[k];
    }
    float near = mix(values[0], values[1], t.y), far = mix(values[2], values[3], t.y);
    if (gradient)
        *gradient = glms_vec3_scale(
            xyz(mix(mix(slopes[0], slopes[1], t.y), mix(slopes[2], slopes[3], t.y), t.z),
                mix(values[1] - values[0], values[3] - values[2], t.z), far - near),
            inverse);
    return mix(near, far, t.z);
}
