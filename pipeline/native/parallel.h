// A thread for each core that the process may use, all running the same function.
#ifndef GROOMD_PIPELINE_NATIVE_PARALLEL_H
#define GROOMD_PIPELINE_NATIVE_PARALLEL_H

#include <stdint.h>

enum { CREW_MAX_SIZE = 64 };

struct crew;

// NULL when out of memory. Threads that cannot be started only make it smaller.
struct crew *crew_create(void);
void crew_destroy(struct crew *crew);

uint32_t crew_size(const struct crew *crew);

// The caller is member 0. Returns when every member has.
void crew_run(struct crew *crew, void (*work)(void *context, uint32_t member), void *context);

#endif
