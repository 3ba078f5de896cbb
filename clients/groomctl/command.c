#include "clients/groomctl/command.h"

#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const struct command *const commands[] = {
    &upload_command, &list_command,      &info_command,      &patch_command,
    &render_command, &thumbnail_command, &turntable_command, &animate_command,
    &stream_command, &export_command,    &rm_command,        NULL,
};

const struct option_spec option_specs[OPTION_COUNT] = {
    [OPTION_KIND] = {"kind", "KIND", "groom (the default), mesh or environment", .letter = 'k'},
    [OPTION_UP] = {"up", "AXIS", "the file's up axis: x, -x, y, -y, z or -z", .parameter = "up"},
    [OPTION_FORWARD] = {"forward", "AXIS", "the axis that the file's head faces",
                        .parameter = "forward"},
    [OPTION_SCALE] = {"scale", "FACTOR", "multiplies the file's coordinates", .parameter = "scale"},
    [OPTION_STRANDS] = {"strands", "N", "treat the file as guides, and grow about N strands",
                        .parameter = "strands"},
    [OPTION_STRAND_WIDTH] = {"strand-width", "WIDTH", "a strand's diameter",
                             .parameter = "strand_width"},
    [OPTION_POINTS_PER_STRAND] = {"points-per-strand", "N",
                                  "for a file that does not say where strands end",
                                  .parameter = "points_per_strand"},
    [OPTION_UNITS_PER_METRE] = {"units-per-metre", "N",
                                "the groom's units in a metre; guessed by default",
                                .parameter = "units_per_metre"},
    [OPTION_HIDE] = {"hide", "NAMES", "parts or groups to leave out, as in 'hat,hair*'",
                     .parameter = "hide"},
    [OPTION_SHOW] = {"show", "NAMES", "hidden parts to show; for upload, the only ones to keep",
                     .parameter = "show"},
    [OPTION_OUTPUT] = {"output", "FILE", "where to write; - is standard output", .letter = 'o'},
    [OPTION_FORMAT] = {"format", "FORMAT", "by default, what the output's extension says",
                       .parameter = "format", .letter = 'f'},
    [OPTION_QUALITY] = {"quality", "N", "of WebP and JPEG, from 1 to 100", .parameter = "quality"},
    [OPTION_FRAMES] = {"frames", "N", "pictures in one turn (24), or in an animation (48)",
                       .parameter = "frames"},
    [OPTION_FRAME_MS] = {"frame-ms", "MS", "how long each picture is shown",
                         .parameter = "frame_ms"},
    [OPTION_LAYOUT] = {"layout", "LAYOUT", "animation, row or grid", .parameter = "layout"},
    [OPTION_SIZE] = {"size", "PIXELS", "width and height", .parameter = "size", .letter = 's'},
    [OPTION_YAW] = {"yaw", "DEGREES", "around the head; 0 looks at the face", .parameter = "yaw"},
    [OPTION_PITCH] = {"pitch", "DEGREES", "above the horizon", .parameter = "pitch"},
    [OPTION_ZOOM] = {"zoom", "FACTOR", "0.5 shows the head at half the size", .parameter = "zoom"},
    [OPTION_COLOR] = {"color", "COLOR", "the hair's colour, as '#rrggbb'", .parameter = "color"},
    [OPTION_SKIN] = {"skin", "TONE", "the mannequin's skin, from pale to dark, or '#rrggbb'",
                     .parameter = "skin"},
    [OPTION_LIGHTING] = {"lighting", "NAME", "a light rig", .parameter = "lighting"},
    [OPTION_BACKGROUND] = {"background", "COLOR", "'#rrggbb' or transparent",
                           .parameter = "background"},
    [OPTION_MESH] = {"mesh", "ID", "the head that wears the groom", .parameter = "mesh"},
    [OPTION_ENVIRONMENT] = {"environment", "ID", "the environment that lights the scene",
                            .parameter = "environment"},
    [OPTION_FIT] = {"fit", "WHEN", "on always fits the groom to --mesh, and off never does",
                    .parameter = "fit"},
    [OPTION_HAIR] = {"hair", "IDS", "the grooms that the mesh wears, with commas between",
                     .parameter = "hair"},
    [OPTION_ON] = {"on", "ID", "the mesh to fit the hair to", .parameter = "on"},
    [OPTION_FRAME] = {"frame", "FRAME", "face, portrait or body", .parameter = "frame"},
    [OPTION_POSE] = {"pose", "PRESET", "file or relaxed", .parameter = "pose"},
    [OPTION_TURN] = {"turn", "X,Y,Z", "degrees that the head turns about each axis",
                     .parameter = "turn"},
    [OPTION_EXPRESSION] = {"expression", "NAME", "such as happy, or morphs as in 'jawOpen:0.5,...'",
                           .parameter = "expression"},
    [OPTION_ANIMATION] = {"animation", "NAME", "one of the mesh's clips", .parameter = "animation"},
    [OPTION_TIME] = {"time", "SECONDS", "how far the clip has come", .parameter = "time"},
    [OPTION_PHYSICS] = {"physics", "MODE", "off, settle or dynamic", .parameter = "physics"},
    [OPTION_WIND] = {"wind", "X,Y,Z", "the wind's velocity, in metres a second",
                     .parameter = "wind"},
    [OPTION_FPS] = {"fps", "N", "pictures for each second of motion (24)"},
    [OPTION_CLIENTS] = {"clients", "N", "streams to open, each with its own camera (1)"},
    [OPTION_ROOM] = {"room", "NAME", "put them in one room, where the first one turns"},
    [OPTION_RATE] = {"rate", "N", "updates a second; by default each waits for its frame"},
    [OPTION_TARGET_MS] = {"target-ms", "MS", "the frame time to adapt to; 0 never adapts"},
    [OPTION_URL] = {"url", "URL", "the server (http://127.0.0.1:8080)", .variable = "GROOMD_URL"},
    [OPTION_TOKEN_FILE] = {"token-file", "FILE", "holds a bearer token",
                           .variable = "GROOMD_TOKEN_FILE"},
    [OPTION_TIMEOUT] = {"timeout", "SECONDS", "give up on a request after this long"},
    [OPTION_JSON] = {"json", NULL, "print results and errors as JSON, one to a line"},
    [OPTION_QUIET] = {"quiet", NULL, "no progress bar and no confirmation", .letter = 'q'},
    [OPTION_HELP] = {"help", NULL, "show the help", .letter = 'h'},
    [OPTION_VERSION] = {"version", NULL, "show the version"},
};

// getopt_long's code for an option is its letter, or failing that a number past all letters.
static int option_code(int id)
{
    return option_specs[id].letter ? option_specs[id].letter : 256 + id;
}

static enum status options_parse(struct invocation *invocation, int argc, char **argv)
{
    struct option table[OPTION_COUNT + 1] = {0};
    char letters[2 * OPTION_COUNT + 2] = ":";
    size_t length = 1;
    for (int id = 0; id < OPTION_COUNT; id++) {
        const struct option_spec *spec = &option_specs[id];
        table[id] = (struct option){spec->name, spec->value ? required_argument : no_argument, NULL,
                                    option_code(id)};
        if (spec->letter)
            letters[length++] = spec->letter;
        if (spec->letter && spec->value)
            letters[length++] = ':';
    }

    // Parsing goes on after a fault, so that a later --json still shapes its message.
    char fault[200] = "";
    for (int code; (code = getopt_long(argc, argv, letters, table, NULL)) != -1;) {
        int id = 0;
        while (id < OPTION_COUNT && option_code(id) != code)
            id++;
        if (id < OPTION_COUNT)
            invocation->values[id] = option_specs[id].value ? optarg : "";
        else if (*fault)
            continue;
        else if (code == ':')
            snprintf(fault, sizeof fault, "%s needs a value", argv[optind - 1]);
        else if (optopt > 0 && optopt < 256 && !strchr(letters + 1, optopt))
            snprintf(fault, sizeof fault, "there is no option -%c", optopt);
        else
            snprintf(fault, sizeof fault, "there is no option %s", argv[optind - 1]);
    }
    invocation->report.json = invocation->values[OPTION_JSON];
    invocation->report.quiet = invocation->values[OPTION_QUIET];
    if (*fault)
        return report_error(&invocation->report, STATUS_USAGE, "%s; see groomctl --help", fault);

    for (int id = 0; id < OPTION_COUNT; id++) {
        const char *value = option_specs[id].variable ? getenv(option_specs[id].variable) : NULL;
        if (!invocation->values[id] && value && *value)
            invocation->values[id] = value;
    }
    return STATUS_OK;
}

static enum status timeout_parse(struct invocation *invocation)
{
    const char *text = invocation->values[OPTION_TIMEOUT];
    if (!text)
        return STATUS_OK;
    char *end;
    double seconds = strtod(text, &end);
    if (*end || !(seconds > 0 && seconds <= 86400))
        return report_error(&invocation->report, STATUS_USAGE,
                            "--timeout takes seconds, above 0 and up to 86400, not '%s'", text);
    invocation->timeout_ms = (long)ceil(seconds * 1000);
    return STATUS_OK;
}

static enum status invocation_check(const struct invocation *invocation)
{
    const struct command *command = invocation->command;
    for (int id = 0; id < OPTION_COUNT; id++)
        if (invocation->values[id] && !((command->options | OPTIONS_COMMON) >> id & 1))
            return report_error(&invocation->report, STATUS_USAGE,
                                "%s does not take --%s; see groomctl %s --help", command->name,
                                option_specs[id].name, command->name);

    bool fits = invocation->operand_count >= command->least_operands &&
                invocation->operand_count <= command->most_operands;
    for (int i = 0; i < invocation->operand_count; i++)
        fits = fits && *invocation->operands[i];
    if (!fits)
        return report_error(&invocation->report, STATUS_USAGE, "usage: groomctl %s [OPTION...]%s%s",
                            command->name, *command->operands ? " " : "", command->operands);
    return STATUS_OK;
}

enum status invocation_parse(struct invocation *invocation, int argc, char **argv)
{
    *invocation = (struct invocation){0};
    enum status status = options_parse(invocation, argc, argv);
    if (status != STATUS_OK)
        return status;

    int next = optind;
    if (next < argc && strcmp(argv[next], "help") == 0) {
        invocation->values[OPTION_HELP] = "";
        next++;
    }
    if (next < argc) {
        for (size_t i = 0; commands[i]; i++)
            if (strcmp(commands[i]->name, argv[next]) == 0)
                invocation->command = commands[i];
        if (!invocation->command)
            return report_error(&invocation->report, STATUS_USAGE,
                                "there is no command '%s'; see groomctl --help", argv[next]);
        invocation->operands = argv + next + 1;
        invocation->operand_count = argc - next - 1;
    }
    if (invocation->values[OPTION_HELP] || invocation->values[OPTION_VERSION])
        return STATUS_OK;
    if (!invocation->command)
        return report_error(&invocation->report, STATUS_USAGE,
                            "a command is needed; see groomctl --help");
    status = invocation_check(invocation);
    return status == STATUS_OK ? timeout_parse(invocation) : status;
}
