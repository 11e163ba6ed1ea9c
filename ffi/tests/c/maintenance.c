/* Repairing words, finding erased ones, and asking after the guarantee. */
#include "support.h"

enum { COUNT = 5, IN = 64, ERRORS = 4 };

static uint64_t seed = 1;

static void repairs_list_what_they_change(const code *c, psmc_context *context) {
    size_t out = c->info.stored_bytes, most = c->info.max_corrections;
    uint8_t payloads[COUNT * IN];
    uint8_t *clean = allocate(COUNT * out), *read = allocate(COUNT * out);
    uint8_t *stored = allocate(COUNT * out);
    psmc_correction *lists = allocate(COUNT * most * sizeof *lists);
    psmc_correction *list = allocate(most * sizeof *list);
    psmc_report reports[COUNT], report;
    randomize(&seed, payloads, sizeof payloads);
    EXPECT(PSMC_OK, psmc_encode_batch(context, COUNT, payloads, IN, NULL, NULL, clean, out, NULL));
    memcpy(read, clean, COUNT * out);
    for (uint32_t i = 0; i < COUNT; i++) add_errors(c, &seed, read + i * out, i);

    memcpy(stored, read, COUNT * out);
    EXPECT(PSMC_CORRECTED, psmc_repair_batch(context, COUNT, stored, out, NULL, NULL, lists,
                                             COUNT * most, reports));
    CHECK(!memcmp(stored, clean, COUNT * out));
    for (uint32_t i = 0; i < COUNT; i++) {
        const psmc_correction *changes = lists + i * most;
        psmc_status status = i ? PSMC_CORRECTED : PSMC_OK;
        CHECK(report_is(reports[i], status, i));
        CHECK(all_are(changes + i, (most - i) * sizeof *changes, UNTOUCHED));
        for (uint32_t j = 0; j < i; j++) {
            CHECK(j == 0 || changes[j - 1].cell < changes[j].cell);
            CHECK(changes[j].read_level == level_of(c, read + i * out, changes[j].cell));
            CHECK(changes[j].restored_level == level_of(c, clean + i * out, changes[j].cell));
            CHECK(changes[j].read_level != changes[j].restored_level);
        }
        EXPECT(status, psmc_repair(context, read + i * out, out, NULL, 0, list, most, &report));
        CHECK(report_is(report, status, i) && !memcmp(list, changes, i * sizeof *list));
    }
    CHECK(!memcmp(read, clean, COUNT * out));

    add_errors(c, &seed, read, 3 * ERRORS);
    memcpy(stored, read, out);
    EXPECT(PSMC_E_UNCORRECTABLE, psmc_repair(context, stored, out, NULL, 0, NULL, 0, &report));
    CHECK(report.status == PSMC_E_UNCORRECTABLE && !memcmp(stored, read, out));
    free(clean), free(read), free(stored), free(lists), free(list);
}

/* The zero word is a codeword, and this code has no mask, so every defect here forces its cell. */
static void repairs_respect_defects(const code *c, psmc_context *context) {
    size_t out = c->info.stored_bytes, offsets[] = {0, 0, 1};
    uint8_t *stored = memset(allocate(2 * out), 0, 2 * out);
    psmc_defect defects[ERRORS + 1];
    psmc_report report, reports[2];
    for (uint32_t i = 0; i <= ERRORS; i++) defects[i] = (psmc_defect){9 * i, 2, 3};

    EXPECT(PSMC_E_UNMASKABLE,
           psmc_repair(context, stored, out, defects, ERRORS + 1, NULL, 0, &report));
    CHECK(report_is(report, PSMC_E_UNMASKABLE, 0) && all_are(stored, out, 0));
    EXPECT(PSMC_DEGRADED,
           psmc_repair_batch(context, 2, stored, out, defects, offsets, NULL, 0, reports));
    CHECK(report_is(reports[0], PSMC_OK, 0) && all_are(stored, out, 0));
    CHECK(report_is(reports[1], PSMC_DEGRADED, 1) && level_of(c, stored + out, 0) == 2);
    free(stored);
}

static bool is_erased(const code *c, psmc_context *context, const uint8_t *word, uint32_t level) {
    bool erased;
    EXPECT(PSMC_OK, psmc_is_erased(context, word, c->info.stored_bytes, level, &erased));
    return erased;
}

static void erased_means_within_the_radius(const code *c, psmc_context *context) {
    size_t out = c->info.stored_bytes;
    uint32_t top = c->config.levels - 1;
    uint8_t *word = memset(allocate(out), 0, out);
    CHECK(is_erased(c, context, word, 0) && !is_erased(c, context, word, top));
    for (uint32_t cell = c->info.radius; cell < c->info.cells; cell++)
        flip_level(c, word, cell, top);
    CHECK(is_erased(c, context, word, top) && !is_erased(c, context, word, 0));
    flip_level(c, word, c->info.cells - 1, 1);
    CHECK(!is_erased(c, context, word, top));

    if (c->config.layout == PSMC_LAYOUT_LEVELS) {
        bool erased = true;
        word[0] = (uint8_t)c->config.levels;
        EXPECT(PSMC_E_BAD_LEVEL, psmc_is_erased(context, word, out, 0, &erased));
        CHECK(erased);
    }
    free(word);
}

static void the_guarantee_covers_what_info_promises(void) {
    code c = code_of(config_of(4, IN, 2, 7, PSMC_LAYOUT_PLANES));
    psmc_context *context = context_of(&c, 1);
    psmc_defect defects[100];
    bool guaranteed = false;
    for (uint32_t i = 0; i < LENGTH(defects); i++) defects[i] = (psmc_defect){2 * i, 1, 3};

    EXPECT(PSMC_OK, psmc_is_guaranteed(context, NULL, 0, &guaranteed));
    CHECK(guaranteed);
    EXPECT(PSMC_OK, psmc_is_guaranteed(context, defects, LENGTH(defects), &guaranteed));
    CHECK(!guaranteed);
    EXPECT(PSMC_OK, psmc_is_guaranteed(context, defects, c.info.stuck, &guaranteed));
    CHECK(guaranteed);
    psmc_context_free(context);
    psmc_codec_free(c.codec);
}

int main(void) {
    for (uint32_t layout = PSMC_LAYOUT_PLANES; layout <= PSMC_LAYOUT_PACKED; layout++) {
        code c = code_of(config_of(8, IN, ERRORS, 0, layout));
        psmc_context *context = context_of(&c, 1);
        repairs_list_what_they_change(&c, context);
        repairs_respect_defects(&c, context);
        erased_means_within_the_radius(&c, context);
        psmc_context_free(context);
        psmc_codec_free(c.codec);
    }
    the_guarantee_covers_what_info_promises();
    return 0;
}
