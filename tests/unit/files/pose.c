// Usage: pose [time=SECONDS] [animation=NAME] [preset=1] [turn=X,Y,Z] [joint=X,Y,Z,NAME]...
//             [morph=WEIGHT,NAME]... [scale=FACTOR] < FILE
// Poses a mesh file for the tests beside it. Writes floats: the head's motion, and then each
// vertex's position at rest, position and normal. A failure's message goes to standard error.
#include "pipeline/pose/pose.h"
#include "pipeline/formats/import.h"
#include "pipeline/wear/find_head.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct request {
    struct import_options options;
    struct pose pose;
    float time;
};

// Returns what follows them.
static const char *numbers_take(const char *text, float *out, int count)
{
    for (int i = 0; i < count; i++) {
        char *end;
        out[i] = strtof(text, &end);
        text = end + (*end == ',');
    }
    return text;
}

static void argument_read(const char *argument, struct request *request)
{
    struct pose *pose = &request->pose;
    struct span name = {(const uint8_t *)argument, strcspn(argument, "=")};
    const char *value = argument + name.size + (argument[name.size] != 0);
    if (span_is(name, "time")) {
        numbers_take(value, &request->time, 1);
    } else if (span_is(name, "scale")) {
        numbers_take(value, &request->options.placement.scale, 1);
    } else if (span_is(name, "animation")) {
        snprintf(pose->animation, POSE_NAME_BYTES, "%s", value);
    } else if (span_is(name, "preset")) {
        pose->preset = POSE_RELAXED;
    } else if (span_is(name, "turn")) {
        numbers_take(value, pose->turn, 3);
    } else if (span_is(name, "joint") && pose->joint_count < POSE_MAX_JOINTS) {
        struct joint_turn *joint = &pose->joints[pose->joint_count++];
        snprintf(joint->name, POSE_NAME_BYTES, "%s", numbers_take(value, joint->degrees, 3));
    } else if (span_is(name, "morph") && pose->morph_count < POSE_MAX_MORPHS) {
        struct morph_weight *morph = &pose->morphs[pose->morph_count++];
        snprintf(morph->name, POSE_NAME_BYTES, "%s", numbers_take(value, &morph->weight, 1));
    }
}

static bool result_write(const struct triangles *mesh, const struct posed_mesh *posed)
{
    bool ok = fwrite(&posed->head_motion, sizeof posed->head_motion, 1, stdout);
    for (uint32_t i = 0; ok && i < mesh->vertex_count; i++) {
        const struct mesh_vertex *rest = &mesh->vertices[i];
        ok = fwrite(rest->position, sizeof(float[3]), 1, stdout) &&
             fwrite(posed->positions ? posed->positions[i] : rest->position, sizeof(float[3]), 1,
                    stdout) &&
             fwrite(posed->normals ? posed->normals[i] : rest->normal, sizeof(float[3]), 1, stdout);
    }
    return ok;
}

int main(int argc, char **argv)
{
    static struct request request = {.options.target = IMPORT_MESH};
    for (int i = 1; i < argc; i++)
        argument_read(argv[i], &request);
    struct bytes file = {0};
    while (!feof(stdin) && !ferror(stdin) && bytes_reserve(&file, 1 << 16))
        file.size += fread(file.data + file.size, 1, 1 << 16, stdin);

    struct import import;
    struct head head;
    struct posed_mesh posed = {0};
    struct failure failure = {0};
    const struct triangles *mesh = &import.payload.triangles;
    bool ok = import_file(bytes_span(&file), &request.options, &import, &failure) &&
              head_find(mesh, NULL, &head, &failure) &&
              pose_evaluate(mesh, &head, &request.pose, request.time, &posed, &failure) &&
              result_write(mesh, &posed);
    fputs(failure.message, stderr);
    posed_mesh_clear(&posed);
    import_clear(&import);
    bytes_clear(&file);
    return !ok;
}
