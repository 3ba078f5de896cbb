// A hair mesh document that is accepted must be a valid mesh, and must mean the same after it is
// written and read again.
// The input is also tried as a patch of a small mesh.
#include "pipeline/api/source_check.h"
#include "protocol/groom_document.h"
#include "tests/fuzz/check.h"

#include <string.h>

static void round_trip_check(const struct hair_mesh *mesh, const struct groom_settings *settings)
{
    REQUIRE(hair_mesh_validate(mesh, &(struct failure){0}));
    struct bytes text = {0};
    REQUIRE(groom_document_write(mesh, settings, byte_writer_to_bytes(&text)));
    struct problem problem;
    struct hair_mesh again;
    json_t *json = json_text_parse(bytes_span(&text), SIZE_MAX, &problem);
    REQUIRE(json && groom_document_read(json, &limits_default, &again, &(struct groom_settings){0},
                                        &problem));
    REQUIRE(again.guide_count == mesh->guide_count && again.layer_count == mesh->layer_count);
    REQUIRE(again.bundle_count == mesh->bundle_count && again.strand_count == mesh->strand_count);
    REQUIRE(memcmp(again.bundles, mesh->bundles, mesh->bundle_count * sizeof *mesh->bundles) == 0);
    for (size_t i = 0; i < (size_t)mesh->guide_count * mesh->layer_count * 3; i++)
        REQUIRE(again.points[i / 3][i % 3] == mesh->points[i / 3][i % 3]);
    hair_mesh_clear(&again);
    json_decref(json);
    bytes_clear(&text);
}

static bool patch_apply(const json_t *patch, struct hair_mesh *mesh,
                        struct groom_settings *settings, struct problem *problem)
{
    float points[6][3] = {{0, 0, 0}, {0, 1, 0}, {1, 0, 0}, {1, 1, 0}, {0, 0, 1}, {0, 1, 1}};
    uint32_t bundles[1][4] = {{0, 1, 2, 2}};
    const struct hair_mesh base = {3, 2, 1, 100, .points = points, .bundles = bundles};
    *settings = groom_settings_default();
    return groom_patch_settings(patch, ASSET_HAIR_MESH, settings, problem) &&
           groom_patch_geometry(patch, &limits_default, &base, mesh, problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct problem problem = {0};
    json_t *json = json_text_parse((struct span){data, size}, 1 << 20, &problem);
    for (int as_patch = 0; as_patch < 2; as_patch++) {
        struct hair_mesh mesh = {0};
        struct groom_settings settings;
        if (json &&
            (as_patch ? patch_apply(json, &mesh, &settings, &problem)
                      : groom_document_read(json, &limits_default, &mesh, &settings, &problem)))
            round_trip_check(&mesh, &settings);
        else
            problem_check(&problem);
        hair_mesh_clear(&mesh);
    }
    json_decref(json);
    return 0;
}
