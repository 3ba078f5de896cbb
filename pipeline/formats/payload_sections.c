// A reader skips a section whose tag it does not know. It also skips the end of an element that is
// longer than it expects, and zeroes the end of a shorter one. So a new array, or a new field at
// the end of a struct, needs no new version of the format.
#include "pipeline/formats/payload_stream.h"

#include "pipeline/formats/text.h"

#include <string.h>

struct section_header {
    char tag[4];
    uint32_t element_bytes, count;
};

// These are stored as they lie in memory, so their fields must stay where they are.
_Static_assert(sizeof(struct section_header) == 12, "stored layout");
_Static_assert(offsetof(struct mesh_material, second_uv_maps) == 56, "stored layout");
_Static_assert(offsetof(struct mesh_part, all_names) == offsetof(struct mesh_part, name) + 4,
               "stored layout");
_Static_assert(offsetof(struct mesh_texture, wrap) == offsetof(struct mesh_texture, linear) + 1,
               "stored layout");
_Static_assert(offsetof(struct rig_joint, scale) == 104 && sizeof(struct rig_bone) >= 68 &&
                   offsetof(struct rig_morph, delta_count) == 12 &&
                   offsetof(struct rig_delta, normal) == 16 &&
                   offsetof(struct rig_channel, first_value) == 20 &&
                   offsetof(struct rig_clip, channel_count) == 12,
               "stored layout");

static const char end_tag[4] = {'E', 'N', 'D', ' '};

// Where a section's elements are in memory. They are either an array of their own, or one field of
// each struct in an array that version 1 already has.
struct section {
    const char *tag;
    size_t size;
    void *array;     // the address of the array's pointer, or NULL for a field
    uint32_t *count; // where the array's length is kept, or NULL if it must be `fixed_count`
    uint32_t fixed_count;
    uint8_t *structs;      // for a field: the array of structs,
    size_t stride, offset; // the size of each, and the field's place in it
};

enum { MAX_SECTIONS = 16 };

struct sections {
    struct section list[MAX_SECTIONS]; // up to one with no tag
    uint32_t influence_count;
};

#define ARRAY(name, pointer, ...)                                                                  \
    (struct section)                                                                               \
    {                                                                                              \
        .tag = (name), .size = sizeof *(pointer), .array = (void *)&(pointer), __VA_ARGS__         \
    }
#define FIELD(name, items, length, type, field, bytes)                                             \
    (struct section)                                                                               \
    {                                                                                              \
        .tag = (name), .size = (bytes), .fixed_count = (length), .structs = (uint8_t *)(items),    \
        .stride = sizeof(type), .offset = offsetof(type, field)                                    \
    }

static void strand_sections_list(struct strands *strands, struct sections *out)
{
    *out = (struct sections){
        .list = {
            ARRAY("NAME", strands->names.text, .count = &strands->names.size),
            ARRAY("WDTH", strands->widths, .fixed_count = strands->offsets[strands->count]),
            ARRAY("GNAM", strands->group_names, .count = &strands->group_count),
            ARRAY("GRUP", strands->groups, .fixed_count = strands->count),
        }};
}

static void mesh_sections_list(struct triangles *mesh, struct sections *out)
{
    struct rig *rig = &mesh->rig;
    *out = (struct sections){
        .list =
            {
                ARRAY("NAME", mesh->names.text, .count = &mesh->names.size),
                FIELD("PNAM", mesh->parts, mesh->part_count, struct mesh_part, name, 8),
                FIELD("MATL", mesh->parts, mesh->part_count, struct mesh_part, material,
                      sizeof(struct mesh_material)),
                FIELD("SAMP", mesh->textures, mesh->texture_count, struct mesh_texture, linear, 3),
                ARRAY("UVS2", mesh->second_uvs, .fixed_count = mesh->vertex_count),
                ARRAY("JOIN", rig->joints, .count = &rig->joint_count),
                ARRAY("BONE", rig->bones, .count = &rig->bone_count),
                ARRAY("BIND", rig->vertices, .fixed_count = mesh->vertex_count),
                ARRAY("WGHT", rig->influences, .count = &out->influence_count),
                ARRAY("MRPH", rig->morphs, .count = &rig->morph_count),
                ARRAY("DLTA", rig->deltas, .count = &rig->delta_count),
                ARRAY("EXPR", rig->expressions, .count = &rig->expression_count),
                ARRAY("CLIP", rig->clips, .count = &rig->clip_count),
                ARRAY("CHAN", rig->channels, .count = &rig->channel_count),
                ARRAY("KEYS", rig->keys, .count = &rig->key_count),
            },
        .influence_count = mesh->vertex_count * rig->influences_per_vertex,
    };
}

// Returns NULL if the array is absent.
static uint8_t *section_data(const struct section *section)
{
    uint8_t *data = section->structs ? section->structs + section->offset : NULL;
    if (section->array)
        memcpy((void *)&data, section->array, sizeof data);
    return data;
}

bool payload_needs_sections(struct payload_view view)
{
    if (view.strands)
        return view.strands->widths || view.strands->group_count;
    return view.triangles && !view.triangles->from_format_1;
}

static bool section_write(const struct section *section, struct byte_writer writer)
{
    struct section_header header = {
        .element_bytes = (uint32_t)section->size,
        .count = section->count ? *section->count : section->fixed_count,
    };
    const uint8_t *data = section_data(section);
    if (!data || !header.count)
        return true;
    memcpy(header.tag, section->tag, sizeof header.tag);
    bool ok = writer.write(writer.context, &header, sizeof header);
    if (section->array)
        return ok && writer.write(writer.context, data, header.count * section->size);
    for (size_t i = 0; ok && i < header.count; i++)
        ok = writer.write(writer.context, data + i * section->stride, section->size);
    return ok;
}

bool payload_sections_write(struct payload_view view, struct byte_writer writer)
{
    // The list can change the struct that it describes, so it is given a shallow copy.
    struct strands strands = view.strands ? *view.strands : (struct strands){0};
    struct triangles mesh = view.triangles ? *view.triangles : (struct triangles){0};
    struct sections sections;
    if (view.strands)
        strand_sections_list(&strands, &sections);
    else
        mesh_sections_list(&mesh, &sections);
    for (const struct section *section = sections.list; section->tag; section++)
        if (!section_write(section, writer))
            return false;
    struct section_header end = {0};
    memcpy(end.tag, end_tag, sizeof end.tag);
    return writer.write(writer.context, &end, sizeof end);
}

static void fail_section(struct payload_input *in, const char *tag)
{
    in->failed = true;
    fail(in->failure, FAILURE_DAMAGED,
         "the asset's data has a section %s that is repeated or of the wrong length", tag);
}

static void section_read(struct payload_input *in, const struct section *section,
                         const struct section_header *header)
{
    if (!header->element_bytes || (section->array && section_data(section)) ||
        (!section->count && header->count != section->fixed_count)) {
        fail_section(in, section->tag);
        return;
    }
    if (section->array) {
        void *array = payload_input_allocate(in, header->count, section->size);
        memcpy(section->array, (void *)&array, sizeof array);
    }
    uint8_t *data = section_data(section);
    if (!data)
        return;
    if (section->count)
        *section->count = header->count;
    if (section->array && header->element_bytes == section->size) {
        payload_input_read(in, data, header->count * section->size);
        return;
    }
    size_t known = header->element_bytes < section->size ? header->element_bytes : section->size;
    for (size_t i = 0; !in->failed && i < header->count; i++) {
        payload_input_read(in, data + i * (section->array ? section->size : section->stride),
                           known);
        payload_input_skip(in, header->element_bytes - known);
    }
}

// Names go into JSON and into messages, and a decoder that was attacked may send any bytes.
static void names_make_printable(struct name_table *names)
{
    for (size_t start = 0, end = 0; end < names->size; end++) {
        char separator = names->text[end];
        if (separator && separator != '\n')
            continue;
        text_make_printable(names->text + start, end - start + 1);
        names->text[end] = separator;
        start = end + 1;
    }
}

static void mesh_complete(struct payload_input *in, struct triangles *mesh,
                          uint32_t influence_count)
{
    names_make_printable(&mesh->names);
    for (uint32_t i = 0; i < mesh->texture_count; i++) {
        uint8_t byte;
        memcpy(&byte, &mesh->textures[i].linear, 1);
        mesh->textures[i].linear = byte != 0;
    }
    if (influence_count && (!mesh->vertex_count || influence_count % mesh->vertex_count))
        fail_section(in, "WGHT");
    else if (influence_count)
        mesh->rig.influences_per_vertex = influence_count / mesh->vertex_count;
}

void payload_sections_read(struct payload_input *in, struct payload *out)
{
    struct sections sections = {0};
    if (out->kind == ASSET_STRANDS)
        strand_sections_list(&out->strands, &sections);
    else if (out->kind == ASSET_MESH)
        mesh_sections_list(&out->triangles, &sections);
    for (;;) {
        struct section_header header = {0};
        payload_input_read(in, &header, sizeof header);
        if (in->failed)
            return;
        if (memcmp(header.tag, end_tag, sizeof end_tag) == 0)
            break;
        const struct section *section = sections.list;
        while (section->tag && memcmp(section->tag, header.tag, sizeof header.tag) != 0)
            section++;
        if (section->tag)
            section_read(in, section, &header);
        else
            payload_input_skip(in, (uint64_t)header.count * header.element_bytes);
    }
    names_make_printable(&out->strands.names);
    mesh_complete(in, &out->triangles, sections.influence_count);
}
