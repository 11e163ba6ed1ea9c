/* Soft reads and format 3: what they read, what they refuse, and that no call allocates. */
#include "allocator.h"

static unsigned long requests;

static bool may_allocate(size_t bytes) {
    (void)bytes;
    __atomic_add_fetch(&requests, 1, __ATOMIC_RELAXED);
    return true;
}

static unsigned long requests_so_far(void) { return __atomic_load_n(&requests, __ATOMIC_RELAXED); }

enum { BITS = 3, COUNT = 40, GAP = 7 };

/* Sure of every bit of a word, but for `errors` of them, which are wrong and weak. */
static void sense(const code *c, uint64_t *seed, const uint8_t *word, uint32_t errors,
                  int8_t *llrs) {
    uint32_t cells = c->info.cells;
    for (uint32_t cell = 0; cell < cells; cell++) {
        uint32_t level = level_of(c, word, cell);
        for (uint32_t p = 0; p < BITS; p++)
            llrs[p * cells + cell] = (level ^ level >> 1) >> p & 1 ? INT8_MIN : INT8_MAX;
    }
    for (uint32_t i = 0; i < errors; i++)
        llrs[i % BITS * cells + cell_in_part(c, seed, i, errors)] /= -50;
}

/* With `errors` that only a soft read corrects. */
static void read_softly(psmc_config config, uint32_t errors, uint32_t threads) {
    code c = code_of(config);
    size_t in = config.payload_bytes, out = c.info.stored_bytes;
    size_t count = BITS * c.info.cells, stride = count + GAP;
    uint8_t *payloads = allocate(COUNT * in), *read = allocate(COUNT * (in + GAP));
    uint8_t *stored = allocate(COUNT * out);
    int8_t *llrs = allocate(COUNT * stride);
    psmc_defect *defects = allocate(COUNT * config.stuck * sizeof *defects);
    psmc_report reports[COUNT], writes[COUNT], report;
    size_t offsets[COUNT + 1];
    uint64_t seed = 1;
    randomize(&seed, payloads, COUNT * in);
    make_defects(&c, &seed, COUNT, defects, offsets);
    psmc_context *context = context_of(&c, threads);
    unsigned long before = requests_so_far();

    EXPECT(PSMC_OK,
           psmc_encode_batch(context, COUNT, payloads, in, defects, offsets, stored, out, writes));
    for (size_t i = 0; i < COUNT; i++) sense(&c, &seed, stored + i * out, errors, llrs + i * stride);
    EXPECT(PSMC_CORRECTED,
           psmc_decode_soft_batch(context, COUNT, llrs, stride, read, in + GAP, reports));
    for (size_t i = 0; i < COUNT; i++) {
        CHECK(writes[i].cells > 0 || report_is(reports[i], PSMC_CORRECTED, errors));
        CHECK(!memcmp(read + i * (in + GAP), payloads + i * in, in));
        CHECK(all_are(read + i * (in + GAP) + in, GAP, UNTOUCHED));
    }
    EXPECT(PSMC_OK, psmc_encode(context, payloads, in, NULL, 0, stored, out, NULL));
    sense(&c, &seed, stored, 0, llrs);
    EXPECT(PSMC_OK, psmc_decode_soft(context, llrs, count, read, in, &report));
    CHECK(report_is(report, PSMC_OK, 0) && !memcmp(read, payloads, in));
    randomize(&seed, (uint8_t *)llrs, count);
    EXPECT(PSMC_E_UNCORRECTABLE, psmc_decode_soft(context, llrs, count, read, in, &report));
    CHECK(report_is(report, PSMC_E_UNCORRECTABLE, 0));

    memset(read, UNTOUCHED, in);
    psmc_status invalid = PSMC_E_INVALID_ARGUMENT;
    REFUSED(invalid, "llrs has", psmc_decode_soft(context, llrs, count - 1, read, in, NULL));
    REFUSED(invalid, "llrs is null", psmc_decode_soft(context, NULL, count, read, in, NULL));
    REFUSED(invalid, "payload has", psmc_decode_soft(context, llrs, count, read, in + 1, NULL));
    REFUSED(invalid, "overlaps", psmc_decode_soft(context, llrs, count, (uint8_t *)llrs, in, NULL));
    REFUSED(invalid, "llrs stride",
            psmc_decode_soft_batch(context, 2, llrs, count - 1, read, in, NULL));
    EXPECT(PSMC_OK, psmc_decode_soft_batch(context, 0, NULL, 0, NULL, 0, NULL));
    CHECK(all_are(read, in, UNTOUCHED));
    CHECK(requests_so_far() == before);

    free(payloads), free(read), free(stored), free(llrs), free(defects);
    psmc_context_free(context);
    psmc_codec_free(c.codec);
}

/* The calls of format 3 that read hard, or that read a write back. */
static void read_hard(psmc_config config) {
    enum { IN = 1024, OUT = 3072 * BITS / 8, HOPELESS = 400 };
    code c = code_of(config);
    uint8_t payload[IN], read[IN], stored[OUT] = {0};
    psmc_defect stuck[HOPELESS];
    uint32_t erased_cells[] = {5, 3071};
    uint64_t seed = 2;
    bool erased = false;
    randomize(&seed, payload, IN);
    for (uint32_t i = 0; i < HOPELESS; i++) stuck[i] = (psmc_defect){7 * i, 5, 5};
    psmc_context *context = context_of(&c, 1);
    unsigned long before = requests_so_far();

    EXPECT(PSMC_OK, psmc_is_erased(context, stored, OUT, 0, &erased));
    CHECK(erased && c.info.radius == 0);
    EXPECT(PSMC_E_UNMASKABLE, psmc_encode(context, payload, IN, stuck, HOPELESS, stored, OUT, NULL));
    EXPECT(PSMC_E_UNCORRECTABLE, psmc_decode(context, stored, OUT, read, IN, NULL));
    EXPECT(PSMC_DEGRADED, psmc_encode(context, payload, IN, stuck, 20, stored, OUT, NULL));
    EXPECT(PSMC_CORRECTED,
           psmc_decode_erasures(context, stored, OUT, erased_cells, 2, read, IN, NULL));
    EXPECT(PSMC_CORRECTED, psmc_repair(context, stored, OUT, NULL, 0, NULL, 0, NULL));
    EXPECT(PSMC_OK, psmc_decode(context, stored, OUT, read, IN, NULL));
    CHECK(!memcmp(read, payload, IN) && requests_so_far() == before);

    psmc_context_free(context);
    psmc_codec_free(c.codec);
}

int main(void) {
    psmc_config page = config_of(1 << BITS, 1024, 0, 20, PSMC_LAYOUT_PLANES);
    psmc_config sector = config_of(1 << BITS, 512, 8, 3, PSMC_LAYOUT_PLANES);
    psmc_info info = PSMC_INFO_INIT;
    page.format = PSMC_FORMAT_LDPC;
    sector.format = PSMC_FORMAT_DRIFT;
    REFUSED(PSMC_E_INVALID_CONFIG, "cells is 0", psmc_plan(&page, &info));
    page.cells = 3072;
    read_hard(page);
    for (uint32_t layout = PSMC_LAYOUT_PLANES; layout <= PSMC_LAYOUT_PACKED; layout++) {
        page.layout = sector.layout = layout;
        read_softly(page, 300, 1 + layout);
        read_softly(sector, 12, 1 + layout);
    }
    return 0;
}
