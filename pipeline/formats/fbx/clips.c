// The takes of an FBX file, as far as they move nodes.
#include "pipeline/formats/fbx/fbx.h"

#include <assimp/anim.h>
#include <stdlib.h>
#include <string.h>

static bool channel_add(struct model *model, const struct aiNodeAnim *source,
                        struct rig_channel channel, double ticks_per_second)
{
    const struct aiVectorKey *vectors =
        channel.path == PATH_SCALE ? source->mScalingKeys : source->mPositionKeys;
    channel.key_count = channel.path == PATH_ROTATION ? source->mNumRotationKeys
                        : channel.path == PATH_SCALE  ? source->mNumScalingKeys
                                                      : source->mNumPositionKeys;
    if (!channel.key_count)
        return true;
    float *times = calloc(channel.key_count, sizeof(float[5]));
    if (!times)
        return fail_no_memory(model->reading->failure);
    float *values = times + channel.key_count;
    for (size_t i = 0; i < channel.key_count; i++) {
        if (channel.path == PATH_ROTATION) {
            const struct aiQuatKey *key = &source->mRotationKeys[i];
            times[i] = (float)(key->mTime / ticks_per_second);
            memcpy(values + 4 * i,
                   (const float[]){key->mValue.x, key->mValue.y, key->mValue.z, key->mValue.w},
                   sizeof(float[4]));
        } else {
            times[i] = (float)(vectors[i].mTime / ticks_per_second);
            memcpy(values + 4 * i, &vectors[i].mValue, sizeof(float[3]));
        }
    }
    bool ok = model_add_channel(model, &(struct key_source){channel, times, values, 4});
    free(times);
    return ok;
}

bool fbx_clips_add(struct fbx *fbx)
{
    struct model *model = &fbx->model;
    for (unsigned i = 0; i < fbx->scene->mNumAnimations; i++) {
        const struct aiAnimation *take = fbx->scene->mAnimations[i];
        if (!model_start_clip(model, take->mName.data, 0))
            return false;
        if (take->mNumMorphMeshChannels)
            reading_warn(model->reading,
                         "FBX animations of blend shapes were left out; a GLB file keeps them");
        for (unsigned k = 0; k < take->mNumChannels; k++) {
            struct rig_channel channel = {.target =
                                              fbx_node_find(fbx, &take->mChannels[k]->mNodeName)};
            for (; channel.target != MODEL_ROOT && channel.path <= PATH_SCALE; channel.path++)
                if (!channel_add(model, take->mChannels[k], channel,
                                 take->mTicksPerSecond > 0 ? take->mTicksPerSecond : 25))
                    return false;
        }
    }
    return true;
}
