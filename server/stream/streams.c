#include "server/stream/streams.h"

#include "protocol/fields.h"
#include "server/stream/member.h"

enum { REPLICA_POLL_MS = 1000 };

// A NULL id stands for any stored asset.
static void rooms_refresh(struct streams *streams, const char *id)
{
    LIST_EACH (struct room, room, &streams->rooms, link) {
        bool is_used = room->newest && version_uses(room->newest, id);
        // An upload of the same bytes keeps the scene's key, and may yet have mended the asset.
        if (id && is_used)
            room->inbox.backoff.retry_at = 0;
        // A busy inbox may have read the old record.
        if (is_used || (id && room->inbox.busy))
            inbox_refresh(room);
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

void streams_start(struct streams *streams, struct services *services, struct http *http)
{
    streams->services = services;
    streams->http = http;
    streams->watcher.changed = asset_changed;
    catalog_watch(&streams->services->catalog, &streams->watcher);
    uv_timer_init(&streams->services->loop, &streams->replica_timer);
}

void streams_add(struct streams *streams, struct room *room)
{
    if (!streams->rooms.count)
        uv_timer_start(&streams->replica_timer, replicas_poll, REPLICA_POLL_MS, REPLICA_POLL_MS);
    list_prepend(&streams->rooms, &room->link);
    streams->counters.rooms += room->name[0] != '\0';
}

void streams_remove(struct streams *streams, struct room *room)
{
    list_remove(&streams->rooms, &room->link);
    streams->counters.rooms -= room->name[0] != '\0';
    if (!streams->rooms.count)
        uv_timer_stop(&streams->replica_timer);
}

void streams_close(struct streams *streams, bool at_once)
{
    LIST_EACH (struct room, room, &streams->rooms, link) {
        LIST_EACH (struct member, member, &room->members, link) {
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
