/* An array or a controller that runs out of memory says so, loses no data, and leaks nothing. */
#include "allocator.h"

enum { IN = 64, WORDS = 600, TIMES = 64, NEVER = -1 };

static const char PATH[] = "array_memory.checkpoint";

/* How many more requests of `least_bytes` or more succeed before one fails. */
static long requests_left = NEVER;
static size_t least_bytes;

static bool may_allocate(size_t bytes) {
    return bytes < least_bytes || requests_left == NEVER || requests_left-- > 0;
}

static code c;
static psmc_array *array;
static psmc_controller *controller;
static psmc_spread rows[4 * TIMES];
static uint8_t kept[IN], next[IN], *cells;
static uint32_t radius;

static void word_0_is_kept(void) {
    uint8_t read[IN];
    CHECK(psmc_array_read(array, 0, read, IN, NULL) >= 0 && !memcmp(read, kept, IN));
}

/* Fails the first request of a call, then the second, and so on, until the call works. */
static void fail_each_request(psmc_status (*call)(void)) {
    long failures = 0;
    for (;; failures++) {
        requests_left = failures;
        psmc_status status = call();
        bool was_refused = requests_left == NEVER;
        requests_left = NEVER;
        if (!was_refused) {
            CHECK(status >= 0);
            break;
        }
        REFUSED(PSMC_E_NO_RESOURCES, "out of memory", status);
        if (radius) word_0_is_kept();
    }
    CHECK(failures > 0);
}

static psmc_status make_array(void) {
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    config.words = WORDS;
    return psmc_array_new(c.codec, &config, &array);
}

static psmc_status write_word_0(void) {
    psmc_access access = PSMC_ACCESS_INIT;
    psmc_status status = psmc_array_write(array, 0, next, IN, &access);
    if (status >= 0) memcpy(kept, next, IN), radius = access.radius;
    return status;
}

static psmc_status set_spreads(void) { return psmc_array_set_spreads(array, rows, LENGTH(rows)); }
static psmc_status scrub(void) { return psmc_array_scrub(array, 0, WORDS); }
static psmc_status save(void) { return psmc_array_save(array, PATH); }

static psmc_status load(void) {
    psmc_array *loaded = NULL;
    psmc_status status = psmc_array_load(PATH, &loaded);
    CHECK((status == PSMC_OK) == (loaded != NULL));
    if (loaded) psmc_array_free(array), array = loaded;
    return status;
}

static psmc_status make_ladder(void) {
    return psmc_controller_new_ladder(c.codec, PSMC_MEDIUM_REWRITE, &controller);
}

static psmc_status read_cells(void) {
    return psmc_controller_read(controller, radius, cells, c.info.stored_bytes, next, IN, NULL);
}

static void every_call(void) {
    c = line_code(PSMC_FORMAT_DRIFT), cells = allocate(c.info.stored_bytes), radius = 0, least_bytes = 0;
    uint64_t seed = 1;
    fail_each_request(make_array);
    fail_each_request(make_ladder);
    randomize(&seed, next, IN);
    EXPECT(PSMC_OK, write_word_0());
    /* No failure has cost the ladder its top rung. */
    CHECK(radius == 6);

    /* A new code and a file take some small blocks of Rust's runtime, which aborts for want of those. */
    least_bytes = 4096;

    /* The next write finds these, and builds a lower rung. */
    psmc_defect defects[12];
    for (uint32_t i = 0; i < LENGTH(defects); i++) defects[i] = (psmc_defect){20 * i, 1, 1};
    EXPECT(PSMC_OK, psmc_array_load_defects(array, 0, defects, LENGTH(defects)));
    randomize(&seed, next, IN);
    fail_each_request(write_word_0);
    CHECK(radius < 6);
    EXPECT(PSMC_OK, psmc_array_cells(array, 0, cells, c.info.stored_bytes));
    fail_each_request(read_cells);
    CHECK(!memcmp(next, kept, IN));
    fail_each_request(set_spreads);

    for (uint64_t word = 1; word < WORDS; word++)
        EXPECT(PSMC_OK, psmc_array_write(array, word, NULL, 0, NULL));
    fail_each_request(scrub);
    fail_each_request(save);
    fail_each_request(load);
    word_0_is_kept();
    CHECK(!remove(PATH));
    free(cells), psmc_controller_free(controller), psmc_array_free(array), psmc_codec_free(c.codec);
}

int main(void) {
    for (uint32_t i = 0; i < LENGTH(rows); i++)
        rows[i] = (psmc_spread){0, 1 + i / 4, i % 4, 0, i % 4, 0.05};
    every_call();
    long baseline = live_blocks;
    every_call();
    CHECK(live_blocks == baseline);
    return 0;
}
