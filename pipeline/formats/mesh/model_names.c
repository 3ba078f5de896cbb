#include "pipeline/formats/mesh/model.h"
#include "pipeline/formats/text.h"

#include <stdio.h>
#include <string.h>

static bool list_has(const struct bytes *list, const char *name)
{
    size_t size = strlen(name);
    for (size_t start = 0; start < list->size;) {
        const uint8_t *end = memchr(list->data + start, '\n', list->size - start);
        size_t length = end ? (size_t)(end - list->data) - start : list->size - start;
        if (length == size && memcmp(list->data + start, name, size) == 0)
            return true;
        start += length + 1;
    }
    return false;
}

static bool list_add(struct model *model, struct bytes *list, struct span name)
{
    char printable[NAME_MAX_BYTES + 1] = "";
    if (name.size)
        memcpy(printable, name.data, name.size < NAME_MAX_BYTES ? name.size : NAME_MAX_BYTES);
    text_make_printable(printable, sizeof printable);
    if (!*printable || list_has(list, printable))
        return true;
    return model_spend(model, list->size / 16 + name.size) &&
           (!list->size || reading_append(model->reading, list, "\n", 1)) &&
           reading_append(model->reading, list, printable, strlen(printable));
}

bool part_names_add(struct model *model, struct part_names *names, struct span name)
{
    names->marks |= part_filter_mark(&model->filter, name);
    return list_add(model, &names->list, name);
}

bool part_names_finish(struct model *model, struct part_names *names, struct mesh_part *part)
{
    bool ok = bytes_append(&names->list, "", 1);
    char *list = (char *)names->list.data;
    ok = ok && name_table_add(&model->names, list, &part->all_names);
    part->name = part->all_names;
    char *newline = ok ? strchr(list, '\n') : NULL;
    if (newline) {
        *newline = 0;
        ok = name_table_add(&model->names, list, &part->name);
    }
    bytes_clear(&names->list);
    return ok || fail_no_memory(model->reading->failure);
}

bool model_name_part(struct model *model, uint32_t node, const char *mesh, const char *material,
                     bool one_of_many, struct mesh_part *part, bool *kept)
{
    const struct model_node *own = model_node(model, node);
    const char *object = *own->name ? own->name : mesh;
    char both[2 * NAME_MAX_BYTES];
    snprintf(both, sizeof both, "%.120s/%.120s", object, material);
    struct part_names names = {0};
    bool ok =
        !one_of_many || !*object || !*material || part_names_add(model, &names, span_of(both));
    ok = ok && part_names_add(model, &names, span_of(own->name)) &&
         part_names_add(model, &names, span_of(mesh)) &&
         part_names_add(model, &names, span_of(material));
    for (int32_t i = own->joint.parent; ok && i >= 0;) {
        const struct model_node *above = model_node(model, (uint32_t)i);
        ok = above->is_joint || part_names_add(model, &names, span_of(above->name));
        i = above->joint.parent;
    }
    *kept = part_filter_keeps(&model->filter, names.marks);
    model->hidden_parts += !*kept;
    ok = ok && (!*kept || part_names_finish(model, &names, part));
    bytes_clear(&names.list);
    return ok;
}
