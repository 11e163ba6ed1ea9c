/*
 * Stores a file in the worn four-level cells of a simulated SSD, and reads it back.
 *
 * Every sector has worn cells, which have lost from one level to all but one, and on every read
 * some cells drift to a neighbouring level. This program keeps the cells, and a psmc_controller
 * gives each write the code with the most margin. The file goes through the same memory twice: with
 * the controller told the worn cells, and without. The speeds are those of the bare batch calls.
 *
 * Usage: ssd FILE [MOST_READ_ERRORS_PER_SECTOR]
 * Exits with 0 if the file comes back whole, 1 if it differs, and 2 on any other failure.
 */
#define _POSIX_C_SOURCE 200809L

#include <psmc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    LEVELS = 4,
    SECTOR_BYTES = 512,
    CELLS = 2176,
    STORED_BYTES = 2 * CELLS / 8,
    ERRORS = 8,
    MOST_RADIUS = 255,
    MOST_WORN = 120,
    SECTORS_PER_PAGE = 32,
    BATCH = 16 * SECTORS_PER_PAGE
};

typedef struct {
    const psmc_codec *codec;
    uint8_t cells[STORED_BYTES];
    psmc_defect worn[MOST_WORN];
    size_t worn_count;
    /* That of the last write. It is kept outside the cells, as in the tables of an FTL. */
    uint32_t radius;
} sector;

/* The pages that one batch fills. */
typedef struct {
    const psmc_codec *codec;
    sector sectors[BATCH];
    unsigned most_read_errors;
    uint64_t noise_seed;
} flash;

typedef struct {
    unsigned long long forced, corrected, lost, by_radius[MOST_RADIUS + 1];
} tally;

/* In GB/s of payload. */
typedef struct {
    double write, read;
} speed;

static unsigned random_below(uint64_t *state, unsigned limit) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (unsigned)((*state >> 33) % limit);
}

/* A cell that `taken` does not list yet. */
static unsigned random_new_cell(uint64_t *state, bool taken[CELLS]) {
    unsigned cell;
    do {
        cell = random_below(state, CELLS);
    } while (taken[cell]);
    taken[cell] = true;
    return cell;
}

/* A lost word is no reason to stop: it is counted. */
static void stop_if_refused(psmc_status status) {
    if (status <= PSMC_E_INVALID_ARGUMENT) {
        fprintf(stderr, "ssd: %s: %s\n", psmc_status_name(status), psmc_last_error());
        exit(2);
    }
}

static uint32_t level_of(const sector *s, uint32_t cell) {
    uint32_t level = 0;
    stop_if_refused(psmc_get_level(s->codec, s->cells, STORED_BYTES, cell, &level));
    return level;
}

static void set_level(sector *s, uint32_t cell, uint32_t level) {
    stop_if_refused(psmc_set_level(s->codec, s->cells, STORED_BYTES, cell, level));
}

/* Of ten worn cells, seven lost a level at one end, two lost two, and one is fully stuck. */
static psmc_defect random_defect(uint64_t *state, uint32_t cell) {
    unsigned kind = random_below(state, 10), lost = kind < 7 ? 1 : 2;
    psmc_defect defect = {cell, 0, LEVELS - 1};
    if (kind == 9)
        defect.min_level = defect.max_level = (uint16_t)random_below(state, LEVELS);
    else if (random_below(state, 2))
        defect.min_level = (uint16_t)lost;
    else
        defect.max_level = (uint16_t)(LEVELS - 1 - lost);
    return defect;
}

static void wear(flash *memory, size_t count, uint64_t *state) {
    for (sector *s = memory->sectors; s < memory->sectors + count; s++) {
        bool taken[CELLS] = {false};
        s->codec = memory->codec;
        s->worn_count = random_below(state, MOST_WORN + 1);
        for (size_t j = 0; j < s->worn_count; j++)
            s->worn[j] = random_defect(state, random_new_cell(state, taken));
    }
    memory->noise_seed = ~*state;
}

/* Worn cells stop short of the level that they were given. */
static void hold_back(sector *s) {
    for (const psmc_defect *worn = s->worn; worn < s->worn + s->worn_count; worn++) {
        uint32_t level = level_of(s, worn->cell);
        if (level < worn->min_level) set_level(s, worn->cell, worn->min_level);
        if (level > worn->max_level) set_level(s, worn->cell, worn->max_level);
    }
}

static void erase(sector *s) {
    memset(s->cells, 0, STORED_BYTES);
    hold_back(s);
}

/* One pass of the controller's write-verify. `held` is the sector's own cells. */
static void program(void *device, const uint8_t *wanted, uint8_t *held) {
    memcpy(held, wanted, STORED_BYTES);
    hold_back(device);
}

static void drift(sector *s, unsigned most, uint64_t *noise) {
    bool taken[CELLS] = {false};
    for (unsigned left = random_below(noise, most + 1); left > 0; left--) {
        uint32_t cell = random_new_cell(noise, taken), level = level_of(s, cell);
        bool up = random_below(noise, 2) ? level < LEVELS - 1 : level == 0;
        set_level(s, cell, up ? level + 1 : level - 1);
    }
}

static uint8_t data[BATCH][SECTOR_BYTES], read_back[BATCH][SECTOR_BYTES];

/* A real controller keeps each sector's findings, which grow as its writes meet new defects. */
static void write_sector(psmc_controller *controller, sector *s, const uint8_t *payload,
                         bool tell_defects, tally *total) {
    psmc_findings *findings;
    psmc_access access = PSMC_ACCESS_INIT;
    stop_if_refused(
        psmc_findings_new(s->codec, s->worn, tell_defects ? s->worn_count : 0, &findings));
    erase(s);
    stop_if_refused(psmc_controller_write(controller, payload, SECTOR_BYTES, findings, s->cells,
                                          STORED_BYTES, program, s, &access));
    psmc_findings_free(findings);
    s->radius = access.radius;
    total->by_radius[access.radius]++;
    total->forced += access.forced;
}

static void write_and_read(psmc_controller *controller, flash *memory, size_t count,
                           bool tell_defects, tally *total) {
    uint64_t noise = memory->noise_seed;
    for (size_t i = 0; i < count; i++) {
        sector *s = &memory->sectors[i];
        write_sector(controller, s, data[i], tell_defects, total);
        drift(s, memory->most_read_errors, &noise);

        psmc_access access = PSMC_ACCESS_INIT;
        psmc_status status = psmc_controller_read(controller, s->radius, s->cells, STORED_BYTES,
                                                  read_back[i], SECTOR_BYTES, &access);
        stop_if_refused(status);
        total->corrected += access.corrected;
        if (status < 0 || memcmp(data[i], read_back[i], SECTOR_BYTES)) total->lost++;
    }
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/*
 * The batch calls have no ladder and verify nothing: they take a prepared map of each sector's defects.
 * This is their best round of a twentieth of a second, so that caches are warm.
 */
static speed measure(psmc_context *context, flash *memory, size_t count, bool worn) {
    static psmc_defect_map *maps[BATCH];
    sector *sectors = memory->sectors;
    uint8_t *stored = (uint8_t *)sectors + offsetof(sector, cells);
    for (size_t i = 0; i < count; i++)
        stop_if_refused(
            psmc_defect_map_new(memory->codec, sectors[i].worn, sectors[i].worn_count, &maps[i]));
    const psmc_defect_map *const *told = worn ? (const psmc_defect_map *const *)maps : NULL;

    double gigabytes = (double)count * SECTOR_BYTES / 1e9, end = seconds() + 0.05;
    speed best = {0, 0};
    for (int round = 0; round < 3 || seconds() < end; round++) {
        double start = seconds();
        stop_if_refused(psmc_encode_over_batch(context, count, (uint8_t *)data, SECTOR_BYTES, told,
                                               NULL, 0, stored, sizeof(sector), NULL));
        double write = seconds() - start;

        for (size_t i = 0; worn && i < count; i++)
            drift(&sectors[i], memory->most_read_errors, &memory->noise_seed);
        start = seconds();
        stop_if_refused(psmc_decode_batch(context, count, stored, sizeof(sector),
                                          (uint8_t *)read_back, SECTOR_BYTES, NULL));
        double read = seconds() - start;
        if (write > 0 && gigabytes / write > best.write) best.write = gigabytes / write;
        if (read > 0 && gigabytes / read > best.read) best.read = gigabytes / read;
    }
    for (size_t i = 0; i < count; i++) psmc_defect_map_free(maps[i]);
    return best;
}

static bool parse_errors(const char *text, unsigned *errors) {
    char *end;
    unsigned long value = strtoul(text, &end, 10);
    *errors = (unsigned)value;
    return end != text && *end == '\0' && value <= CELLS;
}

int main(int argc, char **argv) {
    static flash memory;

    memory.most_read_errors = ERRORS;
    if (argc < 2 || argc > 3 || (argc == 3 && !parse_errors(argv[2], &memory.most_read_errors))) {
        fprintf(stderr, "usage: ssd FILE [MOST_READ_ERRORS_PER_SECTOR, 0 to %d]\n", CELLS);
        return 2;
    }
    FILE *file = fopen(argv[1], "rb");
    if (!file) {
        perror(argv[1]);
        return 2;
    }

    psmc_config config = PSMC_CONFIG_INIT;
    config.format = PSMC_FORMAT_DRIFT;
    config.levels = LEVELS;
    config.payload_bytes = SECTOR_BYTES;
    config.errors = ERRORS;
    config.cells = CELLS;
    psmc_codec *codec;
    psmc_controller *controller;
    psmc_context *context;
    stop_if_refused(psmc_codec_new(&config, &codec));
    stop_if_refused(psmc_controller_new_ladder(codec, PSMC_MEDIUM_ERASE, &controller));
    stop_if_refused(psmc_context_new(codec, NULL, &context));
    memory.codec = codec;
    const char *backend = psmc_backend_name(psmc_context_backend(context));

    tally told = {0}, untold = {0};
    speed worn_speed = {0, 0}, healthy_speed = {0, 0};
    unsigned long long bytes = 0, sectors = 0, worn = 0;
    uint64_t state = 1;
    for (size_t got; (got = fread(data, 1, sizeof data, file)) > 0; bytes += got) {
        size_t count = (got + SECTOR_BYTES - 1) / SECTOR_BYTES;
        memset((uint8_t *)data + got, 0, count * SECTOR_BYTES - got);
        wear(&memory, count, &state);
        write_and_read(controller, &memory, count, false, &untold);
        write_and_read(controller, &memory, count, true, &told);
        if (sectors == 0) {
            worn_speed = measure(context, &memory, count, true);
            healthy_speed = measure(context, &memory, count, false);
        }
        sectors += count;
        for (size_t i = 0; i < count; i++) worn += memory.sectors[i].worn_count;
    }
    bool unreadable = ferror(file);
    if (unreadable) perror(argv[1]);
    fclose(file);
    psmc_controller_free(controller);
    psmc_context_free(context);
    psmc_codec_free(codec);
    if (unreadable) return 2;

    printf("file              %s: %llu bytes, %llu sectors, %llu pages\n", argv[1], bytes, sectors,
           (sectors + SECTORS_PER_PAGE - 1) / SECTORS_PER_PAGE);
    printf("each sector       %d bytes in %d cells, format 2, 0 to %d worn, 0 to %u drifted\n",
           SECTOR_BYTES, CELLS, MOST_WORN, memory.most_read_errors);
    printf("cells masked      %llu worn, with %llu errors forced\n", worn, told.forced);
    printf("sectors by radius");
    for (int radius = MOST_RADIUS; radius >= 0; radius--)
        if (told.by_radius[radius]) printf(" %d: %llu ", radius, told.by_radius[radius]);
    printf("\nerrors corrected  %llu\n", told.corrected);
    printf("backend           %s, one thread\n", backend);
    printf("worn sectors      write %.2f GB/s, read %.2f GB/s (warm)\n", worn_speed.write,
           worn_speed.read);
    printf("healthy sectors   write %.2f GB/s, read %.2f GB/s (warm)\n", healthy_speed.write,
           healthy_speed.read);
    printf("sectors lost      %llu; %llu if the controller is not told the defects\n", told.lost,
           untold.lost);
    puts(told.lost ? "The file read back DIFFERS." : "The file read back is identical.");
    return told.lost ? 1 : 0;
}
