#include "protocol/scene_request.h"

#include "pipeline/builtin/builtin.h"
#include "protocol/pose_fields.h"
#include "protocol/scene_fields.h"
#include "protocol/scene_parser.h"
#include "protocol/scene_parts.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const struct record *use_add(struct parser *parser, enum collection collection, const char *id,
                             struct asset **slot)
{
    struct scene_request *request = parser->request;
    struct scene_use *use = &request->uses[request->use_count], *same = request->uses;
    while (same < use &&
           (collection_of(same->record.kind) != collection || strcmp(same->record.id, id) != 0))
        same++;
    if (same < use)
        use->record = same->record;
    else if (!parser->context->find(parser->context->finder, collection, id, &use->record,
                                    parser->reader.problem))
        return NULL;
    use->slot = slot;
    request->use_count++;
    return &use->record;
}

// Calls use_add for the asset that the object's "id" names.
static const struct record *use_read(struct parser *parser, const json_t *object,
                                     enum collection collection, struct asset **slot)
{
    struct reader *reader = &parser->reader;
    char id[ID_BYTES];
    size_t mark = reader_enter(reader, "id");
    if (!read_id(reader, json_object_get(object, "id"), id))
        return NULL;
    const struct record *record = use_add(parser, collection, id, slot);
    if (!record)
        reader_blame(reader);
    reader_leave(reader, mark);
    return record;
}

static bool part_choice_read(struct reader *reader, const json_t *object,
                             struct part_choice *choice)
{
    static const struct field fields[] = {
        {"hide", FIELD_CUSTOM, FIELD_AT(struct part_choice, hide), .read = patterns_read},
        {"show", FIELD_CUSTOM, FIELD_AT(struct part_choice, show), .read = patterns_read},
        {0},
    };
    return fields_read_some(reader, object, fields, choice);
}

static bool groom_read(struct parser *parser, const json_t *value, size_t index)
{
    struct scene_groom *groom = &parser->request->grooms[index];
    *groom = (struct scene_groom){
        .transform = transform_identity, .lod = parser->lod, .physics = physics_default};
    if (json_given(value, "on"))
        groom->physics.mode = parser->request->motion.frames ? PHYSICS_DYNAMIC : PHYSICS_SETTLE;
    // If the id is missing, reading the table produces the right error message.
    if (!json_given(value, "id")) {
        fields_read(&parser->reader, value, groom_fields, groom, NULL);
        return false;
    }
    const struct record *record =
        use_read(parser, value, COLLECTION_GROOMS, &parser->request->wearings[index].source);
    if (!record)
        return false;
    groom->style = record->settings.style;
    groom->material = record->settings.material;
    accents_override(json_given(value, "material"), &groom->material);
    return fields_read(&parser->reader, value, groom_fields, groom, NULL) &&
           part_choice_read(&parser->reader, value, &parser->request->wearings[index].groups) &&
           look_check(&parser->reader, value, record->kind, &groom->style);
}

struct scene_mesh mesh_default(const struct transform *transform)
{
    return (struct scene_mesh){.transform = *transform, .specular = 0.5f, .roughness = 0.5f};
}

static bool skin_check(struct reader *reader, const json_t *mesh)
{
    if (!json_given(mesh, "skin"))
        return true;
    if (strcmp(json_string_value(json_given(mesh, "id")), BUILTIN_BUST_ID) != 0)
        return reader_fail(reader, "skin", PROBLEM_CONFLICTING_FIELDS,
                           "is only for " BUILTIN_BUST_ID
                           "; colour another mesh with material.albedo");
    return !json_given(json_given(mesh, "material"), "albedo") ||
           reader_fail(reader, "skin", PROBLEM_CONFLICTING_FIELDS,
                       "cannot go with \"material.albedo\": give one of them");
}

static bool mesh_read(struct parser *parser, const json_t *value, size_t index)
{
    struct scene_mesh *mesh = &parser->request->meshes[index];
    *mesh = mesh_default(&transform_identity);
    const json_t *material = json_given(value, "material");
    mesh->has_albedo = json_given(material, "albedo") || json_given(value, "skin");
    mesh->has_specular = json_given(material, "specular");
    mesh->has_roughness = json_given(material, "roughness");
    mesh->has_metallic = json_given(material, "metallic");
    return fields_read(&parser->reader, value, mesh_fields, mesh, NULL) &&
           part_choice_read(&parser->reader, value, &parser->request->part_choices[index]) &&
           pose_read(&parser->reader, value, &parser->request->poses[index]) &&
           use_read(parser, value, COLLECTION_MESHES, &mesh->asset) &&
           skin_check(&parser->reader, value);
}

static bool view_read(struct parser *parser, const json_t *value, size_t index)
{
    static const struct field fields[] = {{"frame", FIELD_CHOICE, .choices = framing_names}, {0}};
    enum framing *framing = &parser->request->framings[index];
    *framing = FRAMING_NONE;
    return camera_read(&parser->reader, value, &parser->request->views[index]) &&
           fields_read_some(&parser->reader, value, fields, framing);
}

static bool lamp_read(struct parser *parser, const json_t *value, size_t index)
{
    return light_read(&parser->reader, value, &parser->request->lights[index]);
}

// The caller has checked the list's length against its limit.
static bool items_read(struct parser *parser, const json_t *document, const char *key,
                       bool (*item_read)(struct parser *, const json_t *, size_t), uint32_t *count)
{
    const json_t *list = json_given(document, key);
    size_t outer = reader_enter(&parser->reader, key);
    *count = json_array_size(list);
    for (size_t i = 0; i < *count; i++) {
        size_t mark = reader_enter_index(&parser->reader, i);
        if (!item_read(parser, json_array_get(list, i), i))
            return false;
        reader_leave(&parser->reader, mark);
    }
    return reader_leave(&parser->reader, outer);
}

static bool subjects_read(struct parser *parser, const json_t *document)
{
    struct scene *scene = &parser->request->scene;
    const json_t *lod = json_given(document, "lod");
    size_t mark = reader_enter(&parser->reader, "lod");
    if (lod && !fields_read(&parser->reader, lod, lod_fields, &parser->lod, NULL))
        return false;
    reader_leave(&parser->reader, mark);

    if (!items_read(parser, document, "grooms", groom_read, &scene->groom_count))
        return false;
    if (!items_read(parser, document, "meshes", mesh_read, &scene->mesh_count) ||
        !wearings_read(parser, document))
        return false;
    for (uint32_t i = 0; !scene->mesh_count && i < scene->view_count; i++) {
        if (parser->request->framings[i] != FRAMING_NONE)
            return reader_fail(&parser->reader, json_given(document, "views") ? "views" : "camera",
                               PROBLEM_CONFLICTING_FIELDS,
                               "has a \"frame\", but the scene has no mesh to frame");
    }
    if (scene->groom_count + scene->mesh_count == 0)
        return reader_fail(&parser->reader, "grooms", PROBLEM_INVALID_VALUE,
                           "is empty and so is meshes: there is nothing to draw");
    return true;
}

static bool cameras_read(struct parser *parser, const json_t *document)
{
    struct scene_request *request = parser->request;
    struct reader *reader = &parser->reader;
    if (!reader_exclude(reader, document, "camera", "views"))
        return false;
    if (json_given(document, "views"))
        return items_read(parser, document, "views", view_read, &request->scene.view_count) &&
               (request->scene.view_count > 0 ||
                reader_fail(reader, "views", PROBLEM_INVALID_VALUE, "must hold a camera or more"));

    const json_t *camera = json_given(document, "camera");
    request->scene.view_count = 1;
    request->views[0] = camera_default;
    request->framings[0] = FRAMING_NONE;
    size_t mark = reader_enter(reader, "camera");
    return (!camera || view_read(parser, camera, 0)) && reader_leave(reader, mark);
}

static bool lighting_read(struct parser *parser, const json_t *document)
{
    struct scene *scene = &parser->request->scene;
    struct reader *reader = &parser->reader;
    const json_t *lights = json_given(document, "lights");
    const struct light_rig *rig = NULL;
    if (lights && !json_is_string(lights)) {
        if (!items_read(parser, document, "lights", lamp_read, &scene->light_count))
            return false;
    } else {
        rig = light_rig_at(0);
        size_t mark = reader_enter(reader, "lights");
        if (lights && !rig_read(reader, lights, &rig))
            return false;
        reader_leave(reader, mark);
        scene->light_count = rig->light_count;
        memcpy(parser->request->lights, rig->lights, rig->light_count * sizeof *rig->lights);
    }

    struct scene_environment *sky = &scene->environment;
    const json_t *environment = json_object_get(document, "environment");
    if (!environment && rig && rig->environment) {
        sky->intensity = rig->environment_intensity;
        return use_add(parser, COLLECTION_ENVIRONMENTS, rig->environment, &sky->asset);
    }
    if (!environment || json_is_null(environment))
        return true;
    sky->intensity = 1;
    size_t mark = reader_enter(reader, "environment");
    return fields_read(reader, environment, environment_fields, sky, NULL) &&
           (!json_given(environment, "id") ||
            use_read(parser, environment, COLLECTION_ENVIRONMENTS, &sky->asset)) &&
           reader_leave(reader, mark);
}

static bool side_read(struct parser *parser, const json_t *document, const char *key,
                      uint32_t *side)
{
    const json_t *value = json_given(document, key);
    uint64_t limit = parser->context->limits->side, pixels = limit < 512 ? limit : 512;
    size_t mark = reader_enter(&parser->reader, key);
    if (value && !read_count(&parser->reader, value, limit, "side", &pixels))
        return false;
    *side = (uint32_t)pixels;
    return reader_leave(&parser->reader, mark);
}

// The frames of a motion are laid out as views are.
static bool motion_apply(struct parser *parser, const json_t *document)
{
    struct scene_request *request = parser->request;
    if (!json_given(document, "motion")) {
        request->motion.frames = 0;
        return true;
    }
    request->is_live = true;
    if (!json_given(document, "layout"))
        request->layout = LAYOUT_ANIMATION;
    if (!json_given(document, "frame_ms"))
        request->picture.frame_ms = (uint32_t)lroundf(1000 / request->motion.fps);
    return request->scene.view_count == 1 ||
           reader_fail(&parser->reader, "motion", PROBLEM_CONFLICTING_FIELDS,
                       "cannot go with several \"views\": give one camera");
}

static bool picture_read(struct parser *parser, const json_t *document)
{
    struct scene_request *request = parser->request;
    struct scene *scene = &request->scene;
    struct reader *reader = &parser->reader;
    if (!side_read(parser, document, "width", &scene->width) ||
        !side_read(parser, document, "height", &scene->height))
        return false;
    uint32_t count = request->motion.frames ? request->motion.frames : scene->view_count;
    uint64_t pixels = (uint64_t)scene->width * scene->height * count;
    if (pixels > parser->context->limits->pixels)
        return problem_set(reader->problem, PROBLEM_LIMIT_EXCEEDED,
                           "%u %s of %u x %u are %" PRIu64
                           " pixels; the limit \"pixels\" is %" PRIu64,
                           count, request->motion.frames ? "frames" : "views", scene->width,
                           scene->height, pixels, parser->context->limits->pixels);

    struct picture_params *picture = &request->picture;
    bool animated = request->layout == LAYOUT_ANIMATION;
    bool lossy = picture->lossless && picture->format == PICTURE_JPEG;
    if (!json_given(document, "format") && (animated || lossy))
        picture->format = animated ? PICTURE_WEBP : PICTURE_PNG;
    else if (animated && picture->format != PICTURE_WEBP)
        return reader_fail(reader, "format", PROBLEM_CONFLICTING_FIELDS,
                           "must be webp for an animation");
    else if (lossy)
        return reader_fail(reader, "lossless", PROBLEM_CONFLICTING_FIELDS,
                           "needs the format webp or png");
    picture->layout = animated                         ? PICTURE_ANIMATION
                      : request->layout == LAYOUT_GRID ? PICTURE_GRID
                                                       : PICTURE_ROW;

    struct frame frame = {.width = scene->width,
                          .height = scene->height,
                          .view_count = request->layout == LAYOUT_MULTIPART ? 1 : count};
    struct failure failure;
    uint32_t width, height;
    if (picture_measure(&frame, picture, &width, &height, &failure))
        return true;
    reader_enter(reader, "layout");
    problem_set(reader->problem, PROBLEM_LIMIT_EXCEEDED, "%s", failure.message);
    return reader_blame(reader);
}

static bool list_check(struct reader *reader, const json_t *document, const char *key,
                       uint64_t limit)
{
    const json_t *list = json_given(document, key);
    size_t mark = reader_enter(reader, key);
    return (!list || read_list(reader, list, limit, key)) && reader_leave(reader, mark);
}

static bool arrays_allocate(struct parser *parser, const json_t *document)
{
    const struct limits *limits = parser->context->limits;
    struct scene_request *request = parser->request;
    struct reader *reader = &parser->reader;
    uint64_t lights = limits->lights < SCENE_MAX_LIGHTS ? limits->lights : SCENE_MAX_LIGHTS;
    if (!list_check(reader, document, "grooms", limits->grooms) ||
        !list_check(reader, document, "meshes", limits->meshes) ||
        !list_check(reader, document, "views", limits->views) ||
        (!json_is_string(json_given(document, "lights")) &&
         !list_check(reader, document, "lights", lights)))
        return false;

    size_t grooms = json_array_size(json_given(document, "grooms"));
    size_t meshes =
        json_given(document, "meshes") ? json_array_size(json_given(document, "meshes")) : grooms;
    request->scene.grooms = request->grooms = calloc(grooms + 1, sizeof *request->grooms);
    request->scene.meshes = request->meshes = calloc(meshes + 1, sizeof *request->meshes);
    size_t views = json_array_size(json_given(document, "views"));
    request->scene.views = request->views = calloc(views + 1, sizeof *request->views);
    request->scene.lights = request->lights;
    request->uses = calloc(2 * grooms + meshes + 1, sizeof *request->uses);
    request->wearings = calloc(grooms + 1, sizeof *request->wearings);
    request->part_choices = calloc(meshes + 1, sizeof *request->part_choices);
    request->poses = calloc(meshes + 1, sizeof *request->poses);
    request->framings = calloc(views + 1, sizeof *request->framings);
    return (request->grooms && request->meshes && request->views && request->uses &&
            request->wearings && request->part_choices && request->poses && request->framings) ||
           problem_no_memory(reader->problem);
}

struct scene_request *scene_request_parse(const json_t *document,
                                          const struct scene_context *context,
                                          struct problem *problem)
{
    struct scene_request *request = calloc(1, sizeof *request);
    if (!request) {
        problem_no_memory(problem);
        return NULL;
    }
    request->scene = (struct scene){.environment.color = {1, 1, 1},
                                    .filter = filter_default,
                                    .samples = 1,
                                    .gravity = {0, -9.81f, 0}};
    request->max_cost = (double)context->limits->work_seconds;
    request->motion = (struct motion){.frames = 48, .fps = 24};
    request->picture.format = context->format;

    struct parser parser = {{.problem = problem}, context, request, lod_default};
    if (fields_read(&parser.reader, document, request_fields, request, NULL) &&
        arrays_allocate(&parser, document) && cameras_read(&parser, document) &&
        motion_apply(&parser, document) && picture_read(&parser, document) &&
        subjects_read(&parser, document) && lighting_read(&parser, document))
        return request;
    scene_request_destroy(request);
    return NULL;
}

void scene_request_destroy(struct scene_request *request)
{
    if (!request)
        return;
    for (size_t i = 0; i < request->use_count; i++)
        asset_release(*request->uses[i].slot);
    free(request->uses);
    free(request->wearings);
    free(request->part_choices);
    free(request->poses);
    free(request->framings);
    free(request->grooms);
    free(request->meshes);
    free(request->views);
    free(request);
}
