// Samples a clip as appendix C of the glTF 2.0 specification defines.
#include "pipeline/pose/steps.h"

#include <string.h>

// The last key at or before `time`, or the first.
static uint32_t key_find(const float *times, uint32_t count, float time)
{
    uint32_t low = 0;
    for (uint32_t high = count; high - low > 1;) {
        uint32_t middle = low + (high - low) / 2;
        *(times[middle] <= time ? &low : &high) = middle;
    }
    return low;
}

// cglm's returns `from` for rotations that are close, which makes dense keys move in steps.
static void rotation_mix(const float *from, const float *to, float t, float out[4])
{
    double cosine = 0;
    for (int c = 0; c < 4; c++)
        cosine += (double)from[c] * to[c];
    double angle = acos(fmin(fabs(cosine), 1));
    double a = angle > 1e-4 ? sin((1 - t) * angle) / sin(angle) : 1 - t;
    double b = angle > 1e-4 ? sin(t * angle) / sin(angle) : t;
    for (int c = 0; c < 4; c++)
        out[c] = (float)(a * from[c] + copysign(b, cosine) * to[c]);
}

static void channel_sample(const struct rig *rig, const struct rig_channel *channel, float time,
                           float *out)
{
    const float *times = rig->keys + channel->first_time;
    bool is_cubic = channel->interpolation == INTERPOLATE_CUBIC;
    size_t width = channel_width(channel), stride = is_cubic ? 3 * width : width;
    uint32_t key = key_find(times, channel->key_count, time);
    const float *from = rig->keys + channel->first_value + key * stride + (is_cubic ? width : 0);
    if (key + 1 == channel->key_count || time <= times[key] ||
        channel->interpolation == INTERPOLATE_STEP) {
        memcpy(out, from, width * sizeof *out);
        return;
    }
    const float *to = from + stride;
    float span = times[key + 1] - times[key], t = (time - times[key]) / span, s = 1 - t;
    if (!is_cubic && channel->path == PATH_ROTATION) {
        rotation_mix(from, to, t, out);
        return;
    }
    for (size_t c = 0; c < width; c++)
        out[c] = !is_cubic ? mix(from[c], to[c], t)
                           : mix(from[c], to[c], t * t * (3 - 2 * t)) +
                                 span * t * s * (s * from[width + c] - t * (to - width)[c]);
}

void posing_play(struct posing *posing, const struct rig_clip *clip, double time)
{
    if (clip->seconds > 0 && (time < 0 || time > clip->seconds))
        time -= floor(time / clip->seconds) * clip->seconds;
    for (uint32_t i = 0; i < clip->channel_count; i++) {
        const struct rig_channel *channel = &posing->rig->channels[clip->first_channel + i];
        if (channel->path == PATH_MORPH_WEIGHT) {
            channel_sample(posing->rig, channel, (float)time, &posing->weights[channel->target]);
            continue;
        }
        struct joint_state *state = &posing->joints[channel->target];
        float *const parts[] = {state->joint.translation, state->joint.rotation,
                                state->joint.scale};
        channel_sample(posing->rig, channel, (float)time, parts[channel->path]);
        state->is_animated = true;
        state->is_turned_by_clip |= channel->path == PATH_ROTATION;
    }
}
