/* An array over time: spreads, scrubs and checkpoints, and the calls of them that it refuses. */
#include "support.h"

#include <math.h>
#include <signal.h>
#include <sys/resource.h>

enum { WORDS = 8, ROWS = 12, CELLS = 288 };

#define NO(text, call) REFUSED(PSMC_E_INVALID_ARGUMENT, text, call)

static const char PATH[] = "study.checkpoint";
static uint64_t seed = 1;
static psmc_spread rows[ROWS];

/* After 10^6 seconds each level lies on the threshold above it, and after 10^12 all overlap. */
static void make_rows(void) {
    const double seconds[] = {1, 1e6, 1e12}, shift[] = {0, 0.5, 0.5}, deviation[] = {0.05, 0.05, 1};
    for (uint32_t i = 0; i < ROWS; i++) {
        uint32_t time = i % 3, level = 3 - i / 3;
        rows[i] = (psmc_spread){0, seconds[time], level, 0, level + shift[time], deviation[time]};
    }
}

static psmc_array *new_array(psmc_array_config config) {
    code c = line_code(PSMC_FORMAT_DRIFT);
    psmc_array *array;
    config.words = WORDS;
    EXPECT(PSMC_OK, psmc_array_new(c.codec, &config, &array));
    EXPECT(PSMC_OK, psmc_array_set_spreads(array, rows, ROWS));
    psmc_codec_free(c.codec);
    return array;
}

static psmc_totals totals_of(const psmc_array *array) {
    psmc_totals totals = PSMC_TOTALS_INIT;
    EXPECT(PSMC_OK, psmc_array_totals(array, &totals));
    return totals;
}

/* The senses that it takes to read `payload` from a word. */
static uint32_t senses(psmc_array *array, uint64_t word, const uint8_t *payload) {
    uint8_t read[64];
    psmc_access access = PSMC_ACCESS_INIT;
    CHECK(psmc_array_read(array, word, read, 64, &access) >= 0 && !memcmp(read, payload, 64));
    return access.senses;
}

static void ages_and_is_scrubbed(uint32_t medium) {
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    config.medium = medium;
    psmc_array *array = new_array(config);
    uint8_t payload[64];
    randomize(&seed, payload, 64);
    for (uint64_t word = 0; word < 2; word++)
        EXPECT(PSMC_OK, psmc_array_write(array, word, payload, 64, NULL));
    CHECK(senses(array, 0, payload) == 1);
    EXPECT(PSMC_OK, psmc_array_advance(array, 1e6));
    CHECK(senses(array, 0, payload) == 2 && senses(array, 0, payload) == 2);

    /* Words that hold no data are left alone. */
    psmc_totals before = totals_of(array);
    EXPECT(PSMC_OK, psmc_array_scrub(array, 1, WORDS - 1));
    psmc_totals after = totals_of(array);
    CHECK(after.reads == before.reads + 1 && after.writes == before.writes + 1);
    CHECK(after.erases == (medium == PSMC_MEDIUM_ERASE) && after.touched_words == 2);
    CHECK(senses(array, 0, payload) == 2 && senses(array, 1, payload) == 1);

    /* A lost word takes every try, and does not keep a scrub from the others. */
    psmc_access access = PSMC_ACCESS_INIT;
    EXPECT(PSMC_OK, psmc_array_advance(array, 1e12));
    EXPECT(PSMC_E_UNCORRECTABLE, psmc_array_read(array, 0, NULL, 0, &access));
    CHECK(access.senses == 1 + 1 + 3 + 7);
    EXPECT(PSMC_OK, psmc_array_write(array, 2, payload, 64, NULL));
    EXPECT(PSMC_OK, psmc_array_advance(array, 1e6));
    EXPECT(PSMC_E_UNCORRECTABLE, psmc_array_scrub(array, 0, WORDS));
    CHECK(senses(array, 2, payload) == 1);

    EXPECT(PSMC_OK, psmc_array_set_spreads(array, NULL, 0));
    CHECK(senses(array, 0, payload) == 1);
    psmc_array_free(array);
}

static void refuses_spreads_and_times(void) {
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    psmc_array *array = new_array(config);
    uint8_t payload[64];
    randomize(&seed, payload, 64);
    EXPECT(PSMC_OK, psmc_array_write(array, 0, payload, 64, NULL));
    EXPECT(PSMC_OK, psmc_array_advance(array, 1e6));

    psmc_spread bad[ROWS];
#define BAD(field, value, text) \
    memcpy(bad, rows, sizeof bad), bad[4].field = value, \
        NO(text, psmc_array_set_spreads(array, bad, ROWS))
    BAD(cycles, -1, "row 4: cycles is -1");
    BAD(seconds, INFINITY, "row 4: seconds is inf");
    BAD(level, 4, "row 4: level is 4");
    BAD(level, 3, "row 4: it repeats level 3");
    BAD(reserved, 1, "row 4: reserved is 1");
    BAD(mean, NAN, "row 4: mean is NaN");
    BAD(mean, 0, "row 4: the mean of level 2");
    BAD(deviation, 0, "row 4: deviation is 0");
    NO("hole", psmc_array_set_spreads(array, rows, ROWS - 1));
    NO("rows is null", psmc_array_set_spreads(array, NULL, 1));
    NO("overflows", psmc_array_set_spreads(array, rows, SIZE_MAX));
    NO("array is null", psmc_array_set_spreads(NULL, rows, ROWS));
    NO("seconds is -1", psmc_array_advance(array, -1));
    NO("seconds is NaN", psmc_array_advance(array, NAN));
    NO("seconds is inf", psmc_array_advance(array, INFINITY));
    NO("array is null", psmc_array_advance(NULL, 1));
    NO("count is 9", psmc_array_scrub(array, 0, WORDS + 1));
    NO("count is", psmc_array_scrub(array, 1, UINT64_MAX));
    NO("array is null", psmc_array_scrub(NULL, 0, 1));
    CHECK(senses(array, 0, payload) == 2);
    psmc_array_free(array);
}

/* All that one step of a life shows. It has no padding. */
typedef struct {
    psmc_status scrubbed, written, read;
    psmc_access write_access, read_access;
    uint8_t cells[CELLS];
} outcome;

static outcome step(psmc_array *array, uint32_t medium, uint64_t turn) {
    outcome seen = {0, 0, 0, PSMC_ACCESS_INIT, PSMC_ACCESS_INIT, {0}};
    uint64_t word = turn % 3;
    if (turn % 10 == 0) seen.scrubbed = psmc_array_scrub(array, 0, WORDS);
    if (medium == PSMC_MEDIUM_ERASE) EXPECT(PSMC_OK, psmc_array_erase(array, word, 1));
    seen.written = psmc_array_write(array, word, NULL, 0, &seen.write_access);
    EXPECT(PSMC_OK, psmc_array_advance(array, 1000));
    seen.read = psmc_array_read(array, (word + 1) % 3, NULL, 0, &seen.read_access);
    EXPECT(PSMC_OK, psmc_array_cells(array, word, seen.cells, CELLS));
    return seen;
}

/* One array is replaced by its checkpoint again and again, from its first write to its death. */
static void goes_on_exactly(uint32_t medium, uint32_t wear) {
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    config.medium = medium, config.wear = wear, config.endurance = 1000, config.error_rate = 1e-3;
    config.rotation = 50, config.acceleration = 7.5;
    psmc_array *kept = new_array(config), *resumed = new_array(config);
    for (uint64_t turn = 0; totals_of(kept).failed_writes < 5; turn++) {
        if (turn % 40 == 0) {
            EXPECT(PSMC_OK, psmc_array_save(resumed, PATH));
            psmc_array_free(resumed);
            EXPECT(PSMC_OK, psmc_array_load(PATH, &resumed));
        }
        outcome one = step(kept, medium, turn), other = step(resumed, medium, turn);
        CHECK(!memcmp(&one, &other, sizeof one));
    }
    psmc_totals one = totals_of(kept), other = totals_of(resumed);
    CHECK(!memcmp(&one, &other, sizeof one) && one.writes > 80 && one.corrected > 0);
    psmc_array_free(kept), psmc_array_free(resumed);
}

static void load_is_refused(const char *text, const uint8_t *bytes, size_t count) {
    FILE *file = fopen(PATH, "wb");
    CHECK(file && fwrite(bytes, 1, count, file) == count && !fclose(file));
    psmc_array *array = NULL;
    NO(text, psmc_array_load(PATH, &array));
    CHECK(strstr(psmc_last_error(), PATH) && array == NULL);
}

static void refuses_files(void) {
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    psmc_array *array = new_array(config), *loaded = NULL;
    EXPECT(PSMC_OK, psmc_array_write(array, 0, NULL, 0, NULL));
    NO("array is null", psmc_array_save(NULL, PATH));
    NO("path is null", psmc_array_save(array, NULL));
    NO("no/such/directory", psmc_array_save(array, "no/such/directory"));
    NO("not a regular file", psmc_array_save(array, "."));
    NO("path is null", psmc_array_load(NULL, &loaded));
    NO("array is null", psmc_array_load(PATH, NULL));
    NO("no such file", psmc_array_load("no such file", &loaded));
    CHECK(loaded == NULL);

    /* A save that fails halfway leaves the checkpoint before it. */
    struct rlimit whole, small;
    EXPECT(PSMC_OK, psmc_array_save(array, PATH));
    EXPECT(PSMC_OK, psmc_array_write(array, 1, NULL, 0, NULL));
    CHECK(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && !getrlimit(RLIMIT_FSIZE, &whole));
    small = whole, small.rlim_cur = 100;
    CHECK(!setrlimit(RLIMIT_FSIZE, &small));
    psmc_status status = psmc_array_save(array, PATH);
    CHECK(!setrlimit(RLIMIT_FSIZE, &whole) && status <= PSMC_E_INVALID_ARGUMENT);
    EXPECT(PSMC_OK, psmc_array_load(PATH, &loaded));
    CHECK(totals_of(loaded).writes == 1);
    psmc_array_free(array), psmc_array_free(loaded);

    static uint8_t bytes[4096];
    FILE *file = fopen(PATH, "rb");
    CHECK(file != NULL);
    size_t count = fread(bytes, 1, sizeof bytes, file);
    CHECK(feof(file) && !fclose(file));
    for (size_t cut = 0; cut < count; cut += 23) load_is_refused("cut short", bytes, cut);
    for (size_t at = 0; at < count; at += 9) {
        bytes[at] ^= 0x10;
        load_is_refused(at < 8 ? "not a checkpoint" : at < 12 ? "newer" : "damaged", bytes, count);
        bytes[at] ^= 0x10;
    }
    CHECK(!remove(PATH));
}

int main(void) {
    make_rows();
    ages_and_is_scrubbed(PSMC_MEDIUM_REWRITE);
    ages_and_is_scrubbed(PSMC_MEDIUM_ERASE);
    refuses_spreads_and_times();
    for (uint32_t i = 0; i < 4; i++) goes_on_exactly(i / 2, i % 2);
    refuses_files();
    return 0;
}
