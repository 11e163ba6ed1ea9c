/* The child of a fork has none of a context's workers, yet can use it and free it. */
#include "support.h"

#include <sys/wait.h>
#include <unistd.h>

enum { ONLY_FREE, USE_THEN_FREE, USE_BESIDE_A_NEW_CONTEXT, CASES };

static void child(const code *c, psmc_context *inherited, int which) {
    psmc_context *own = which == USE_BESIDE_A_NEW_CONTEXT ? context_of(c, 3) : NULL;
    if (which != ONLY_FREE) round_trip(c, inherited, 2, SHARED_BATCH);
    psmc_context_free(inherited);
    if (own) round_trip(c, own, 3, SHARED_BATCH);
    psmc_context_free(own);
    psmc_codec_free(c->codec);
    exit(0);
}

int main(void) {
    code c = code_of(config_of(4, 512, 8, 3, PSMC_LAYOUT_PLANES));
    psmc_context *context = context_of(&c, 4);
    /* The first fork finds workers that never ran, and the others ones that just did. */
    for (int which = 0; which < CASES; which++) {
        int status;
        pid_t pid = fork();
        CHECK(pid >= 0);
        if (pid == 0) child(&c, context, which);
        CHECK(waitpid(pid, &status, 0) == pid && WIFEXITED(status) && WEXITSTATUS(status) == 0);
        round_trip(&c, context, 1, SHARED_BATCH);
    }
    psmc_context_free(context);
    psmc_codec_free(c.codec);
    return 0;
}
