/* Stands in front of glibc's allocator, to count the library's requests and to fail chosen ones. */
#ifndef ALLOCATOR_H
#define ALLOCATOR_H

#include "support.h"

#include <errno.h>

void *__libc_malloc(size_t bytes);
void *__libc_calloc(size_t count, size_t bytes);
void *__libc_realloc(void *memory, size_t bytes);
void *__libc_memalign(size_t alignment, size_t bytes);
void __libc_free(void *memory);

/* The program decides the fate of each request. It may be asked on any thread. */
static bool may_allocate(size_t bytes);

static long live_blocks;

static void *counted(void *memory) {
    if (memory) __atomic_add_fetch(&live_blocks, 1, __ATOMIC_RELAXED);
    return memory;
}

void *malloc(size_t bytes) { return may_allocate(bytes) ? counted(__libc_malloc(bytes)) : NULL; }

void *calloc(size_t count, size_t bytes) {
    return may_allocate(count * bytes) ? counted(__libc_calloc(count, bytes)) : NULL;
}

void *realloc(void *memory, size_t bytes) {
    if (!memory) return malloc(bytes);
    return may_allocate(bytes) ? __libc_realloc(memory, bytes) : NULL;
}

int posix_memalign(void **memory, size_t alignment, size_t bytes) {
    if (!may_allocate(bytes)) return ENOMEM;
    *memory = counted(__libc_memalign(alignment, bytes));
    return *memory ? 0 : ENOMEM;
}

void free(void *memory) {
    if (memory) __atomic_sub_fetch(&live_blocks, 1, __ATOMIC_RELAXED);
    __libc_free(memory);
}

#endif
