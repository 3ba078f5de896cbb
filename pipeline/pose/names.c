#include "pipeline/pose/names.h"

#include "pipeline/pose/steps.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

// Returns NULL past the end, and an empty string for an entry that has no name.
static const char *name_get(const struct triangles *mesh, enum name_kind kind, uint32_t index)
{
    const struct rig *rig = &mesh->rig;
    const struct name_table *names = &mesh->names;
    if (kind == NAMES_OF_JOINTS)
        return index < rig->joint_count ? name_at(names, rig->joints[index].name) : NULL;
    if (kind == NAMES_OF_MORPHS)
        return index < rig->morph_count ? name_at(names, rig->morphs[index].name) : NULL;
    if (kind == NAMES_OF_CLIPS)
        return index < rig->clip_count ? name_at(names, rig->clips[index].name) : NULL;
    if (index < rig->expression_count)
        return name_at(names, rig->expressions[index].name);
    index -= rig->expression_count;
    const char *usual = usual_expression_name(index);
    return !usual || usual_expression_is_possible(mesh, index) ? usual : "";
}

const char *pose_name_next(const struct triangles *mesh, enum name_kind kind, uint32_t *cursor)
{
    const char *name;
    while ((name = name_get(mesh, kind, *cursor))) {
        ++*cursor;
        if (*name)
            break;
    }
    return name;
}

// Appends as many as fit, each once.
static void names_append(const struct triangles *mesh, enum name_kind kind, char *list, size_t size)
{
    uint32_t cursor = 0;
    for (const char *name;
         !strstr(list, "\" ...") && (name = pose_name_next(mesh, kind, &cursor));) {
        char quoted[NAME_MAX_BYTES + 4];
        size_t used = strlen(list),
               length = (size_t)snprintf(quoted, sizeof quoted, " \"%s\"", name);
        if (!strstr(list, quoted) && (used || length + sizeof " ..." <= size))
            snprintf(list + used, size - used, "%s",
                     used + length + sizeof " ..." <= size ? quoted : " ...");
    }
}

static bool fail_unknown(const struct posing *posing, enum name_kind kind, const char *noun,
                         const char *name)
{
    char list[sizeof posing->failure->message] = "";
    size_t room =
        sizeof list - sizeof "the mesh has no  \"\"; it has" - strlen(noun) - strlen(name);
    if (kind == NAMES_OF_MORPHS)
        names_append(posing->mesh, NAMES_OF_EXPRESSIONS, list, room);
    names_append(posing->mesh, kind, list, room);
    return fail(posing->failure, FAILURE_INVALID, "the mesh has no %s \"%s\"; it has%s", noun, name,
                *list ? list : " none");
}

static int32_t name_find(const struct posing *posing, enum name_kind kind, const char *wanted)
{
    for (int pass = 0; pass < 2; pass++) {
        uint32_t cursor = 0;
        for (const char *name; (name = pose_name_next(posing->mesh, kind, &cursor));)
            if ((pass ? strcasecmp : strcmp)(name, wanted) == 0)
                return (int32_t)cursor - 1;
    }
    return -1;
}

int32_t posing_find_joint(const struct posing *posing, const char *name)
{
    int32_t joint = name_find(posing, NAMES_OF_JOINTS, name);
    enum joint_role role = joint_role_find(name);
    if (joint < 0 && role)
        joint = rig_find_role(posing->rig, role);
    if (joint < 0)
        fail_unknown(posing, NAMES_OF_JOINTS, "joint", name);
    return joint;
}

int32_t posing_find_clip(const struct posing *posing, const char *name)
{
    int32_t clip = name_find(posing, NAMES_OF_CLIPS, name);
    if (clip < 0)
        fail_unknown(posing, NAMES_OF_CLIPS, "animation", name);
    return clip;
}

bool posing_fail_unknown_morph(const struct posing *posing, const char *name)
{
    return fail_unknown(posing, NAMES_OF_MORPHS, "expression or morph", name);
}
