#include "clients/groomctl/command.h"

static void options_print(const char *heading, uint64_t options)
{
    printf("\n%s:\n", heading);
    for (int id = 0; id < OPTION_COUNT; id++) {
        if (!(options >> id & 1))
            continue;
        const struct option_spec *spec = &option_specs[id];
        int width = spec->letter ? printf("  -%c, ", spec->letter) : printf("      ");
        width += printf("--%s %s", spec->name, spec->value ? spec->value : "");
        printf("%*s%s", 29 - width, "", spec->help);
        if (spec->variable)
            printf("; or $%s", spec->variable);
        putchar('\n');
    }
}

static void overview_print(void)
{
    puts("Usage: groomctl COMMAND [OPTION...] [OPERAND...]\n\n"
         "Uploads grooms to a groomd server, and fetches pictures of them.\n\n"
         "Commands:");
    for (size_t i = 0; commands[i]; i++)
        printf("  %-11s%s\n", commands[i]->name, commands[i]->summary);
    options_print("Options of every command", OPTIONS_COMMON);
    puts("\nExamples:\n"
         "  groomctl thumbnail builtin.wavy -o wavy.png\n"
         "  groomctl upload --kind mesh ada.glb\n"
         "  groomctl thumbnail ada --hair builtin.bob -o ada.webp\n"
         "  groomctl upload anna hair.tfx --mesh ada\n"
         "  groomctl turntable anna -o anna.webp\n"
         "  groomctl upload --help\n\n"
         "Exit status:");
    for (int status = 0; status < STATUS_COUNT; status++)
        printf("  %d  %s\n", status, status_meaning(status));
}

void help_print(const struct command *command)
{
    if (!command) {
        overview_print();
        return;
    }
    printf("Usage: groomctl %s [OPTION...]%s%s\n\n%s\n", command->name,
           *command->operands ? " " : "", command->operands, command->details);
    options_print("Options", command->options);
    options_print("Options of every command", OPTIONS_COMMON);
    printf("\nExamples:\n%s", command->examples);
}
