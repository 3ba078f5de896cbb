// The commands that manage assets: upload, list, info, patch and rm.
#include "clients/groomctl/client.h"
#include "clients/groomctl/display.h"
#include "clients/groomctl/kind.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

// "grooms/anna.hair.gz" gives "anna".
static void id_from_path(char id[NAME_MAX + 1], const char *path)
{
    const char *slash = strrchr(path, '/');
    snprintf(id, NAME_MAX + 1, "%s", slash ? slash + 1 : path);
    char *dot = strrchr(id, '.');
    if (dot && dot != id && strcasecmp(dot, ".gz") == 0) {
        *dot = '\0';
        dot = strrchr(id, '.');
    }
    if (dot && dot != id)
        *dot = '\0';
}

static void write_report(const struct report *report, const char *verb, const struct kind *kind,
                         const char *id, const json_t *asset)
{
    if (report->json) {
        report_json(stdout, asset);
        return;
    }
    const json_t *warnings = json_object_get(asset, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        if (json_is_string(json_array_get(warnings, i)))
            report_warning(json_string_value(json_array_get(warnings, i)));
    if (report->quiet)
        return;
    printf("%s %s %s", verb, kind->name, id);
    display_counts(": ", asset);
    putchar('\n');
}

static enum status upload_run(struct client *client, const struct invocation *invocation)
{
    const struct report *report = &invocation->report;
    const struct kind *kind = kind_find(invocation);
    if (!kind)
        return STATUS_USAGE;
    const char *id = invocation->operands[0];
    const char *path = invocation->operands[invocation->operand_count - 1];
    char derived_id[NAME_MAX + 1];
    if (invocation->operand_count == 1) {
        if (strcmp(path, "-") == 0)
            return report_error(report, STATUS_USAGE, "standard input has no name: give an ID");
        id_from_path(derived_id, path);
        id = derived_id;
    }

    struct input input;
    enum status status = input_open(&input, path, report);
    if (status != STATUS_OK)
        return status;
    struct request request = {
        .method = "PUT",
        .route = kind->route,
        .id = id,
        .values = invocation->values,
        .body = &input,
        .shows_progress = !report->quiet && !report->json && isatty(STDERR_FILENO),
    };
    struct answer answer;
    status = client_send(client, &request, &answer);
    if (status == STATUS_OK)
        write_report(report, answer.status == 201 ? "Uploaded" : "Replaced", kind, id, answer.json);
    json_decref(answer.json);
    input_close(&input);
    return status;
}

// Appends every page to `items`.
static enum status pages_fetch(struct client *client, const char *route, json_t *items)
{
    json_t *cursors_seen = json_object(), *page = NULL;
    enum status status = cursors_seen ? STATUS_OK : report_no_memory(client->report);
    for (const char *cursor = NULL; status == STATUS_OK;) {
        struct answer answer;
        status = client_send(client, &(struct request){.route = route, .cursor = cursor}, &answer);
        json_decref(page);
        page = answer.json;
        if (status != STATUS_OK)
            break;
        json_t *page_items = json_object_get(page, "items");
        cursor = json_string_value(json_object_get(page, "next"));
        if (!json_is_array(page_items))
            status = report_error(client->report, STATUS_FAILED, "the server's list has no items");
        else if (cursor && json_object_get(cursors_seen, cursor))
            status = report_error(client->report, STATUS_FAILED, "the server's list has no end");
        else if (json_array_extend(items, page_items) != 0 ||
                 (cursor && json_object_set_new(cursors_seen, cursor, json_true()) != 0))
            status = report_no_memory(client->report);
        else if (!cursor)
            break;
    }
    json_decref(page);
    json_decref(cursors_seen);
    return status;
}

static enum status list_run(struct client *client, const struct invocation *invocation)
{
    const struct kind *kind = kind_find(invocation);
    if (!kind)
        return STATUS_USAGE;
    json_t *list = json_pack("{s:[]}", "items");
    if (!list)
        return report_no_memory(&invocation->report);
    json_t *items = json_object_get(list, "items");
    enum status status = pages_fetch(client, kind->route, items);
    if (status == STATUS_OK && invocation->report.json)
        report_json(stdout, list);
    else if (status == STATUS_OK)
        display_table(items);
    json_decref(list);
    return status;
}

static enum status info_run(struct client *client, const struct invocation *invocation)
{
    const struct kind *kind = kind_find(invocation);
    if (!kind)
        return STATUS_USAGE;
    struct request request = {.route = "info"};
    if (invocation->operand_count > 0)
        request = (struct request){.route = kind->route, .id = invocation->operands[0]};
    else if (invocation->values[OPTION_KIND])
        return report_error(&invocation->report, STATUS_USAGE, "--kind needs an ID to describe");

    struct answer answer;
    enum status status = client_send(client, &request, &answer);
    if (status == STATUS_OK && invocation->report.json)
        report_json(stdout, answer.json);
    else if (status == STATUS_OK)
        display_fields(answer.json);
    json_decref(answer.json);
    return status;
}

static enum status patch_run(struct client *client, const struct invocation *invocation)
{
    const struct kind *kind = kind_find(invocation);
    if (!kind)
        return STATUS_USAGE;
    struct input patch;
    enum status status = input_open(&patch, invocation->operands[1], &invocation->report);
    if (status != STATUS_OK)
        return status;
    const char *id = invocation->operands[0];
    struct request request = {.method = "PATCH", .route = kind->route, .id = id, .body = &patch};
    struct answer answer;
    status = client_send(client, &request, &answer);
    if (status == STATUS_OK)
        write_report(&invocation->report, "Changed", kind, id, answer.json);
    json_decref(answer.json);
    input_close(&patch);
    return status;
}

static enum status rm_run(struct client *client, const struct invocation *invocation)
{
    const struct kind *kind = kind_find(invocation);
    if (!kind)
        return STATUS_USAGE;
    enum status first_failure = STATUS_OK, status = STATUS_OK;
    for (int i = 0; i < invocation->operand_count && status != STATUS_UNREACHABLE; i++) {
        const char *id = invocation->operands[i];
        struct answer answer;
        status = client_send(
            client, &(struct request){.method = "DELETE", .route = kind->route, .id = id}, &answer);
        json_decref(answer.json);
        if (status != STATUS_OK) {
            first_failure = first_failure == STATUS_OK ? status : first_failure;
        } else if (invocation->report.json) {
            json_t *result = json_pack("{s:s}", "removed", id);
            report_json(stdout, result);
            json_decref(result);
        } else if (!invocation->report.quiet) {
            printf("Removed %s %s\n", kind->name, id);
        }
    }
    return first_failure;
}

const struct command upload_command = {
    .name = "upload",
    .operands = "[ID] FILE",
    .least_operands = 1,
    .most_operands = 2,
    .options = OPTION_BIT(KIND) | OPTION_BIT(UP) | OPTION_BIT(FORWARD) | OPTION_BIT(SCALE) |
               OPTION_BIT(MESH) | OPTION_BIT(STRANDS) | OPTION_BIT(STRAND_WIDTH) |
               OPTION_BIT(POINTS_PER_STRAND) | OPTION_BIT(UNITS_PER_METRE) | OPTION_BIT(HIDE) |
               OPTION_BIT(SHOW),
    .summary = "store a groom, a mesh or an environment",
    .details = "Stores FILE under ID, in place of any asset of that kind and ID. By default ID is\n"
               "the file's name without its extension. FILE may be - for standard input.",
    .examples = "  groomctl upload anna.hair\n"
                "  groomctl upload --kind mesh head head.glb\n"
                "  groomctl upload anna guides.tfx --mesh head --strands 50000\n",
    .run = upload_run,
};

const struct command list_command = {
    .name = "list",
    .operands = "",
    .options = OPTION_BIT(KIND),
    .summary = "list the assets of one kind",
    .details = "Lists every asset of one kind, however many pages the server divides them into.",
    .examples = "  groomctl list\n"
                "  groomctl list --kind mesh --json\n",
    .run = list_run,
};

const struct command info_command = {
    .name = "info",
    .operands = "[ID]",
    .most_operands = 1,
    .options = OPTION_BIT(KIND),
    .summary = "describe an asset, or the server",
    .details = "Describes an asset. With no ID, shows the server's version, device and limits.",
    .examples = "  groomctl info\n"
                "  groomctl info builtin.wavy --json\n",
    .run = info_run,
};

const struct command patch_command = {
    .name = "patch",
    .operands = "ID FILE",
    .least_operands = 2,
    .most_operands = 2,
    .options = OPTION_BIT(KIND),
    .summary = "change a groom's settings, or correct a mesh's head",
    .details =
        "Applies the JSON merge patch in FILE, or with - in standard input. It can change a\n"
        "groom's style, material and head, or a mesh's landmarks and which parts are hair.",
    .examples = "  groomctl patch --kind mesh ada landmarks.json\n"
                "  echo '{\"material\":{\"melanin\":0.3}}' | groomctl patch anna -\n",
    .run = patch_run,
};

const struct command rm_command = {
    .name = "rm",
    .operands = "ID...",
    .least_operands = 1,
    .most_operands = INT_MAX,
    .options = OPTION_BIT(KIND),
    .summary = "remove assets",
    .details =
        "Removes each asset. A failure does not stop the rest; the first sets the exit status.",
    .examples = "  groomctl rm anna\n"
                "  groomctl rm --kind mesh head\n",
    .run = rm_run,
};
