/* The small flash that the littlefs programs run on. */
#ifndef LFS_PSMC_FLASH_H
#define LFS_PSMC_FLASH_H

#include "adapter.h"

#include <stdio.h>
#include <stdlib.h>

enum { PAGE_BYTES = 512, BLOCK_PAGES = 8, BLOCKS = 32 };

static void stop(int code, const char *what, int error) {
    fprintf(stderr, "littlefs: %s (%d)\n", what, error);
    exit(code);
}

/* `memory` gives the model of the cells. */
static psmc_array *new_flash(uint32_t scheme, psmc_array_config memory) {
    psmc_config code = PSMC_CONFIG_INIT;
    code.format = PSMC_FORMAT_DRIFT;
    code.levels = 4;
    code.payload_bytes = PAGE_BYTES;
    code.errors = 8;
    code.cells = 2176;
    code.scheme = scheme;
    memory.medium = PSMC_MEDIUM_ERASE;
    memory.words = BLOCKS * BLOCK_PAGES;
    psmc_codec *codec;
    psmc_array *array = NULL;
    psmc_status status = psmc_codec_new(&code, &codec);
    if (status || (status = psmc_array_new(codec, &memory, &array)))
        stop(2, psmc_last_error(), status);
    psmc_codec_free(codec);
    return array;
}

static struct lfs_config config_of(lfs_psmc_device *device, psmc_array *flash, lfs_t *lfs) {
    struct lfs_config config = {
        .read_size = PAGE_BYTES,
        .prog_size = PAGE_BYTES,
        .block_size = BLOCK_PAGES * PAGE_BYTES,
        .block_count = BLOCKS,
        .block_cycles = 50,
        .cache_size = PAGE_BYTES,
        .lookahead_size = 8,
    };
    lfs_psmc_attach(&config, device, flash, lfs);
    return config;
}

#endif
