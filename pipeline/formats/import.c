#include "pipeline/formats/import.h"

#include "pipeline/authoring/skinning.h"
#include "pipeline/formats/axes.h"
#include "pipeline/formats/gzip.h"
#include "pipeline/formats/image.h"
#include "pipeline/formats/importer.h"
#include "pipeline/formats/text.h"
#include "pipeline/formats/unsupported.h"
#include "pipeline/formats/zip.h"

#include <stdio.h>
#include <string.h>

enum {
    GROOM = 1 << IMPORT_GROOM,
    MESH = 1 << IMPORT_MESH,
    ENVIRONMENT = 1 << IMPORT_ENVIRONMENT,
};

static const struct {
    const char *name, *formats;
} targets[] = {
    [IMPORT_GROOM] = {"a groom",
                      ".hair, Alembic, USD, NumPy, TressFX, USC-HairSalon .data, CT2Hair .bin, "
                      "pbrt, Mitsuba, PLY, OBJ, glTF, GLB or hair mesh JSON"},
    [IMPORT_MESH] = {"a mesh", "OBJ, PLY, glTF, GLB, VRM, FBX, Alembic or USD"},
    [IMPORT_ENVIRONMENT] = {"an environment", "Radiance .hdr, OpenEXR, PNG, JPEG or WebP"},
};

static bool hair_recognise(struct span file)
{
    return span_starts_with(file, "HAIR") && !text_recognise(file);
}

static bool tressfx3_recognise(struct span file)
{
    return file.size >= 4 && load_f32(file.data) == 3;
}

static bool tressfx4_recognise(struct span file)
{
    return file.size >= 4 && (load_f32(file.data) == 4 || load_f32(file.data) == 4.1f);
}

static bool glb_recognise(struct span file)
{
    return span_starts_with(file, "glTF");
}

static bool rgbe_recognise(struct span file)
{
    return span_starts_with(file, "#?RADIANCE") || span_starts_with(file, "#?RGBE");
}

static bool exr_recognise(struct span file)
{
    return span_starts_with(file, "\x76\x2f\x31\x01");
}

static bool document_recognise(struct span text)
{
    return text.data[strspn((const char *)text.data, " \t\n")] == '{' && !gltf_recognise(text);
}

struct format {
    const char *name, *title;
    unsigned targets;
    bool (*recognise)(struct span);
    bool (*read)(struct reading *, struct span);
};

// Each list is tried in order, and ends with an empty entry.
static const struct format binary_formats[] = {
    {"hair", ".hair", GROOM, hair_recognise, hair_read},
    {"tressfx4", "TressFX 4", GROOM, tressfx4_recognise, tressfx4_read},
    {"tressfx3", "TressFX 3", GROOM, tressfx3_recognise, tressfx3_read},
    {"glb", "GLB", GROOM | MESH, glb_recognise, glb_read},
    {"ply", "PLY", GROOM | MESH, ply_binary_recognise, ply_read},
    {"alembic", "Alembic", GROOM | MESH, alembic_recognise, alembic_read},
    {"usda", "USD", GROOM | MESH, usda_recognise, usd_read},
    {"usdc", "USD", GROOM | MESH, usdc_recognise, usd_read},
    {"usdz", "USD", GROOM | MESH, usdz_recognise, usd_read},
    {"npy", "NumPy", GROOM, npy_recognise, npy_read},
    {"npz", "NumPy", GROOM, npz_recognise, npz_read},
    {"fbx", "FBX", MESH, fbx_recognise, fbx_read},
    {"zip", "zip", GROOM | MESH, zip_archive_recognise, package_read},
    {"radiance", "Radiance", ENVIRONMENT, rgbe_recognise, rgbe_read},
    {"openexr", "OpenEXR", ENVIRONMENT, exr_recognise, exr_read},
    {"picture", "picture", ENVIRONMENT, image_recognise, panorama_read},
    {"usc", "USC-HairSalon", GROOM, usc_recognise, usc_read},
    {"ct2hair", "CT2Hair", GROOM, ct2hair_recognise, ct2hair_read},
    {"counted-hair", ".hair", GROOM, counted_hair_recognise, counted_hair_read},
    {0},
};

static const struct format text_formats[] = {
    {"usda", "USD", GROOM | MESH, usda_recognise, usd_read},
    {"gltf", "glTF", GROOM | MESH, gltf_recognise, gltf_read},
    {"ply", "PLY", GROOM | MESH, ply_text_recognise, ply_read},
    {"tressfx-text", "TressFX text", GROOM, tressfx_text_recognise, tressfx_text_read},
    {"obj", "OBJ", GROOM | MESH, obj_recognise, obj_read},
    {"pbrt", "pbrt", GROOM, pbrt_recognise, pbrt_read},
    {"mitsuba", "Mitsuba", GROOM, mitsuba_recognise, mitsuba_read},
    {0},
};

static const struct format *format_find(const struct format *formats, struct span file)
{
    while (formats->name && !formats->recognise(file))
        formats++;
    return formats->name ? formats : NULL;
}

static bool format_read(struct reading *reading, const struct format *format, struct span file)
{
    enum import_target target = reading->options->target;
    if (!(format->targets & 1U << target))
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this %s file can be %s, but not %s, which must be %s", format->title,
                    format->targets == ENVIRONMENT ? targets[IMPORT_ENVIRONMENT].name
                    : format->targets == GROOM     ? targets[IMPORT_GROOM].name
                    : format->targets == MESH      ? targets[IMPORT_MESH].name
                                                   : "a groom or a mesh",
                    targets[target].name, targets[target].formats);
    reading->title = format->title;
    snprintf(reading->out->report.format, sizeof reading->out->report.format, "%s", format->name);
    return format->read(reading, file);
}

// Takes the file as it came, since JSON's strings must be decoded strictly.
static bool document_read(struct reading *reading, struct span file)
{
    return text_decode(file, &reading->out->document, reading->failure) &&
           reading_limit(reading, reading->out->document.size, reading->limits.document_bytes,
                         "bytes of hair mesh JSON");
}

static bool fail_unknown(struct reading *reading, const char *hint)
{
    enum import_target target = reading->options->target;
    return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                "the file's format is not known: %s must be %s, gzipped or not%s",
                targets[target].name, targets[target].formats, hint);
}

static bool text_read(struct reading *reading, struct span file, struct span text)
{
    static const struct format document = {"json", "JSON", GROOM, NULL, document_read};
    if (refusal_find(text, reading->failure))
        return false;
    if (document_recognise(text))
        return format_read(reading, &document, file);
    const struct format *format = format_find(text_formats, text);
    if (format)
        return format_read(reading, format, text);
    // The JSON parser can say what is wrong with a document behind a comment, or in a list.
    if (span_contains(text, "\"guides\""))
        return format_read(reading, &document, file);
    return fail_unknown(reading, memchr(text.data, '\n', text.size)
                                     ? ""
                                     : ". The body is one line of text; with curl, send a file "
                                       "as --data-binary @FILE");
}

static bool content_read(struct reading *reading, struct span file)
{
    if (!file.size)
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT, "the file is empty");
    const struct format *format = format_find(binary_formats, file);
    if (format)
        return format_read(reading, format, file);
    if (refusal_find(file, reading->failure))
        return false;
    if (!text_recognise(file) && !ply_text_recognise(file))
        return fail_unknown(reading, "");
    struct bytes text;
    bool ok = text_decode_leniently(file, &text, reading->failure) &&
              text_read(reading, file, bytes_span(&text));
    bytes_clear(&text);
    return ok;
}

static bool file_read(struct reading *reading, struct span file)
{
    if (!reading_limit(reading, file.size, reading->limits.file_bytes, "bytes"))
        return false;
    if (!gzip_recognise(file))
        return content_read(reading, file);
    struct bytes plain;
    bool ok = gzip_inflate(file, reading->limits.file_bytes, &plain, reading->failure) &&
              content_read(reading, bytes_span(&plain));
    bytes_clear(&plain);
    return ok;
}

// No clip moves a joint that has no parent, so those can carry the placement.
static void rig_place(struct rig *rig, const struct turn *turn, float scale)
{
    for (uint32_t i = 0; i < rig->joint_count; i++) {
        if (rig->joints[i].parent >= 0)
            continue;
        struct affine local = affine_load(rig->joints[i].local);
        for (int column = 0; column < 4; column++)
            turn_apply(turn, scale, local.m[column]);
        joint_set_matrix(&rig->joints[i], &local);
    }
}

static bool mesh_place(struct reading *reading, struct triangles *mesh)
{
    const struct placement *placement = &reading->placement;
    struct turn turn = placement_turn(placement);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        turn_apply(&turn, 1, mesh->vertices[i].normal);
        if (!placement_apply(placement, &mesh->vertices[i].position, 1, reading->failure))
            return false;
    }
    rig_place(&mesh->rig, &turn, placement_scale(placement));
    return true;
}

static bool groom_place(struct reading *reading, struct strands *strands)
{
    const struct placement *placement = &reading->placement;
    if (!strands->groups && (reading->options->hide[0] || reading->options->show[0]))
        reading_warn(reading, "the file's strands have no groups, so hide and show did nothing");
    reading->out->report.strand_width *= placement_scale(placement);
    for (uint32_t i = 0; strands->widths && i < strands->offsets[strands->count]; i++)
        strands->widths[i] = fminf(strands->widths[i] * placement_scale(placement), MAX_WIDTH);
    return placement_apply(placement, strands->points, strands->offsets[strands->count],
                           reading->failure);
}

static bool source_finish(struct reading *reading)
{
    struct payload *payload = &reading->out->payload;
    if (payload->triangles.vertices)
        return mesh_place(reading, &payload->triangles);
    if (payload->strands.count)
        return groom_place(reading, &payload->strands);
    return true;
}

static bool options_check(const struct reading *reading)
{
    const struct import_options *options = reading->options;
    if (options->points_per_strand == 1 || options->points_per_strand > STRAND_MAX_POINTS)
        return fail(reading->failure, FAILURE_INVALID, "points_per_strand must be 2 to %d",
                    STRAND_MAX_POINTS);
    if (!memchr(options->hide, 0, sizeof options->hide) ||
        !memchr(options->show, 0, sizeof options->show))
        return fail(reading->failure, FAILURE_INVALID, "hide and show must be under %d bytes each",
                    IMPORT_HIDE_BYTES);
    return placement_check(&options->placement, reading->failure);
}

struct import_limits import_limits_resolve(struct import_limits limits)
{
    uint32_t strands = limits.strands ? limits.strands : 2000000;
    return (struct import_limits){
        .file_bytes = limits.file_bytes ? limits.file_bytes : 512 << 20,
        .document_bytes = limits.document_bytes ? limits.document_bytes : 32 << 20,
        .strands = strands < GROOM_MAX_STRANDS ? strands : GROOM_MAX_STRANDS,
        .points = limits.points ? limits.points : 48000000,
        .triangles = limits.triangles ? limits.triangles : 4000000,
    };
}

bool import_file(struct span file, const struct import_options *options, struct import *out,
                 struct failure *failure)
{
    *out = (struct import){0};
    struct reading reading = {.options = options,
                              .limits = import_limits_resolve(options->limits),
                              .placement = options->placement,
                              .out = out,
                              .failure = failure};
    if (options_check(&reading) && file_read(&reading, file) && source_finish(&reading))
        return true;
    text_make_printable(failure->message, sizeof failure->message);
    import_clear(out);
    return false;
}

void import_clear(struct import *import)
{
    bytes_clear(&import->document);
    payload_clear(&import->payload);
    *import = (struct import){0};
}
