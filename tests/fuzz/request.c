// Fuzzes the parts of a request other than its body. The input is tried as a header, and as each
// route's query, with one name=value on each line.
#include "protocol/headers.h"
#include "protocol/queries.h"
#include "tests/fuzz/check.h"

#include <string.h>

static json_t *query_split(const char *text)
{
    json_t *query = json_object();
    while (*text) {
        size_t name = strcspn(text, "=\n");
        size_t value = name + (text[name] == '=');
        size_t end = strcspn(text, "\n");
        json_object_setn_new(query, text, name, json_stringn(text + value, end - value));
        text += end + (text[end] == '\n');
    }
    return query;
}

static bool route_parse(int route, json_t *query, struct problem *problem)
{
    if (route < COLLECTION_COUNT)
        return upload_query_parse(query, (enum collection)route, &limits_default,
                                  &(struct upload_query){0}, problem);
    if (route == COLLECTION_COUNT)
        return list_query_parse(query, &(struct list_query){0}, problem);
    struct export_query export = {0};
    if (route == COLLECTION_COUNT + 1)
        export_query_parse(query, "groom", &export, problem);
    enum collection collection =
        route == COLLECTION_COUNT + 2 ? COLLECTION_GROOMS : COLLECTION_MESHES;
    json_t *scene = route == COLLECTION_COUNT + 1
                        ? export.scene
                        : thumbnail_query_parse(query, collection, "id", &limits_default, problem);
    bool parsed = scene;
    json_decref(scene);
    return parsed;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    REQUIRE(text);
    REQUIRE(picture_media_type(accept_choose(text)));
    REQUIRE(!etag_matches(text, "\"tag\"") || strchr(text, '*') || strstr(text, "\"tag\""));
    for (int route = 0; route < COLLECTION_COUNT + 4; route++) {
        json_t *query = query_split(text);
        struct problem problem = {0};
        if (!route_parse(route, query, &problem))
            problem_check(&problem);
        json_decref(query);
    }
    free(text);
    return 0;
}
