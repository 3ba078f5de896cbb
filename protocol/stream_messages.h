// The messages of /v1/stream. docs/streams.md is the reference.
#ifndef GROOMD_PROTOCOL_STREAM_MESSAGES_H
#define GROOMD_PROTOCOL_STREAM_MESSAGES_H

#include "pipeline/encode/picture.h"
#include "protocol/names.h"
#include "protocol/problem.h"

#define SEQ_NONE UINT64_MAX
#define SETTING_UNCHANGED UINT32_MAX
enum { MAX_REFINE_FRAMES = 64 };

struct stream_settings {
    uint32_t target_ms; // 0 turns adaptive quality off
    uint32_t refine_frames;
};

extern const struct stream_settings stream_settings_default;

enum message_type { MESSAGE_SCENE, MESSAGE_UPDATE, MESSAGE_ACK, MESSAGE_SETTINGS };

struct client_message {
    enum message_type type;
    uint64_t seq;
    json_t *content; // the scene or the patch; owned
    bool initial;
    uint64_t frame;
    struct stream_settings settings;
};

// After a failure `message` has no content, but has the seq if that could be read.
bool client_message_parse(struct span text, struct client_message *message,
                          struct problem *problem);

// `room` is left empty if the query names no room.
bool stream_query_parse(json_t *query, char room[ID_BYTES], struct problem *problem);

struct frame_facts {
    uint64_t seq;
    bool final;
    bool moving; // dynamic hair has not come to rest
    enum picture_format format;
    uint32_t width, height;
    double render_ms, encode_ms;
    uint64_t strands_drawn;
};

struct membership {
    uint64_t own_seq;
    unsigned members;
};

// Each returns text to free, or NULL when memory runs out. `membership` is NULL outside a room.
char *frame_message_write(const struct frame_facts *facts, uint64_t frame,
                          const struct membership *membership);
char *error_message_write(const struct problem *problem, uint64_t seq);
// `scene` is already JSON text, so that it is serialized only once for a whole room.
char *scene_message_write(const char *scene, uint64_t seq, uint64_t own_seq);

#endif
