// Makes a daemon shade each picture once more for each fitted constant, without drawing its strands
// again. fit.py gives it the constants in the file $FIT_TRIALS, and reads the buffers that it
// appends to $FIT_MESHES and $FIT_HAIR.
#include "pipeline/native/native.h"

#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The constants are defined here, as variables.
#ifndef FITTING
#define FITTING
#endif
#define FITTED(name, value) float name = value;
#include "shaders/shared/fitted.h"

enum { MAX_TRIALS = 128, AVX2_LANES = 8 };

// Hair is shaded in the rows from the first of these up to the second. They are read as constants.
float FIRST_ROW, END_ROW;

// A line of $FIT_TRIALS is a constant's name, its value, and the value to try or else 0.
struct trial {
    float *constant;
    float value, tried;
    bool is_of_skin;
};

static FILE *file_open(const char *variable, const char *mode)
{
    const char *path = getenv(variable);
    FILE *file = path ? fopen(path, mode) : NULL;
    if (!file) {
        fprintf(stderr, "cannot open $%s\n", variable);
        abort();
    }
    return file;
}

// Sets the constants, and returns the count of trials. The first changes nothing.
static size_t trials_read(struct trial trials[MAX_TRIALS])
{
    static float unused;
    trials[0] = (struct trial){.constant = &unused, .is_of_skin = true};
    FILE *file = file_open("FIT_TRIALS", "r");
    size_t count = 1;
    for (char line[128]; count < MAX_TRIALS && fgets(line, sizeof line, file);) {
        char *rest = line;
        const char *name = strsep(&rest, " ");
        struct trial trial = {dlsym(RTLD_DEFAULT, name), .is_of_skin = !strncmp(name, "SKIN_", 5)};
        if (!trial.constant || !rest) {
            fprintf(stderr, "%s is no constant of this build\n", name);
            abort();
        }
        *trial.constant = trial.value = strtof(rest, &rest);
        trial.tried = strtof(rest, NULL);
        if (trial.tried != 0)
            trials[count++] = trial;
    }
    fclose(file);
    return count;
}

static size_t buffer_bytes(const tile_params *tile)
{
    return sizeof(uint4) * (size_t)(tile->rect[2] - tile->rect[0]) *
           (size_t)(tile->rect[3] - tile->rect[1]);
}

// Each buffer follows its rectangle in the picture.
static void buffer_append(const char *variable, const void *buffer, const tile_params *tile)
{
    FILE *file = file_open(variable, "ab");
    if (fwrite(tile->rect, sizeof tile->rect, 1, file) != 1 ||
        fwrite(buffer, buffer_bytes(tile), 1, file) != 1 || fclose(file))
        abort();
}

// The linker's --wrap sets these names.
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
__typeof__(native_create) __real_native_create, __wrap_native_create;
__typeof__(native_pixels) __real_native_pixels, __wrap_native_pixels;
__typeof__(native_meshes) __real_native_meshes, __wrap_native_meshes;

struct native *__wrap_native_create(uint32_t max_lanes)
{
    (void)max_lanes;
    return __real_native_create(AVX2_LANES);
}

void __wrap_native_meshes(struct native *native, struct mesh_inputs *inputs, void *scratch)
{
    if (inputs->depth_map) {
        __real_native_meshes(native, inputs, scratch);
        return;
    }
    struct trial trials[MAX_TRIALS];
    size_t count = trials_read(trials);
    for (const struct trial *trial = trials; trial < trials + count; trial++) {
        if (!trial->is_of_skin)
            continue;
        *trial->constant = trial->tried;
        __real_native_meshes(native, inputs, scratch);
        *trial->constant = trial->value;
        buffer_append("FIT_MESHES", inputs->mesh_buffer, &inputs->tile);
    }
    // The hair's shading reads the meshes, which must not be left as the last trial made them.
    __real_native_meshes(native, inputs, scratch);
}

// The pictures are small, so each pass comes as one tile, and the filter follows the shading.
void __wrap_native_pixels(struct native *native, enum pixel_pass pass,
                          const struct pixel_inputs *inputs)
{
    static struct pixel_inputs shading;
    if (pass == PIXEL_SHADE) {
        shading = *inputs;
        return;
    }
    if (pass != PIXEL_FILTER) {
        __real_native_pixels(native, pass, inputs);
        return;
    }
    struct trial trials[MAX_TRIALS];
    size_t count = trials_read(trials);
    tile_params *tile = (tile_params *)inputs->params;
    tile->rows_above = (int)fmaxf(FIRST_ROW - (float)tile->region[1], 0);
    tile->rows_below = (int)fmaxf((float)tile->region[3] - END_ROW, 0);
    memset(shading.buffers[BUFFER_OUTPUT], 0,
           sizeof(uint4) * (size_t)(tile->region[2] - tile->region[0]) *
               (size_t)(tile->region[3] - tile->region[1]));
    for (const struct trial *trial = trials; trial < trials + count; trial++) {
        *trial->constant = trial->tried;
        memset(inputs->buffers[BUFFER_HAIR], 0, buffer_bytes(inputs->params));
        __real_native_pixels(native, PIXEL_SHADE, &shading);
        __real_native_pixels(native, PIXEL_FILTER, inputs);
        *trial->constant = trial->value;
        buffer_append("FIT_HAIR", inputs->buffers[BUFFER_HAIR], inputs->params);
    }
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
