#include "pipeline/formats/mesh/mtl.h"

#include "pipeline/formats/scanner.h"
#include "pipeline/formats/text.h"

#include <stdio.h>
#include <string.h>

enum { MAX_MATERIALS = 4096, MAX_PATH_BYTES = 1024 };

// It is read at its first use, so that the textures of hidden parts are not decoded.
struct material {
    struct span name;
    struct scanner lines; // at its `newmtl`
    bool is_read;
    struct mesh_part part;
};

static void path_copy(struct span text, char path[MAX_PATH_BYTES])
{
    snprintf(path, MAX_PATH_BYTES, "%.*s",
             text.size < MAX_PATH_BYTES ? (int)text.size : MAX_PATH_BYTES, (const char *)text.data);
}

static bool file_load(struct mtl *mtl, uint32_t entry)
{
    struct reading *reading = mtl->model->reading;
    struct bytes file, text = {0};
    bool ok = zip_archive_read(&mtl->package->archive, entry, &file, reading->failure) &&
              text_decode_leniently(bytes_span(&file), &text, reading->failure) &&
              reading_append(reading, &mtl->texts, &text, sizeof text);
    bytes_clear(&file);
    if (!ok)
        bytes_clear(&text);
    for (struct scanner lines = {.rest = bytes_span(&text)}; ok && scanner_next_line(&lines);) {
        if (!span_is(scanner_word(&lines), "newmtl"))
            continue;
        struct material material = {.name = scanner_remainder(&lines), .part = PLAIN_PART};
        material.lines = lines;
        ok = reading_limit(reading, COUNT_OF(mtl->materials, material) + 1, MAX_MATERIALS,
                           "materials") &&
             reading_append(reading, &mtl->materials, &material, sizeof material);
    }
    return ok;
}

// The line is one name with spaces in it, or else several names.
bool mtl_load(struct mtl *mtl, struct span names)
{
    struct reading *reading = mtl->model->reading;
    if (!mtl->package) {
        reading_warn(reading, "the materials are in a separate file and were not read; upload a "
                              "zip of both, or a GLB file, which carries its own");
        return true;
    }
    struct scanner words = {.line = names};
    char path[MAX_PATH_BYTES];
    bool ok = true, found = false;
    for (struct span name = names; ok && name.size; name = scanner_word(&words)) {
        path_copy(name, path);
        int32_t entry = package_find(mtl->package, path);
        ok = model_spend(mtl->model, ZIP_MAX_ENTRIES) &&
             (entry < 0 || file_load(mtl, (uint32_t)entry));
        found |= entry >= 0;
        if (found && name.size == names.size)
            break;
    }
    path_copy(names, path);
    if (!found)
        reading_warn(reading, "the materials \"%.80s\" are not in the zip archive", path);
    return ok;
}

static bool is_option_value(struct span word)
{
    uint8_t last = word.size ? word.data[word.size - 1] : 0;
    return span_is(word, "on") || span_is(word, "off") ||
           (last >= '0' && last <= '9' && !memchr(word.data, '/', word.size));
}

// Options such as "-bm 0.5" come before the file's name.
static bool texture_read(struct mtl *mtl, struct scanner *line, struct texture_use use,
                         int32_t *texture)
{
    for (bool in_option = false;;) {
        struct scanner ahead = *line;
        struct span word = scanner_word(&ahead);
        if (!scanner_has_word(&ahead) ||
            (word.data[0] != '-' && !(in_option && is_option_value(word))))
            break;
        struct scanner value = ahead;
        if (span_is(word, "-clamp") && span_is(scanner_word(&value), "on"))
            use.wrap[0] = use.wrap[1] = WRAP_CLAMP;
        if (span_is(word, "-s") || span_is(word, "-o"))
            reading_warn(mtl->model->reading,
                         "the scale and offset of textures in MTL were ignored");
        in_option = true;
        *line = ahead;
    }
    char path[MAX_PATH_BYTES];
    path_copy(scanner_remainder(line), path);
    return model_spend(mtl->model, ZIP_MAX_ENTRIES) &&
           package_add_texture(mtl->package, mtl->model, path, use, texture);
}

// One number stands for all three of a colour. A line that has none changes nothing.
static void numbers_read(struct mtl *mtl, struct scanner *line, float *out, int count, float high)
{
    struct reading quiet = *mtl->model->reading;
    quiet.failure = &(struct failure){0};
    line->reading = &quiet;
    float value = 0;
    for (int i = 0; i < count; i++) {
        if ((!i || scanner_has_word(line)) && !scanner_floats(line, "a number", &value, 1)) {
            reading_warn(&quiet, "line %zu of the materials was ignored", line->line_number);
            break;
        }
        out[i] = value > 0 ? fminf(value, high) : 0;
    }
    line->reading = NULL;
}

// What a material's lines say beyond the fields of its part.
struct statements {
    float shininess, roughness, clearness; // negative if they are not given
    bool has_opacity_map;
    int32_t normals, glow;
};

static bool line_read(struct mtl *mtl, struct scanner *line, struct mesh_part *part,
                      struct statements *said)
{
    const struct {
        const char *keyword;
        float *out;
        int count;
        float high;
    } numbers[] = {
        {"Kd", part->base_color, 3, 1},         {"d", &part->base_color[3], 1, 1},
        {"Tr", &said->clearness, 1, 1},         {"Ke", part->material.emissive, 3, 1e4f},
        {"Ns", &said->shininess, 1, 1000},      {"Pr", &said->roughness, 1, 1},
        {"Pm", &part->material.metallic, 1, 1},
    };
    struct span keyword = scanner_word(line);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (span_is(keyword, numbers[i].keyword))
            numbers_read(mtl, line, numbers[i].out, numbers[i].count, numbers[i].high);
    if (span_is(keyword, "map_Kd"))
        return texture_read(mtl, line, (struct texture_use){.is_base_color = true}, &part->texture);
    if (span_is(keyword, "map_Ke"))
        return texture_read(mtl, line, (struct texture_use){0}, &said->glow);
    if (span_is(keyword, "norm"))
        return texture_read(mtl, line, (struct texture_use){.linear = true}, &said->normals);
    if (span_is(keyword, "map_d"))
        said->has_opacity_map = true;
    else if (span_starts_with(keyword, "map_") || span_is(keyword, "bump") ||
             span_is(keyword, "disp"))
        reading_warn(mtl->model->reading, "the materials' %.*s textures were left out",
                     keyword.size < 16 ? (int)keyword.size : 16, (const char *)keyword.data);
    return true;
}

static void part_complete(struct mesh_part *part, const struct statements *said)
{
    struct mesh_material *material = &part->material;
    // Exporters write a grey beside a texture, and mean the texture to replace it.
    for (int c = 0; c < 3; c++) {
        part->base_color[c] = part->texture >= 0 ? 1 : part->base_color[c];
        material->emissive[c] = said->glow >= 0 ? 1 : material->emissive[c];
    }
    // Some mean opaque by "Tr 1".
    if (part->base_color[3] == 1 && said->clearness > 0 && said->clearness < 1)
        part->base_color[3] = 1 - said->clearness;
    if (part->base_color[3] < 1 || said->has_opacity_map) {
        material->flags |= MATERIAL_BLENDED;
        part->alpha_cutoff = 0.5f;
    }
    if (said->roughness >= 0 || said->shininess >= 0) {
        material->flags |= MATERIAL_HAS_ROUGHNESS;
        material->roughness =
            said->roughness >= 0 ? said->roughness : roughness_from_shininess(said->shininess);
        material->specular = 0.04f;
    }
    material->maps[MAP_NORMAL] = (uint32_t)(said->normals + 1);
    material->maps[MAP_EMISSIVE] = (uint32_t)(said->glow + 1);
    material->normal_scale = 1;
}

static bool material_read(struct mtl *mtl, struct material *material)
{
    struct statements said = {-1, -1, -1, false, -1, -1};
    for (struct scanner lines = material->lines; scanner_next_line(&lines);) {
        struct scanner ahead = lines;
        if (span_is(scanner_word(&ahead), "newmtl"))
            break;
        if (!line_read(mtl, &lines, &material->part, &said))
            return false;
    }
    part_complete(&material->part, &said);
    material->is_read = true;
    return true;
}

bool mtl_find(struct mtl *mtl, struct span name, struct mesh_part *part, uint32_t *number)
{
    struct material *materials = (struct material *)mtl->materials.data;
    uint32_t count = COUNT_OF(mtl->materials, *materials);
    *part = PLAIN_PART;
    *number = 0;
    for (uint32_t i = 0; !*number && i < count; i++) {
        if (!spans_equal(materials[i].name, name))
            continue;
        if (!materials[i].is_read && !material_read(mtl, &materials[i]))
            return false;
        *part = materials[i].part;
        *number = i + 1;
    }
    return model_spend(mtl->model, count / 4);
}

void mtl_clear(struct mtl *mtl)
{
    for (uint32_t i = 0; i < COUNT_OF(mtl->texts, struct bytes); i++)
        bytes_clear((struct bytes *)mtl->texts.data + i);
    bytes_clear(&mtl->texts);
    bytes_clear(&mtl->materials);
}
