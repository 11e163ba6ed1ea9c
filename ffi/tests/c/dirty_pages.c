/* A host that tracks dirty pages with mprotect() gets the faults of the workers too. */
#include "support.h"

#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static uint8_t *stored;
static size_t page, pages;
static bool *dirty, worker_faulted;
static pthread_t caller;

/* The caller waits at its first fault until a worker has had one, so it cannot do the batch alone. */
static void on_fault(int number, siginfo_t *info, void *unused) {
    (void)number, (void)unused;
    size_t index = ((uintptr_t)info->si_addr - (uintptr_t)stored) / page;
    if (index >= pages) abort();
    if (!pthread_equal(pthread_self(), caller))
        __atomic_store_n(&worker_faulted, true, __ATOMIC_RELAXED);
    for (int waits = 0; !__atomic_load_n(&worker_faulted, __ATOMIC_RELAXED); waits++)
        if (waits == 60000 || nanosleep(&(struct timespec){0, 1000000}, NULL)) abort();
    __atomic_store_n(&dirty[index], true, __ATOMIC_RELAXED);
    if (mprotect(stored + index * page, page, PROT_READ | PROT_WRITE)) abort();
}

int main(void) {
    enum { IN = 512, COUNT = 2 * SHARED_BATCH };
    code c = code_of(config_of(4, IN, 8, 3, PSMC_LAYOUT_PLANES));
    psmc_context *context = context_of(&c, 2);
    size_t out = c.info.stored_bytes;
    uint8_t *payloads = allocate(COUNT * IN), *read = allocate(COUNT * IN);
    uint64_t seed = 1;
    randomize(&seed, payloads, COUNT * IN);

    /* The last page lies behind the batch, and must stay clean. */
    page = (size_t)sysconf(_SC_PAGESIZE), pages = (COUNT * out + page - 1) / page + 1;
    stored = mmap(NULL, pages * page, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    dirty = calloc(pages, sizeof *dirty), caller = pthread_self();
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    CHECK(stored != MAP_FAILED && dirty && !sigemptyset(&action.sa_mask));
    CHECK(!sigaction(SIGSEGV, &action, NULL) && !sigaction(SIGBUS, &action, NULL));

    EXPECT(PSMC_OK, psmc_encode_batch(context, COUNT, payloads, IN, NULL, NULL, stored, out, NULL));
    CHECK(worker_faulted && all_are(dirty, pages - 1, true) && !dirty[pages - 1]);
    EXPECT(PSMC_OK, psmc_decode_batch(context, COUNT, stored, out, read, IN, NULL));
    CHECK(!memcmp(payloads, read, COUNT * IN));
    free(payloads), free(read), free(dirty);
    psmc_context_free(context);
    psmc_codec_free(c.codec);
    return 0;
}
