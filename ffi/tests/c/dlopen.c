/* The library can be loaded, used and closed without end, and by a thread that outlives it. */
#include "support.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>

/* POSIX's way to get a function from dlsym, which ISO C has no cast for. */
#define LOAD(name)                                   \
    __typeof__(psmc_##name) *name;                   \
    *(void **)&name = dlsym(library, "psmc_" #name); \
    CHECK(name != NULL)

static void *use(void *library) {
    LOAD(codec_new);
    LOAD(codec_free);
    LOAD(context_new);
    LOAD(context_free);
    LOAD(encode_batch);
    LOAD(decode_batch);
    LOAD(last_error);

    psmc_config config = config_of(4, 8, 2, 0, PSMC_LAYOUT_PLANES);
    psmc_options options = {sizeof options, 2, PSMC_BACKEND_AUTO};
    psmc_codec *codec;
    psmc_context *context;
    uint8_t payload[8] = "payload", read[8] = {0}, stored[32];
    CHECK(codec_new(&config, &codec) == PSMC_OK);
    CHECK(context_new(codec, &options, &context) == PSMC_OK);
    CHECK(encode_batch(context, 1, payload, 8, NULL, NULL, stored, 32, NULL) == PSMC_OK);
    stored[0] ^= 1;
    CHECK(decode_batch(context, 1, stored, 32, read, 8, NULL) == PSMC_CORRECTED);
    CHECK(!memcmp(payload, read, sizeof read));
    CHECK(codec_new(NULL, &codec) == PSMC_E_INVALID_ARGUMENT);
    CHECK(strstr(last_error(), "config is null") != NULL);
    context_free(context);
    codec_free(codec);
    return NULL;
}

static void *load(const char *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    CHECK(library != NULL);
    return library;
}

static void *load_use_close(void *path) {
    void *library = load(path);
    use(library);
    CHECK(dlclose(library) == 0);
    return NULL;
}

static void on_a_thread(void *(*work)(void *), void *argument) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, work, argument) == 0);
    CHECK(pthread_join(thread, NULL) == 0);
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD) == NULL);
    /* Enough rounds to run out of thread-specific keys, if each load kept one. */
    for (int round = 0; round <= PTHREAD_KEYS_MAX; round++) {
        void *library = load(argv[1]);
        on_a_thread(use, library);
        CHECK(dlclose(library) == 0);
    }
    /* A destructor left in unloaded code would crash this thread as it ends. */
    on_a_thread(load_use_close, argv[1]);
    return 0;
}
