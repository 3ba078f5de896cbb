// What the files that hand out native work share.
#ifndef GROOMD_PIPELINE_NATIVE_STATE_H
#define GROOMD_PIPELINE_NATIVE_STATE_H

#include "pipeline/base/parallel.h"
#include "pipeline/native/kernels.h"
#include "pipeline/native/native.h"

struct native {
    struct workers *workers;
    const struct kernels *kernels;
};

#endif
