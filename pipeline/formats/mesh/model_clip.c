#include "pipeline/formats/mesh/model.h"

#include <stdio.h>

// 256 MB of times and values.
enum { MAX_KEYS = 1 << 26 };

static struct rig_clip *clip_last(const struct model *model)
{
    return (struct rig_clip *)model->clips.data + COUNT_OF(model->clips, struct rig_clip) - 1;
}

bool model_start_clip(struct model *model, const char *name, float seconds)
{
    struct rig_clip clip = {.seconds = seconds,
                            .first_channel = COUNT_OF(model->channels, struct rig_channel)};
    char number[32];
    snprintf(number, sizeof number, "animation%u", COUNT_OF(model->clips, clip));
    return model_add_name(model, *name ? name : number, &clip.name) &&
           reading_append(model->reading, &model->clips, &clip, sizeof clip);
}

static bool keys_are_usable(const struct key_source *source, size_t values, uint32_t width)
{
    for (uint32_t i = 0; i < source->channel.key_count; i++)
        if (!isfinite(source->times[i]) || (i && source->times[i] < source->times[i - 1]))
            return false;
    for (size_t i = 0; i < values; i++)
        for (uint32_t c = 0; c < width; c++)
            if (!isfinite(source->values[i * source->stride + c]))
                return false;
    return source->channel.key_count > 0;
}

bool model_add_channel(struct model *model, const struct key_source *source)
{
    struct reading *reading = model->reading;
    struct rig_channel channel = source->channel;
    uint32_t width = channel_width(&channel);
    size_t values =
        (size_t)channel.key_count * (channel.interpolation == INTERPOLATE_CUBIC ? 3 : 1);
    if (!model_spend(model, 64 + values * width))
        return false;
    if (!keys_are_usable(source, values, width)) {
        reading_warn(
            reading,
            "some of an animation was left out: its keys are out of order, or are not numbers");
        return true;
    }
    channel.first_time = COUNT_OF(model->keys, float);
    channel.first_value = channel.first_time + channel.key_count;
    if ((uint64_t)channel.first_time + channel.key_count + values * width > MAX_KEYS) {
        reading_warn(reading, "animations past the limit of %d numbers were left out", MAX_KEYS);
        return true;
    }
    bool ok =
        reading_append(reading, &model->keys, source->times, channel.key_count * sizeof(float));
    for (size_t i = 0; ok && i < values; i++)
        ok = reading_append(reading, &model->keys, source->values + i * source->stride,
                            width * sizeof(float));
    struct rig_clip *clip = clip_last(model);
    clip->seconds = fmaxf(clip->seconds, source->times[channel.key_count - 1]);
    clip->channel_count++;
    return ok && reading_append(reading, &model->channels, &channel, sizeof channel);
}
