#include "server/stream/streams.h"

#include "protocol/fields.h"
#include "server/stream/member.h"

enum { REPLICA_POLL_MS = 1000 };

// A NULL id stands for any stored asset.
static void rooms_refresh(struct streams *streams, const char *id)
{
    for (struct room *room = streams->rooms; room; room = room->next) {
        bool is_used = room->newest && state_uses(room->newest, id);
        // An upload of the same bytes keeps the plan's key, and may yet have mended the asset.
        if (id && is_used)
            room->intake.refusal.retry_at = 0;
        // What is in the intake may have read the old record.
        if (is_used || (id && room->intake.busy))
            intake_refresh(room);
    }
}

static void asset_changed(struct catalog_watcher *watcher, enum collection collection,
                          const char *id)
{
    (void)collection;
    rooms_refresh(CONTAINER_OF(watcher, struct streams, watcher), id);
}

static void replicas_poll(uv_timer_t *timer)
{
    rooms_refresh(CONTAINER_OF(timer, struct streams, replica_timer), NULL);
}

void streams_start(struct server *server)
{
    struct streams *streams = &server->streams;
    streams->watcher.changed = asset_changed;
    catalog_watch(&server->catalog, &streams->watcher);
    uv_timer_init(&server->loop, &streams->replica_timer);
}

void streams_add(struct server *server, struct room *room)
{
    struct streams *streams = &server->streams;
    if (!streams->rooms)
        uv_timer_start(&streams->replica_timer, replicas_poll, REPLICA_POLL_MS, REPLICA_POLL_MS);
    room->next = streams->rooms;
    streams->rooms = room;
    streams->counters.rooms += room->name[0] != '\0';
}

void streams_remove(struct server *server, struct room *room)
{
    struct streams *streams = &server->streams;
    struct room **link = &streams->rooms;
    while (*link != room)
        link = &(*link)->next;
    *link = room->next;
    streams->counters.rooms -= room->name[0] != '\0';
    if (!streams->rooms)
        uv_timer_stop(&streams->replica_timer);
}

void streams_close(struct server *server, bool at_once)
{
    for (struct room *room = server->streams.rooms; room; room = room->next) {
        for (struct member *member = room->members; member; member = member->next) {
            if (at_once)
                websocket_abort(member->websocket);
            else
                websocket_close(member->websocket, CLOSE_GOING_AWAY, "the server is shutting down");
        }
    }
}

#define COUNTER(member) .name = #member, FIELD_INTEGER, FIELD_AT(struct stream_counters, member)
static const struct field counter_fields[] = {
    {COUNTER(open)},   {COUNTER(rooms)},     {COUNTER(opened)},    {COUNTER(passes)},
    {COUNTER(views)},  {COUNTER(encodes)},   {COUNTER(frames)},    {COUNTER(bytes)},
    {COUNTER(errors)}, {COUNTER(render_us)}, {COUNTER(encode_us)}, {0},
};

json_t *stream_counters_to_json(const struct stream_counters *counters)
{
    return fields_write(counter_fields, counters);
}
