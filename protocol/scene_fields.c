#include "protocol/scene_fields.h"

#include "protocol/scene_parts.h"
#include "protocol/scene_request.h"

const char *const picture_format_names[] = {"webp", "png", "jpeg", NULL};
const char *const layout_names[] = {"row", "grid", "animation", "multipart", NULL};
const char *const physics_mode_names[] = {"off", "settle", "dynamic", NULL};
const char *const fit_mode_names[] = {"auto", "on", "off", "if_needed", NULL};
const char *const framing_names[] = {"face", "portrait", "body", NULL};
static const char *const method_names[] = {"auto", "paper", "off", NULL};
static const char *const tonemap_names[] = {"neutral", "none", NULL};
static const char *const output_names[] = {"color", "depth",  "tangent",      "uvw", "occlusion",
                                           "lod",   "center", "conservative", NULL};

const struct field lod_fields[] = {
    {"mode", FIELD_CHOICE, FIELD_AT(struct lod_settings, mode), .choices = method_names},
    {"lambda", FIELD_FLOAT, FIELD_AT(struct lod_settings, lambda), .range = {0.01, 1000}},
    {"widen", FIELD_BOOL, FIELD_AT(struct lod_settings, widen)},
    {"depth_correction", FIELD_BOOL, FIELD_AT(struct lod_settings, depth_correction)},
    {0},
};

#define SIGMA(member)                                                                              \
    {                                                                                              \
#member, FIELD_FLOAT, FIELD_AT(struct filter_settings, member), .range = { 0.01, 10 }      \
    }
static const struct field filter_fields[] = {
    {"mode", FIELD_CHOICE, FIELD_AT(struct filter_settings, mode), .choices = method_names},
    {"radius", FIELD_INTEGER, FIELD_AT(struct filter_settings, radius),
     .range = {1, FILTER_MAX_RADIUS}},
    SIGMA(sigma_parallel),
    SIGMA(sigma_perpendicular),
    SIGMA(sigma_color),
    {0},
};

static const struct field physics_fields[] = {
    {"mode", FIELD_CHOICE, FIELD_AT(struct physics, mode), .choices = physics_mode_names},
    {"stiffness", FIELD_FLOAT, FIELD_AT(struct physics, stiffness), .range = {0, 1}},
    {"damping", FIELD_FLOAT, FIELD_AT(struct physics, damping), .range = {0, 1}},
    {0},
};

#define GROOM(member) FIELD_AT(struct scene_groom, member)
const struct field groom_fields[] = {
    {"id", FIELD_MANUAL, .required = true},
    {"transform", FIELD_CUSTOM, GROOM(transform), .read = transform_read},
    {"strand_width", FIELD_FLOAT, GROOM(strand_width), RANGE_SIZE},
    {"material", FIELD_OBJECT, GROOM(material), .fields = material_fields},
    {"style", FIELD_OBJECT, GROOM(style), .fields = style_fields},
    {"lod", FIELD_OBJECT, GROOM(lod), .fields = lod_fields},
    {.name = "on"},
    {.name = "fit"},
    {.name = "hide"},
    {.name = "show"},
    {"physics", FIELD_OBJECT, GROOM(physics), .fields = physics_fields},
    {0},
};

#define MESH(member) FIELD_AT(struct scene_mesh, member)
static const struct field surface_fields[] = {
    {"albedo", FIELD_COLOR, MESH(albedo), .range = {0, 1}},
    {"specular", FIELD_FLOAT, MESH(specular), .range = {0, 1}},
    {"roughness", FIELD_FLOAT, MESH(roughness), .range = {0, 1}},
    {"metallic", FIELD_FLOAT, MESH(metallic), .range = {0, 1}},
    {"subsurface", FIELD_FLOAT, MESH(subsurface), .range = {0, 1}},
    {0},
};

const struct field mesh_fields[] = {
    {"id", FIELD_MANUAL, .required = true},
    {"transform", FIELD_CUSTOM, MESH(transform), .read = transform_read},
    {"material", FIELD_OBJECT, .fields = surface_fields},
    {"skin", FIELD_CUSTOM, MESH(albedo), .read = skin_read},
    {"holdout", FIELD_BOOL, MESH(holdout)},
    {.name = "hide"},
    {.name = "show"},
    {.name = "pose"},
    {.name = "expression"},
    {0},
};

#define ENVIRONMENT(member) FIELD_AT(struct scene_environment, member)
const struct field environment_fields[] = {
    {.name = "id"},
    {"color", FIELD_COLOR, ENVIRONMENT(color), .range = {0, 1000}},
    {"intensity", FIELD_FLOAT, ENVIRONMENT(intensity), .range = {0, 1e6}},
    {"rotation", FIELD_FLOAT, ENVIRONMENT(rotation), RANGE_ANGLE},
    {0},
};

static bool samples_read(struct reader *reader, const json_t *value, void *member)
{
    double samples = json_number_value(value);
    if (samples != 1 && samples != 2 && samples != 4 && samples != 8)
        return reader_refuse(reader,
                             json_is_number(value) ? PROBLEM_OUT_OF_RANGE : PROBLEM_WRONG_TYPE,
                             value, "1, 2, 4 or 8");
    *(uint32_t *)member = (uint32_t)samples;
    return true;
}

static const struct field motion_fields[] = {
    {"frames", FIELD_INTEGER, FIELD_AT(struct motion, frames), .range = {1, MOTION_MAX_FRAMES}},
    {"fps", FIELD_FLOAT, FIELD_AT(struct motion, fps), .range = {4, 60}},
    {0},
};

#define REQUEST(member) FIELD_AT(struct scene_request, member)
const struct field request_fields[] = {
    {.name = "width"},
    {.name = "height"},
    {"format", FIELD_CHOICE, REQUEST(picture.format), .choices = picture_format_names},
    {"quality", FIELD_INTEGER, REQUEST(picture.quality), .range = {1, 100}},
    {"lossless", FIELD_BOOL, REQUEST(picture.lossless)},
    {"grooms", FIELD_MANUAL, .required = true},
    {.name = "meshes"},
    {.name = "camera"},
    {.name = "views"},
    {"layout", FIELD_CHOICE, REQUEST(layout), .choices = layout_names},
    {"frame_ms", FIELD_INTEGER, REQUEST(picture.frame_ms), .range = {10, 60000}},
    {.name = "lights"},
    {.name = "environment"},
    {"background", FIELD_CUSTOM, REQUEST(scene), .read = background_read},
    {"exposure", FIELD_FLOAT, REQUEST(scene.exposure), .range = {-20, 20}},
    {"tonemap", FIELD_CHOICE, REQUEST(scene.tonemap), .choices = tonemap_names},
    {.name = "lod"},
    {"filter", FIELD_OBJECT, REQUEST(scene.filter), .fields = filter_fields},
    {"samples", FIELD_CUSTOM, REQUEST(scene.samples), .read = samples_read},
    {"output", FIELD_CHOICE, REQUEST(scene.output), .choices = output_names},
    {"time", FIELD_DOUBLE, REQUEST(scene.time), .range = {-1e10, 1e10}},
    {"wind", FIELD_FLOAT, REQUEST(scene.wind), .range = {-50, 50}},
    {"gravity", FIELD_FLOAT, REQUEST(scene.gravity), .range = {-100, 100}},
    {"motion", FIELD_OBJECT, REQUEST(motion), .fields = motion_fields},
    {0},
};
