/*
 * Rewrites files on littlefs until its flash is worn out: first under plain BCH, and then the same
 * cells under psmc's ladder. After each write it reads a file back, and at the end all of them.
 *
 * Usage: littlefs [ENDURANCE [SEED]]
 * Exits with 0 if the data was always right, 1 if it differed, and 2 on any other failure.
 */
#include "flash.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FILES = 4, MOST_BYTES = 12000 };

/*
 * littlefs 2.9 can give away the first block of a file if the first program in a later block fails
 * before the file's position has moved into that block. Writes well below a page always move it
 * first.
 */
enum { PIECE_BYTES = PAGE_BYTES / 2 };

typedef struct {
    lfs_ssize_t size;
    uint8_t bytes[MOST_BYTES];
} contents;

static uint32_t next_random(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(*state >> 33);
}

static int write_file(lfs_t *lfs, unsigned number, const contents *data) {
    char name[] = {(char)('a' + number), '\0'};
    lfs_file_t file;
    int error = lfs_file_open(lfs, &file, name, LFS_O_WRONLY | LFS_O_CREAT | LFS_O_TRUNC);
    if (error) return error;
    for (lfs_ssize_t at = 0; at < data->size && error >= 0; at += PIECE_BYTES) {
        lfs_size_t left = (lfs_size_t)(data->size - at);
        error = lfs_file_write(lfs, &file, data->bytes + at, lfs_min(left, PIECE_BYTES));
    }
    int closed = lfs_file_close(lfs, &file);
    return error < 0 ? error : closed;
}

static bool file_is(lfs_t *lfs, unsigned number, const contents *data) {
    static uint8_t bytes[MOST_BYTES + 1];
    char name[] = {(char)('a' + number), '\0'};
    lfs_file_t file;
    int error = lfs_file_open(lfs, &file, name, LFS_O_RDONLY);
    if (error == LFS_ERR_NOENT) return data->size == 0;
    if (error) stop(2, "a file does not open", error);
    lfs_ssize_t size = lfs_file_read(lfs, &file, bytes, sizeof bytes);
    lfs_file_close(lfs, &file);
    if (size < 0) stop(2, "a file does not read", size);
    return size == data->size && !memcmp(bytes, data->bytes, (size_t)size);
}

/* Returns the files that were written before littlefs ran out of good blocks. */
static unsigned long wear_out(const char *name, psmc_array *flash) {
    lfs_t lfs;
    lfs_psmc_device device;
    struct lfs_config config = config_of(&device, flash, &lfs);
    int error = lfs_format(&lfs, &config);
    if (error || (error = lfs_mount(&lfs, &config))) stop(2, "the flash does not format", error);

    static contents files[FILES], next;
    memset(files, 0, sizeof files);
    uint64_t state = 1;
    unsigned long written = 0;
    unsigned number;
    for (;; written++) {
        number = next_random(&state) % FILES;
        next.size = (lfs_ssize_t)(1 + next_random(&state) % MOST_BYTES);
        for (lfs_ssize_t i = 0; i < next.size; i++) next.bytes[i] = (uint8_t)next_random(&state);
        if ((error = write_file(&lfs, number, &next))) break;
        files[number] = next;
        unsigned other = next_random(&state) % FILES;
        if (!file_is(&lfs, other, &files[other])) stop(1, "a file DIFFERS", (int)other);
    }
    if (error != LFS_ERR_NOSPC) stop(2, "a write failed", error);

    /* The file of the failed write may be the old one or the new one. */
    if ((error = lfs_unmount(&lfs)) || (error = lfs_mount(&lfs, &config)))
        stop(2, "the worn flash does not mount", error);
    for (unsigned i = 0; i < FILES; i++)
        if (!file_is(&lfs, i, &files[i]) && !(i == number && file_is(&lfs, i, &next)))
            stop(1, "a file DIFFERS", (int)i);
    lfs_unmount(&lfs);

    psmc_totals totals = PSMC_TOTALS_INIT;
    psmc_array_totals(flash, &totals);
    psmc_array_free(flash);
    printf("  %-10s %6lu files, %5llu programs refused, %5.1f worn cells in a page\n", name,
           written, (unsigned long long)(totals.degraded_writes + totals.failed_writes),
           (double)totals.defects / (double)totals.touched_words);
    return written;
}

int main(int argc, char **argv) {
    double endurance = 1000;
    uint32_t seed = 1;
    char rest;
    if (argc > 3 || (argc > 1 && sscanf(argv[1], "%lf%c", &endurance, &rest) != 1) ||
        (argc > 2 && (*argv[2] == '-' || sscanf(argv[2], "%9" SCNu32 "%c", &seed, &rest) != 1))) {
        fputs("usage: littlefs [ENDURANCE [SEED, of up to 9 digits]]\n", stderr);
        return 2;
    }
    for (uint32_t wear = PSMC_WEAR_GRADUAL; wear <= PSMC_WEAR_FULL; wear++) {
        printf("%s wear, endurance %g\n", wear == PSMC_WEAR_FULL ? "full" : "gradual", endurance);
        psmc_array_config memory = PSMC_ARRAY_CONFIG_INIT;
        memory.wear = wear;
        memory.seed = seed;
        memory.endurance = endurance;
        memory.error_rate = 1e-4;
        unsigned long plain = wear_out("plain BCH", new_flash(PSMC_SCHEME_NONE, memory));
        unsigned long masked = wear_out("psmc", new_flash(PSMC_SCHEME_AUTO, memory));
        if (plain > 0) printf("  gain       %.2f\n", (double)masked / (double)plain);
    }
    puts("Every file read back was identical.");
    return 0;
}
