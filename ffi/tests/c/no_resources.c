/* When a table or a thread cannot be had, the call returns a status and leaves nothing behind. */
#include "allocator.h"

#include <dlfcn.h>
#include <pthread.h>

/* Rust's standard library aborts for want of some small blocks, such as a thread's handle. */
enum { TABLE_BYTES = 4096, NEVER = -1 };

/* How many more requests succeed before one fails. Workers ask for no tables and no threads. */
static long tables_left = NEVER, threads_left = NEVER;
static long unjoined_threads;

static bool may_allocate(size_t bytes) {
    return bytes < TABLE_BYTES || tables_left == NEVER || tables_left-- > 0;
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *),
                   void *argument) {
    __typeof__(pthread_create) *real;
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_create");
    if (threads_left != NEVER && threads_left-- == 0) return EAGAIN;
    unjoined_threads++;
    return real(thread, attributes, start, argument);
}

int pthread_join(pthread_t thread, void **result) {
    __typeof__(pthread_join) *real;
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_join");
    unjoined_threads--;
    return real(thread, result);
}

/* Fails the first request, then the second, and so on, until a codec and a context are made. */
static void fail_each_request(psmc_config config, long *requests_left, const char *text) {
    psmc_options options = {sizeof options, 4, PSMC_BACKEND_AUTO};
    code c = code_of(config);
    /* glibc keeps some blocks with the stacks of ended threads. This puts them in the baseline. */
    psmc_context_free(context_of(&c, options.threads));
    long baseline = live_blocks, failures = 0;

    for (bool made = false; !made; failures += !made) {
        psmc_codec *codec = NULL;
        psmc_context *context = NULL;
        *requests_left = failures;
        psmc_status status = psmc_codec_new(&config, &codec);
        if (status == PSMC_OK) status = psmc_context_new(codec, &options, &context);
        *requests_left = NEVER;

        made = status == PSMC_OK;
        if (made) {
            round_trip(&c, context, 1, 10);
        } else {
            REFUSED(PSMC_E_NO_RESOURCES, text, status);
            CHECK(context == NULL);
        }
        psmc_context_free(context);
        psmc_codec_free(codec);
        CHECK(unjoined_threads == 0 && live_blocks == baseline);
    }
    CHECK(failures >= (long)options.threads - 1);
    psmc_codec_free(c.codec);
}

int main(void) {
    for (uint32_t scheme = PSMC_SCHEME_ALL_ONE; scheme <= PSMC_SCHEME_BINARY; scheme++) {
        psmc_config config = config_of(8, 1024, 12, 15, PSMC_LAYOUT_PACKED);
        config.scheme = scheme;
        fail_each_request(config, &tables_left, "out of memory: could not allocate");
        fail_each_request(config, &threads_left, "could not start a worker thread");
    }
    return 0;
}
