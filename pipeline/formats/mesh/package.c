#include "pipeline/formats/mesh/package.h"

#include "pipeline/formats/text.h"

#include <stdio.h>

// If an archive holds several models, the first kind here is read.
static const struct kind {
    const char *suffix, *format, *title;
    bool is_text;
    bool (*read)(struct reading *, struct span, struct package *);
} kinds[] = {
    {".vrm", "glb", "GLB", false, glb_read_packaged},
    {".glb", "glb", "GLB", false, glb_read_packaged},
    {".gltf", "gltf", "glTF", true, gltf_read_packaged},
    {".fbx", "fbx", "FBX", false, fbx_read_packaged},
    {".obj", "obj", "OBJ", true, obj_read_packaged},
};

static const struct kind *model_find(const struct zip_archive *archive, uint32_t *index)
{
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        int32_t found = zip_archive_find_suffix(archive, kinds[i].suffix);
        if (found >= 0) {
            *index = (uint32_t)found;
            return &kinds[i];
        }
    }
    return NULL;
}

int32_t package_find(const struct package *package, const char *reference)
{
    return package ? zip_archive_resolve(&package->archive, package->model, reference) : -1;
}

void package_warn_of_texture(struct reading *reading, const struct package *package,
                             const char *reference)
{
    reading_warn(reading,
                 package ? "the texture \"%.80s\" is not in the zip archive"
                         : "the texture \"%.80s\" is in a separate file and was not read; upload a "
                           "zip of both, or a GLB file, which carries its own",
                 reference);
}

bool package_add_texture(struct package *package, struct model *model, const char *reference,
                         struct texture_use use, int32_t *texture)
{
    int32_t entry = package_find(package, reference);
    *texture = -1;
    if (entry < 0) {
        package_warn_of_texture(model->reading, package, reference);
        return true;
    }
    use.image = (uint32_t)entry;
    if (model_find_texture(model, use, texture))
        return true;
    struct bytes file;
    bool ok = zip_archive_read(&package->archive, use.image, &file, model->reading->failure) &&
              model_add_texture(model, use, bytes_span(&file), texture);
    bytes_clear(&file);
    return ok;
}

static void others_warn(struct reading *reading, const struct package *package, uint32_t chosen)
{
    for (uint32_t i = 0; i < package->archive.count; i++) {
        struct span name = span_of(zip_archive_name(&package->archive, i));
        for (size_t k = 0; i != chosen && k < sizeof kinds / sizeof *kinds; k++) {
            size_t size = span_of(kinds[k].suffix).size;
            if (name.size > size && span_is(span_from(name, name.size - size), kinds[k].suffix))
                reading_warn(reading, "the zip archive holds several models; \"%.80s\" was read",
                             package->model);
        }
    }
}

static bool model_read(struct reading *reading, struct package *package)
{
    uint32_t index;
    const struct kind *kind = model_find(&package->archive, &index);
    if (!kind)
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "this is a zip archive with no .glb, .gltf, .vrm, .fbx or .obj file in it. "
                    "Unpack it and upload the one file, gzipped if you like");
    if (kind->read == fbx_read_packaged && reading->options->target != IMPORT_MESH)
        return fail(reading->failure, FAILURE_UNKNOWN_FORMAT,
                    "the FBX file in this zip archive can be a mesh, but not a groom");
    package->model = zip_archive_name(&package->archive, index);
    others_warn(reading, package, index);
    reading->title = kind->title;
    snprintf(reading->out->report.format, sizeof reading->out->report.format, "%s", kind->format);
    struct bytes file;
    struct bytes text = {0};
    bool ok =
        zip_archive_read(&package->archive, index, &file, reading->failure) &&
        (!kind->is_text || text_decode_leniently(bytes_span(&file), &text, reading->failure)) &&
        kind->read(reading, bytes_span(kind->is_text ? &text : &file), package);
    bytes_clear(&file);
    bytes_clear(&text);
    return ok;
}

bool package_read(struct reading *reading, struct span file)
{
    struct package package = {0};
    bool ok =
        zip_archive_open(&package.archive, file, reading->limits.file_bytes, reading->failure) &&
        model_read(reading, &package);
    zip_archive_close(&package.archive);
    return ok;
}
