// One client of a room, and what it has been sent. Call everything here on the loop.
#ifndef GROOMD_SERVER_STREAM_MEMBER_H
#define GROOMD_SERVER_STREAM_MEMBER_H

#include "server/stream/room.h"
#include "server/stream/websocket.h"

struct member {
    struct list_link link;
    struct room *room;
    struct websocket *websocket;
    uint64_t id;
    size_t unread_bytes; // of its messages in the inbox

    uint64_t frames_sent, frames_acknowledged;
    bool lacks_picture, lacks_scene;
    // The seq of this member's last change that has reached each stage: the inbox (even if that
    // version has failed since), the room's newest, loading and loaded versions, each frame in
    // flight, and the room's picture.
    struct {
        uint64_t accepted, newest, loading, loaded, frames[MAX_FRAMES_IN_FLIGHT], picture;
    } seq;
};

// `room_name` is empty for a room of its own.
void member_open(struct streams *streams, const char *room_name, const struct upgrade *upgrade);

// How many more frames it could be sent now.
unsigned member_credit(const struct member *member);

// Sends the room's scene and picture, if it lacks them and can take them.
void member_update(struct member *member);

void member_send_error(struct member *member, const struct problem *problem, uint64_t seq);

#endif
