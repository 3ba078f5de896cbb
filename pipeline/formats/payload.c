#include "pipeline/formats/payload.h"

#include "pipeline/api/source_check.h"
#include "pipeline/formats/payload_stream.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LATEST_VERSION = 2, SKIP_BYTES = 512 << 10 };
enum { KIND_STRANDS = 1, KIND_HAIR_MESH, KIND_TRIANGLES, KIND_RADIANCE };
enum { HAS_COLORS = 1, HAS_UVS = 2, HAS_DENSITIES = 4 };

struct header {
    char magic[4];
    uint32_t version, kind, flags;
    uint32_t counts[4];
};

static const char magic[4] = {'G', 'R', 'M', 'P'};

// These go to the file as they lie in memory. To change one, add a version and convert the old.
_Static_assert(sizeof(struct header) == 32, "stored layout");
_Static_assert(sizeof(struct mesh_vertex) == 36 && offsetof(struct mesh_vertex, color) == 32,
               "stored layout");
_Static_assert(offsetof(struct mesh_part, material) == 32 &&
                   offsetof(struct mesh_part, texture) == 24,
               "stored layout");

void payload_clear(struct payload *payload)
{
    strands_clear(&payload->strands);
    hair_mesh_clear(&payload->hair_mesh);
    triangles_clear(&payload->triangles);
    radiance_map_clear(&payload->radiance);
    *payload = (struct payload){0};
}

struct payload_view payload_view(const struct payload *payload)
{
    return (struct payload_view){
        .strands = payload->kind == ASSET_STRANDS ? &payload->strands : NULL,
        .hair_mesh = payload->kind == ASSET_HAIR_MESH ? &payload->hair_mesh : NULL,
        .triangles = payload->kind == ASSET_MESH ? &payload->triangles : NULL,
        .radiance = payload->kind == ASSET_ENVIRONMENT ? &payload->radiance : NULL,
    };
}

// An absent array takes no bytes.
static bool array_write(struct byte_writer writer, const void *data, size_t count, size_t size)
{
    return !data || !count || writer.write(writer.context, data, count * size);
}

// A source that version 1 can hold is written as version 1, which keeps its bytes and its revision.
static bool header_write(struct byte_writer writer, struct payload_view view, struct header header)
{
    memcpy(header.magic, magic, sizeof magic);
    header.version = payload_needs_sections(view) ? 2 : 1;
    return array_write(writer, &header, 1, sizeof header);
}

static bool strands_write(const struct strands *strands, struct byte_writer writer)
{
    uint32_t points = strands->offsets[strands->count];
    return header_write(writer, (struct payload_view){.strands = strands},
                        (struct header){.kind = KIND_STRANDS,
                                        .flags = strands->colors ? HAS_COLORS : 0,
                                        .counts = {strands->count, points}}) &&
           array_write(writer, strands->offsets, strands->count + 1, sizeof *strands->offsets) &&
           array_write(writer, strands->points, points, sizeof *strands->points) &&
           array_write(writer, strands->colors, points, sizeof *strands->colors);
}

static bool hair_mesh_write(const struct hair_mesh *mesh, struct byte_writer writer)
{
    const struct header header = {
        .kind = KIND_HAIR_MESH,
        .flags = (mesh->uvs ? HAS_UVS : 0) | (mesh->densities ? HAS_DENSITIES : 0),
        .counts = {mesh->guide_count, mesh->layer_count, mesh->bundle_count, mesh->strand_count},
    };
    size_t guides = mesh->guide_count;
    return header_write(writer, (struct payload_view){.hair_mesh = mesh}, header) &&
           array_write(writer, mesh->points, guides * mesh->layer_count, sizeof *mesh->points) &&
           array_write(writer, mesh->uvs, guides, sizeof *mesh->uvs) &&
           array_write(writer, mesh->densities, guides, sizeof *mesh->densities) &&
           array_write(writer, mesh->bundles, mesh->bundle_count, sizeof *mesh->bundles);
}

static bool triangles_write(const struct triangles *mesh, struct byte_writer writer)
{
    const struct header header = {
        .kind = KIND_TRIANGLES,
        .flags = mesh->has_colors ? HAS_COLORS : 0,
        .counts = {mesh->vertex_count, mesh->index_count, mesh->part_count, mesh->texture_count},
    };
    bool ok = header_write(writer, (struct payload_view){.triangles = mesh}, header) &&
              array_write(writer, mesh->vertices, mesh->vertex_count, sizeof *mesh->vertices) &&
              array_write(writer, mesh->indices, mesh->index_count, sizeof *mesh->indices);
    for (uint32_t i = 0; ok && i < mesh->part_count; i++)
        ok = array_write(writer, &mesh->parts[i], 1, offsetof(struct mesh_part, material));
    for (uint32_t i = 0; ok && i < mesh->texture_count; i++) {
        const struct mesh_texture *texture = &mesh->textures[i];
        const uint32_t sides[2] = {texture->width, texture->height};
        ok = array_write(writer, sides, 2, sizeof *sides) &&
             array_write(writer, texture->rgba, (size_t)sides[0] * sides[1], 4);
    }
    return ok;
}

static bool radiance_write(const struct radiance_map *map, struct byte_writer writer)
{
    return header_write(
               writer, (struct payload_view){.radiance = map},
               (struct header){.kind = KIND_RADIANCE, .counts = {map->width, map->height}}) &&
           array_write(writer, map->texels, (size_t)map->width * map->height, sizeof *map->texels);
}

static bool arrays_write(struct payload_view view, struct byte_writer writer)
{
    if (view.strands)
        return strands_write(view.strands, writer);
    if (view.hair_mesh)
        return hair_mesh_write(view.hair_mesh, writer);
    if (view.triangles)
        return triangles_write(view.triangles, writer);
    return view.radiance && radiance_write(view.radiance, writer);
}

bool payload_write(struct payload_view view, struct byte_writer writer)
{
    return arrays_write(view, writer) &&
           (!payload_needs_sections(view) || payload_sections_write(view, writer));
}

static bool size_add(void *context, const void *data, size_t size)
{
    (void)data;
    *(uint64_t *)context += size;
    return true;
}

uint64_t payload_size(struct payload_view view)
{
    uint64_t size = 0;
    payload_write(view, (struct byte_writer){size_add, &size});
    return size;
}

void payload_input_read(struct payload_input *in, void *data, size_t size)
{
    if (!in->failed && !in->reader.read(in->reader.context, data, size)) {
        in->failed = true;
        fail(in->failure, FAILURE_DAMAGED, "the asset's data is cut short after byte %" PRIu64,
             in->offset);
    }
    in->offset += size;
}

static bool input_spend(struct payload_input *in, uint64_t count, size_t size)
{
    if (in->failed)
        return false;
    if ((in->failed = count > (in->max_bytes - in->allocated) / size))
        return fail(in->failure, FAILURE_TOO_LARGE,
                    "the asset's data is larger than %" PRIu64 " bytes", in->max_bytes);
    in->allocated += count * size;
    return true;
}

void *payload_input_allocate(struct payload_input *in, uint64_t count, size_t size)
{
    if (!count || !input_spend(in, count, size))
        return NULL;
    void *data = calloc(count, size);
    if ((in->failed = !data))
        fail_no_memory(in->failure);
    return data;
}

void payload_input_skip(struct payload_input *in, uint64_t bytes)
{
    size_t most = bytes < SKIP_BYTES ? (size_t)bytes : SKIP_BYTES;
    if (in->failed || !most)
        return;
    uint8_t *ignored = malloc(most);
    if ((in->failed = !ignored))
        fail_no_memory(in->failure);
    for (uint64_t done = 0; done < bytes && !in->failed; done += most)
        payload_input_read(in, ignored, bytes - done < most ? (size_t)(bytes - done) : most);
    free(ignored);
}

static void *array_read(struct payload_input *in, uint64_t count, size_t size)
{
    void *data = payload_input_allocate(in, count, size);
    if (data)
        payload_input_read(in, data, count * size);
    return data;
}

static bool sections_read(struct payload_input *in, const struct header *header,
                          struct payload *out)
{
    if (!in->failed && header->version >= 2)
        payload_sections_read(in, out);
    return !in->failed;
}

static bool strands_read(struct payload_input *in, const struct header *header,
                         struct payload *payload)
{
    struct strands *out = &payload->strands;
    uint32_t points = header->counts[1];
    out->count = header->counts[0];
    out->offsets = array_read(in, out->count + UINT64_C(1), sizeof *out->offsets);
    out->points = array_read(in, points, sizeof *out->points);
    out->colors = array_read(in, header->flags & HAS_COLORS ? points : 0, sizeof *out->colors);
    return sections_read(in, header, payload) && strands_validate(out, points, in->failure);
}

static bool hair_mesh_read(struct payload_input *in, const struct header *header,
                           struct payload *payload)
{
    struct hair_mesh *out = &payload->hair_mesh;
    uint64_t guides = out->guide_count = header->counts[0];
    out->layer_count = header->counts[1];
    out->bundle_count = header->counts[2];
    out->strand_count = header->counts[3];
    out->points = array_read(in, guides * out->layer_count, sizeof *out->points);
    out->uvs = array_read(in, header->flags & HAS_UVS ? guides : 0, sizeof *out->uvs);
    out->densities = array_read(in, header->flags & HAS_DENSITIES ? guides : 0, sizeof(float));
    out->bundles = array_read(in, out->bundle_count, sizeof *out->bundles);
    return sections_read(in, header, payload) && hair_mesh_validate(out, in->failure);
}

uint64_t payload_textures_offset(const struct triangles *mesh)
{
    return sizeof(struct header) + (uint64_t)mesh->vertex_count * sizeof *mesh->vertices +
           (uint64_t)mesh->index_count * sizeof *mesh->indices +
           (uint64_t)mesh->part_count * offsetof(struct mesh_part, material);
}

static uint8_t *texels_read_or_skip(struct payload_input *in, uint64_t count)
{
    if (!in->leaves_texels)
        return array_read(in, count, 4);
    if (input_spend(in, count, 4))
        payload_input_skip(in, 4 * count);
    return NULL;
}

static bool triangles_read(struct payload_input *in, const struct header *header,
                           struct payload *payload)
{
    struct triangles *out = &payload->triangles;
    out->from_format_1 = header->version == 1;
    out->has_colors = header->flags & HAS_COLORS;
    out->vertex_count = header->counts[0];
    out->index_count = header->counts[1];
    out->part_count = header->counts[2];
    out->vertices = array_read(in, out->vertex_count, sizeof *out->vertices);
    out->indices = array_read(in, out->index_count, sizeof *out->indices);
    out->parts = payload_input_allocate(in, out->part_count, sizeof *out->parts);
    for (uint32_t i = 0; !in->failed && i < out->part_count; i++)
        payload_input_read(in, &out->parts[i], offsetof(struct mesh_part, material));
    out->textures = payload_input_allocate(in, header->counts[3], sizeof *out->textures);
    while (!in->failed && out->texture_count < header->counts[3]) {
        uint32_t sides[2] = {0};
        payload_input_read(in, sides, sizeof sides);
        out->textures[out->texture_count++] =
            (struct mesh_texture){.width = sides[0],
                                  .height = sides[1],
                                  .rgba = texels_read_or_skip(in, (uint64_t)sides[0] * sides[1])};
    }
    return sections_read(in, header, payload) && triangles_validate(out, in->failure);
}

static bool radiance_read(struct payload_input *in, const struct header *header,
                          struct payload *payload)
{
    struct radiance_map *out = &payload->radiance;
    out->width = header->counts[0];
    out->height = header->counts[1];
    out->texels = array_read(in, (uint64_t)out->width * out->height, sizeof *out->texels);
    return sections_read(in, header, payload) && radiance_validate(out, in->failure);
}

static bool source_read(struct payload_input *in, struct payload *out)
{
    struct header header = {0};
    payload_input_read(in, &header, sizeof header);
    if (in->failed)
        return false;
    if (memcmp(header.magic, magic, sizeof magic) != 0 || !header.version)
        return fail(in->failure, FAILURE_DAMAGED, "the asset's data does not start as it should");
    if (header.version > LATEST_VERSION)
        return fail(in->failure, FAILURE_UNKNOWN_FORMAT,
                    "the asset's data has version %u, and this groomd reads up to version %d",
                    header.version, LATEST_VERSION);
    switch (header.kind) {
    case KIND_STRANDS:
        out->kind = ASSET_STRANDS;
        return strands_read(in, &header, out);
    case KIND_HAIR_MESH:
        out->kind = ASSET_HAIR_MESH;
        return hair_mesh_read(in, &header, out);
    case KIND_TRIANGLES:
        out->kind = ASSET_MESH;
        return triangles_read(in, &header, out);
    case KIND_RADIANCE:
        out->kind = ASSET_ENVIRONMENT;
        return radiance_read(in, &header, out);
    default:
        return fail(in->failure, FAILURE_DAMAGED, "the asset's data is of no known kind");
    }
}

static bool input_run(struct payload_input in, struct payload *out)
{
    *out = (struct payload){0};
    if (source_read(&in, out))
        return true;
    payload_clear(out);
    return false;
}

bool payload_read(struct byte_reader reader, uint64_t max_bytes, struct payload *out,
                  struct failure *failure)
{
    return input_run(
        (struct payload_input){.reader = reader, .max_bytes = max_bytes, .failure = failure}, out);
}

bool payload_read_without_texels(struct byte_reader reader, uint64_t max_bytes, struct payload *out,
                                 struct failure *failure)
{
    struct payload_input in = {
        .reader = reader, .max_bytes = max_bytes, .leaves_texels = true, .failure = failure};
    return input_run(in, out);
}
