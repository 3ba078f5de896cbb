#include "server/stream/inbox.h"

#include "protocol/merge_patch.h"
#include "protocol/reader.h"
#include "server/stream/member.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// This counts each struct inbox_message too, so it holds about sixty small messages.
enum { MAX_UNREAD_BYTES = 64 << 10 };

enum { FIRST_PAUSE_MS = 500, LONGEST_PAUSE_MS = 32000 };

struct inbox_message {
    struct list_link link;
    uint64_t author;
    bool is_text, applied;
    struct client_message parsed;
    struct problem problem;
    size_t size;
    uint8_t data[];
};

// Without this check, updates could grow a scene without end.
static bool size_check(const json_t *document, const struct limits *limits, struct problem *problem)
{
    size_t size = json_dumpb(document, NULL, 0, JSON_COMPACT | JSON_TEXT_FLAGS);
    return size <= limits->scene_bytes ||
           problem_set(problem, PROBLEM_TOO_LARGE,
                       "the scene would have %zu bytes; the limit \"scene_bytes\" is %" PRIu64,
                       size, limits->scene_bytes);
}

static void change_apply(struct streams *streams, struct inbox *inbox,
                         struct inbox_message *message)
{
    const struct limits *limits = &streams->services->limits;
    const struct client_message *parsed = &message->parsed;
    bool is_update = parsed->type == MESSAGE_UPDATE;
    if (parsed->initial && inbox->document)
        return;
    if (is_update && !inbox->document) {
        problem_set(&message->problem, PROBLEM_INVALID_VALUE,
                    "there is no scene to update: send a \"scene\" message first");
        return;
    }
    json_t *document = is_update ? merge_patch_apply(inbox->document, parsed->content)
                                 : json_incref(parsed->content);
    struct scene_version *version = NULL;
    if (!document)
        problem_no_memory(&message->problem);
    else if (!is_update || size_check(document, limits, &message->problem))
        version = version_make(&streams->services->catalog, limits, document, inbox->loaded,
                               &message->problem);
    if (!version) {
        json_decref(document);
        return;
    }
    json_decref(inbox->document);
    inbox->document = document;
    version_assign(&inbox->result, NULL);
    inbox->result = version;
    message->applied = true;
}

// The parser makes every number a real, which a typed client would refuse for a width. Returns a
// copy in which whole numbers are integers, or NULL when memory runs out.
// NOLINTNEXTLINE(misc-no-recursion): the parser bounds the depth
static json_t *integers_restore(json_t *value)
{
    if (json_is_real(value)) {
        double number = json_real_value(value);
        if (number == trunc(number) && fabs(number) <= 0x1p53)
            return json_integer((json_int_t)number);
    }
    json_t *copy = json_copy(value);
    bool ok = copy;
    for (size_t i = 0; ok && i < json_array_size(value); i++)
        ok = json_array_set_new(copy, i, integers_restore(json_array_get(value, i))) == 0;
    for (void *at = json_object_iter(value); ok && at; at = json_object_iter_next(value, at))
        ok = json_object_set_new(copy, json_object_iter_key(at),
                                 integers_restore(json_object_iter_value(at))) == 0;
    if (ok)
        return copy;
    json_decref(copy);
    return NULL;
}

static char *scene_text_write(json_t *document)
{
    json_t *restored = integers_restore(document);
    char *text = restored ? json_dumps(restored, JSON_COMPACT) : NULL;
    json_decref(restored);
    return text;
}

static void inbox_work(struct task *task)
{
    struct room *room = CONTAINER_OF(task, struct room, inbox.task);
    struct inbox *inbox = &room->inbox;
    struct streams *streams = room->streams;
    LIST_EACH (struct inbox_message, message, &inbox->batch, link) {
        struct client_message *parsed = &message->parsed;
        if (!message->is_text)
            problem_set(&message->problem, PROBLEM_BAD_JSON,
                        "a message must be JSON in a text frame, not a binary one");
        else if (client_message_parse((struct span){message->data, message->size}, parsed,
                                      &message->problem) &&
                 parsed->content)
            change_apply(streams, inbox, message);
        json_decref(parsed->content);
    }
    inbox->refresh_problem.code = PROBLEM_NONE;
    if (inbox->refreshing && inbox->document && !inbox->result)
        inbox->result = version_make(&streams->services->catalog, &streams->services->limits,
                                     inbox->document, inbox->loaded, &inbox->refresh_problem);
    if (inbox->result && room->name[0])
        inbox->result->text = scene_text_write(inbox->document);
}

static void ack_take(struct member *member, struct inbox_message *message)
{
    uint64_t frame = message->parsed.frame;
    if (frame > member->frames_sent)
        reader_fail(&(struct reader){.problem = &message->problem}, "frame", PROBLEM_OUT_OF_RANGE,
                    "is %" PRIu64 ", but only %" PRIu64 " frames have been sent", frame,
                    member->frames_sent);
    else if (frame > member->frames_acknowledged)
        member->frames_acknowledged = frame;
}

static void change_note(struct room *room, struct member *author,
                        const struct inbox_message *message)
{
    uint64_t seq = message->parsed.seq;
    if (seq == SEQ_NONE)
        seq = author && author->seq.accepted != SEQ_NONE ? author->seq.accepted + 1 : 1;
    room->inbox.result->seq = seq;
    room->inbox.result->author = message->author;
    if (author)
        author->seq.accepted = author->seq.newest = seq;
    LIST_EACH (struct member, member, &room->members, link)
        member->lacks_scene |= member != author;
}

// Returns NULL if that member has left.
static struct member *member_find(const struct room *room, uint64_t id)
{
    LIST_EACH (struct member, member, &room->members, link) {
        if (member->id == id)
            return member;
    }
    return NULL;
}

static void message_answer(struct room *room, struct inbox_message *message)
{
    struct member *author = member_find(room, message->author);
    bool valid = message->problem.code == PROBLEM_NONE;
    if (message->applied)
        change_note(room, author, message);
    else if (valid && message->parsed.type == MESSAGE_SETTINGS)
        room_configure(room, &message->parsed.settings);
    else if (valid && message->parsed.type == MESSAGE_ACK && author)
        ack_take(author, message);
    if (!author)
        return;
    if (message->problem.code != PROBLEM_NONE)
        member_send_error(author, &message->problem, message->parsed.seq);
    author->unread_bytes -= sizeof *message + message->size;
    websocket_hold(author->websocket, author->unread_bytes >= MAX_UNREAD_BYTES);
}

static bool backoff_is_for(const struct refresh_backoff *backoff,
                           const struct scene_version *version)
{
    return strcmp(backoff->key.text, version->resolved.key.text) == 0;
}

static void result_adopt(struct room *room)
{
    struct inbox *inbox = &room->inbox;
    struct scene_version *result = inbox->result, *newest = room->newest;
    struct refresh_backoff *backoff = &inbox->backoff;
    bool is_retry = result && !result->author && backoff_is_for(backoff, result);
    if (result && !result->author) {
        // The room may have gone back to an earlier version meanwhile.
        if (!newest || newest->document != result->document ||
            (is_retry && uv_now(&room->streams->services->loop) < backoff->retry_at) ||
            (!inbox->refresh_failed && !newest->is_outdated &&
             strcmp(newest->resolved.key.text, result->resolved.key.text) == 0))
            result = NULL;
        else
            result->seq = newest->seq;
    }
    if (result) {
        inbox->refresh_failed = false;
        if (!is_retry)
            *backoff = (struct refresh_backoff){0};
        version_assign(&room->newest, result);
    } else if (newest && inbox->refresh_problem.code != PROBLEM_NONE) {
        inbox->refresh_failed = true;
        if (inbox->refresh_problem.code == backoff->code)
            return;
        *backoff = (struct refresh_backoff){.code = inbox->refresh_problem.code};
        LIST_EACH (struct member, member, &room->members, link)
            member_send_error(member, &inbox->refresh_problem, newest->seq);
    }
}

static void inbox_start(struct room *room);

static void inbox_done(struct task *task)
{
    struct room *room = CONTAINER_OF(task, struct room, inbox.task);
    struct inbox *inbox = &room->inbox;
    LIST_EACH (struct inbox_message, message, &inbox->batch, link) {
        message_answer(room, message);
        free(message);
    }
    result_adopt(room);
    version_assign(&inbox->result, NULL);
    version_assign(&inbox->loaded, NULL);
    json_decref(inbox->document);
    inbox->busy = false;
    inbox_start(room);
    room_update_members(room);
    room_advance(room);
}

static void inbox_start(struct room *room)
{
    struct inbox *inbox = &room->inbox;
    if (inbox->busy || (!inbox->waiting.count && !inbox->refresh_wanted))
        return;
    inbox->busy = true;
    inbox->batch = list_take(&inbox->waiting);
    inbox->refreshing = inbox->refresh_wanted;
    inbox->refresh_wanted = false;
    inbox->document = room->newest ? json_incref(room->newest->document) : NULL;
    version_assign(&inbox->loaded, room->loaded);
    inbox->task = (struct task){.work = inbox_work, .done = inbox_done};
    pool_submit(room->streams->services->pools[POOL_STREAMS], &inbox->task);
}

void inbox_add(struct member *member, struct span data, bool is_text)
{
    struct inbox *inbox = &member->room->inbox;
    struct inbox_message *message = malloc(sizeof *message + data.size);
    if (!message) {
        websocket_close(member->websocket, CLOSE_INTERNAL, "the server is out of memory");
        return;
    }
    *message = (struct inbox_message){
        .author = member->id, .is_text = is_text, .parsed.seq = SEQ_NONE, .size = data.size};
    if (data.size)
        memcpy(message->data, data.data, data.size);
    list_append(&inbox->waiting, &message->link);
    member->unread_bytes += sizeof *message + message->size;
    websocket_hold(member->websocket, member->unread_bytes >= MAX_UNREAD_BYTES);
    inbox_start(member->room);
}

void inbox_refresh(struct room *room)
{
    room->inbox.refresh_wanted = room->members.count > 0;
    inbox_start(room);
}

void inbox_back_off(struct room *room, const struct scene_version *version,
                    const struct problem *problem)
{
    struct refresh_backoff *backoff = &room->inbox.backoff;
    room->inbox.refresh_failed = true;
    backoff->code = problem->code;
    backoff->key = version->resolved.key;
    if (backoff->pause_ms < LONGEST_PAUSE_MS)
        backoff->pause_ms = backoff->pause_ms ? 2 * backoff->pause_ms : FIRST_PAUSE_MS;
    // Even damage may be temporary: another replica can upload the same bytes, which mends the
    // asset without changing the key.
    bool is_temporary = problem_status(problem) >= 500;
    backoff->retry_at =
        is_temporary ? uv_now(&room->streams->services->loop) + backoff->pause_ms : UINT64_MAX;
}

void inbox_note_shown(struct inbox *inbox, const struct scene_version *version)
{
    if (backoff_is_for(&inbox->backoff, version))
        inbox->backoff = (struct refresh_backoff){0};
}
