// Gives a mesh the texels that were left in its payload's file.
#include "pipeline/formats/payload_stream.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

// Fewer bytes than this are not worth a mapping.
enum { LEAST_MAPPED_BYTES = 1 << 20 };

static bool texels_read(struct mesh_texture *texture, int fd, uint64_t offset,
                        struct failure *failure)
{
    size_t size = texture_bytes(texture);
    if (!(texture->rgba = malloc(size)))
        return fail_no_memory(failure);
    for (size_t done = 0; done < size;) {
        ssize_t count = TEMP_FAILURE_RETRY(
            pread(fd, texture->rgba + done, size - done, (off_t)(offset + done)));
        if (count <= 0)
            return fail(failure, FAILURE_DAMAGED, "the asset's textures cannot be read");
        done += (size_t)count;
    }
    return true;
}

bool payload_attach_texels(struct payload *payload, int fd, struct failure *failure)
{
    struct triangles *mesh = &payload->triangles;
    uint64_t offset = payload_textures_offset(mesh), size = 0;
    for (uint32_t i = 0; i < mesh->texture_count; i++)
        size += TEXTURE_HEADER_BYTES + texture_bytes(&mesh->textures[i]);
    if (size >= LEAST_MAPPED_BYTES && offset + size <= SIZE_MAX)
        mesh->texel_file = file_mapping_create(fd, (size_t)(offset + size));
    for (uint32_t i = 0; i < mesh->texture_count; i++) {
        struct mesh_texture *texture = &mesh->textures[i];
        offset += TEXTURE_HEADER_BYTES;
        if (mesh->texel_file)
            texture->rgba = (uint8_t *)file_mapping_data(mesh->texel_file) + offset;
        else if (!texels_read(texture, fd, offset, failure))
            return false;
        offset += texture_bytes(texture);
    }
    return true;
}
