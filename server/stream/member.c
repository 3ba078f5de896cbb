#include "server/stream/member.h"

#include <stdlib.h>

enum { MAX_UNACKNOWLEDGED = 2 };

unsigned member_credit(const struct member *member)
{
    // A client gets no credit for acknowledging frames that it has not read yet.
    if (!websocket_is_clear(member->websocket))
        return 0;
    return MAX_UNACKNOWLEDGED - (unsigned)(member->frames_sent - member->frames_acknowledged);
}

void member_update(struct member *member)
{
    const struct room *room = member->room;
    if (!member_credit(member))
        return;
    if (member->lacks_scene && room->newest && room->newest->text)
        websocket_send_text(
            member->websocket,
            scene_message_write(room->newest->text, room->newest->seq, member->seq.accepted));
    member->lacks_scene = false;
    if (!member->lacks_picture || !room->picture.size)
        return;
    member->lacks_picture = false;
    struct membership membership = {member->seq.picture, (unsigned)room->members.count};
    websocket_send_text(member->websocket,
                        frame_message_write(&room->picture_facts, ++member->frames_sent,
                                            room->name[0] ? &membership : NULL));
    websocket_send_binary(member->websocket, bytes_span(&room->picture));
    room->streams->counters.frames++;
    room->streams->counters.bytes += room->picture.size;
}

void member_send_error(struct member *member, const struct problem *problem, uint64_t seq)
{
    websocket_send_text(member->websocket, error_message_write(problem, seq));
    member->room->streams->counters.errors++;
}

static void message_take(void *owner, struct span data, bool is_text)
{
    inbox_add(owner, data, is_text);
}

static void output_drained(void *owner)
{
    struct member *member = owner;
    member_update(member);
    room_advance(member->room);
}

static void member_closed(void *owner)
{
    struct member *member = owner;
    list_remove(&member->room->members, &member->link);
    member->room->streams->counters.open--;
    room_advance(member->room);
    free(member);
}

void member_open(struct streams *streams, const char *room_name, const struct upgrade *upgrade)
{
    static const struct websocket_events events = {message_take, output_drained, member_closed};
    struct stream_counters *counters = &streams->counters;
    struct room *room = room_open(streams, room_name);
    struct member *member = room ? malloc(sizeof *member) : NULL;
    struct websocket *websocket = websocket_open(streams->http, upgrade, &events, member);
    if (member && websocket) {
        *member = (struct member){
            .room = room,
            .websocket = websocket,
            .id = ++counters->opened,
            .lacks_picture = true,
            .lacks_scene = true,
            .seq = {SEQ_NONE, SEQ_NONE, SEQ_NONE, SEQ_NONE, {SEQ_NONE, SEQ_NONE}, SEQ_NONE},
        };
        list_prepend(&room->members, &member->link);
        // The limit may have been reached, or shutdown begun, since the handshake was answered.
        if (++counters->open > streams->services->limits.streams)
            websocket_close(websocket, CLOSE_TRY_LATER, "too many streams are open");
        if (streams->services->abandon)
            websocket_abort(websocket);
        else if (streams->services->draining)
            websocket_close(websocket, CLOSE_GOING_AWAY, "the server is shutting down");
        member_update(member);
    } else {
        free(member);
    }
    if (room)
        room_advance(room);
}
