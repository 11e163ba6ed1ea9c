/*
 * Stores a file in worn TLC pages, under BCH and under LDPC in the same cells, and reads it back.
 *
 * A cell's voltage is its level plus Gaussian noise, which is wider in a more worn page. Some cells
 * of each page are fully stuck, and both codes are written around them. BCH gets one hard read.
 * LDPC gets that too, and if it fails, soft reads with 3 and then 7 senses at each boundary.
 *
 * Usage: tlc FILE
 * Exits with 0 if LDPC brings the file back whole, 1 if it differs, and 2 on any other failure.
 */
#include <math.h>
#include <psmc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    BITS = 3,
    LEVELS = 1 << BITS,
    PAGE_BYTES = 4096,
    CELLS = 12160,
    STUCK = 40,
    /* The most that leaves BCH about as many mask rows as LDPC has. */
    BCH_ERRORS = 222,
    MOST_SENSES = 7,
    MOST_BINS = (LEVELS - 1) * MOST_SENSES + 1
};

/* The deviation of the noise, in level spacings: raw bit error rates of 0.4% to 1.5%. */
static const double LEAST_WEAR = 0.2, MOST_WEAR = 0.257;

typedef struct {
    double deviation;
    psmc_defect stuck[STUCK];
    float noise[CELLS];
    uint8_t levels[CELLS];
} page;

/* A read's thresholds cut the voltages into bins. */
typedef struct {
    int bins;
    double edges[MOST_BINS + 1];
    int8_t llrs[MOST_BINS][BITS];
} sensing;

static void stop_if_refused(psmc_status status) {
    if (status <= PSMC_E_INVALID_ARGUMENT) {
        fprintf(stderr, "tlc: %s: %s\n", psmc_status_name(status), psmc_last_error());
        exit(2);
    }
}

/* Above 0 and below 1. */
static double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return ((double)(*state >> 12) + 0.5) / 4503599627370496.0;
}

/* The first page is the most worn, and the others spread evenly. */
static void wear(page *cells, unsigned long long number, uint64_t *state) {
    cells->deviation = MOST_WEAR - (MOST_WEAR - LEAST_WEAR) * fmod(0.382 * (double)number, 1);
    for (int i = 0; i < STUCK; i++) {
        uint32_t cell = (uint32_t)((i + uniform(state)) * (CELLS / STUCK));
        uint16_t level = (uint16_t)(uniform(state) * LEVELS);
        cells->stuck[i] = (psmc_defect){cell, level, level};
    }
    for (int i = 0; i < CELLS; i++) {
        double radius = sqrt(-2 * log(uniform(state)));
        cells->noise[i] = (float)(cells->deviation * radius * cos(2 * acos(-1) * uniform(state)));
    }
}

/* The chance that a cell at this level falls in a bin. */
static double chance(const sensing *read, int bin, int level, double deviation) {
    double scale = deviation * sqrt(2);
    return (erfc((read->edges[bin] - level) / scale) -
            erfc((read->edges[bin + 1] - level) / scale)) / 2;
}

/* A controller keeps such a table for each degree of wear. */
static void plan_senses(sensing *read, int senses, double deviation) {
    double gap = deviation * (senses == 3 ? 0.6 : 0.33);
    read->bins = (LEVELS - 1) * senses + 1;
    read->edges[0] = -INFINITY;
    read->edges[read->bins] = INFINITY;
    for (int i = 0; i + 1 < read->bins; i++)
        read->edges[i + 1] = i / senses + 0.5 + (i % senses - senses / 2) * gap;
    for (int bin = 0; bin < read->bins; bin++) {
        for (int p = 0; p < BITS; p++) {
            double with_bit[2] = {1e-9, 1e-9};
            for (int level = 0; level < LEVELS; level++)
                with_bit[(level ^ level >> 1) >> p & 1] += chance(read, bin, level, deviation);
            read->llrs[bin][p] = (int8_t)lround(4 * log(with_bit[0] / with_bit[1]));
        }
    }
}

static int bin_of(const sensing *read, const page *cells, int cell) {
    int bin = 0;
    while (cells->levels[cell] + (double)cells->noise[cell] > read->edges[bin + 1]) bin++;
    return bin;
}

/* With one sense at each boundary the bins are the levels, and the read is a hard one. */
static bool read_page(psmc_context *context, const page *cells, int senses, uint8_t *payload) {
    static uint8_t levels[CELLS];
    static int8_t llrs[BITS][CELLS];
    sensing read;
    plan_senses(&read, senses, cells->deviation);
    for (int cell = 0; cell < CELLS; cell++) {
        int bin = bin_of(&read, cells, cell);
        levels[cell] = (uint8_t)bin;
        for (int p = 0; p < BITS; p++) llrs[p][cell] = read.llrs[bin][p];
    }
    psmc_status status =
        senses == 1
            ? psmc_decode(context, levels, CELLS, payload, PAGE_BYTES, NULL)
            : psmc_decode_soft(context, (const int8_t *)llrs, sizeof llrs, payload, PAGE_BYTES, NULL);
    stop_if_refused(status);
    return status >= PSMC_OK;
}

static void write_page(psmc_context *context, page *cells, const uint8_t *payload) {
    stop_if_refused(
        psmc_encode(context, payload, PAGE_BYTES, cells->stuck, STUCK, cells->levels, CELLS, NULL));
}

static psmc_context *open_code(uint32_t format, uint32_t errors, uint32_t fully_stuck) {
    psmc_config config = PSMC_CONFIG_INIT;
    config.format = format;
    config.levels = LEVELS;
    config.payload_bytes = PAGE_BYTES;
    config.cells = CELLS;
    config.errors = errors;
    config.fully_stuck = fully_stuck;
    config.layout = PSMC_LAYOUT_LEVELS;
    psmc_codec *codec;
    psmc_context *context;
    stop_if_refused(psmc_codec_new(&config, &codec));
    stop_if_refused(psmc_context_new(codec, NULL, &context));
    psmc_codec_free(codec);
    return context;
}

int main(int argc, char **argv) {
    static page cells;
    static uint8_t data[PAGE_BYTES], read_back[PAGE_BYTES];

    if (argc != 2) {
        fputs("usage: tlc FILE\n", stderr);
        return 2;
    }
    FILE *file = fopen(argv[1], "rb");
    if (!file) {
        perror(argv[1]);
        return 2;
    }
    psmc_context *bch = open_code(PSMC_FORMAT_DRIFT, BCH_ERRORS, 0);
    psmc_context *ldpc = open_code(PSMC_FORMAT_LDPC, 0, STUCK);

    unsigned long long bytes = 0, pages = 0, bch_lost = 0, ldpc_lost = 0;
    unsigned long long by_senses[MOST_SENSES + 1] = {0};
    uint64_t state = 1;
    for (size_t got; (got = fread(data, 1, PAGE_BYTES, file)) > 0; bytes += got) {
        memset(data + got, 0, PAGE_BYTES - got);
        wear(&cells, pages++, &state);

        write_page(bch, &cells, data);
        if (!read_page(bch, &cells, 1, read_back) || memcmp(data, read_back, PAGE_BYTES))
            bch_lost++;

        write_page(ldpc, &cells, data);
        int senses = 1;
        while (senses <= MOST_SENSES && !read_page(ldpc, &cells, senses, read_back))
            senses = 2 * senses + 1;
        if (senses > MOST_SENSES || memcmp(data, read_back, PAGE_BYTES))
            ldpc_lost++;
        else
            by_senses[senses]++;
    }
    bool unreadable = ferror(file);
    if (unreadable) perror(argv[1]);
    fclose(file);
    psmc_context_free(bch);
    psmc_context_free(ldpc);
    if (unreadable) return 2;

    printf("file                %s: %llu bytes, %llu pages\n", argv[1], bytes, pages);
    printf("each page           %d bytes in %d TLC cells, %d of them stuck\n", PAGE_BYTES, CELLS,
           STUCK);
    printf("BCH lost            %llu pages\n", bch_lost);
    printf("LDPC lost           %llu pages\n", ldpc_lost);
    printf("read hard           %llu pages\n", by_senses[1]);
    printf("read with 3 senses  %llu pages\n", by_senses[3]);
    printf("read with 7 senses  %llu pages\n", by_senses[7]);
    puts(ldpc_lost ? "The file read back DIFFERS." : "The file read back is identical.");
    return ldpc_lost ? 1 : 0;
}
