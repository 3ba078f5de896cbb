// Animations. A damaged channel costs only itself.
#include "pipeline/formats/gltf/document.h"

#include <stdlib.h>
#include <string.h>

static int word_find(const char *word, const char *const *words, int count)
{
    while (count-- && strcmp(word, words[count]) != 0)
        continue;
    return count;
}

// A weights channel has a value for each target of its node's mesh, and each target may have become
// several morphs.
static bool weights_add(struct model *model, uint32_t node, struct key_source source)
{
    const struct morph_origin *origins = (const struct morph_origin *)model->morph_origins.data;
    uint32_t count = COUNT_OF(model->morph_origins, *origins);
    const float *values = source.values;
    bool ok = model_spend(model, count);
    for (uint32_t i = 0; ok && i < count; i++)
        if (origins[i].node == node && origins[i].target < source.stride) {
            source.channel.target = i;
            source.values = values + origins[i].target;
            ok = model_add_channel(model, &source);
        }
    return ok;
}

static void keys_add(struct gltf *gltf, struct item sampler, struct rig_channel channel)
{
    uint32_t width = channel_width(&channel);
    struct accessor times, values;
    gltf_accessor_read(
        gltf,
        (struct accessor_request){.index = item_required_index(gltf, sampler, "input", "accessors"),
                                  .what = "key times",
                                  .min_width = 1,
                                  .max_width = 1},
        &times);
    gltf_accessor_read(gltf,
                       (struct accessor_request){
                           .index = item_required_index(gltf, sampler, "output", "accessors"),
                           .what = "the channel's values",
                           .min_width = width,
                           .max_width = width,
                           .use = width == 3 ? AS_FLOATS : AS_FRACTIONS},
                       &values);
    channel.key_count = times.count;
    uint64_t needed = (uint64_t)times.count * (channel.interpolation == INTERPOLATE_CUBIC ? 3 : 1);
    struct key_source source = {channel, times.floats, values.floats, width};
    if (!needed || values.count < needed) {
        gltf_fail(gltf, sampler, "a sampler has %u values for %u times", values.count, times.count);
    } else if (channel.path == PATH_MORPH_WEIGHT) {
        source.stride = (uint32_t)(values.count / needed);
        gltf_check(gltf, weights_add(&gltf->model, channel.target, source));
    } else {
        gltf_check(gltf, model_add_channel(&gltf->model, &source));
    }
    free(times.floats);
    free(values.floats);
}

static void channel_read(struct gltf *gltf, struct item animation, struct item item)
{
    static const char *const paths[PATH_COUNT] = {"translation", "rotation", "scale", "weights"};
    static const char *const curves[INTERPOLATE_COUNT] = {"LINEAR", "STEP", "CUBICSPLINE"};
    struct item target = item_object(gltf, item, "target");
    int64_t node = item_index(gltf, target, "node", "nodes");
    int path = word_find(item_text(target, "path"), paths, PATH_COUNT);
    // Other targets belong to extensions, of which there has been a warning.
    if (node == ABSENT || path < 0)
        return;
    uint32_t index = item_whole(gltf, item, "sampler", UINT32_MAX);
    if (index >= item_length(gltf, animation, "samplers"))
        gltf_fail(gltf, item, "a channel's \"sampler\" is none of its samplers");
    struct item sampler = item_object_at(gltf, animation, "samplers", index);
    const char *name = item_text(sampler, "interpolation");
    int curve = *name ? word_find(name, curves, INTERPOLATE_COUNT) : INTERPOLATE_LINEAR;
    if (curve < 0)
        gltf_fail(gltf, item, "the interpolation \"%.32s\" is none of glTF's", name);
    if (!gltf->failed)
        keys_add(gltf, sampler,
                 (struct rig_channel){.target = gltf->nodes[node],
                                      .path = (uint32_t)path,
                                      .interpolation = (uint32_t)curve});
}

// This counts the channels that are left out, too.
static float length_read(struct gltf *gltf, struct item animation)
{
    float longest = 0;
    for (uint32_t i = 0; i < item_length(gltf, animation, "samplers"); i++) {
        int64_t times =
            item_index(gltf, item_object_at(gltf, animation, "samplers", i), "input", "accessors");
        float last = 0;
        item_numbers(gltf, gltf_entry(gltf, "accessors", times), "max", &last, 1);
        longest = fmaxf(longest, last);
    }
    return longest;
}

bool gltf_animations_read(struct gltf *gltf)
{
    for (uint32_t i = 0; !gltf->failed && i < gltf_count(gltf, "animations"); i++) {
        struct item animation = gltf_entry(gltf, "animations", i);
        uint32_t count = item_length(gltf, animation, "channels");
        float seconds = length_read(gltf, animation);
        if (!gltf_forgive(gltf, "some of an animation") ||
            !gltf_check(gltf,
                        model_start_clip(&gltf->model, item_text(animation, "name"), seconds)))
            return false;
        for (uint32_t k = 0; !gltf->failed && k < count; k++) {
            channel_read(gltf, animation, item_object_at(gltf, animation, "channels", k));
            gltf_forgive(gltf, "some of an animation");
        }
    }
    return !gltf->failed;
}
