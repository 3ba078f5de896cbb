#include "protocol/merge_patch.h"

json_t *merge_patch_apply(json_t *target, json_t *patch)
{
    if (!json_is_object(patch))
        return json_incref(patch);
    json_t *result = json_is_object(target) ? json_copy(target) : json_object(), *value;
    const char *key;
    json_object_foreach(patch, key, value)
    {
        if (json_is_null(value)) {
            json_object_del(result, key);
        } else if (json_object_set_new(
                       result, key, merge_patch_apply(json_object_get(target, key), value)) != 0) {
            json_decref(result);
            return NULL;
        }
    }
    return result;
}
