#include "protocol/groom_document.h"

#include <string.h>

static bool text_write(struct byte_writer writer, const char *text)
{
    return writer.write(writer.context, text, strlen(text));
}

static int piece_write(const char *text, size_t size, void *data)
{
    const struct byte_writer *writer = data;
    return writer->write(writer->context, text, size) ? 0 : -1;
}

// Takes over the caller's reference to `value`.
static bool value_write(struct byte_writer writer, json_t *value)
{
    bool ok = value && json_dump_callback(value, piece_write, &writer,
                                          JSON_TEXT_FLAGS | JSON_ENCODE_ANY) == 0;
    json_decref(value);
    return ok;
}

static bool key_write(struct byte_writer writer, const char *key)
{
    return text_write(writer, ",\n  \"") && text_write(writer, key) && text_write(writer, "\": ");
}

static json_t *guide_to_json(const struct hair_mesh *mesh, size_t index)
{
    json_t *guide = json_array();
    for (size_t layer = 0; layer < mesh->layer_count; layer++) {
        if (json_array_append_new(
                guide, json_from_floats(mesh->points[index * mesh->layer_count + layer], 3)) != 0) {
            json_decref(guide);
            return NULL;
        }
    }
    return guide;
}

static json_t *bundle_to_json(const struct hair_mesh *mesh, size_t index)
{
    const uint32_t *corners = mesh->bundles[index];
    return json_pack(corners[2] == corners[3] ? "[iii]" : "[iiii]", (int)corners[0],
                     (int)corners[1], (int)corners[2], (int)corners[3]);
}

static json_t *uv_to_json(const struct hair_mesh *mesh, size_t index)
{
    return json_from_floats(mesh->uvs[index], 2);
}

static json_t *density_to_json(const struct hair_mesh *mesh, size_t index)
{
    return json_from_float(mesh->densities[index]);
}

static bool list_write(struct byte_writer writer, const char *key, const struct hair_mesh *mesh,
                       size_t count, json_t *(*item_to_json)(const struct hair_mesh *, size_t))
{
    bool ok = key_write(writer, key) && text_write(writer, "[");
    for (size_t i = 0; ok && i < count; i++)
        ok = text_write(writer, i ? ",\n    " : "\n    ") &&
             value_write(writer, item_to_json(mesh, i));
    return ok && text_write(writer, "\n  ]");
}

bool groom_document_write(const struct hair_mesh *mesh, const struct groom_settings *settings,
                          struct byte_writer writer)
{
    json_t *members = groom_settings_to_json(settings), *value;
    bool ok = members && text_write(writer, "{\n  \"version\": 1") &&
              key_write(writer, "strands") && value_write(writer, json_integer(mesh->strand_count));
    const char *key;
    json_object_foreach(members, key, value)
    {
        ok = ok && key_write(writer, key) && value_write(writer, json_incref(value));
    }
    json_decref(members);
    return ok && list_write(writer, "guides", mesh, mesh->guide_count, guide_to_json) &&
           list_write(writer, "bundles", mesh, mesh->bundle_count, bundle_to_json) &&
           (!mesh->uvs || list_write(writer, "uvs", mesh, mesh->guide_count, uv_to_json)) &&
           (!mesh->densities ||
            list_write(writer, "densities", mesh, mesh->guide_count, density_to_json)) &&
           text_write(writer, "\n}\n");
}
