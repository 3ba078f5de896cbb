#include "server/render/picture_cache.h"

#include "protocol/headers.h"

#include <stdlib.h>

// RFC 2046. The boundary is a hash of the request, which no picture will hold.
static bool multipart_encode(const struct frame *frame, const struct picture_params *params,
                             struct encoded_picture *picture, struct failure *failure)
{
    const char *boundary = picture->link.key.text;
    snprintf(picture->content_type, sizeof picture->content_type, "multipart/mixed; boundary=%s",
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
        bool ok = bytes_append(&picture->body, line, length) &&
                  bytes_append(&picture->body, part.data, part.size) &&
                  bytes_append(&picture->body, "\r\n", 2);
        bytes_clear(&part);
        if (!ok)
            return fail_no_memory(failure);
    }
    int length = snprintf(line, sizeof line, "--%s--\r\n", boundary);
    return bytes_append(&picture->body, line, length) || fail_no_memory(failure);
}

struct encoded_picture *encoded_picture_create(const struct frame *frame,
                                               const struct scene_request *request,
                                               const struct digest *key, struct problem *problem)
{
    struct encoded_picture *picture = malloc(sizeof *picture);
    if (!picture) {
        problem_no_memory(problem);
        return NULL;
    }
    *picture = (struct encoded_picture){
        .link.key = *key, .references = 1, .strands_drawn = frame->strands_drawn};
    snprintf(picture->content_type, sizeof picture->content_type, "%s",
             picture_media_type(request->picture.format));
    struct failure failure = {0};
    if (request->layout == LAYOUT_MULTIPART
            ? !multipart_encode(frame, &request->picture, picture, &failure)
            : !picture_encode(frame, &request->picture, &picture->body, &failure)) {
        problem_from_failure(problem, &failure);
        encoded_picture_release(picture);
        return NULL;
    }
    uint8_t *fitted = realloc(picture->body.data, picture->body.size);
    if (fitted)
        picture->body = (struct bytes){fitted, picture->body.size, picture->body.size};
    picture->link.bytes = sizeof *picture + picture->body.capacity;
    return picture;
}

struct encoded_picture *encoded_picture_retain(struct encoded_picture *picture)
{
    if (picture)
        picture->references++;
    return picture;
}

void encoded_picture_release(struct encoded_picture *picture)
{
    if (!picture || --picture->references > 0)
        return;
    bytes_clear(&picture->body);
    free(picture);
}

struct encoded_picture *picture_cache_find(struct picture_cache *cache, const struct digest *key)
{
    struct lru_entry *link = lru_find(&cache->entries, key);
    ++*(link ? &cache->hits : &cache->misses);
    if (link)
        lru_touch(&cache->entries, link);
    return encoded_picture_retain((struct encoded_picture *)link);
}

size_t picture_cache_size_of(struct picture_cache *cache, const struct digest *key)
{
    struct lru_entry *link = lru_find(&cache->entries, key);
    if (!link)
        return 0;
    lru_touch(&cache->entries, link);
    return ((struct encoded_picture *)link)->body.size;
}

static void cache_shrink(struct picture_cache *cache, size_t bytes)
{
    while (cache->entries.bytes > bytes) {
        struct lru_entry *oldest = lru_oldest(&cache->entries);
        lru_remove(&cache->entries, oldest);
        encoded_picture_release((struct encoded_picture *)oldest);
    }
}

void picture_cache_add(struct picture_cache *cache, struct encoded_picture *picture)
{
    if (picture->link.bytes > cache->max_bytes || lru_find(&cache->entries, &picture->link.key))
        return;
    cache_shrink(cache, cache->max_bytes - picture->link.bytes);
    lru_insert(&cache->entries, &encoded_picture_retain(picture)->link);
}

void picture_cache_clear(struct picture_cache *cache)
{
    cache_shrink(cache, 0);
}
