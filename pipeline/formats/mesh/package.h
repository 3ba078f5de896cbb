// A zip archive of one model and the files that it names: buffers, materials and textures.
#ifndef GROOMD_PIPELINE_FORMATS_MESH_PACKAGE_H
#define GROOMD_PIPELINE_FORMATS_MESH_PACKAGE_H

#include "pipeline/formats/mesh/model.h"
#include "pipeline/formats/zip.h"

struct package {
    struct zip_archive archive;
    const char *model; // the path of the file that is being read
};

// The entry that `reference` means, or -1. `package` is NULL for a file that came alone.
int32_t package_find(const struct package *package, const char *reference);

// Adds the picture that a material of OBJ or FBX names, or warns and gives -1.
bool package_add_texture(struct package *package, struct model *model, const char *reference,
                         struct texture_use use, int32_t *texture);

// Warns that a texture could not be found.
void package_warn_of_texture(struct reading *reading, const struct package *package,
                             const char *reference);

// The readers of models. `package` may be NULL. Text is as text_decode_leniently gives it.
bool gltf_read_packaged(struct reading *reading, struct span text, struct package *package);
bool glb_read_packaged(struct reading *reading, struct span file, struct package *package);
bool obj_read_packaged(struct reading *reading, struct span text, struct package *package);
bool fbx_read_packaged(struct reading *reading, struct span file, struct package *package);

#endif
