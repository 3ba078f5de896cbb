// A file that is read as memory. Its pages belong to the system's cache, so they are shared with
// other processes, read when they are touched, and given back when memory runs short.
#ifndef GROOMD_PIPELINE_BASE_FILE_MAPPING_H
#define GROOMD_PIPELINE_BASE_FILE_MAPPING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct file_mapping;

// Maps the first `size` bytes for reading. The descriptor may then be closed. Returns NULL if the
// file cannot be mapped, or if too many are.
struct file_mapping *file_mapping_create(int fd, size_t size);
const uint8_t *file_mapping_data(const struct file_mapping *mapping);

// These three accept NULL.
void file_mapping_destroy(struct file_mapping *mapping);
// Leaves the pages that have been touched to the system's cache. They can still be read.
void file_mapping_rest(const struct file_mapping *mapping);
// Whether a page could not be read, as when the file was cut short. All of it then reads as zeros.
bool file_mapping_is_lost(const struct file_mapping *mapping);

#endif
