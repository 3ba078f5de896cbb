// Each line is a stream's message. It must either be refused with an error that can be sent, or
// have its values in range. An update must change the scene as RFC 7396 says, and leave the old
// scene as it was.
#include "protocol/merge_patch.h"
#include "protocol/stream_messages.h"
#include "tests/fuzz/check.h"

#include <string.h>

static void merge_check(const json_t *target, json_t *patch, json_t *result)
{
    if (!json_is_object(patch)) {
        REQUIRE(json_equal(result, patch));
        return;
    }
    REQUIRE(json_is_object(result));
    size_t count = json_object_size(target);
    const char *key;
    json_t *value;
    json_object_foreach(patch, key, value)
    {
        count -= json_object_get(target, key) != NULL;
        count += !json_is_null(value);
        if (json_is_null(value))
            REQUIRE(!json_object_get(result, key));
        else
            merge_check(json_object_get(target, key), value, json_object_get(result, key));
    }
    REQUIRE(json_object_size(result) == count);
    json_object_foreach(result, key, value)
    {
        REQUIRE(json_object_get(patch, key) || json_equal(value, json_object_get(target, key)));
    }
}

static json_t *update_apply(json_t *scene, json_t *patch)
{
    json_t *before = json_deep_copy(scene), *result = merge_patch_apply(scene, patch);
    REQUIRE(json_equal(scene, before));
    merge_check(scene, patch, result);
    json_decref(before);
    return result;
}

static void error_check(const struct problem *problem, uint64_t seq)
{
    problem_check(problem);
    char *text = error_message_write(problem, seq);
    REQUIRE(text);
    json_t *error = json_loads(text, 0, NULL);
    const json_t *echo = json_object_get(error, "seq");
    REQUIRE(seq == SEQ_NONE ? json_is_null(echo) : (uint64_t)json_integer_value(echo) == seq);
    json_decref(error);
    free(text);
}

static void message_take(struct span text, json_t **scene)
{
    struct client_message message;
    struct problem problem = {0};
    bool ok = client_message_parse(text, &message, &problem);
    REQUIRE(message.seq == SEQ_NONE || message.seq < UINT64_C(1) << 53);
    if (!ok) {
        REQUIRE(!message.content);
        error_check(&problem, message.seq);
        return;
    }
    uint32_t frames = message.settings.refine_frames;
    REQUIRE(frames == SETTING_UNCHANGED || (frames >= 1 && frames <= MAX_REFINE_FRAMES));
    if (message.type != MESSAGE_SCENE && message.type != MESSAGE_UPDATE) {
        REQUIRE(!message.content);
        return;
    }
    REQUIRE(json_is_object(message.content));
    json_t *next = message.type == MESSAGE_UPDATE ? update_apply(*scene, message.content)
                                                  : json_incref(message.content);
    json_decref(message.content);
    json_decref(*scene);
    *scene = next;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_t *scene = json_object();
    for (size_t at = 0; at < size;) {
        const uint8_t *end = memchr(data + at, '\n', size - at);
        size_t length = end ? (size_t)(end - data) - at : size - at;
        message_take((struct span){data + at, length}, &scene);
        at += length + 1;
    }
    json_decref(scene);
    return 0;
}
