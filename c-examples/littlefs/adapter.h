/*
 * A littlefs block device on a psmc_array of the erase medium. A page is one word.
 *
 * Set the lfs_config's `read_size` and `prog_size` to the codec's payload bytes, and call
 * lfs_psmc_attach() on it.
 *
 * After a read has failed, every write fails with LFS_ERR_IO until the next lfs_mount(). The failure
 * may have stopped littlefs halfway through moving its root, and it would then give blocks away twice.
 */
#ifndef LFS_PSMC_ADAPTER_H
#define LFS_PSMC_ADAPTER_H

#include <lfs.h>
#include <psmc.h>

typedef struct {
    psmc_array *array;
    lfs_t *lfs;
    bool read_only;
} lfs_psmc_device;

#define LFS_PSMC_NO_BLOCK ((lfs_block_t)-1)

static inline uint64_t lfs_psmc_page(const struct lfs_config *c, lfs_block_t block, lfs_off_t at) {
    return ((uint64_t)block * c->block_size + at) / c->prog_size;
}

/* littlefs takes LFS_ERR_CORRUPT from a program for a bad block, and moves its data elsewhere. */
static inline int lfs_psmc_error(psmc_status status) {
    if (status == PSMC_OK || status == PSMC_CORRECTED) return LFS_ERR_OK;
    if (status == PSMC_E_NO_RESOURCES) return LFS_ERR_NOMEM;
    return status > PSMC_E_INVALID_ARGUMENT ? LFS_ERR_CORRUPT : LFS_ERR_INVAL;
}

/*
 * littlefs marks a cache as filled before it reads into it, and leaves the mark if the read fails.
 * Its next call would take what the buffer holds for the page. It also keeps the half-made page of
 * a commit that the failure ends, and would assert at the next commit.
 */
static inline void lfs_psmc_drop_caches(lfs_t *lfs, const void *buffer) {
    lfs->pcache.block = LFS_PSMC_NO_BLOCK;
    if (lfs->rcache.buffer == buffer) lfs->rcache.block = LFS_PSMC_NO_BLOCK;
    for (struct lfs_mlist *open = lfs->mlist; open; open = open->next) {
        if (open->type != LFS_TYPE_REG) continue;
        lfs_cache_t *cache = &((lfs_file_t *)open)->cache;
        if (cache->buffer == buffer) cache->block = LFS_PSMC_NO_BLOCK;
    }
}

/*
 * A lost page is LFS_ERR_IO. littlefs would take LFS_ERR_CORRUPT for the end of its log, and give
 * a file's old contents with success.
 */
static inline int lfs_psmc_on_read(const struct lfs_config *c, lfs_block_t block, lfs_off_t at,
                                   void *data, lfs_size_t size) {
    lfs_psmc_device *device = (lfs_psmc_device *)c->context;
    /* Only a mount or a format reads before there is a root. */
    if (device->lfs->root[0] == LFS_PSMC_NO_BLOCK) device->read_only = false;
    int error = LFS_ERR_OK;
    for (lfs_size_t done = 0; done < size && !error; done += c->prog_size)
        error = lfs_psmc_error(psmc_array_read(device->array, lfs_psmc_page(c, block, at + done),
                                               (uint8_t *)data + done, c->prog_size, NULL));
    if (!error) return LFS_ERR_OK;
    device->read_only = true;
    lfs_psmc_drop_caches(device->lfs, data);
    return error == LFS_ERR_CORRUPT ? LFS_ERR_IO : error;
}

/*
 * A page that did not take its data is erased again. It would never read, and littlefs could not
 * mount a log that ends with it.
 */
static inline int lfs_psmc_on_prog(const struct lfs_config *c, lfs_block_t block, lfs_off_t at,
                                   const void *data, lfs_size_t size) {
    const lfs_psmc_device *device = (const lfs_psmc_device *)c->context;
    if (device->read_only) {
        lfs_psmc_drop_caches(device->lfs, data);
        return LFS_ERR_IO;
    }
    int error = LFS_ERR_OK;
    for (lfs_size_t done = 0; done < size && !error; done += c->prog_size) {
        uint64_t page = lfs_psmc_page(c, block, at + done);
        psmc_status status =
            psmc_array_write(device->array, page, (const uint8_t *)data + done, c->prog_size, NULL);
        if (status == PSMC_E_UNMASKABLE && psmc_array_erase(device->array, page, 1))
            return LFS_ERR_NOMEM;
        error = lfs_psmc_error(status);
    }
    return error;
}

static inline int lfs_psmc_on_erase(const struct lfs_config *c, lfs_block_t block) {
    const lfs_psmc_device *device = (const lfs_psmc_device *)c->context;
    if (device->read_only) return LFS_ERR_IO;
    return lfs_psmc_error(
        psmc_array_erase(device->array, lfs_psmc_page(c, block, 0), c->block_size / c->prog_size));
}

static inline int lfs_psmc_on_sync(const struct lfs_config *c) {
    (void)c;
    return LFS_ERR_OK;
}

/*
 * Puts the file system `lfs` on `array`. It fills `device`, which must live as long as the config,
 * and sets the config's context and its four functions.
 */
static inline void lfs_psmc_attach(struct lfs_config *c, lfs_psmc_device *device, psmc_array *array,
                                   lfs_t *lfs) {
    device->array = array;
    device->lfs = lfs;
    device->read_only = false;
    c->context = device;
    c->read = lfs_psmc_on_read;
    c->prog = lfs_psmc_on_prog;
    c->erase = lfs_psmc_on_erase;
    c->sync = lfs_psmc_on_sync;
}

#endif
