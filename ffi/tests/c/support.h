/* What the C tests share: checks, seeded randomness, and codes with their wear. */
#ifndef SUPPORT_H
#define SUPPORT_H

#define _GNU_SOURCE

#include <psmc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* The byte that outputs hold before a call, to show which of them it wrote. */
#define UNTOUCHED 0xa5

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define EXPECT(status, call) expect(status, call, "", __FILE__, __LINE__)
#define REFUSED(status, text, call) expect(status, call, text, __FILE__, __LINE__)

static inline void check(bool holds, const char *condition, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
    exit(1);
}

static inline void expect(psmc_status wanted, psmc_status got, const char *text, const char *file,
                          int line) {
    if (got == wanted && strstr(psmc_last_error(), text)) return;
    fprintf(stderr, "%s:%d: wanted %s \"%s\"; got %s \"%s\"\n", file, line,
            psmc_status_name(wanted), text, psmc_status_name(got), psmc_last_error());
    exit(1);
}

static inline uint32_t random_below(uint64_t *seed, uint32_t limit) {
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(*seed >> 33) % limit;
}

static inline void randomize(uint64_t *seed, uint8_t *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) bytes[i] = (uint8_t)random_below(seed, 256);
}

static inline void *allocate(size_t bytes) {
    void *memory = malloc(bytes);
    CHECK(memory != NULL);
    return memset(memory, UNTOUCHED, bytes);
}

static inline bool all_are(const void *memory, size_t bytes, uint8_t value) {
    for (size_t i = 0; i < bytes; i++)
        if (((const uint8_t *)memory)[i] != value) return false;
    return true;
}

static inline bool report_is(psmc_report report, psmc_status status, uint32_t cells) {
    return report.status == status && report.cells == cells && !report.reserved[0] &&
           !report.reserved[1];
}

typedef struct {
    psmc_config config;
    psmc_info info;
    psmc_codec *codec;
} code;

static inline psmc_config config_of(uint32_t levels, uint32_t payload_bytes, uint32_t errors,
                                    uint32_t stuck, uint32_t layout) {
    psmc_config config = PSMC_CONFIG_INIT;
    config.format = PSMC_FORMAT_ANY_LEVEL;
    config.levels = levels;
    config.payload_bytes = payload_bytes;
    config.errors = errors;
    config.stuck = stuck;
    config.layout = layout;
    return config;
}

static inline code code_of(psmc_config config) {
    code made = {config, PSMC_INFO_INIT, NULL};
    EXPECT(PSMC_OK, psmc_codec_new(&config, &made.codec));
    EXPECT(PSMC_OK, psmc_codec_info(made.codec, &made.info));
    return made;
}

/* The manual's line: 64 bytes and 2 errors in 288 cells of four levels. */
static inline code line_code(uint32_t format) {
    psmc_config config = config_of(4, 64, 2, 0, PSMC_LAYOUT_LEVELS);
    config.format = format;
    config.cells = 288;
    return code_of(config);
}

static inline psmc_context *context_of(const code *c, uint32_t threads) {
    psmc_options options = PSMC_OPTIONS_INIT;
    psmc_context *context = NULL;
    options.threads = threads;
    EXPECT(PSMC_OK, psmc_context_new(c->codec, &options, &context));
    return context;
}

static inline bool backend_exists(uint32_t backend) {
    return strcmp(psmc_backend_name(backend), "unknown") != 0;
}

/* Null if this CPU lacks the backend. Every CPU has the portable one. */
static inline psmc_context *context_on(const code *c, uint32_t backend) {
    psmc_options options = PSMC_OPTIONS_INIT;
    psmc_context *context = NULL;
    options.backend = backend;
    psmc_status status = psmc_context_new(c->codec, &options, &context);
    if (status == PSMC_OK) {
        CHECK(psmc_context_backend(context) == backend);
    } else {
        REFUSED(PSMC_E_INVALID_ARGUMENT, "does not run on this CPU", status);
        CHECK(strstr(psmc_last_error(), psmc_backend_name(backend)) != NULL);
        CHECK(backend != PSMC_BACKEND_PORTABLE && context == NULL);
    }
    return context;
}

static inline uint32_t level_of(const code *c, const uint8_t *word, uint32_t cell) {
    uint32_t level;
    EXPECT(PSMC_OK, psmc_get_level(c->codec, word, c->info.stored_bytes, cell, &level));
    return level;
}

static inline void flip_level(const code *c, uint8_t *word, uint32_t cell, uint32_t bits) {
    uint32_t level = level_of(c, word, cell) ^ bits;
    EXPECT(PSMC_OK, psmc_set_level(c->codec, word, c->info.stored_bytes, cell, level));
}

/* A random cell of the `i`th of `parts` equal parts of the word, so that no two are the same. */
static inline uint32_t cell_in_part(const code *c, uint64_t *seed, uint32_t i, uint32_t parts) {
    uint32_t width = c->info.cells / parts;
    return i * width + random_below(seed, width);
}

static inline void add_errors(const code *c, uint64_t *seed, uint8_t *word, uint32_t errors) {
    for (uint32_t i = 0; i < errors; i++) {
        uint32_t cell = cell_in_part(c, seed, i, errors);
        uint32_t change = 1 + random_below(seed, c->config.levels - 1);
        /* One bit of a Gray label is that bit of the level, and all below it. */
        if (c->config.format == PSMC_FORMAT_DRIFT) change = change ^ (change - 1);
        /* Where the levels are no power of two, that may be no level. The one below always is. */
        uint32_t level = level_of(c, word, cell);
        if ((level ^ change) >= c->config.levels) change = level ? level ^ (level - 1) : 1;
        flip_level(c, word, cell, change);
    }
}

/* Gives each of `count` words the config's number of cells that lost level 0. */
static inline void make_defects(const code *c, uint64_t *seed, size_t count, psmc_defect *defects,
                                size_t *offsets) {
    uint32_t stuck = c->config.stuck;
    for (size_t i = 0; i <= count; i++) offsets[i] = i * stuck;
    for (size_t i = 0; i < count * stuck; i++) {
        uint32_t cell = cell_in_part(c, seed, (uint32_t)(i % stuck), stuck);
        defects[i] = (psmc_defect){cell, 1, (uint16_t)(c->config.levels - 1)};
    }
}

/* Words with errors that every backend decodes as a group. */
enum { GROUPED_BATCH = 100 };

/* Words of 512 bytes that make a batch large enough for a context to share among its threads. */
enum { SHARED_BATCH = 2100 };

/* Writes `count` random payloads around defects, adds errors, and checks that they read back. */
static inline void round_trip(const code *c, psmc_context *context, uint64_t seed, size_t count) {
    size_t in = c->config.payload_bytes, out = c->info.stored_bytes;
    uint8_t *payloads = allocate(count * in), *read = allocate(count * in);
    uint8_t *stored = allocate(count * out);
    psmc_defect *defects = allocate((count * c->config.stuck + 1) * sizeof *defects);
    size_t *offsets = allocate((count + 1) * sizeof *offsets);
    randomize(&seed, payloads, count * in);
    make_defects(c, &seed, count, defects, offsets);

    EXPECT(PSMC_OK,
           psmc_encode_batch(context, count, payloads, in, defects, offsets, stored, out, NULL));
    for (size_t i = 0; i < count; i++) add_errors(c, &seed, stored + i * out, c->config.errors);
    EXPECT(PSMC_CORRECTED, psmc_decode_batch(context, count, stored, out, read, in, NULL));
    CHECK(!memcmp(payloads, read, count * in));
    free(payloads), free(read), free(stored), free(defects), free(offsets);
}

#endif
