// Work on every core: a loop whose turns are shared out, and the worker threads beneath it.
#ifndef GROOMD_PIPELINE_BASE_PARALLEL_H
#define GROOMD_PIPELINE_BASE_PARALLEL_H

#include <stdint.h>

enum { MAX_WORKERS = 64 };

// The cores that the process may use, up to MAX_WORKERS.
uint32_t core_count(void);

// Calls `task` for each index below `count`, and returns when all are done. A thread takes `batch`
// indices at a time. Any thread may call it, and so may a task: while one loop has the process's
// workers, another runs on its caller's thread alone.
void parallel_for(uint32_t count, uint32_t batch, void (*task)(void *context, uint32_t index),
                  void *context);

// Starts parallel_for's threads and waits until they run, for a process that is about to give up
// the right to start any. Call it while the process has no other thread.
void parallel_start(void);

struct workers;

// NULL when out of memory. Threads that cannot be started only make it smaller.
struct workers *workers_create(void);
void workers_destroy(struct workers *workers);

uint32_t workers_count(const struct workers *workers);

// Calls `task` once for each worker, on the caller's thread too, and returns when all are done.
void workers_run(struct workers *workers, void (*task)(void *context, uint32_t worker),
                 void *context);

#endif
