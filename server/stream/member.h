// One client of a room, and what it has been sent. For the loop.
#ifndef GROOMD_SERVER_STREAM_MEMBER_H
#define GROOMD_SERVER_STREAM_MEMBER_H

#include "server/stream/room.h"
#include "server/stream/websocket.h"

struct member {
    struct member *next;
    struct room *room;
    struct websocket *websocket;
    uint64_t id;
    size_t unread_bytes; // of its messages in the intake

    uint64_t frames_sent, frames_acknowledged;
    bool lacks_picture, lacks_scene;
    // Its own last seq: that the intake accepted, even if that state has failed since; in the
    // room's newest state, in the one that is being loaded, in the loaded one, in each shot, and in
    // the picture.
    struct {
        uint64_t accepted, newest, loading, loaded, shots[MAX_SHOTS], picture;
    } seq;
};

// `room_name` is empty for a room of its own.
void member_open(struct server *server, const char *room_name, const struct upgrade *upgrade);

// How many more frames it could be sent now.
unsigned member_credit(const struct member *member);

// Sends the room's scene and picture, if it lacks them and can take them.
void member_update(struct member *member);

void member_send_error(struct member *member, const struct problem *problem, uint64_t seq);

#endif
