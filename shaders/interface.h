// The structs and constants that C and GLSL share. No vec3 and no bool, and every size is a
// multiple of 16, so that C, std140 and std430 agree.
//
// Groom space is metres on a life-sized head, centred on the roots. Scene space is the world,
// centred on the scene and scaled to a radius of 1.
#ifndef GROOMD_SHADERS_INTERFACE_H
#define GROOMD_SHADERS_INTERFACE_H

#ifdef VULKAN
#define float4 vec4
#define uint4 uvec4
#define int4 ivec4
#define RECORD(name) struct name
#define RECORD_SIZE(name, bytes)
#else
#include <stdint.h>
typedef uint32_t uint;
typedef float float4[4];
typedef uint32_t uint4[4];
typedef int32_t int4[4];
#define RECORD(name)                                                                               \
    typedef struct name name;                                                                      \
    struct name
#define RECORD_SIZE(name, bytes) _Static_assert(sizeof(name) == (bytes), #name " changed its size");
#endif

// One descriptor set layout serves every shader.
#define FIRST_UNIFORM 0
#define FIRST_BUFFER 2
#define FIRST_IMAGE 14
#define BINDING_COUNT 26

// What the LOD and strand passes bind.
#define ASSEMBLY_TOTALS 0
#define ASSEMBLY_DRAWS 1
#define ASSEMBLY_BUNDLES 2
#define ASSEMBLY_GUIDES 3
#define ASSEMBLY_STRANDS 4
#define ASSEMBLY_POINTS 5
#define ASSEMBLY_TARGET 6 // and the next
#define ASSEMBLY_REST_POINTS 8
#define ASSEMBLY_WIDTHS 9
#define ASSEMBLY_MASKS 10

// What the passes that work on pixels bind.
#define BUFFER_GBUFFER 0
#define BUFFER_SAMPLES 1
#define BUFFER_SHADED 2
#define BUFFER_TOTALS 3
#define BUFFER_MESHES 4
#define BUFFER_HAIR 5
#define BUFFER_OUTPUT 6
#define BUFFER_OPACITY 7
#define BUFFER_MASKS 10
#define BUFFER_BLENDED 11
#define IMAGE_PROBE 0
#define IMAGE_DEPTH_MAPS 1
#define IMAGE_OCCLUDERS 2 // and the next
#define IMAGE_TABLE 4     // the azimuth table, a mesh's texture or the environment map
#define IMAGE_COLORS 5
#define IMAGE_OWN_VOLUME 6
#define IMAGE_MAPS 8 // and the next three: a material's textures after its base colour

// Specialisation constants. A shader calls each by its name without the prefix.
#define CONSTANT_IS_HAIR_MESH 0
#define CONSTANT_IS_STYLED 1
#define CONSTANT_IS_MULTIVIEW 2
#define CONSTANT_SAMPLES 3
#define CONSTANT_ADDS_LAYERS 4
#define CONSTANT_HAS_PROBE 5
#define CONSTANT_OCCLUDER_COUNT 6
#define CONSTANT_SHOWS_DEBUG 7
#define CONSTANT_HAS_FILE_COLORS 8
#define CONSTANT_FILTER_MODE 9
#define CONSTANT_SHOWS_MAP 10
#define CONSTANT_HAS_TEXTURE 11
#define CONSTANT_HAS_MAPS 12
#define CONSTANT_HAS_WIDTHS 16
#define CONSTANT_HAS_BLENDED 18
#define CONSTANT_ADDS_OPACITY 19
#define CONSTANT_COUNT 20

#define MAX_VIEWS 8          // in one strand pass
#define MAX_LIGHTS 24        // of a frame, which may add its own to the scene's
#define MAX_SHADOW_MAPS 512  // shadow maps that fall on one object
#define MAX_SEGMENTS 128     // of a hair mesh's strand
#define MAX_CAGE_SEGMENTS 64 // of a hair mesh's strand, in one workgroup
#define MAX_STRAND_PIXELS 256.0f
#define STRAND_GROUP_SIZE 64
#define GROUPS_PER_ROW 32768
#define PIXEL_GROUP_SIDE 8
#define MAX_RIM_PIXELS 24 // how far around a pixel its shading looks
#define FAR_AWAY 1e30f

// ---- Grooms

RECORD(bundle_record)
{
    float4 box_min, box_size; // w is unused
    uint4 guides;             // this and the next four are a hair mesh's, one for each corner
    float4 weights;           // of root density
    float4 lengths;
    float4 u, v;
    uint first_strand, strand_count;
    uint own_segments; // between the layers, or the points of the longest explicit strand
    uint min_segments; // fewer would cut corners and lose length
    float bend;        // |P''|, where the strand runs from P(0) to P(1)
    float speed;       // the greatest |P'|
    float spread;      // how many times wider than at its roots the bundle gets
    float widest;
    float longest_segment;
    float thickest; // the greatest width of a strand, as a multiple of the groom's strand width
    // Styling keeps to the groom at rest, so that locks and curls stay the same while it moves.
    float rest_speed, unused;
    float4 rest_roots[3]; // x, y and z of a hair mesh's four corners
    float4 rest_box_min, rest_box_size;
};
RECORD_SIZE(bundle_record, 240)

RECORD(guide_point)
{
    float4 position; // w is the baked sky visibility
    float4 normal;
};
RECORD_SIZE(guide_point, 32)

// An explicit strand. Each of its points is 64 bits: x, y and z within the bundle's box, and the
// baked sky visibility.
RECORD(strand_record)
{
    uint first_point, point_count;
    uint cell; // u and v, as in a G-buffer key
    float span;
};
RECORD_SIZE(strand_record, 16)
#define POINT_AXIS_MAX 524287u   // 19 bits
#define POINT_VISIBILITY_MAX 127 // 7 bits

// Frequencies are turns a metre.
RECORD(style_params)
{
    float clump_amount, clump_size, clump_delay, scatter;
    float subclump_amount, subclump_size, flyaway_fraction, flyaway_amplitude;
    float curl_radius, curl_frequency, curl_variation, strand_cut;
    float wave_amplitude, wave_frequency, wave_variation, lock_cut;
    float kink_amplitude, kink_frequency, frizz_amplitude, frizz_frequency;
    float wind_x, wind_y, wind_z, wind_strength; // a unit vector, and the deflection of a metre
    float gust_phase, flutter_phase, kept;
    uint seed;
    float taper_start, taper_slope, unused0, unused1;
};
RECORD_SIZE(style_params, 128)

// ---- The LOD and strand passes

// A camera or a light, seen from groom space. A point p is at pixel (x.p, y.p) / w.p, and at a
// depth that is linear, and within [0, 1] for the whole groom unless the near plane cuts it.
RECORD(strand_view)
{
    float4 x, y, w, depth;
    int4 region; // the pixels to draw: left, top, right, bottom, the last two excluded
    float width, height;
    float focal;   // pixels a metre, where w is 1
    float oblique; // how much longer a metre can look at the edge of the view
    float near_w;
    uint first_pixel; // of the region, in the target
    // In a shadow map whose rays are parallel, strands far finer than a texel are drawn into just
    // one texel of each column.
    uint has_fine_strands;
    uint has_offsets; // as in tile_params
};
RECORD_SIZE(strand_view, 112)

#define LOD_AUTO 0u
#define LOD_PAPER 1u
#define LOD_OFF 2u
#define LOD_SHADOW 3u // a fixed fraction of the strands, with the points that a texel can show

RECORD(strand_params)
{
    style_params style;
    strand_view views[MAX_VIEWS];
    uint view_count, first_bundle, bundle_count, first_point;
    uint layer_count;   // 0 for explicit strands
    uint full_segments; // that the styling needs at full detail; 0 for plain explicit strands
    uint max_team;      // lanes that are sure to share a subgroup
    uint lod_mode;
    float lambda, shadow_fraction, strand_width, groom_size;
    uint strand_count, widen, count_strands, show_lod;
    float shadow_tolerance;
    uint part, part_count; // a costly pass is drawn in parts
    uint has_masks;        // of coverage, one for each pixel of the G-buffer
};
RECORD_SIZE(strand_params, 1104)

// What the LOD pass decides for a visible bundle.
RECORD(bundle_draw)
{
    uint bundle, first_group, strands, segments;
    uint team;           // lanes that share one strand
    uint slice_segments; // of each strand, in one workgroup
    uint phases;         // workgroups that share each segment's pixels
    uint view_mask;
    float width, level;
    float depth, side; // where it is in the view, roughly
    uint subdivision;  // the most segments between two points of an explicit strand
    float
        solidity; // 1 for one solid strand, and near 0 for many fine ones that add up to its width
    uint unused0, unused1;
};
RECORD_SIZE(bundle_draw, 64)

RECORD(draw_totals)
{
    uint4 dispatch;
    uint64_t cursor;    // draws above, workgroups below: one counter, so the draws come out sorted
    uint kept, visible; // coverage, in sixteenths of a strand
    uint64_t drawn;     // strands, in the whole frame
    uint64_t points;    // that the workgroups evaluate, likewise
};
RECORD_SIZE(draw_totals, 48)

// A G-buffer key, from the top bit down:
// depth 17, coverage 4, strand 3, tangent 8 + 8, u 6, v 6, w 6, visibility 6.
#define KEY_DEPTH_SHIFT 15 // in the high word
#define KEY_DEPTH_MAX 131070.0f
#define KEY_EMPTY 0xffffffffu

RECORD(gbuffer_pixel)
{
    uint center_low, center_high;
    uint conservative_low, conservative_high;
    uint optical_front, optical_behind; // of a mesh's edge that covers a part of the pixel
    float near_depth, far_depth;        // of that edge, and of what hides everything
};
RECORD_SIZE(gbuffer_pixel, 32)
#define OPTICAL_ONE 65536.0f
#define OPTICAL_FULL 294912u // 1% of the light gets through, so adding stops here

// A deep opacity map is summed in layers. Layer k ends ((k + 1) / OPACITY_LAYERS)^2 behind the
// texel's nearest hair, in the view's depth.
#define OPACITY_FULL_SIDE 256u
#define OPACITY_LAYERS 32u
#define OPACITY_DEPTH_MAX 4194303.0f
#define OPACITY_MAX_EXPONENT 12.0f // log2(1 + a texel's optical depth)

// ---- Shading

// One view's part of the picture. Pixel (x, y) looks along ray + x ray_dx + y ray_dy, which
// advances by 1 along the view's axis.
RECORD(tile_params)
{
    float4 eye; // w is the depth of the scene's centre
    float4 ray, ray_dx, ray_dy;
    int4 rect;   // in the view, with the margin that the filter reads
    int4 region; // the part of it that a pass works on
    uint first_pixel, first_region_pixel, has_meshes, samples;
    float near, depth_range;    // scene depth is near + depth_range x the groom's depth
    float strand_pixels;        // a strand's width at a scene depth of 1
    float metre_pixels;         // and a metre's
    float depth_metres;         // the groom's depth range
    int rows_above, rows_below; // of the region, which this band of a pass leaves out
    uint has_offsets;           // its keys say where across a strand they are
    float mask_weight;          // from 0 to 1: how nearly the strands drawn are the groom's own
    float unused0, unused1, unused2;
};
RECORD_SIZE(tile_params, 160)

// Every pass that works on pixels begins its parameters so.
RECORD(pixel_params)
{
    tile_params tile;
};

RECORD(light_record)
{
    float4 vector; // towards the light with w = 0, or its position with w = 1
    float4 color;  // w is its radius: in the scene, or at a distance of 1 if it has no position
    uint first_map, hair_maps, mesh_maps, unused;
};
RECORD_SIZE(light_record, 48)

// A shadow map, seen from scene space.
RECORD(shadow_record)
{
    float4 x, y, w, depth; // as in strand_view, but x and y run over [-1, 1]
    // Hair: how light decays in it, and w is 1 in the receiver's own. A mesh: the middle of its
    // tile in the atlas, and half the tile's side.
    float4 tint;
    float texel; // its size in the scene, where w is 1
    float edge;  // where the next face of a cube takes over
    uint first_texel, side;
};
RECORD_SIZE(shadow_record, 96)

// An object's volume of sky visibility.
RECORD(occluder_record)
{
    float4 x, y, z; // from scene space to the volume's [0, 1]
    float4 tint;    // what a groom passes on of the light that it stops; w is 0 when unused
    float4 albedo;  // a mesh's, and w is 1 in a mesh
    float4 axes[3]; // the volume's, in the scene
    float widening; // a groom's strand width, over that which it was baked for
    float unused0, unused1, unused2;
};
RECORD_SIZE(occluder_record, 144)
#define MAX_OCCLUDERS 2

RECORD(lighting_params)
{
    float4 harmonics[9]; // irradiance / pi, in the environment's own frame
    float4 environment_color;
    float environment_cos, environment_sin;
    uint light_count;
    float metre; // of hair, in the scene
    occluder_record own, occluders[MAX_OCCLUDERS];
    light_record lights[MAX_LIGHTS];
    shadow_record shadow_maps[MAX_SHADOW_MAPS];
};
RECORD_SIZE(lighting_params, 608 + 48 * MAX_LIGHTS + 96 * MAX_SHADOW_MAPS)

#define ENVIRONMENT_LEVELS 4 // of roughness, from 0.25 to 1
#define AZIMUTH_TABLE_WIDTH 64
#define AZIMUTH_TABLE_HEIGHT 16
#define COLOR_TABLE_DEPTH 8
#define FIBRE_ETA 1.55f
#define MIN_HAIR_COLOR 1e-5f
#define GREY_ABSORPTION 0.013f
#define MESH_NEAR 1e-5f // the camera's near plane for meshes, in scene space

RECORD(fibre_params)
{
    float4 pigment, tip_pigment, streak_pigment; // square roots of the absorption
    float variance, tilt_sin, tilt_cos, color_scale;
    float tip_amount, tip_start, streak_fraction, streak_cells;
    float grey, variation, azimuth_scale;
    uint seed;
    float probe_roughness, unused0, unused1, unused2;
};
RECORD_SIZE(fibre_params, 112)

#define FILTER_AUTO 0u
#define FILTER_PAPER 1u
#define FILTER_OFF 2u

#define SHOW_COLOR 0u
#define SHOW_DEPTH 1u
#define SHOW_TANGENT 2u
#define SHOW_UVW 3u
#define SHOW_OCCLUSION 4u
#define SHOW_LOD 5u

RECORD(shade_params)
{
    tile_params tile;
    fibre_params fibre;
    float4 to_scene[3]; // rows that turn a tangent from groom space
    uint show, depth_correction, radius, shades_front;
    float sigma_parallel, sigma_perpendicular, sigma_color, unused;
};
RECORD_SIZE(shade_params, 352)

// A material's textures. After the first, they are in the order of enum material_map.
#define TEXTURE_BASE_COLOR 0u
#define TEXTURE_METALLIC_ROUGHNESS 1u
#define TEXTURE_NORMAL 2u
#define TEXTURE_OCCLUSION 3u
#define TEXTURE_EMISSIVE 4u
#define MATERIAL_TEXTURES 5

// A part's material, after the scene has had its say.
RECORD(material_params)
{
    float4 base_color, emissive;
    float specular, roughness, metallic, subsurface;
    float alpha_cutoff, transmission, normal_scale, occlusion_strength;
    uint textures, second_uv_textures;    // a bit for each
    float roughness_map, metallic_map;    // 1 where that channel of the map applies, or else 0
    uint is_unlit, has_alpha, is_blended; // without `has_alpha`, the base colour's is ignored
    uint cuts_whole_pixels;               // a pixel is cut out if any of its samples is
};
RECORD_SIZE(material_params, 96)

RECORD(mesh_params)
{
    float4 clip[4];     // rows, from the mesh's space
    float4 to_scene[3]; // rows
    float4 to_normal[3];
    float4 eye;
    material_params material;
};
RECORD_SIZE(mesh_params, 272)

RECORD(compose_params)
{
    tile_params tile;
    float4 background;        // premultiplied
    float4 environment_color; // where it is the background
    float environment_cos, environment_sin, exposure;
    uint tonemap;
};
RECORD_SIZE(compose_params, 208)

#endif
