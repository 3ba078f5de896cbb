#include "pipeline/base/parallel.h"
#include "pipeline/formats/image.h"
#include "pipeline/formats/mesh/model.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

// Base colours and the other maps each have a budget of texels, so that neither starves the other.
// Pictures that come after a budget is spent are made small.
enum {
    MAP_MAX_SIDE = 2048,
    SMALL_SIDE = 512,
    COLOR_BUDGET = 4 * TEXTURE_MAX_SIDE * TEXTURE_MAX_SIDE,
    MAP_BUDGET = 8 * MAP_MAX_SIDE * MAP_MAX_SIDE,
    MAX_PICTURES = 4096,
    // These bound the memory. Larger pictures are decoded one at a time.
    PARALLEL_MAX_PICTURES = 8,
    PARALLEL_MAX_TEXELS = TEXTURE_MAX_SIDE * TEXTURE_MAX_SIDE,
};

struct tried_image {
    struct texture_use use;
    int32_t texture;
};

bool model_find_texture(const struct model *model, struct texture_use use, int32_t *texture)
{
    const struct tried_image *tried = (const struct tried_image *)model->tried_images.data;
    for (uint32_t i = 0; i < COUNT_OF(model->tried_images, *tried); i++)
        if (tried[i].use.image == use.image && tried[i].use.linear == use.linear &&
            memcmp(tried[i].use.wrap, use.wrap, sizeof use.wrap) == 0) {
            *texture = tried[i].texture;
            return true;
        }
    return false;
}

// A picture that waits to be decoded.
struct picture {
    struct texture_use use;
    struct bytes file;
    uint32_t max_side;
    bool is_huge;
    struct mesh_texture texture;
    struct failure failure;
    int32_t index; // in the mesh, or -1 if it could not be decoded
};

static bool picture_add(struct model *model, struct texture_use use, struct span file,
                        int32_t *index)
{
    struct reading *reading = model->reading;
    struct picture picture = {.use = use,
                              .max_side = use.is_base_color ? TEXTURE_MAX_SIDE : MAP_MAX_SIDE};
    uint32_t size[2];
    if (!image_measure(file, size, &picture.failure)) {
        reading_warn(reading, "a texture was left out: %s", picture.failure.message);
        return true;
    }
    uint32_t longest = size[0] > size[1] ? size[0] : size[1];
    uint64_t *texels = use.is_base_color ? &model->color_texels : &model->map_texels;
    if (*texels >= (use.is_base_color ? COLOR_BUDGET : MAP_BUDGET) && longest > SMALL_SIDE) {
        picture.max_side = SMALL_SIDE;
        reading_warn(reading,
                     "the textures are very large, so the last were kept to %d pixels a side",
                     SMALL_SIDE);
    }
    double scale = fmin((double)picture.max_side / longest, 1);
    *texels += (uint64_t)(size[0] * scale * size[1] * scale);
    picture.is_huge = (uint64_t)size[0] * size[1] > PARALLEL_MAX_TEXELS;
    *index = (int32_t)COUNT_OF(model->pictures, picture);
    if (model_spend(model, file.size / 4) &&
        reading_append(reading, &picture.file, file.data, file.size) &&
        reading_append(reading, &model->pictures, &picture, sizeof picture))
        return true;
    bytes_clear(&picture.file);
    return false;
}

bool model_add_texture(struct model *model, struct texture_use use, struct span file,
                       int32_t *texture)
{
    struct tried_image tried = {use, -1};
    bool ok = reading_limit(model->reading, COUNT_OF(model->tried_images, tried) + 1, MAX_PICTURES,
                            "textures") &&
              (!file.size || picture_add(model, use, file, &tried.texture)) &&
              reading_append(model->reading, &model->tried_images, &tried, sizeof tried);
    *texture = tried.texture;
    return ok;
}

struct decoding {
    struct picture *pictures;
    uint32_t count;
    bool takes_huge;
    atomic_uint next;
};

// Several threads may run this at once.
static void pictures_decode(void *context, uint32_t turn)
{
    (void)turn;
    struct decoding *decoding = context;
    for (uint32_t i; (i = atomic_fetch_add(&decoding->next, 1)) < decoding->count;) {
        struct picture *picture = &decoding->pictures[i];
        if (picture->is_huge != decoding->takes_huge)
            continue;
        (picture->use.linear ? image_decode_linear : image_decode)(
            bytes_span(&picture->file), picture->max_side, &picture->texture, &picture->failure);
        memcpy(picture->texture.wrap, picture->use.wrap, sizeof picture->use.wrap);
        bytes_clear(&picture->file);
    }
}

static void part_renumber(struct mesh_part *part, const struct picture *pictures)
{
    struct mesh_material *material = &part->material;
    if (part->texture >= 0)
        part->texture = pictures[part->texture].index;
    for (int map = 0; map < MAP_COUNT; map++) {
        if (material->maps[map])
            material->maps[map] = (uint32_t)(pictures[material->maps[map] - 1].index + 1);
        if (!material->maps[map])
            material->second_uv_maps &= ~(1U << map);
    }
}

bool model_take_textures(struct model *model, struct triangles *mesh)
{
    struct reading *reading = model->reading;
    struct picture *pictures = (struct picture *)model->pictures.data;
    uint32_t count = COUNT_OF(model->pictures, *pictures);
    if (!count)
        return true;
    if (!(mesh->textures = calloc(count, sizeof *mesh->textures)))
        return fail_no_memory(reading->failure);
    struct decoding usual = {.pictures = pictures, .count = count};
    parallel_for(PARALLEL_MAX_PICTURES, 1, pictures_decode, &usual);
    pictures_decode(&(struct decoding){.pictures = pictures, .count = count, .takes_huge = true},
                    0);

    for (struct picture *picture = pictures; picture < pictures + count; picture++) {
        picture->index = picture->texture.rgba ? (int32_t)mesh->texture_count : -1;
        if (picture->texture.rgba)
            mesh->textures[mesh->texture_count++] = picture->texture;
        else if (picture->failure.kind == FAILURE_NO_MEMORY)
            return fail_no_memory(reading->failure);
        else
            reading_warn(reading, "a texture was left out: %s", picture->failure.message);
        picture->texture.rgba = NULL;
    }
    for (uint32_t i = 0; i < mesh->part_count; i++)
        part_renumber(&mesh->parts[i], pictures);
    return true;
}

void model_clear_textures(struct model *model)
{
    struct picture *pictures = (struct picture *)model->pictures.data;
    for (uint32_t i = 0; i < COUNT_OF(model->pictures, *pictures); i++) {
        bytes_clear(&pictures[i].file);
        free(pictures[i].texture.rgba);
    }
    bytes_clear(&model->pictures);
    bytes_clear(&model->tried_images);
}
