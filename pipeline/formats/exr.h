// What the readers of OpenEXR and the decoder's sandbox must agree on.
#ifndef GROOMD_PIPELINE_FORMATS_EXR_H
#define GROOMD_PIPELINE_FORMATS_EXR_H

#include "pipeline/formats/importer.h"

#include <OpenEXRConfig.h>

// Before version 3.2, the interface that reads from memory lacks DWA compression and misreads
// chroma channels. The older interface has both, but opens files by name.
#define EXR_NEEDS_NAMED_FILE (OPENEXR_VERSION_MAJOR == 3 && OPENEXR_VERSION_MINOR < 2)

bool exr_read_named(struct reading *reading, struct span file);

#endif
