// A thread for each core that the process may use, all running the same function.
#ifndef GROOMD_PIPELINE_NATIVE_PARALLEL_H
#define GROOMD_PIPELINE_NATIVE_PARALLEL_H

#include <stdint.h>

enum { MAX_WORKERS = 64 };

struct workers;

// NULL when out of memory. Threads that cannot be started only make it smaller.
struct workers *workers_create(void);
void workers_destroy(struct workers *workers);

uint32_t workers_count(const struct workers *workers);

// Calls `task` once for each worker, on the caller's thread too, and returns when all are done.
void workers_run(struct workers *workers, void (*task)(void *context, uint32_t worker),
                 void *context);

#endif
