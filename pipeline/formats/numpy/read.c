// Strands in NumPy arrays: one .npy, or a zip archive of them, which is an .npz.
#include "pipeline/formats/axes.h"
#include "pipeline/formats/numpy/array.h"
#include "pipeline/formats/point_runs.h"
#include "pipeline/formats/strand_builder.h"
#include "pipeline/formats/zip.h"

#include <stdio.h>
#include <stdlib.h>

static bool holds_points(const struct numpy_array *array)
{
    return (array->rank == 2 || array->rank == 3) && array->shape[array->rank - 1] == 3;
}

static bool fail_shape(struct reading *reading, const struct numpy_array *array)
{
    char shape[NUMPY_MAX_RANK * 12 + 1] = "";
    for (size_t i = 0, used = 0; i < array->rank; i++)
        used += (size_t)snprintf(shape + used, sizeof shape - used, "%s%zu", i ? ", " : "",
                                 array->shape[i]);
    return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                "this NumPy array has the shape (%s), but a groom's must be (strands, points, 3) "
                "or (points, 3)",
                shape);
}

// `first` is the index of the point's x.
static void point_load(const struct numpy_array *array, size_t first, float out[3])
{
    for (size_t c = 0; c < 3; c++)
        out[c] = (float)numpy_array_at(array, first + c * array->strides[array->rank - 1]);
}

static bool strand_add(struct strand_builder *builder, const struct numpy_array *array,
                       size_t first, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float point[3];
        point_load(array, first + i * array->strides[array->rank - 2], point);
        if (!strand_builder_add(builder, point, NULL))
            return false;
    }
    return strand_builder_end(builder);
}

static bool bare_points_add(struct strand_builder *builder, const struct numpy_array *array)
{
    struct reading *reading = builder->reading;
    size_t count = array->shape[0];
    float *points = calloc(count + 1, sizeof(float[3]));
    if (!points)
        return fail_no_memory(reading->failure);
    for (size_t i = 0; i < count; i++)
        point_load(array, i * array->strides[0], points + 3 * i);
    uint32_t size = 0;
    bool ok = point_runs_choose(reading, points, (uint32_t)count, "no axis for strands", &size);
    free(points);
    for (size_t first = 0; ok && first < count; first += size)
        ok = strand_add(builder, array, first * array->strides[0], size);
    return ok;
}

static bool array_add(struct strand_builder *builder, const struct numpy_array *array)
{
    struct reading *reading = builder->reading;
    if (!holds_points(array))
        return fail_shape(reading, array);
    if (!reading_limit(reading, array->numbers.count / 3, reading->limits.points, "points"))
        return false;
    if (array->rank == 2)
        return bare_points_add(builder, array);
    bool ok = reading_limit(reading, array->shape[0], reading->limits.strands, "strands");
    for (size_t i = 0; ok && i < array->shape[0]; i++)
        ok = strand_add(builder, array, i * array->strides[0], array->shape[1]);
    return ok;
}

static bool counted_add(struct strand_builder *builder, const struct numpy_array *counts,
                        const struct numpy_array *points)
{
    if (points->rank != 2 || !holds_points(points))
        return fail_shape(builder->reading, points);
    size_t first = 0, strand = 0;
    for (; strand < counts->numbers.count; strand++) {
        double count = numpy_array_at(counts, strand);
        if (!(count >= 0 && count <= (double)(points->shape[0] - first)))
            break;
        if (!strand_add(builder, points, first * points->strides[0], (size_t)count))
            return false;
        first += (size_t)count;
    }
    return (strand == counts->numbers.count && first == points->shape[0]) ||
           fail(
               builder->reading->failure, FAILURE_DAMAGED,
               "NumPy, cnt.npy, strand %zu: the counts do not add up to the %zu points of data.npy",
               strand, points->shape[0]);
}

struct npz {
    struct strand_builder builder;
    struct zip_archive archive;
    char title[96];
};

static int32_t entry_find(const struct npz *npz, const char *name)
{
    for (uint32_t i = 0; i < npz->archive.count; i++)
        if (span_is(span_of(zip_archive_name(&npz->archive, i)), name))
            return (int32_t)i;
    return -1;
}

// `data` comes to own what the array borrows.
static bool entry_open(struct npz *npz, int32_t entry, struct bytes *data, struct numpy_array *out)
{
    struct reading reading = *npz->builder.reading;
    snprintf(npz->title, sizeof npz->title, "NumPy, %.80s",
             zip_archive_name(&npz->archive, (uint32_t)entry));
    reading.title = npz->title;
    bytes_clear(data);
    return zip_archive_read(&npz->archive, (uint32_t)entry, data, reading.failure) &&
           numpy_array_open(&reading, bytes_span(data), out);
}

// CharMorph writes the count of each strand, and all the points.
static bool charmorph_add(struct npz *npz, int32_t counts_entry, int32_t points_entry)
{
    struct reading *reading = npz->builder.reading;
    struct bytes data[2] = {0};
    struct numpy_array counts, points;
    placement_suggest_up(&reading->placement, AXIS_Z);
    reading_warn(reading, "this is CharMorph's layout, which has Z up and leaves out each strand's "
                          "root, so the hair starts a little off the skin");
    bool ok = entry_open(npz, counts_entry, &data[0], &counts) &&
              entry_open(npz, points_entry, &data[1], &points) &&
              counted_add(&npz->builder, &counts, &points);
    bytes_clear(&data[0]);
    bytes_clear(&data[1]);
    return ok;
}

// Takes the first array that has the shape of strands. Sets `out` to -1 if none has.
static bool entry_search(struct npz *npz, struct bytes *data, struct numpy_array *array,
                         int32_t *out)
{
    struct reading *reading = npz->builder.reading;
    for (*out = 0; *out < (int32_t)npz->archive.count; ++*out) {
        const char *name = zip_archive_name(&npz->archive, (uint32_t)*out);
        bool opened = name[0] && entry_open(npz, *out, data, array);
        if (name[0] && !opened && reading->failure->kind != FAILURE_UNKNOWN_FORMAT)
            return false;
        if (opened && array->rank == 3 && holds_points(array)) {
            reading_warn(reading, "the strands were taken from %.80s", name);
            return true;
        }
    }
    return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                "no array in this .npz file has the shape (strands, points, 3)");
}

static bool archive_add(struct npz *npz)
{
    int32_t counts = entry_find(npz, "cnt.npy"), points = entry_find(npz, "data.npy");
    if (counts >= 0 && points >= 0)
        return charmorph_add(npz, counts, points);
    int32_t entry = npz->archive.count == 1 ? 0 : entry_find(npz, "positions.npy");
    if (entry < 0 && entry_find(npz, "theta.npy") >= 0)
        return fail(npz->builder.reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this .npz file holds the parameters of a Perm model, and no strands. Upload "
                    "the .data file that Perm makes from them");
    struct bytes data = {0};
    struct numpy_array array = {0};
    bool ok = (entry >= 0 ? entry_open(npz, entry, &data, &array)
                          : entry_search(npz, &data, &array, &entry)) &&
              array_add(&npz->builder, &array);
    bytes_clear(&data);
    return ok;
}

bool npy_recognise(struct span file)
{
    return span_starts_with(file, "\x93NUMPY");
}

bool npz_recognise(struct span file)
{
    return span_is(zip_first_extension(file), ".npy");
}

bool npy_read(struct reading *reading, struct span file)
{
    struct strand_builder builder = {.reading = reading};
    struct numpy_array array;
    bool ok = numpy_array_open(reading, file, &array) && array_add(&builder, &array);
    return strand_builder_finish(&builder, ok);
}

bool npz_read(struct reading *reading, struct span file)
{
    struct npz npz = {.builder.reading = reading};
    bool ok = zip_archive_open(&npz.archive, file, reading->limits.file_bytes, reading->failure) &&
              archive_add(&npz);
    zip_archive_close(&npz.archive);
    return strand_builder_finish(&npz.builder, ok);
}
