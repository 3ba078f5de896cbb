// The commands, their options, and a parsed command line.
#ifndef GROOMD_CLIENTS_GROOMCTL_COMMAND_H
#define GROOMD_CLIENTS_GROOMCTL_COMMAND_H

#include "clients/groomctl/report.h"

#include <stdint.h>

enum option_id {
    OPTION_KIND,
    OPTION_UP,
    OPTION_FORWARD,
    OPTION_SCALE,
    OPTION_STRANDS,
    OPTION_STRAND_WIDTH,
    OPTION_POINTS_PER_STRAND,
    OPTION_UNITS_PER_METRE,
    OPTION_HIDE,
    OPTION_SHOW,
    OPTION_OUTPUT,
    OPTION_FORMAT,
    OPTION_QUALITY,
    OPTION_FRAMES,
    OPTION_FRAME_MS,
    OPTION_LAYOUT,
    OPTION_SIZE,
    OPTION_YAW,
    OPTION_PITCH,
    OPTION_ZOOM,
    OPTION_COLOR,
    OPTION_SKIN,
    OPTION_LIGHTING,
    OPTION_BACKGROUND,
    OPTION_ENVIRONMENT,
    OPTION_MESH,
    OPTION_FIT,
    OPTION_HAIR,
    OPTION_ON,
    OPTION_FRAME,
    OPTION_POSE,
    OPTION_TURN,
    OPTION_EXPRESSION,
    OPTION_ANIMATION,
    OPTION_TIME,
    OPTION_PHYSICS,
    OPTION_WIND,
    OPTION_FPS,
    OPTION_CLIENTS,
    OPTION_ROOM,
    OPTION_RATE,
    OPTION_TARGET_MS,
    OPTION_URL,
    OPTION_TOKEN_FILE,
    OPTION_TIMEOUT,
    OPTION_JSON,
    OPTION_QUIET,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT,
};

_Static_assert(OPTION_COUNT <= 64, "a command's options are the bits of one word");
#define OPTION_BIT(name) (UINT64_C(1) << OPTION_##name)
#define OPTIONS_POSE                                                                               \
    (OPTION_BIT(POSE) | OPTION_BIT(TURN) | OPTION_BIT(EXPRESSION) | OPTION_BIT(ANIMATION) |        \
     OPTION_BIT(TIME))
#define OPTIONS_COMMON                                                                             \
    (OPTION_BIT(URL) | OPTION_BIT(TOKEN_FILE) | OPTION_BIT(TIMEOUT) | OPTION_BIT(JSON) |           \
     OPTION_BIT(QUIET) | OPTION_BIT(HELP) | OPTION_BIT(VERSION))

struct option_spec {
    const char *name;
    const char *value; // what the help calls its value; NULL for a switch
    const char *help;
    const char
        *parameter; // the query parameter that carries the value to the server, which checks it
    const char *variable; // read when the option is absent
    char letter;
};

struct client;
struct invocation;

struct command {
    const char *name;
    const char *operands;
    int least_operands, most_operands;
    uint64_t options; // beside OPTIONS_COMMON
    const char *summary;
    const char *details;
    const char *examples;
    enum status (*run)(struct client *client, const struct invocation *invocation);
};

struct invocation {
    const struct command *command;    // NULL only with --help or --version
    const char *values[OPTION_COUNT]; // NULL when absent; "" for a switch that is on
    char **operands;
    int operand_count;
    long timeout_ms; // 0 for none
    struct report report;
};

extern const struct option_spec option_specs[OPTION_COUNT];
extern const struct command *const commands[]; // ends with NULL

extern const struct command upload_command, list_command, info_command, patch_command, rm_command;
extern const struct command render_command, thumbnail_command, turntable_command, export_command;
extern const struct command animate_command, stream_command;

// The invocation points into `argv`, which is reordered.
enum status invocation_parse(struct invocation *invocation, int argc, char **argv);

// For one command, or with NULL for the whole program.
void help_print(const struct command *command);

#endif
