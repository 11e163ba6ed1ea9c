/*
 * Checks the adapter on flash so noisy that some pages do not read. A read of a file may fail then,
 * but may never give old or wrong contents with success.
 *
 * Exits with 0 if that holds, 1 if it does not, and 2 on any other failure.
 */
#include "flash.h"

enum { VERSIONS = 4000, READS_OF_EACH = 5 };

typedef struct {
    unsigned right, failed, old;
} tally;

/* A file repeats its version. Odd ones fill blocks of their own, and even ones lie in the log. */
static unsigned repeats(uint32_t version) { return version % 2 ? PAGE_BYTES : 1; }

static int write_version(lfs_t *lfs, uint32_t version) {
    lfs_file_t file;
    int error = lfs_file_open(lfs, &file, "version", LFS_O_WRONLY | LFS_O_CREAT | LFS_O_TRUNC);
    if (error) return error;
    for (unsigned i = 0; i < repeats(version) && error >= 0; i++)
        error = lfs_file_write(lfs, &file, &version, sizeof version);
    int closed = lfs_file_close(lfs, &file);
    return error < 0 ? error : closed;
}

/* A file that is missing, cut short or mixed has version 0. A failed piece is read once more. */
static int read_version(lfs_t *lfs, uint32_t *version) {
    lfs_file_t file;
    *version = 0;
    int error = lfs_file_open(lfs, &file, "version", LFS_O_RDONLY);
    if (error) return error == LFS_ERR_NOENT ? LFS_ERR_OK : error;
    for (unsigned i = 0; i < repeats(*version) && error >= 0; i++) {
        uint32_t piece = 0;
        error = lfs_file_read(lfs, &file, &piece, sizeof piece);
        if (error < 0) error = lfs_file_read(lfs, &file, &piece, sizeof piece);
        *version = i == 0 || piece == *version ? piece : 0;
    }
    int closed = lfs_file_close(lfs, &file);
    return error < 0 ? error : closed;
}

/* Drift is new in each read, so a call that failed can be tried again. */
static void retry(int (*call)(lfs_t *, const struct lfs_config *), lfs_t *lfs,
                  const struct lfs_config *config) {
    for (int tries = 0, error; (error = call(lfs, config)); tries++)
        if (tries == 100) stop(2, "the flash does not format or mount", error);
}

/* The mistake that this check must be able to see. */
static int read_as_corrupt(const struct lfs_config *c, lfs_block_t block, lfs_off_t at, void *data,
                           lfs_size_t size) {
    int error = lfs_psmc_on_read(c, block, at, data, size);
    return error == LFS_ERR_IO ? LFS_ERR_CORRUPT : error;
}

static tally rewrite_and_read(bool as_corrupt) {
    psmc_array_config memory = PSMC_ARRAY_CONFIG_INIT;
    /* A new page corrects 19 errors, and this gives it 11 on average. */
    memory.error_rate = 5e-3;
    psmc_array *flash = new_flash(PSMC_SCHEME_AUTO, memory);
    lfs_t lfs;
    lfs_psmc_device device;
    struct lfs_config config = config_of(&device, flash, &lfs);
    if (as_corrupt) config.read = read_as_corrupt;
    retry(lfs_format, &lfs, &config);
    retry(lfs_mount, &lfs, &config);

    tally reads = {0, 0, 0};
    uint32_t stored = 0, found;
    /* Once littlefs has believed an old log, anything may follow. */
    for (uint32_t version = 1; version <= VERSIONS && !reads.old; version++) {
        int error = write_version(&lfs, version);
        /* A program may well try again before it mounts again. */
        if (error) error = write_version(&lfs, version);
        if (error) {
            lfs_unmount(&lfs);
            retry(lfs_mount, &lfs, &config);
            error = write_version(&lfs, version);
        }
        if (!error) stored = version;
        for (int i = 0; i < READS_OF_EACH; i++) {
            if (read_version(&lfs, &found))
                reads.failed++;
            else if (found < stored || found > version)
                reads.old++;
            else if (stored == version)
                reads.right++;
        }
    }
    lfs_unmount(&lfs);
    psmc_array_free(flash);
    return reads;
}

/* Ruins a page of each block of the root's log, which leaves littlefs nowhere to write. */
static void mount_after_refused_programs(void) {
    psmc_array_config memory = PSMC_ARRAY_CONFIG_INIT;
    psmc_array *flash = new_flash(PSMC_SCHEME_AUTO, memory);
    lfs_t lfs;
    lfs_psmc_device device;
    struct lfs_config config = config_of(&device, flash, &lfs);
    retry(lfs_format, &lfs, &config);
    retry(lfs_mount, &lfs, &config);
    int error = write_version(&lfs, 2);
    if (error) stop(2, "sound flash does not take a file", error);

    static psmc_defect stuck[1000];
    for (uint32_t cell = 0; cell < 1000; cell++) stuck[cell] = (psmc_defect){cell, 0, 0};
    for (uint64_t block = 0; block < 2; block++)
        if (psmc_array_load_defects(flash, block * BLOCK_PAGES, stuck, 1000))
            stop(2, psmc_last_error(), 0);
    uint32_t stored = 2, found;
    while (write_version(&lfs, stored + 2) == LFS_ERR_OK) stored += 2;
    lfs_unmount(&lfs);
    if ((error = lfs_mount(&lfs, &config)) || (error = read_version(&lfs, &found)) || found != stored)
        stop(1, "a refused program has cost the last good version", error);
    lfs_unmount(&lfs);
    psmc_array_free(flash);
}

int main(void) {
    mount_after_refused_programs();
    if (!rewrite_and_read(true).old) stop(2, "the check does not see old contents", 0);
    tally reads = rewrite_and_read(false);
    printf("noisy reads: %u right, %u failed, %u old or wrong\n", reads.right, reads.failed,
           reads.old);
    if (reads.old) return 1;
    if (!reads.failed || reads.right < VERSIONS * READS_OF_EACH / 2)
        stop(2, "most reads should succeed, and some fail", 0);
    return 0;
}
