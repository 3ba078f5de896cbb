// Everything that a picture depends on. Units are those of docs/api.md. The renderer expects
// finite numbers within the ranges stated here, and reports what it cannot draw.
#ifndef GROOMD_PIPELINE_API_SCENE_H
#define GROOMD_PIPELINE_API_SCENE_H

#include "pipeline/api/geometry.h"

enum { SCENE_MAX_SIDE = 16384, SCENE_MAX_LIGHTS = 16, FILTER_MAX_RADIUS = 15 };

enum method { METHOD_AUTO, METHOD_PAPER, METHOD_OFF };

struct lod_settings {
    enum method mode;
    float lambda;          // in [0.01, 1000]; more keeps more detail
    bool widen;            // strands that are kept make up for the coverage of the others
    bool depth_correction; // coverage that is lost all the same is not taken for depth in shadows
};

struct filter_settings {
    enum method mode;
    uint32_t radius; // in pixels, from 1 to FILTER_MAX_RADIUS
    // Each in [0.01, 10]. The first two are fractions of the radius.
    float sigma_parallel, sigma_perpendicular, sigma_color;
};

// Affine, invertible and column-major. Doubles keep a scene far from the origin exact.
struct transform {
    double m[16];
};

enum physics_mode { PHYSICS_OFF, PHYSICS_SETTLE, PHYSICS_DYNAMIC };

// The renderer simulates nothing. Unless the mode is off, it takes the groom's geometry to have
// felt the wind already, and adds no sway.
struct physics {
    enum physics_mode mode;
    float stiffness, damping; // in [0, 1]
};

struct scene_groom {
    struct asset *asset;
    struct transform transform;
    float strand_width; // a diameter before the transform; 0 is the asset's
    struct style style; // clump.amount and subclump.amount move hair meshes only
    struct hair_material material;
    struct lod_settings lod;
    struct geometry *geometry; // made from `asset`; NULL is its rest geometry
    struct physics physics;
};

struct scene_mesh {
    struct asset *asset;
    struct transform transform;
    bool has_albedo; // without it: the file's colours, or a neutral clay
    float albedo[3]; // replaces the base colour; textures and vertex colours still multiply it
    // Each is in [0, 1]. It replaces the file's value and map if its flag is set, and otherwise it
    // serves the parts whose material has none.
    float specular, roughness, metallic;
    bool has_specular, has_roughness, has_metallic;
    float subsurface; // in [0, 1]: how far light spreads under the surface, as it does in skin
    bool holdout;
    struct geometry *geometry; // made from `asset`; NULL is its rest geometry
};

struct camera {
    bool framed; // place it by yaw, pitch and zoom around the grooms, not by position and target
    double position[3], target[3];
    float up[3];
    float yaw, pitch, zoom; // positive yaw goes round to +X; pitch in [-90, 90] looks down
    float fov;              // in [0.1, 170]
};

enum light_kind { LIGHT_DIRECTIONAL, LIGHT_POINT };

struct light {
    enum light_kind kind;
    double vector[3]; // the direction of travel, of any length above 0, or the position
    float color[3];
    float intensity;
    bool shadows;
    float angle;  // a directional light's diameter, in [0, 90] degrees
    float radius; // a point light's
};

struct scene_environment {
    struct asset *asset; // NULL is a uniform sky
    float color[3];      // multiplies the map
    float intensity;     // 0 is no environment
    float rotation;      // about +Y
};

enum background { BACKGROUND_TRANSPARENT, BACKGROUND_COLOR, BACKGROUND_ENVIRONMENT };
enum tonemap { TONEMAP_NEUTRAL, TONEMAP_NONE };

enum output {
    OUTPUT_COLOR,
    OUTPUT_DEPTH,
    OUTPUT_TANGENT,
    OUTPUT_UVW,
    OUTPUT_OCCLUSION,
    OUTPUT_LOD,
    OUTPUT_CENTER,       // the centre-sample G-buffer, shaded and unfiltered
    OUTPUT_CONSERVATIVE, // the conservative one
};

// The scene borrows its arrays, assets and geometries.
struct scene {
    uint32_t width, height; // of each view
    uint32_t groom_count, mesh_count, view_count, light_count;
    const struct scene_groom *grooms;
    const struct scene_mesh *meshes;
    const struct camera *views;
    const struct light *lights;
    struct scene_environment environment;
    enum background background;
    float background_color[3]; // shown as given: no exposure or tone map applies
    float exposure;            // in [-20, 20] stops
    enum tonemap tonemap;
    struct filter_settings filter;
    uint32_t samples; // 1, 2, 4 or 8
    enum output output;
    double time;        // seconds
    float wind[3];      // metres a second, each in [-50, 50]
    float gravity[3];   // for physics: metres a second squared, each in [-100, 100]
    float jitter[2];    // shifts every view by this many pixels, to accumulate frames
    bool draft_shadows; // build shadow maps from a part of the strands, for hair that moves
};

// Roughly the seconds that two processor cores take to draw the scene with the native rasterizer,
// shadow maps included. Any thread may ask, and it takes far less time than drawing.
double scene_cost(const struct scene *scene);

extern const struct transform transform_identity;
extern const struct lod_settings lod_default;
extern const struct physics physics_default; // off
extern const struct filter_settings filter_default;
extern const struct camera camera_default; // framed as a portrait

#endif
