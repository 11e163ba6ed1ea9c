/* A wearing memory: its life on both media, its structs, and the calls that it refuses. */
#include "support.h"

#include <math.h>
#include <stddef.h>

static uint64_t seed = 1;

static void lives_and_dies(uint32_t format, uint32_t medium, uint32_t wear) {
    code c = line_code(format);
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    config.medium = medium, config.wear = wear, config.words = 1ull << 34, config.endurance = 1000;
    psmc_array *array;
    EXPECT(PSMC_OK, psmc_array_new(c.codec, &config, &array));
    psmc_codec_free(c.codec);
    EXPECT(PSMC_OK, psmc_array_age(array, 0, config.words, 100));

    const uint64_t word = config.words - 1;
    uint8_t payload[64], read[64];
    psmc_access access = PSMC_ACCESS_INIT;
    psmc_totals sums = PSMC_TOTALS_INIT, totals = PSMC_TOTALS_INIT;
    EXPECT(PSMC_OK, psmc_array_read(array, word, read, 64, &access));
    CHECK(access.erased == medium && all_are(read, 64, medium == PSMC_MEDIUM_ERASE ? 0xff : 0));
    for (;;) {
        randomize(&seed, payload, 64);
        psmc_status status = psmc_array_write(array, word, payload, 64, &access);
        const uint32_t *by_level = access.programmed;
        CHECK(access.changed == by_level[0] + by_level[1] + by_level[2] + by_level[3]);
        sums.writes++, sums.degraded_writes += status == PSMC_DEGRADED;
        sums.passes += access.passes, sums.changed += access.changed, sums.forced += access.forced;
        if (status == PSMC_E_UNMASKABLE) break;
        uint32_t forced = access.forced, radius = access.radius;
        EXPECT(radius - forced < c.config.errors ? PSMC_DEGRADED : PSMC_OK, status);
        EXPECT(forced ? PSMC_CORRECTED : PSMC_OK, psmc_array_read(array, word, read, 64, &access));
        CHECK(!memcmp(payload, read, 64) && access.corrected == forced && !access.erased);
        CHECK(access.radius == radius && access.senses == 1);
        sums.corrected += forced;
        if (medium == PSMC_MEDIUM_ERASE)
            sums.erases++, EXPECT(PSMC_OK, psmc_array_erase(array, word, 1));
    }
    EXPECT(PSMC_E_UNCORRECTABLE, psmc_array_read(array, word, NULL, 0, NULL));
    sums.reads = sums.writes + 1, sums.defects = access.defects;
    sums.failed_writes = sums.failed_reads = sums.touched_words = 1;
    EXPECT(PSMC_OK, psmc_array_totals(array, &totals));
    CHECK(!memcmp(&sums, &totals, sizeof sums) && sums.writes > 100 && sums.defects > 2);
    psmc_array_free(array);
}

/* A new word has the radius of plain BCH, unless its code is fixed. Then a context reads its cells. */
static void takes_the_ladder_or_the_fixed_code(uint32_t fixed_code) {
    code c = line_code(PSMC_FORMAT_DRIFT);
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    config.words = 1;
    if (fixed_code) config.fixed_code = 1;
    psmc_array *array;
    psmc_access access = PSMC_ACCESS_INIT;
    psmc_context *context = context_of(&c, 1);
    uint8_t payload[64], read[64], cells[288];
    randomize(&seed, payload, 64);
    EXPECT(PSMC_OK, psmc_array_new(c.codec, &config, &array));
    EXPECT(PSMC_OK, psmc_array_write(array, 0, payload, 64, &access));
    CHECK(access.radius == (fixed_code ? 2 : 6));
    if (fixed_code) {
        EXPECT(PSMC_OK, psmc_array_cells(array, 0, cells, sizeof cells));
        EXPECT(PSMC_OK, psmc_decode(context, cells, sizeof cells, read, 64, NULL));
        CHECK(!memcmp(payload, read, 64));
    }
    psmc_array_free(array), psmc_context_free(context), psmc_codec_free(c.codec);
}

/* The stores to the first 8 bytes that four lines take, at an endurance of 4,000. */
static double stores_in_a_life(uint32_t rotation, double acceleration) {
    code c = line_code(PSMC_FORMAT_DRIFT);
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    config.words = 4, config.endurance = 4000;
    config.rotation = rotation, config.acceleration = acceleration;
    psmc_array *array;
    EXPECT(PSMC_OK, psmc_array_new(c.codec, &config, &array));
    double stores = 0;
    uint8_t payload[64] = {0}, read[64];
    for (uint64_t word = 0; word < config.words; word++)
        for (;; stores += acceleration) {
            randomize(&seed, payload, 8);
            if (psmc_array_write(array, word, payload, 64, NULL) != PSMC_OK) break;
            CHECK(psmc_array_read(array, word, read, 64, NULL) >= 0 && !memcmp(payload, read, 64));
        }
    psmc_array_free(array), psmc_codec_free(c.codec);
    return stores;
}

static void rotates_and_accelerates(void) {
    double plain = stores_in_a_life(0, 1), fast = stores_in_a_life(0, 10);
    CHECK(0.85 * plain < fast && fast < 1.15 * plain);
    CHECK(stores_in_a_life(100, 1) > 1.3 * plain);
}

static void loads_and_shows_defects(void) {
    code c = line_code(PSMC_FORMAT_DRIFT);
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    config.words = 2;
    psmc_array *array;
    EXPECT(PSMC_OK, psmc_array_new(c.codec, &config, &array));
    psmc_defect loaded[] = {{5, 2, 2}, {200, 1, 3}}, found[2];
    EXPECT(PSMC_OK, psmc_array_load_defects(array, 1, loaded, 2));
    for (int i = 0; i < 200; i++) EXPECT(PSMC_OK, psmc_array_write(array, 1, NULL, 0, NULL));

    uint8_t cells[288];
    size_t count = 0;
    EXPECT(PSMC_OK, psmc_array_cells(array, 1, cells, sizeof cells));
    CHECK(cells[5] == 2 && cells[200] > 0);
    EXPECT(PSMC_OK, psmc_array_defects(array, 1, NULL, 0, &count));
    CHECK(count == 2);
    REFUSED(PSMC_E_INVALID_ARGUMENT, "needs 2", psmc_array_defects(array, 1, found, 1, &count));
    EXPECT(PSMC_OK, psmc_array_defects(array, 1, found, 2, &count));
    CHECK(!memcmp(found, loaded, sizeof found));
    psmc_array_free(array);
    psmc_codec_free(c.codec);
}

static void refuses(void) {
    code c = line_code(PSMC_FORMAT_DRIFT);
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT, bad;
    psmc_array *array = NULL;
    REFUSED(PSMC_E_INVALID_CONFIG, "words is 0", psmc_array_new(c.codec, &config, &array));
    config.words = 4, config.medium = PSMC_MEDIUM_ERASE;
#define BAD(status, field, value, text) \
    bad = config, bad.field = value, REFUSED(status, text, psmc_array_new(c.codec, &bad, &array))
    BAD(PSMC_E_INVALID_CONFIG, medium, 2, "medium is 2");
    BAD(PSMC_E_INVALID_CONFIG, wear, 2, "wear is 2");
    BAD(PSMC_E_INVALID_CONFIG, reserved, 1, "reserved is 1");
    BAD(PSMC_E_INVALID_CONFIG, error_rate, -1, "error_rate is -1");
    BAD(PSMC_E_INVALID_CONFIG, fixed_code, 2, "fixed_code is 2");
    BAD(PSMC_E_INVALID_CONFIG, acceleration, 0.5, "acceleration is 0.5");
    BAD(PSMC_E_INVALID_CONFIG, acceleration, NAN, "acceleration is NaN");
    BAD(PSMC_E_INVALID_ARGUMENT, size, 0, "size is 0");
    BAD(PSMC_E_INVALID_ARGUMENT, size, 36, "multiple of 8");
    REFUSED(PSMC_E_INVALID_ARGUMENT, "config is null", psmc_array_new(c.codec, NULL, &array));
    CHECK(array == NULL);

    /* A shorter config gets the defaults, and a shorter access only the fields that fit. */
    config.size = offsetof(psmc_array_config, seed), config.endurance = -1;
    EXPECT(PSMC_OK, psmc_array_new(c.codec, &config, &array));
    uint8_t payload[64] = {1};
    psmc_access access, before;
    memset(&access, UNTOUCHED, sizeof access);
    access.size = offsetof(psmc_access, changed);
    EXPECT(PSMC_OK, psmc_array_write(array, 0, payload, 64, &access));
    CHECK(access.passes == 1 && all_are(&access.changed, sizeof access - access.size, UNTOUCHED));

    access.size = sizeof access, before = access;
#define NO(text, call) REFUSED(PSMC_E_INVALID_ARGUMENT, text, call)
    NO("already programmed", psmc_array_write(array, 0, payload, 64, &access));
    NO("word is 4", psmc_array_write(array, 4, payload, 64, &access));
    NO("payload is null", psmc_array_write(array, 1, NULL, 64, &access));
    NO("payload has 0 bytes", psmc_array_read(array, 0, payload, 0, &access));
    NO("overlaps", psmc_array_read(array, 0, (uint8_t *)&access, 64, &access));
    NO("array is null", psmc_array_read(NULL, 0, payload, 64, &access));
    NO("count is 5", psmc_array_erase(array, 0, 5));
    NO("first is 5", psmc_array_age(array, 5, 0, 1));
    NO("defects is null", psmc_array_load_defects(array, 0, NULL, 1));
    NO("stored has 64 bytes", psmc_array_cells(array, 0, payload, 64));
    NO("count is null", psmc_array_defects(array, 0, NULL, 0, NULL));
    NO("totals is null", psmc_array_totals(array, NULL));
    CHECK(!memcmp(&access, &before, sizeof access));
    access.size = 0;
    NO("access.size is 0", psmc_array_write(array, 1, payload, 64, &access));
    EXPECT(PSMC_OK, psmc_array_write(array, 1, payload, 64, NULL));
    psmc_array_free(array);
    psmc_array_free(NULL);
    psmc_codec_free(c.codec);
}

int main(void) {
    for (uint32_t i = 0; i < 8; i++) lives_and_dies(1 + i / 4, i / 2 % 2, i % 2);
    takes_the_ladder_or_the_fixed_code(0);
    takes_the_ladder_or_the_fixed_code(1);
    rotates_and_accelerates();
    loads_and_shows_defects();
    refuses();
    return 0;
}
