// Opens a lone layer or a package, and the layers that it names.
#include "pipeline/formats/usd/stage.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_SUBLAYER_DEPTH = 32, ASSET_PATH_BYTES = 1024 };

static bool layer_parse(struct stage *stage, struct usd_layer *layer, const char *name)
{
    layer->collector = &stage->collector;
    layer->arena = &stage->arena;
    layer->name = name;
    if (span_starts_with(layer->data, "PXR-USDC"))
        return crate_layer_parse(layer);
    if (span_starts_with(layer->data, "\xef\xbb\xbf"))
        layer->data = span_from(layer->data, 3);
    if (span_starts_with(layer->data, "#usda"))
        return text_layer_parse(layer);
    return fail(stage->collector.reading->failure, FAILURE_DAMAGED,
                "%s, %.80s: it is no layer, which starts with #usda or PXR-USDC",
                stage->collector.reading->title, name);
}

static bool entry_read(struct stage *stage, uint32_t entry, struct bytes *out)
{
    if (!zip_archive_read(&stage->package, entry, out, stage->collector.reading->failure))
        return false;
    // A byte that was unpacked pays for as much parsing as one of a plain file needs.
    stage->collector.work_left += 8 * (uint64_t)out->size;
    return true;
}

static bool entry_parse(struct stage *stage, uint32_t entry)
{
    struct usd_layer *layer = &stage->layers[entry];
    layer->data = bytes_span(&layer->unpacked);
    return layer_parse(stage, layer, zip_archive_name(&stage->package, entry));
}

static uint32_t first_entry(const struct zip_archive *package)
{
    uint32_t entry = 0;
    while (entry + 1 < package->count && !zip_archive_name(package, entry)[0])
        entry++;
    return entry;
}

// The first entry is the root layer, or a package that stands in for this one.
static bool package_open(struct stage *stage, struct span file, struct bytes *root)
{
    struct reading *reading = stage->collector.reading;
    if (!zip_archive_open(&stage->package, file, reading->limits.file_bytes, reading->failure))
        return false;
    if (!stage->package.count)
        return fail_at_byte(reading, 0, "the package is empty");
    return entry_read(stage, first_entry(&stage->package), root);
}

bool stage_open(struct stage *stage, struct reading *reading, struct span file)
{
    *stage = (struct stage){0};
    if (!collector_start(&stage->collector, reading, file.size))
        return false;
    struct bytes root = {0};
    bool is_package = zip_archive_recognise(file);
    if (is_package && !package_open(stage, file, &root))
        return false;
    if (zip_archive_recognise(bytes_span(&root))) {
        zip_archive_close(&stage->package);
        stage->inner_package = root;
        root = (struct bytes){0};
        if (!package_open(stage, bytes_span(&stage->inner_package), &root))
            return false;
    }
    stage->layers = calloc(stage->package.count + 1, sizeof *stage->layers);
    if (!stage->layers) {
        bytes_clear(&root);
        return fail_no_memory(reading->failure);
    }
    uint32_t entry = first_entry(&stage->package);
    stage->root = &stage->layers[entry];
    *stage->root = (struct usd_layer){.data = file, .unpacked = root};
    return is_package ? entry_parse(stage, entry) : layer_parse(stage, stage->root, "");
}

bool stage_close(struct stage *stage, bool ok)
{
    for (uint32_t i = 0; stage->layers && i <= stage->package.count; i++)
        layer_clear(&stage->layers[i]);
    free(stage->layers);
    arena_release(&stage->arena, 0);
    bytes_clear(&stage->arena.blocks);
    zip_archive_close(&stage->package);
    bytes_clear(&stage->inner_package);
    return collector_finish(&stage->collector, ok);
}

bool stage_find_entry(struct stage *stage, const struct usd_layer *from, struct span asset,
                      int32_t *out)
{
    char path[ASSET_PATH_BYTES];
    snprintf(path, sizeof path, "%.*s", (int)(asset.size < sizeof path ? asset.size : sizeof path),
             (const char *)asset.data);
    *out = zip_archive_resolve(&stage->package, from->name, path);
    return collector_charge(&stage->collector,
                            COLLECTOR_NODE_WORK + 16 * (uint64_t)stage->package.count);
}

bool stage_find_layer(struct stage *stage, const struct usd_layer *from, struct span asset,
                      struct usd_layer **out)
{
    int32_t entry;
    *out = NULL;
    if (!stage_find_entry(stage, from, asset, &entry))
        return false;
    if (entry < 0) {
        collector_note_missing(&stage->collector, asset);
        return true;
    }
    // Materials may be MaterialX documents, which hold no geometry.
    if (asset.size >= 5 && span_is(span_from(asset, asset.size - 5), ".mtlx"))
        return true;
    *out = &stage->layers[entry];
    return (*out)->encoding || (entry_read(stage, (uint32_t)entry, &(*out)->unpacked) &&
                                entry_parse(stage, (uint32_t)entry));
}

// NOLINTNEXTLINE(misc-no-recursion): MAX_SUBLAYER_DEPTH bounds it
static bool sublayers_add(struct stage *stage, struct usd_layer *layer, struct bytes *stack,
                          unsigned depth)
{
    if (depth == MAX_SUBLAYER_DEPTH)
        return layer_fail(layer, 0, "sublayers nest over %d deep, as they do when one holds itself",
                          MAX_SUBLAYER_DEPTH);
    const struct span *assets;
    size_t count;
    struct site root = {.layer = layer, .spec = SPEC_ROOT};
    bool ok = reading_append(stage->collector.reading, stack, &root, sizeof root) &&
              value_strings(site_field(root, "subLayers"), &assets, &count);
    for (size_t i = 0; ok && i < count; i++) {
        struct usd_layer *sublayer;
        ok = stage_find_layer(stage, layer, assets[i], &sublayer) &&
             (!sublayer || sublayers_add(stage, sublayer, stack, depth + 1));
    }
    return ok;
}

bool stage_load_stack(struct stage *stage, struct usd_layer *layer)
{
    if (layer->stack.size)
        return true;
    if (!sublayers_add(stage, layer, &layer->stack, 0))
        return false;
    for (size_t i = 0; i < layer->stack.size / sizeof(struct site); i++)
        ((struct site *)layer->stack.data)[i].stack = layer;
    return true;
}
