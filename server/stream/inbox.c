#include "server/stream/inbox.h"

#include "protocol/merge_patch.h"
#include "protocol/reader.h"
#include "server/stream/member.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// With its letters' overhead, so this is some sixty small messages.
enum { MAX_UNREAD_BYTES = 64 << 10 };

enum { FIRST_PAUSE_MS = 500, LONGEST_PAUSE_MS = 32000 };

struct letter {
    struct letter *next;
    uint64_t author;
    bool is_text, applied;
    struct client_message message;
    struct problem problem;
    size_t size;
    uint8_t data[];
};

// Updates could else grow a scene without end.
static bool size_check(const json_t *document, const struct limits *limits, struct problem *problem)
{
    size_t size = json_dumpb(document, NULL, 0, JSON_COMPACT | JSON_TEXT_FLAGS);
    return size <= limits->scene_bytes ||
           problem_set(problem, PROBLEM_TOO_LARGE,
                       "the scene would have %zu bytes; the limit \"scene_bytes\" is %" PRIu64,
                       size, limits->scene_bytes);
}

static void change_apply(struct server *server, struct intake *intake, struct letter *letter)
{
    const struct limits *limits = &server->options.limits;
    const struct client_message *message = &letter->message;
    bool is_update = message->type == MESSAGE_UPDATE;
    if (message->initial && intake->document)
        return;
    if (is_update && !intake->document) {
        problem_set(&letter->problem, PROBLEM_INVALID_VALUE,
                    "there is no scene to update: send a \"scene\" message first");
        return;
    }
    json_t *document = is_update ? merge_patch_apply(intake->document, message->content)
                                 : json_incref(message->content);
    struct state *state = NULL;
    if (!document)
        problem_no_memory(&letter->problem);
    else if (!is_update || size_check(document, limits, &letter->problem))
        state = state_make(&server->catalog, limits, document, intake->loaded, &letter->problem);
    if (!state) {
        json_decref(document);
        return;
    }
    json_decref(intake->document);
    intake->document = document;
    state_assign(&intake->result, NULL);
    intake->result = state;
    letter->applied = true;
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

static void intake_work(struct task *task)
{
    struct room *room = CONTAINER_OF(task, struct room, intake.task);
    struct intake *intake = &room->intake;
    struct server *server = room->server;
    for (struct letter *letter = intake->batch; letter; letter = letter->next) {
        struct client_message *message = &letter->message;
        if (!letter->is_text)
            problem_set(&letter->problem, PROBLEM_BAD_JSON,
                        "a message must be JSON in a text frame, not a binary one");
        else if (client_message_parse((struct span){letter->data, letter->size}, message,
                                      &letter->problem) &&
                 message->content)
            change_apply(server, intake, letter);
        json_decref(message->content);
    }
    intake->refresh_problem.code = PROBLEM_NONE;
    if (intake->refreshing && intake->document && !intake->result)
        intake->result = state_make(&server->catalog, &server->options.limits, intake->document,
                                    intake->loaded, &intake->refresh_problem);
    if (intake->result && room->name[0])
        intake->result->text = scene_text_write(intake->document);
}

static void ack_take(struct member *member, struct letter *letter)
{
    uint64_t frame = letter->message.frame;
    if (frame > member->frames_sent)
        reader_fail(&(struct reader){.problem = &letter->problem}, "frame", PROBLEM_OUT_OF_RANGE,
                    "is %" PRIu64 ", but only %" PRIu64 " frames have been sent", frame,
                    member->frames_sent);
    else if (frame > member->frames_acknowledged)
        member->frames_acknowledged = frame;
}

static void change_note(struct room *room, struct member *author, const struct letter *letter)
{
    uint64_t seq = letter->message.seq;
    if (seq == SEQ_NONE)
        seq = author && author->seq.accepted != SEQ_NONE ? author->seq.accepted + 1 : 1;
    room->intake.result->seq = seq;
    room->intake.result->author = letter->author;
    if (author)
        author->seq.accepted = author->seq.newest = seq;
    for (struct member *member = room->members; member; member = member->next)
        member->lacks_scene |= member != author;
}

// The author may have left.
static void letter_answer(struct room *room, struct letter *letter)
{
    struct member *author = room->members;
    while (author && author->id != letter->author)
        author = author->next;
    bool valid = letter->problem.code == PROBLEM_NONE;
    if (letter->applied)
        change_note(room, author, letter);
    else if (valid && letter->message.type == MESSAGE_SETTINGS)
        room_configure(room, &letter->message.settings);
    else if (valid && letter->message.type == MESSAGE_ACK && author)
        ack_take(author, letter);
    if (!author)
        return;
    if (letter->problem.code != PROBLEM_NONE)
        member_send_error(author, &letter->problem, letter->message.seq);
    author->unread_bytes -= sizeof *letter + letter->size;
    websocket_hold(author->websocket, author->unread_bytes >= MAX_UNREAD_BYTES);
}

static bool refusal_is_of(const struct refusal *refusal, const struct state *state)
{
    return strcmp(refusal->key.text, state->plan.key.text) == 0;
}

static void result_adopt(struct room *room)
{
    struct intake *intake = &room->intake;
    struct state *result = intake->result, *newest = room->newest;
    struct refusal *refusal = &intake->refusal;
    bool is_retry = result && !result->author && refusal_is_of(refusal, result);
    if (result && !result->author) {
        // The room may have gone back to an earlier state meanwhile.
        if (!newest || newest->document != result->document ||
            (is_retry && uv_now(&room->server->loop) < refusal->retry_at) ||
            (!intake->refresh_failed && !newest->is_outdated &&
             strcmp(newest->plan.key.text, result->plan.key.text) == 0))
            result = NULL;
        else
            result->seq = newest->seq;
    }
    if (result) {
        intake->refresh_failed = false;
        if (!is_retry)
            *refusal = (struct refusal){0};
        state_assign(&room->newest, result);
    } else if (newest && intake->refresh_problem.code != PROBLEM_NONE) {
        intake->refresh_failed = true;
        if (intake->refresh_problem.code == refusal->code)
            return;
        *refusal = (struct refusal){.code = intake->refresh_problem.code};
        for (struct member *member = room->members; member; member = member->next)
            member_send_error(member, &intake->refresh_problem, newest->seq);
    }
}

static void intake_start(struct room *room);

static void intake_done(struct task *task)
{
    struct room *room = CONTAINER_OF(task, struct room, intake.task);
    struct intake *intake = &room->intake;
    for (struct letter *letter = intake->batch, *next; letter; letter = next) {
        next = letter->next;
        letter_answer(room, letter);
        free(letter);
    }
    result_adopt(room);
    state_assign(&intake->result, NULL);
    state_assign(&intake->loaded, NULL);
    json_decref(intake->document);
    intake->busy = false;
    intake_start(room);
    room_update_members(room);
    room_advance(room);
}

static void intake_start(struct room *room)
{
    struct intake *intake = &room->intake;
    if (intake->busy || (!intake->first && !intake->refresh_wanted))
        return;
    intake->busy = true;
    intake->batch = intake->first;
    intake->first = NULL;
    intake->refreshing = intake->refresh_wanted;
    intake->refresh_wanted = false;
    intake->document = room->newest ? json_incref(room->newest->document) : NULL;
    state_assign(&intake->loaded, room->loaded);
    intake->task = (struct task){.work = intake_work, .done = intake_done};
    pool_submit(room->server->pools[POOL_STREAMS], &intake->task);
}

void intake_add(struct member *member, struct span data, bool is_text)
{
    struct intake *intake = &member->room->intake;
    struct letter *letter = malloc(sizeof *letter + data.size);
    if (!letter) {
        websocket_close(member->websocket, CLOSE_INTERNAL, "the server is out of memory");
        return;
    }
    *letter = (struct letter){
        .author = member->id, .is_text = is_text, .message.seq = SEQ_NONE, .size = data.size};
    if (data.size)
        memcpy(letter->data, data.data, data.size);
    *(intake->first ? &intake->last->next : &intake->first) = letter;
    intake->last = letter;
    member->unread_bytes += sizeof *letter + letter->size;
    websocket_hold(member->websocket, member->unread_bytes >= MAX_UNREAD_BYTES);
    intake_start(member->room);
}

void intake_refresh(struct room *room)
{
    room->intake.refresh_wanted = room->members;
    intake_start(room);
}

void intake_refuse(struct room *room, const struct state *state, const struct problem *problem)
{
    struct refusal *refusal = &room->intake.refusal;
    room->intake.refresh_failed = true;
    refusal->code = problem->code;
    refusal->key = state->plan.key;
    if (refusal->pause_ms < LONGEST_PAUSE_MS)
        refusal->pause_ms = refusal->pause_ms ? 2 * refusal->pause_ms : FIRST_PAUSE_MS;
    // Damage may pass too: another replica can mend it with the same bytes, which keep the key.
    bool may_pass = problem_status(problem) >= 500;
    refusal->retry_at = may_pass ? uv_now(&room->server->loop) + refusal->pause_ms : UINT64_MAX;
}

void intake_note_shown(struct intake *intake, const struct state *state)
{
    if (refusal_is_of(&intake->refusal, state))
        intake->refusal = (struct refusal){0};
}
