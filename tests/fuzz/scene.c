// Any text must either be refused with a problem that can be sent, or be a scene within the limits.
#include "protocol/scene_request.h"
#include "tests/fuzz/check.h"

// Every asset exists, except those whose id starts with an x. A groom's first letter gives its
// kind.
static bool asset_find(void *finder, enum collection collection, const char *id,
                       struct record *record, struct problem *problem)
{
    (void)finder;
    if (id[0] == 'x')
        return problem_set(problem, PROBLEM_UNKNOWN_ASSET, "there is no %s", id);
    *record = (struct record){
        .kind = collection == COLLECTION_MESHES         ? ASSET_MESH
                : collection == COLLECTION_ENVIRONMENTS ? ASSET_ENVIRONMENT
                : id[0] == 's'                          ? ASSET_STRANDS
                                                        : ASSET_HAIR_MESH,
        .settings = groom_settings_default(),
    };
    snprintf(record->id, sizeof record->id, "%s", id);
    snprintf(record->settings.mesh, sizeof record->settings.mesh, "head");
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct limits *limits = &limits_default;
    const struct scene_context context = {.limits = limits, .find = asset_find};
    struct problem problem = {0};
    json_t *json = json_text_parse((struct span){data, size}, limits->scene_bytes, &problem);
    struct scene_request *request = json ? scene_request_parse(json, &context, &problem) : NULL;
    json_decref(json);
    if (!request) {
        problem_check(&problem);
        return 0;
    }
    const struct scene *scene = &request->scene;
    REQUIRE(scene->width && scene->width <= limits->side);
    REQUIRE(scene->height && scene->height <= limits->side);
    REQUIRE(scene->view_count && scene->view_count <= limits->views);
    REQUIRE((uint64_t)scene->width * scene->height * scene->view_count <= limits->pixels);
    scene_request_destroy(request);
    return 0;
}
