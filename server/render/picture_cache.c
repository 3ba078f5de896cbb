#include "server/render/picture_cache.h"

#include "protocol/headers.h"

#include <stdlib.h>

// RFC 2046. The boundary is a hash of the request, which no picture will hold.
static bool multipart_encode(const struct frame *frame, const struct picture_params *params,
                             struct still *still, struct failure *failure)
{
    const char *boundary = still->link.key.text;
    snprintf(still->content_type, sizeof still->content_type, "multipart/mixed; boundary=%s",
             boundary);
    char line[160];
    for (uint32_t i = 0; i < frame->view_count; i++) {
        struct frame view = picture_view(frame, i);
        struct bytes part;
        if (!picture_encode(&view, params, &part, failure))
            return false;
        int length =
            snprintf(line, sizeof line, "--%s\r\nContent-Type: %s\r\nContent-Length: %zu\r\n\r\n",
                     boundary, picture_media_type(params->format), part.size);
        bool ok = bytes_append(&still->body, line, length) &&
                  bytes_append(&still->body, part.data, part.size) &&
                  bytes_append(&still->body, "\r\n", 2);
        bytes_clear(&part);
        if (!ok)
            return fail_no_memory(failure);
    }
    int length = snprintf(line, sizeof line, "--%s--\r\n", boundary);
    return bytes_append(&still->body, line, length) || fail_no_memory(failure);
}

struct still *still_encode(const struct frame *frame, const struct scene_request *request,
                           const struct digest *key, struct problem *problem)
{
    struct still *still = malloc(sizeof *still);
    if (!still) {
        problem_no_memory(problem);
        return NULL;
    }
    *still =
        (struct still){.link.key = *key, .references = 1, .strands_drawn = frame->strands_drawn};
    snprintf(still->content_type, sizeof still->content_type, "%s",
             picture_media_type(request->picture.format));
    struct failure failure = {0};
    if (request->layout == LAYOUT_MULTIPART
            ? !multipart_encode(frame, &request->picture, still, &failure)
            : !picture_encode(frame, &request->picture, &still->body, &failure)) {
        problem_from_failure(problem, &failure);
        still_release(still);
        return NULL;
    }
    uint8_t *fitted = realloc(still->body.data, still->body.size);
    if (fitted)
        still->body = (struct bytes){fitted, still->body.size, still->body.size};
    still->link.bytes = sizeof *still + still->body.capacity;
    return still;
}

struct still *still_retain(struct still *still)
{
    if (still)
        still->references++;
    return still;
}

void still_release(struct still *still)
{
    if (!still || --still->references > 0)
        return;
    bytes_clear(&still->body);
    free(still);
}

struct still *still_cache_find(struct still_cache *cache, const struct digest *key)
{
    struct lru_entry *link = lru_find(&cache->entries, key);
    ++*(link ? &cache->hits : &cache->misses);
    if (link)
        lru_touch(&cache->entries, link);
    return still_retain((struct still *)link);
}

static void cache_shrink(struct still_cache *cache, size_t bytes)
{
    while (cache->entries.bytes > bytes) {
        struct lru_entry *oldest = cache->entries.oldest;
        lru_remove(&cache->entries, oldest);
        still_release((struct still *)oldest);
    }
}

void still_cache_add(struct still_cache *cache, struct still *still)
{
    if (still->link.bytes > cache->max_bytes || lru_find(&cache->entries, &still->link.key))
        return;
    cache_shrink(cache, cache->max_bytes - still->link.bytes);
    lru_insert(&cache->entries, &still_retain(still)->link);
}

void still_cache_clear(struct still_cache *cache)
{
    cache_shrink(cache, 0);
}
