// The commands that write a file: render, thumbnail, turntable, animate and export.
#include "clients/groomctl/client.h"
#include "clients/groomctl/kind.h"
#include "clients/groomctl/scene.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct format {
    const char *extension, *name;
    const char *media_type; // of pictures only
};

static const struct format picture_formats[] = {
    {".webp", "webp", "image/webp"},
    {".png", "png", "image/png"},
    {".jpg", "jpeg", "image/jpeg"},
    {".jpeg", "jpeg", "image/jpeg"},
    {0},
};

static const struct format groom_formats[] = {
    {".hair", "hair", NULL},
    {".obj", "obj", NULL},
    {".usda", "usda", NULL},
    {".usd", "usda", NULL},
    {".abc", "abc", NULL},
    {".json", "json", NULL},
    {0},
};

// With no known extension this is the table's last entry, whose fields are NULL.
static const struct format *format_of_output(const struct invocation *invocation,
                                             const struct format *format)
{
    const char *path = invocation->values[OPTION_OUTPUT];
    const char *extension = path ? strrchr(path, '.') : NULL;
    while (format->extension && !(extension && strcasecmp(extension, format->extension) == 0))
        format++;
    return format;
}

static bool name_misleads(const struct invocation *invocation, const char *media_type)
{
    const char *promised = format_of_output(invocation, picture_formats)->media_type;
    if (promised)
        return strcasecmp(promised, media_type) != 0;
    // An extension that stands for no format has got the default one.
    const char *extension = strrchr(invocation->values[OPTION_OUTPUT], '.');
    return extension && !strchr(extension, '/') && !invocation->values[OPTION_FORMAT];
}

static void download_report(const struct invocation *invocation, const struct answer *answer)
{
    const char *path = invocation->values[OPTION_OUTPUT];
    bool counted = answer->strands_drawn >= 0;
    if (invocation->report.json) {
        json_t *result = json_pack(
            "{s:o?, s:o?, s:I, s:o*, s:f}", "file", json_string(path), "content_type",
            json_string(answer->media_type), "bytes", (json_int_t)answer->bytes, "strands_drawn",
            counted ? json_integer(answer->strands_drawn) : NULL, "seconds", answer->seconds);
        report_json(stdout, result);
        json_decref(result);
        return;
    }
    if (name_misleads(invocation, answer->media_type)) {
        char warning[512];
        snprintf(warning, sizeof warning, "despite its name, %s holds %s", path,
                 answer->media_type);
        report_warning(warning);
    }
    if (invocation->report.quiet)
        return;
    // On standard error, since the file may be standard output by another name.
    fprintf(stderr, "Wrote %s: %.1f kB in %.0f ms", path, (double)answer->bytes / 1e3,
            answer->seconds * 1e3);
    if (counted)
        fprintf(stderr, ", %" PRId64 " strands drawn", answer->strands_drawn);
    fputc('\n', stderr);
}

static enum status download(struct client *client, const struct invocation *invocation,
                            struct request request)
{
    struct output output;
    struct answer answer = {0};
    request.download = &output;
    enum status status = output_open(&output, invocation->values[OPTION_OUTPUT], client->report);
    if (status == STATUS_OK)
        status = client_send(client, &request, &answer);
    if (status == STATUS_OK)
        status = output_commit(&output, client->report);
    if (status == STATUS_OK && output.stream != stdout)
        download_report(invocation, &answer);
    output_close(&output);
    return status;
}

static enum status asset_download(struct client *client, struct invocation invocation,
                                  const char *action, const struct format *formats)
{
    if (invocation.values[OPTION_HAIR] && !invocation.values[OPTION_KIND])
        invocation.values[OPTION_KIND] = "mesh";
    const struct kind *kind = kind_find(&invocation);
    if (!kind)
        return STATUS_USAGE;
    if (!invocation.values[OPTION_FORMAT])
        invocation.values[OPTION_FORMAT] = format_of_output(&invocation, formats)->name;
    return download(client, &invocation,
                    (struct request){.route = kind->route,
                                     .id = invocation.operands[0],
                                     .action = action,
                                     .values = invocation.values});
}

// The scene goes as it is, so that the server's line numbers are those of the user's file.
static enum status render_run(struct client *client, const struct invocation *invocation)
{
    struct input scene;
    enum status status = input_open(&scene, invocation->operands[0], client->report);
    if (status != STATUS_OK)
        return status;
    const char *accept = format_of_output(invocation, picture_formats)->media_type;
    status = download(
        client, invocation,
        (struct request){.method = "POST", .route = "render", .accept = accept, .body = &scene});
    input_close(&scene);
    return status;
}

static enum status thumbnail_run(struct client *client, const struct invocation *invocation)
{
    return asset_download(client, *invocation, "thumbnail", picture_formats);
}

static enum status turntable_run(struct client *client, const struct invocation *invocation)
{
    struct invocation turn = *invocation;
    if (!turn.values[OPTION_FRAMES])
        turn.values[OPTION_FRAMES] = "24";
    return asset_download(client, turn, "thumbnail", picture_formats);
}

static enum status animate_run(struct client *client, const struct invocation *invocation)
{
    struct invocation motion = *invocation;
    const char **values = motion.values;
    if (!values[OPTION_FRAMES])
        values[OPTION_FRAMES] = "48";
    if (!values[OPTION_FPS])
        values[OPTION_FPS] = "24";
    if (!values[OPTION_FORMAT])
        values[OPTION_FORMAT] = format_of_output(invocation, picture_formats)->name;
    // Only WebP has animations.
    if (!values[OPTION_LAYOUT] && values[OPTION_FORMAT] &&
        strcasecmp(values[OPTION_FORMAT], "webp") != 0)
        values[OPTION_LAYOUT] = "grid";
    json_t *scene = scene_build(&motion, true);
    if (!scene)
        return STATUS_USAGE;
    char *text = json_dumps(scene, JSON_COMPACT);
    json_decref(scene);
    struct input body = {.name = "the scene"};
    if (text) {
        body.size = (int64_t)strlen(text);
        body.stream = fmemopen(text, strlen(text), "r");
    }
    struct request request = {.method = "POST", .route = "render", .body = &body};
    enum status status =
        body.stream ? download(client, &motion, request) : report_no_memory(client->report);
    input_close(&body);
    free(text);
    return status;
}

static enum status export_run(struct client *client, const struct invocation *invocation)
{
    return asset_download(client, *invocation, "export", groom_formats);
}

#define OPTIONS_THUMBNAIL                                                                          \
    (OPTION_BIT(OUTPUT) | OPTION_BIT(FORMAT) | OPTION_BIT(SIZE) | OPTION_BIT(YAW) |                \
     OPTION_BIT(PITCH) | OPTION_BIT(COLOR) | OPTION_BIT(LIGHTING) | OPTION_BIT(BACKGROUND) |       \
     OPTION_BIT(MESH) | OPTION_BIT(ZOOM) | OPTION_BIT(QUALITY) | OPTION_BIT(SKIN) |                \
     OPTION_BIT(KIND) | OPTION_BIT(ENVIRONMENT) | OPTION_BIT(FIT) | OPTION_BIT(HAIR) |             \
     OPTION_BIT(HIDE) | OPTION_BIT(SHOW) | OPTION_BIT(FRAME) | OPTIONS_POSE)

const struct command render_command = {
    .name = "render",
    .operands = "SCENE",
    .least_operands = 1,
    .most_operands = 1,
    .options = OPTION_BIT(OUTPUT),
    .summary = "render a scene from a JSON file",
    .details = "Renders the scene in the JSON file SCENE, or with - in standard input. Unless the\n"
               "scene has a \"format\", the output's extension chooses it: .webp, .png or .jpg.",
    .examples =
        "  groomctl render scene.json -o scene.png\n"
        "  echo '{\"grooms\":[{\"id\":\"builtin.wavy\"}]}' | groomctl render - > wavy.webp\n",
    .run = render_run,
};

const struct command thumbnail_command = {
    .name = "thumbnail",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .options = OPTIONS_THUMBNAIL,
    .summary = "fetch a framed and lit portrait of a groom or a mesh",
    .details = "Fetches a framed and lit portrait of a groom. With --hair or --kind mesh, ID is a\n"
               "mesh. FORMAT is webp, png or jpeg.",
    .examples = "  groomctl thumbnail builtin.wavy -o wavy.png\n"
                "  groomctl thumbnail anna --size 128 --yaw -30 --color '#b5651d' -o anna.webp\n"
                "  groomctl thumbnail ada --hair builtin.bob,builtin.eyebrows -o ada.webp\n",
    .run = thumbnail_run,
};

const struct command turntable_command = {
    .name = "turntable",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .options = OPTIONS_THUMBNAIL | OPTION_BIT(FRAMES) | OPTION_BIT(FRAME_MS) | OPTION_BIT(LAYOUT),
    .summary = "fetch one full turn around a groom or a mesh",
    .details = "Fetches one full turn around a groom: an animated WebP, or in PNG and JPEG a\n"
               "sheet of pictures. With --hair or --kind mesh, ID is a mesh.",
    .examples = "  groomctl turntable builtin.wavy --frames 12 --size 128 -o wavy.webp\n",
    .run = turntable_run,
};

const struct command animate_command = {
    .name = "animate",
    .operands = "ID[,ID...]",
    .least_operands = 1,
    .most_operands = 1,
    .options = OPTIONS_SCENE | OPTION_BIT(OUTPUT) | OPTION_BIT(FORMAT) | OPTION_BIT(YAW) |
               OPTION_BIT(FRAMES) | OPTION_BIT(FPS) | OPTION_BIT(LAYOUT),
    .summary = "fetch an animation of hair in the wind, or during a clip",
    .details =
        "Fetches an animation of grooms that are simulated in the wind, or during one of the\n"
        "mesh's clips: an animated WebP, or in PNG and JPEG a sheet of pictures. Without\n"
        "--on, the mannequin wears them.",
    .examples = "  groomctl animate builtin.wavy --wind 6,0,0 --size 256 -o gust.webp\n"
                "  groomctl animate builtin.ponytail --on ada --animation walk -o walk.webp\n",
    .run = animate_run,
};

const struct command export_command = {
    .name = "export",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .options = OPTION_BIT(OUTPUT) | OPTION_BIT(FORMAT) | OPTION_BIT(ON) | OPTIONS_POSE |
               OPTION_BIT(PHYSICS) | OPTION_BIT(WIND),
    .summary = "save a groom as .hair, OBJ, USD, Alembic or JSON",
    .details =
        "Saves a groom. FORMAT is hair, obj, usda or abc, for its strands at full detail, or\n"
        "json, for the hair mesh that they grow from. With --on, the strands are as that mesh\n"
        "wears them.",
    .examples = "  groomctl export anna -o anna.obj\n"
                "  groomctl export builtin.bob --on ada -o ada-bob.hair\n"
                "  groomctl export builtin.wavy --format json > wavy.json\n",
    .run = export_run,
};
