#include "pipeline/formats/curves/collector.h"

#include "pipeline/base/srgb.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { PATH_BYTES = 100 };

bool collector_start(struct collector *collector, struct reading *reading, size_t file_size)
{
    bool wants_mesh = reading->options->target == IMPORT_MESH;
    uint64_t output = wants_mesh ? 8 * (uint64_t)reading->limits.triangles : reading->limits.points;
    *collector = (struct collector){
        .reading = reading,
        .wants_mesh = wants_mesh,
        .model.filter = {.hide = reading->options->hide, .show = reading->options->show},
        .work_left = (1 << 20) + 8 * output + 64 * (uint64_t)file_size,
        .strands = {.reading = reading, .trusts_widths = true},
        .guides = {.reading = reading, .trusts_widths = true},
    };
    return !wants_mesh || model_start(&collector->model, reading, NULL);
}

bool collector_charge(struct collector *collector, uint64_t work)
{
    if (work > collector->work_left) {
        collector->work_left = 0;
        return fail(collector->reading->failure, FAILURE_TOO_LARGE,
                    "the instances or shared data of this %s file describe more than the limits "
                    "on points and triangles allow",
                    collector->reading->title);
    }
    collector->work_left -= work;
    return true;
}

bool collector_enter(struct collector *collector, const struct scene_node *parent, struct span name,
                     struct scene_node *child)
{
    *child = (struct scene_node){parent, name, parent->world, parent->marks, parent->depth + 1};
    if (child->depth > COLLECTOR_MAX_DEPTH)
        return collector_fail(collector, child,
                              "objects nest over %d deep, as they do when one holds itself",
                              COLLECTOR_MAX_DEPTH);
    if (!collector_charge(collector, COLLECTOR_NODE_WORK + name.size))
        return false;
    child->marks |= part_filter_mark(&collector->model.filter, name);
    return true;
}

bool collector_keeps(struct collector *collector, const struct scene_node *node, struct span name)
{
    bool kept = part_filter_keeps(&collector->model.filter,
                                  node->marks | part_filter_mark(&collector->model.filter, name));
    collector->hidden += !kept;
    return kept;
}

// Fills the buffer from its end, so that a long path keeps its last names.
static const char *path_write(const struct scene_node *node, char buffer[PATH_BYTES])
{
    char *start = buffer + PATH_BYTES - 1;
    *start = '\0';
    for (; node->parent; node = node->parent) {
        size_t size = node->name.size < PATH_BYTES / 2 ? node->name.size : PATH_BYTES / 2;
        if (size + 4 > (size_t)(start - buffer))
            return memset(start - 3, '.', 3);
        start -= size + 1;
        start[0] = '/';
        if (size)
            memcpy(start + 1, node->name.data, size);
    }
    return *start ? start : "/";
}

bool collector_fail(struct collector *collector, const struct scene_node *node, const char *format,
                    ...)
{
    char path[PATH_BYTES], cause[IMPORT_WARNING_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return fail(collector->reading->failure, FAILURE_DAMAGED, "%s, object %s: %s",
                collector->reading->title, path_write(node, path), cause);
}

void collector_warn(struct collector *collector, const struct scene_node *node, const char *format,
                    ...)
{
    // Half of the list is kept for what is said of the file as a whole.
    if (collector->reading->out->report.warning_count >= IMPORT_MAX_WARNINGS / 2)
        return;
    char path[PATH_BYTES], cause[IMPORT_WARNING_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    reading_warn(collector->reading, "%s: %s", path_write(node, path), cause);
}

void collector_note_missing(struct collector *collector, struct span file)
{
    snprintf(collector->missing, sizeof collector->missing,
             "the file refers to \"%.*s\", which is not in the upload; export one flattened file, "
             "or a USDZ package",
             NAME_ARGUMENTS(file));
    reading_warn(collector->reading, "%s", collector->missing);
}

static bool fail_empty(struct collector *collector)
{
    struct reading *reading = collector->reading;
    if (collector->hidden)
        return fail_all_hidden(&collector->model.filter, reading);
    if (collector->missing[0])
        return fail(reading->failure, FAILURE_DAMAGED, "no %s were found: %s",
                    collector->wants_mesh ? "faces" : "curves", collector->missing);
    if (collector->wants_mesh)
        return fail_no_faces(reading);
    return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                "this %s file has no visible curves, so it holds no strands. Upload a head or "
                "polygon hair as a mesh",
                reading->title);
}

static bool groom_finish(struct collector *collector, bool ok)
{
    struct reading *reading = collector->reading;
    part_filter_report(&collector->model.filter, reading);
    size_t guides = collector->guides.offsets.size / sizeof(uint32_t);
    bool grows = guides && !collector->strands.start;
    if (ok && !grows && strand_builder_is_unused(&collector->strands))
        ok = fail_empty(collector);
    reading->out->report.only_guides = grows;
    if (guides && !grows)
        reading_warn(reading, "guides are not drawn, and were left out: %zu", guides);
    if (collector->bad_knots)
        reading_warn(reading, "curves whose knots do not fit them were given even ones: %zu",
                     collector->bad_knots);
    if (collector->polylines)
        reading_warn(reading,
                     "curves whose point count does not suit their basis were taken for "
                     "polylines: %zu",
                     collector->polylines);
    strand_builder_finish(grows ? &collector->strands : &collector->guides, false);
    return strand_builder_finish(grows ? &collector->guides : &collector->strands, ok);
}

bool collector_finish(struct collector *collector, bool ok)
{
    bytes_clear(&collector->scratch);
    if (!collector->wants_mesh)
        return groom_finish(collector, ok);
    if (ok && !collector->model.indices.size)
        ok = fail_empty(collector);
    return model_finish(&collector->model, ok);
}

void collector_fit(struct collector *collector, const struct scene_node *node,
                   struct primvar *primvar, size_t components, const uint64_t counts[SCOPE_COUNT],
                   const char *what)
{
    if (!primvar_fit(primvar, components, counts) && primvar->values.count)
        collector_warn(collector, node, "%s do not fit it, and were ignored", what);
}

void collector_remove_grey(struct collector *collector, struct primvar *colors)
{
    if (colors->scope != SCOPE_CONSTANT)
        return;
    double color[4] = {0};
    primvar_get(colors, (size_t[SCOPE_COUNT]){0}, color);
    if (color[0] != color[1] || color[1] != color[2])
        return;
    colors->scope = SCOPE_NONE;
    reading_warn(collector->reading,
                 "the file's colour is plain grey, which was taken for a placeholder");
}

void color_encode(const double linear[3], uint8_t out[3])
{
    for (int c = 0; c < 3; c++)
        out[c] = byte_from_unit(linear_to_srgb((float)linear[c]));
}
