// Reads a UsdPreviewSurface: its colour or colour texture, its opacity and its gloss.
#include "pipeline/formats/usd/stage.h"

#include <string.h>

enum { MAX_CONNECTIONS = 8 };

// A property of a prim. Clear `prim.sites` when done.
struct port {
    struct prim prim;
    struct span property;
};

// Leaves the port alone if `value` has no target.
static bool port_move(struct stage *stage, const struct scene_node *node, struct usd_value value,
                      struct port *port, bool *moved)
{
    const struct usd_target *targets;
    size_t count;
    if (!value_targets(value, &targets, &count))
        return false;
    *moved = count && targets[0].path.size;
    if (!*moved)
        return true;
    struct span path = targets[0].path;
    const uint8_t *dot = memchr(path.data, '.', path.size);
    port->property = span_from(path, dot ? (size_t)(dot + 1 - path.data) : path.size);
    path.size = dot ? (size_t)(dot - path.data) : path.size;
    bytes_clear(&port->prim.sites);
    return prim_at(stage, node, value.stack, path, &port->prim);
}

// Follows a property's connections to their end, which is a value or a shader's output.
static bool port_follow(struct stage *stage, const struct scene_node *node, const struct prim *prim,
                        const char *property, struct port *out)
{
    bytes_clear(&out->prim.sites);
    out->property = span_of(property);
    bool moved = true, ok = reading_append(stage->collector.reading, &out->prim.sites,
                                           prim->sites.data, prim->sites.size);
    for (int i = 0; ok && moved && i < MAX_CONNECTIONS; i++)
        ok = port_move(stage, node, prim_field(&out->prim, out->property, "connectionPaths"), out,
                       &moved);
    return ok;
}

// Leaves `out` alone unless the port has that many numbers. Each is clamped to [0, 1].
static bool port_fractions(const struct port *port, size_t count, float *out)
{
    struct usd_value value;
    struct numbers numbers;
    if (!prim_attribute(&port->prim, port->property, &value) ||
        !value_numbers(value, NUMBER_F32, &numbers))
        return false;
    for (size_t i = 0; numbers.count == count && i < count; i++)
        out[i] = (float)fmin(fmax(number_at(&numbers, i), 0), 1);
    return true;
}

static uint8_t wrap_of(struct span word)
{
    return span_equals(word, "clamp")    ? WRAP_CLAMP
           : span_equals(word, "mirror") ? WRAP_MIRROR
                                         : WRAP_REPEAT;
}

static bool texture_read(struct stage *stage, const struct scene_node *node,
                         const struct prim *shader, int32_t *texture)
{
    struct model *model = &stage->collector.model;
    struct port file = {0};
    struct usd_value value = {0};
    struct span asset = {0}, wraps[2];
    bool ok = port_follow(stage, node, shader, "inputs:file", &file) &&
              prim_attribute(&file.prim, file.property, &value) && value_string(value, &asset) &&
              prim_string(shader, "inputs:wrapS", &wraps[0]) &&
              prim_string(shader, "inputs:wrapT", &wraps[1]);
    bytes_clear(&file.prim.sites);
    int32_t entry = -1;
    if (!ok || !asset.size || !(ok = stage_find_entry(stage, value.layer, asset, &entry)))
        return ok;
    if (entry < 0) {
        reading_warn(model->reading,
                     "the texture \"%.*s\" is not in the upload; a USDZ package carries its own",
                     NAME_ARGUMENTS(asset));
        return true;
    }
    struct texture_use use = {.image = (uint32_t)entry,
                              .is_base_color = true,
                              .wrap = {wrap_of(wraps[0]), wrap_of(wraps[1])}};
    struct bytes picture = {0};
    ok = model_find_texture(model, use, texture) ||
         (zip_archive_read(&stage->package, use.image, &picture, model->reading->failure) &&
          model_add_texture(model, use, bytes_span(&picture), texture));
    bytes_clear(&picture);
    return ok;
}

static bool surface_read(struct stage *stage, const struct scene_node *node,
                         const struct prim *shader, struct mesh_part *part)
{
    struct mesh_material *material = &part->material;
    *material = (struct mesh_material){
        .flags = MATERIAL_HAS_ROUGHNESS, .roughness = 0.5f, .specular = 0.04f};
    const struct {
        const char *name;
        float *value;
    } inputs[] = {{"inputs:roughness", &material->roughness},
                  {"inputs:metallic", &material->metallic},
                  {"inputs:opacityThreshold", &part->alpha_cutoff},
                  {"inputs:opacity", &part->base_color[3]}};
    struct port port = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < sizeof inputs / sizeof *inputs; i++)
        ok = port_follow(stage, node, shader, inputs[i].name, &port) &&
             port_fractions(&port, 1, inputs[i].value);
    // The port is now the opacity's.
    if (part->alpha_cutoff == 0 &&
        (part->base_color[3] < 1 || span_equals(port.property, "outputs:a"))) {
        material->flags |= MATERIAL_BLENDED;
        part->alpha_cutoff = 0.5f;
    }
    ok = ok && port_follow(stage, node, shader, "inputs:diffuseColor", &port) &&
         (!span_starts_with(port.property, "outputs:") ||
          texture_read(stage, node, &port.prim, &part->texture));
    for (int c = 0; part->texture < 0 && c < 3; c++)
        part->base_color[c] = 0.18f; // the schema's default
    ok = ok && port_fractions(&port, 3, part->base_color);
    bytes_clear(&port.prim.sites);
    return ok;
}

bool usd_material_read(struct stage *stage, const struct scene_node *node, struct usd_value binding,
                       struct face_subset *subset)
{
    struct port material = {0}, surface = {0};
    struct span id = {0};
    bool bound = false;
    bool ok = port_move(stage, node, binding, &material, &bound) &&
              port_follow(stage, node, &material.prim, "outputs:surface", &surface) &&
              prim_string(&surface.prim, "info:id", &id);
    if (ok && prim_site_count(&material.prim)) {
        struct site site = prim_site(&material.prim, 0);
        subset->material_name = layer_spec(site.layer, site.spec)->name;
    }
    subset->has_material = ok && span_equals(id, "UsdPreviewSurface");
    ok = ok && (!subset->has_material || surface_read(stage, node, &surface.prim, &subset->part));
    bytes_clear(&material.prim.sites);
    bytes_clear(&surface.prim.sites);
    return ok;
}
