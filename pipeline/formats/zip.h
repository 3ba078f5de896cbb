// Reads a zip archive that lies in memory.
#ifndef GROOMD_PIPELINE_FORMATS_ZIP_H
#define GROOMD_PIPELINE_FORMATS_ZIP_H

#include "pipeline/base/bytes.h"
#include "pipeline/base/failure.h"

enum { ZIP_MAX_ENTRIES = 4096 };

struct zip_archive {
    struct zip *handle;
    uint32_t count;
    uint64_t max_bytes, unpacked_bytes;
};

bool zip_archive_recognise(struct span file);
// The extension of the first entry's name, with its dot, which tells a .usdz from an .npz. It is
// empty if there is none, or if the file is no archive.
struct span zip_first_extension(struct span file);

// `file` must outlive the archive. All reads together may unpack at most `max_bytes`.
bool zip_archive_open(struct zip_archive *archive, struct span file, uint64_t max_bytes,
                      struct failure *failure);
// Accepts an archive that failed to open.
void zip_archive_close(struct zip_archive *archive);

// An entry's path. It is empty for a folder, and for the metadata that macOS adds.
const char *zip_archive_name(const struct zip_archive *archive, uint32_t index);

// The first entry whose path ends with `suffix`, in any letter case, or -1.
int32_t zip_archive_find_suffix(const struct zip_archive *archive, const char *suffix);

// The entry that `reference` means inside the entry named `from`, or -1. If that path is absent,
// an entry of the same file name in any folder will do, because exporters write absolute paths.
int32_t zip_archive_resolve(const struct zip_archive *archive, const char *from,
                            const char *reference);

// Overwrites `out`, which is empty after a failure. A zero byte follows the data, uncounted.
bool zip_archive_read(struct zip_archive *archive, uint32_t index, struct bytes *out,
                      struct failure *failure);

#endif
