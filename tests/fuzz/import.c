// Any upload is refused with a reason, or gives a source that survives the store's encoding.
// An input is one byte of options and then the file. Each corpus starts from one format's files.
#include "pipeline/formats/import.h"
#include "pipeline/authoring/groom_size.h"
#include "pipeline/authoring/grow.h"
#include "pipeline/pose/names.h"
#include "pipeline/pose/pose.h"
#include "tests/fuzz/check.h"

#include <string.h>

// assimp, Draco, OpenEXR and stb_image are not ours to mend, and only ever run in the confined
// child. The linker sends our calls here, so that the fuzzer's time goes to our parsers.
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
void *__wrap_aiImportFileFromMemoryWithProperties(void);
void *__wrap_draco_decode(void);
void *__wrap_ImfOpenInputFile(const char *name);
int __wrap_stbi_info_from_memory(void);

void *__wrap_aiImportFileFromMemoryWithProperties(void)
{
    return NULL;
}

void *__wrap_draco_decode(void)
{
    return NULL;
}

void *__wrap_ImfOpenInputFile(const char *name)
{
    (void)name;
    return NULL;
}

int __wrap_stbi_info_from_memory(void)
{
    return 0;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static void payload_check(const struct payload *payload)
{
    struct bytes stored = {0};
    REQUIRE(payload_write(payload_view(payload), byte_writer_to_bytes(&stored)));
    struct span rest = bytes_span(&stored);
    struct payload again;
    struct failure failure;
    REQUIRE(payload_read(byte_reader_from_span(&rest), UINT64_MAX, &again, &failure));
    REQUIRE(!rest.size && again.kind == payload->kind);
    payload_clear(&again);
    bytes_clear(&stored);
}

// The daemon grows whatever strands the decoder accepts, outside the confined child.
static void growth_check(const struct strands *guides)
{
    static struct mesh_vertex corners[] = {
        {.position = {-9, 0, -9}}, {.position = {0, 0, 9}}, {.position = {9, 0, -9}}};
    static uint32_t indices[] = {0, 1, 2};
    static struct mesh_part part = {.index_count = 3};
    struct triangles ground = {.part_count = 1,
                               .parts = &part,
                               .vertex_count = 3,
                               .index_count = 3,
                               .vertices = corners,
                               .indices = indices};
    REQUIRE(!(groom_size_measure(guides).area < 0));
    struct payload grown = {.kind = ASSET_HAIR_MESH};
    struct failure failure = {0};
    if (grow_hair_mesh(guides, (struct grow_head){.mesh = &ground}, 1000, &grown.hair_mesh,
                       &failure))
        payload_check(&grown);
    else
        REQUIRE(failure.message[0]);
    payload_clear(&grown);
}

// Whatever rig a file gives can be posed, by the first name of each kind.
static void pose_check(const struct triangles *mesh)
{
    static struct pose pose;
    pose = (struct pose){
        .preset = POSE_RELAXED, .joints[0].degrees = {10, 20, 30}, .morphs[0].weight = 1};
    const char *joint = pose_name_next(mesh, NAMES_OF_JOINTS, &(uint32_t){0});
    const char *morph = pose_name_next(mesh, NAMES_OF_MORPHS, &(uint32_t){0});
    const char *clip = pose_name_next(mesh, NAMES_OF_CLIPS, &(uint32_t){0});
    pose.joint_count = joint && snprintf(pose.joints[0].name, POSE_NAME_BYTES, "%s", joint);
    pose.morph_count = morph && snprintf(pose.morphs[0].name, POSE_NAME_BYTES, "%s", morph);
    snprintf(pose.animation, POSE_NAME_BYTES, "%s", clip ? clip : "");
    struct posed_mesh posed;
    struct failure failure;
    REQUIRE(pose_evaluate(mesh, NULL, &pose, 0.7, &posed, &failure) ||
            failure.kind == FAILURE_INVALID);
    posed_mesh_clear(&posed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!size)
        return 0;
    struct import_options options = {
        .target = (enum import_target)(data[0] % 4 % 3),
        .points_per_strand = data[0] & 8 ? 3 : 0,
        .limits = {.file_bytes = 1 << 20, .strands = 1000, .points = 20000, .triangles = 5000},
    };
    if (data[0] & 16)
        options.placement = (struct placement){AXIS_Z, AXIS_MINUS_X, 0.01f};
    if (data[0] & 32)
        snprintf(options.hide, sizeof options.hide, "h*r, ?ye");

    struct import import;
    struct failure failure = {0};
    if (!import_file((struct span){data + 1, size - 1}, &options, &import, &failure)) {
        REQUIRE(failure.kind >= FAILURE_INVALID && failure.kind <= FAILURE_TOO_LARGE);
        REQUIRE(failure.message[0]);
        return 0;
    }
    if (!import.document.size)
        payload_check(&import.payload);
    if (data[0] & 4 && import.payload.strands.count)
        growth_check(&import.payload.strands);
    if (import.payload.triangles.vertices)
        pose_check(&import.payload.triangles);
    import_clear(&import);
    return 0;
}
