/* libpsmc.a links into one program with another Rust static library, and both work. */
#include "support.h"

uint32_t neighbour_sum_on_a_thread(uint32_t limit);
bool neighbour_catches_a_panic(void);

int main(void) {
    code c = code_of(config_of(4, 512, 8, 3, PSMC_LAYOUT_PLANES));
    psmc_context *context = context_of(&c, 2);
    CHECK(neighbour_sum_on_a_thread(100) == 5050);
    CHECK(neighbour_catches_a_panic());
    round_trip(&c, context, 1, SHARED_BATCH);
    REFUSED(PSMC_E_INVALID_ARGUMENT, "config is null", psmc_codec_new(NULL, &c.codec));
    psmc_context_free(context);
    psmc_codec_free(c.codec);
    return 0;
}
