// A page that cannot be read raises SIGBUS, which would let one damaged file end the process. The
// handler puts zeros in the file's place. It may take no lock, so the mappings are in a fixed
// table.
#include "pipeline/base/file_mapping.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>

enum { MAX_MAPPINGS = 4096 };

struct file_mapping {
    atomic_bool is_taken, is_lost;
    _Atomic(uint8_t *) data; // it is set after the size, and cleared before the pages go
    atomic_size_t size;
};

static struct file_mapping mappings[MAX_MAPPINGS];
static struct sigaction earlier_action;
static bool is_guarded;

static bool mapping_abandon(struct file_mapping *mapping, uintptr_t address)
{
    uint8_t *data = mapping->data;
    size_t size = mapping->size;
    // The second look at `data` tells that the size is not that of a later mapping in this place.
    if (!data || address - (uintptr_t)data >= size || data != mapping->data)
        return false;
    mapping->is_lost = true;
    return mmap(data, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == data;
}

static void fault_take(int number, siginfo_t *info, void *context)
{
    (void)context;
    int error = errno;
    bool is_fault = info->si_code > 0, is_mended = false;
    for (size_t i = 0; is_fault && !is_mended && i < MAX_MAPPINGS; i++)
        is_mended = mapping_abandon(&mappings[i], (uintptr_t)info->si_addr);
    // Any other fault comes again by itself, and then has its usual effect.
    if (!is_mended)
        sigaction(number, &earlier_action, NULL);
    if (!is_fault)
        raise(number);
    errno = error;
}

static void guard_install(void)
{
    struct sigaction action = {.sa_sigaction = fault_take, .sa_flags = SA_SIGINFO};
    is_guarded = sigaction(SIGBUS, &action, &earlier_action) == 0;
}

struct file_mapping *file_mapping_create(int fd, size_t size)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (pthread_once(&once, guard_install) != 0 || !is_guarded)
        return NULL;
    for (struct file_mapping *mapping = mappings; mapping < mappings + MAX_MAPPINGS; mapping++) {
        if (atomic_exchange(&mapping->is_taken, true))
            continue;
        uint8_t *data = mmap(NULL, size, PROT_READ, MAP_SHARED, fd, 0);
        if (data == MAP_FAILED) {
            mapping->is_taken = false;
            return NULL;
        }
        mapping->is_lost = false;
        mapping->size = size;
        mapping->data = data;
        return mapping;
    }
    return NULL;
}

const uint8_t *file_mapping_data(const struct file_mapping *mapping)
{
    return mapping->data;
}

void file_mapping_destroy(struct file_mapping *mapping)
{
    if (!mapping)
        return;
    munmap(atomic_exchange(&mapping->data, NULL), mapping->size);
    mapping->is_taken = false;
}

void file_mapping_rest(const struct file_mapping *mapping)
{
    if (mapping)
        madvise(mapping->data, mapping->size, MADV_DONTNEED);
}

bool file_mapping_is_lost(const struct file_mapping *mapping)
{
    return mapping && mapping->is_lost;
}
