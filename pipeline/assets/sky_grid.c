#include "pipeline/assets/sky_grid.h"

#include <cglm/cglm.h>

void sky_direction(float u, float v, float direction[3])
{
    float azimuth = GLM_PIf * (2 * u - 1), polar = GLM_PIf * v;
    glm_vec3_copy((vec3){sinf(polar) * sinf(azimuth), cosf(polar), -sinf(polar) * cosf(azimuth)},
                  direction);
}

// Weighted sums of a coordinate and of its square.
struct moments {
    double weight, first, second;
};

static void moments_add(struct moments *moments, double weight, double from, double to)
{
    moments->weight += weight;
    moments->first += weight * (from + to) / 2;
    moments->second += weight * (from * from + from * to + to * to) / 3;
}

static double moments_variance(struct moments moments)
{
    double mean = moments.first / moments.weight;
    return fmax(moments.second / moments.weight - mean * mean, 0);
}

// Each of the map's texels is weighted by the area that it shares with the cell.
static struct sky_cell cell_of(const struct radiance_map *map, int x, int y)
{
    double width = map->width, height = map->height, sum[3] = {0}, area = 0;
    double left = x * width / SKY_GRID_WIDTH, right = (x + 1) * width / SKY_GRID_WIDTH;
    double top = y * height / SKY_GRID_HEIGHT, bottom = (y + 1) * height / SKY_GRID_HEIGHT;
    struct moments across = {0}, down = {0};
    for (uint32_t row = (uint32_t)top; row < bottom && row < map->height; row++) {
        double upper = fmax(row, top) / height, lower = fmin(row + 1, bottom) / height;
        double band = 2 * GLM_PI * (cos(GLM_PI * upper) - cos(GLM_PI * lower));
        for (uint32_t column = (uint32_t)left; column < right && column < map->width; column++) {
            double begin = (column > left ? column : left) / width,
                   end = (column + 1 < right ? column + 1 : right) / width;
            double weight = band * (end - begin);
            const float *texel = map->texels[(size_t)row * map->width + column];
            for (int channel = 0; channel < 3; channel++)
                sum[channel] += weight * texel[channel];
            area += weight;
            // A black cell's light is taken to be even.
            weight *= (double)texel[0] + texel[1] + texel[2] + 1e-60;
            moments_add(&across, weight, begin, end);
            moments_add(&down, weight, upper, lower);
        }
    }
    struct sky_cell cell = {.solid_angle = (float)area};
    for (int channel = 0; channel < 3; channel++)
        cell.radiance[channel] = (float)(sum[channel] / area);
    sky_direction((float)(across.first / across.weight), (float)(down.first / down.weight),
                  cell.direction);
    double ring_squared = 1 - glm_pow2(cell.direction[1]);
    cell.spread = (float)(GLM_PI * GLM_PI *
                          (4 * ring_squared * moments_variance(across) + moments_variance(down)));
    return cell;
}

void sky_grid_fill(struct sky_cell cells[SKY_CELLS], const struct radiance_map *map)
{
    for (int i = 0; i < SKY_CELLS; i++)
        cells[i] = cell_of(map, i % SKY_GRID_WIDTH, i / SKY_GRID_WIDTH);
}
