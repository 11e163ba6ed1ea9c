/* Write-verify and the erased test, on cells that the test keeps. */
#include "support.h"

enum { CELLS = 288, WORN = 20 };

typedef struct {
    uint8_t min[CELLS], max[CELLS];
    uint32_t passes;
} device;

static void program(void *opaque, const uint8_t *wanted, uint8_t *held) {
    device *d = opaque;
    d->passes++;
    for (size_t i = 0; i < CELLS; i++)
        held[i] = wanted[i] < d->min[i] ? d->min[i] : wanted[i] > d->max[i] ? d->max[i] : wanted[i];
}

static void on_medium(const code *c, uint32_t medium) {
    device d = {{0}, {0}, 0};
    memset(d.max, 3, CELLS);
    for (size_t i = 0; i < WORN; i++) d.min[14 * i] = 1;
    psmc_context *context = context_of(c, 1);
    psmc_controller *controller;
    psmc_findings *findings, *restored;
    EXPECT(PSMC_OK, psmc_controller_new(c->codec, medium, &controller));
    EXPECT(PSMC_OK, psmc_findings_new(c->codec, NULL, 0, &findings));

    uint64_t seed = 1;
    uint8_t payload[64], read[64], held[CELLS];
    psmc_access access = PSMC_ACCESS_INIT;
    for (int turn = 0; turn < 200; turn++) {
        /* A cell that lost level 0 now sticks there. */
        if (turn == 100) d.min[14] = d.max[14] = held[14] = 0;
        if (turn == 0 || medium == PSMC_MEDIUM_ERASE) memcpy(held, d.min, CELLS);
        randomize(&seed, payload, 64);
        d.passes = 0;
        CHECK(psmc_controller_write(controller, payload, 64, findings, held, CELLS, program, &d,
                                    &access) >= 0);
        CHECK(psmc_decode(context, held, CELLS, read, 64, NULL) >= 0 && !memcmp(payload, read, 64));
        CHECK(access.passes == d.passes && (access.forced == 0 || turn == 100 || turn == 101));
    }

    psmc_defect defects[CELLS];
    size_t count;
    bool erased;
    EXPECT(PSMC_OK, psmc_findings_defects(findings, defects, CELLS, &count));
    CHECK(count == WORN && defects[1].cell == 14 && defects[1].max_level == 0);
    EXPECT(PSMC_OK, psmc_is_erased_with_defects(context, d.min, CELLS, 0, defects, count, &erased));
    CHECK(erased);
    EXPECT(PSMC_OK, psmc_is_erased_with_defects(context, d.min, CELLS, 0, NULL, 0, &erased));
    CHECK(!erased);
    EXPECT(PSMC_OK, psmc_is_erased_with_defects(context, held, CELLS, 0, defects, count, &erased));
    CHECK(!erased);

    /* With saved findings, the first write needs one pass. */
    EXPECT(PSMC_OK, psmc_findings_new(c->codec, defects, count, &restored));
    memcpy(held, d.min, CELLS);
    EXPECT(PSMC_OK, psmc_controller_write(controller, payload, 64, restored, held, CELLS, program,
                                          &d, &access));
    CHECK(access.passes == 1 && access.defects == WORN);

#define NO(text, call) REFUSED(PSMC_E_INVALID_ARGUMENT, text, call)
    NO("program is null",
       psmc_controller_write(controller, payload, 64, findings, held, CELLS, NULL, &d, NULL));
    NO("findings is null",
       psmc_controller_write(controller, payload, 64, NULL, held, CELLS, program, &d, NULL));
    NO("overlaps",
       psmc_controller_write(controller, held, 64, findings, held, CELLS, program, &d, NULL));
    NO("medium is 2", psmc_controller_new(c->codec, 2, &controller));
    held[100] = 4;
    EXPECT(PSMC_E_BAD_LEVEL, psmc_controller_write(controller, payload, 64, findings, held, CELLS,
                                                   program, &d, NULL));
    psmc_findings_free(findings), psmc_findings_free(restored);
    psmc_controller_free(controller), psmc_context_free(context);
}

int main(void) {
    code c = line_code(PSMC_FORMAT_DRIFT);
    on_medium(&c, PSMC_MEDIUM_REWRITE);
    on_medium(&c, PSMC_MEDIUM_ERASE);
    psmc_codec_free(c.codec);
    return 0;
}
