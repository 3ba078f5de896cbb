#include "protocol/stream_messages.h"

#include "protocol/fields.h"
#include "protocol/scene_request.h"

#include <inttypes.h>
#include <math.h>

const struct stream_settings stream_settings_default = {.target_ms = 50, .refine_frames = 8};

static const char *const type_names[] = {"scene", "update", "ack", "settings", NULL};

static bool content_read(struct reader *reader, const json_t *value, void *member)
{
    if (!json_is_object(value))
        return reader_refuse(reader, PROBLEM_WRONG_TYPE, value, "an object");
    *(json_t **)member = (json_t *)value;
    return true;
}

#define MESSAGE(member) FIELD_AT(struct client_message, member)
#define CONTENT .offset = offsetof(struct client_message, content)
#define RANGE_COUNTER .range = {0, 9007199254740991.0}

static const struct field scene_fields[] = {
    {.name = "type"},
    {.name = "seq"},
    {"scene", FIELD_CUSTOM, CONTENT, .required = true, .read = content_read},
    {"initial", FIELD_BOOL, MESSAGE(initial)},
    {0},
};

static const struct field update_fields[] = {
    {.name = "type"},
    {.name = "seq"},
    {"patch", FIELD_CUSTOM, CONTENT, .required = true, .read = content_read},
    {0},
};

static const struct field ack_fields[] = {
    {.name = "type"},
    {.name = "seq"},
    {"frame", FIELD_INTEGER, MESSAGE(frame), RANGE_COUNTER, .required = true},
    {0},
};

static const struct field settings_fields[] = {
    {.name = "type"},
    {.name = "seq"},
    {"target_ms", FIELD_INTEGER, MESSAGE(settings.target_ms), .range = {0, 10000}},
    {"refine_frames", FIELD_INTEGER, MESSAGE(settings.refine_frames),
     .range = {1, MAX_REFINE_FRAMES}},
    {0},
};

// The seq is read first, so that any later error can carry it.
static bool envelope_read(struct reader *reader, const json_t *json, struct client_message *message)
{
    if (!json_is_object(json))
        return problem_set(reader->problem, PROBLEM_WRONG_TYPE,
                           "a message must be a JSON object with a \"type\"");
    const json_t *seq = json_given(json, "seq"), *type = json_given(json, "type");
    size_t mark = reader_enter(reader, "seq");
    uint64_t number = SEQ_NONE;
    if (seq && !read_integer(reader, seq, (struct field){RANGE_COUNTER}.range, &number))
        return false;
    message->seq = number;
    reader_leave(reader, mark);
    if (!type)
        return reader_fail(reader, "type", PROBLEM_MISSING_FIELD,
                           "is required: scene, update, ack or settings");
    int index = 0;
    mark = reader_enter(reader, "type");
    if (!read_choice(reader, type, type_names, &index))
        return false;
    message->type = (enum message_type)index;
    return reader_leave(reader, mark);
}

bool client_message_parse(struct span text, struct client_message *message, struct problem *problem)
{
    static const struct field *const fields[] = {
        [MESSAGE_SCENE] = scene_fields,
        [MESSAGE_UPDATE] = update_fields,
        [MESSAGE_ACK] = ack_fields,
        [MESSAGE_SETTINGS] = settings_fields,
    };
    *message = (struct client_message){.seq = SEQ_NONE,
                                       .settings = {SETTING_UNCHANGED, SETTING_UNCHANGED}};
    struct reader reader = {.problem = problem};
    json_t *json = json_text_parse(text, text.size, problem);
    bool ok = json && envelope_read(&reader, json, message) &&
              fields_read(&reader, json, fields[message->type], message, NULL);
    message->content = ok ? json_incref(message->content) : NULL;
    json_decref(json);
    return ok;
}

bool stream_query_parse(json_t *query, char room[ID_BYTES], struct problem *problem)
{
    static const struct field fields[] = {{"room", FIELD_ID, .size = ID_BYTES}, {0}};
    room[0] = '\0';
    return fields_read_query(query, fields, room, problem);
}

static json_t *seq_to_json(uint64_t seq)
{
    return seq == SEQ_NONE ? json_null() : json_integer((json_int_t)seq);
}

static char *message_finish(json_t *json, bool complete)
{
    char *text = json && complete ? json_dumps(json, JSON_TEXT_FLAGS) : NULL;
    json_decref(json);
    return text;
}

char *frame_message_write(const struct frame_facts *facts, uint64_t frame,
                          const struct membership *membership)
{
    json_t *json = json_pack(
        "{s:s, s:I, s:o, s:b, s:b, s:s, s:i, s:i, s:f, s:f, s:I}", "type", "frame", "frame",
        (json_int_t)frame, "seq", seq_to_json(facts->seq), "final", facts->final, "moving",
        facts->moving, "format", picture_format_names[facts->format], "width", (int)facts->width,
        "height", (int)facts->height, "render_ms", round(facts->render_ms * 100) / 100, "encode_ms",
        round(facts->encode_ms * 100) / 100, "strands_drawn", (json_int_t)facts->strands_drawn);
    if (!membership)
        return message_finish(json, true);
    json_t *more = json_pack("{s:o, s:i}", "own_seq", seq_to_json(membership->own_seq), "members",
                             (int)membership->members);
    return message_finish(json, json_object_update_new(json, more) == 0);
}

char *error_message_write(const struct problem *problem, uint64_t seq)
{
    json_t *json = json_pack("{s:s, s:o}", "type", "error", "seq", seq_to_json(seq));
    return message_finish(json, json_object_update_new(json, problem_to_json(problem)) == 0);
}

char *scene_message_write(const char *scene, uint64_t seq, uint64_t own_seq)
{
    char own[24] = "null", *text;
    if (own_seq != SEQ_NONE)
        snprintf(own, sizeof own, "%" PRIu64, own_seq);
    int length = asprintf(
        &text, "{\"type\": \"scene\", \"seq\": %" PRIu64 ", \"own_seq\": %s, \"scene\": %s}", seq,
        own, scene);
    return length < 0 ? NULL : text;
}
