/*
 * An nbdkit plugin: a block device on rewritable cells that wear out. Each sector is one word of a
 * psmc_array. A write that cannot keep the promised margin fails with EIO, as does a lost read.
 */
#define NBDKIT_API_VERSION 2
#define THREAD_MODEL NBDKIT_THREAD_MODEL_SERIALIZE_ALL_REQUESTS

#include <errno.h>
#include <nbdkit-plugin.h>
#include <psmc.h>
#include <stdlib.h>
#include <string.h>

enum { SECTOR_BYTES = 512 };

static psmc_config code = PSMC_CONFIG_INIT;
static psmc_array_config memory = PSMC_ARRAY_CONFIG_INIT;
static uint64_t age;
static psmc_array *array;

static int parse_number(const char *key, const char *value, double *number) {
    char *end;
    *number = strtod(value, &end);
    if (end != value && *end == '\0') return 0;
    nbdkit_error("%s is %s; it must be a number", key, value);
    return -1;
}

/* Each list has a name at the index that is its value, and ends with NULL. */
static const char *const WEARS[] = {"gradual", "full", NULL};
static const char *const FLAGS[] = {"0", "1", NULL};
static const char *const SCHEMES[] = {"auto",    "all-one", "parity-check", "binary",
                                      "layered", "none",    NULL};

static int parse_name(const char *key, const char *value, const char *const *names,
                      uint32_t *index) {
    for (*index = 0; names[*index]; ++*index)
        if (!strcmp(value, names[*index])) return 0;
    nbdkit_error("%s is %s; --help lists its values", key, value);
    return -1;
}

static int configure(const char *key, const char *value) {
    if (!strcmp(key, "endurance")) return parse_number(key, value, &memory.endurance);
    if (!strcmp(key, "error-rate")) return parse_number(key, value, &memory.error_rate);
    if (!strcmp(key, "seed")) return nbdkit_parse_uint64_t(key, value, &memory.seed);
    if (!strcmp(key, "age")) return nbdkit_parse_uint64_t(key, value, &age);
    if (!strcmp(key, "wear")) return parse_name(key, value, WEARS, &memory.wear);
    if (!strcmp(key, "scheme")) return parse_name(key, value, SCHEMES, &code.scheme);
    if (!strcmp(key, "fixed-code")) return parse_name(key, value, FLAGS, &memory.fixed_code);
    if (!strcmp(key, "rotation")) return nbdkit_parse_uint32_t(key, value, &memory.rotation);
    if (!strcmp(key, "acceleration")) return parse_number(key, value, &memory.acceleration);
    if (!strcmp(key, "size")) {
        int64_t bytes = nbdkit_parse_size(value);
        if (bytes < 0) return -1;
        memory.words = ((uint64_t)bytes + SECTOR_BYTES - 1) / SECTOR_BYTES;
    } else {
        nbdkit_error("%s=%s is no parameter of this plugin; --help lists them", key, value);
        return -1;
    }
    return 0;
}

static int make_array(void) {
    if (memory.words == 0) {
        nbdkit_error("size is missing or 0; give one such as size=1G");
        return -1;
    }
    code.format = PSMC_FORMAT_DRIFT;
    code.levels = 4;
    code.payload_bytes = SECTOR_BYTES;
    code.errors = 8;
    code.cells = 2176;
    psmc_codec *codec = NULL;
    bool failed = psmc_codec_new(&code, &codec) || psmc_array_new(codec, &memory, &array) ||
                  psmc_array_age(array, 0, memory.words, age);
    if (failed) nbdkit_error("%s", psmc_last_error());
    psmc_codec_free(codec);
    return failed ? -1 : 0;
}

static void unload(void) { psmc_array_free(array); }

static void *open_device(int readonly) {
    (void)readonly;
    return array;
}

static int64_t device_bytes(void *device) {
    (void)device;
    return (int64_t)memory.words * SECTOR_BYTES;
}

static int fail(uint64_t sector, psmc_status status) {
    const char *why =
        status > PSMC_E_INVALID_ARGUMENT ? psmc_status_name(status) : psmc_last_error();
    nbdkit_error("sector %llu: %s", (unsigned long long)sector, why);
    nbdkit_set_error(status == PSMC_E_NO_RESOURCES ? ENOMEM : EIO);
    return -1;
}

/* Reads into `to`, or writes from `from`. A part of a sector is read first, and merged. */
static int transfer(uint8_t *to, const uint8_t *from, uint32_t count, uint64_t offset) {
    for (uint32_t done = 0, part; done < count; done += part) {
        uint64_t sector = (offset + done) / SECTOR_BYTES;
        uint32_t at = (uint32_t)((offset + done) % SECTOR_BYTES);
        part = count - done < SECTOR_BYTES - at ? count - done : SECTOR_BYTES - at;
        uint8_t data[SECTOR_BYTES];
        psmc_status status;
        if (to || part < SECTOR_BYTES) {
            status = psmc_array_read(array, sector, data, sizeof data, NULL);
            if (status < 0) return fail(sector, status);
        }
        if (to) {
            memcpy(to + done, data + at, part);
        } else {
            memcpy(data + at, from + done, part);
            status = psmc_array_write(array, sector, data, sizeof data, NULL);
            if (status != PSMC_OK) return fail(sector, status);
        }
    }
    return 0;
}

static int read_bytes(void *device, void *to, uint32_t count, uint64_t offset, uint32_t flags) {
    (void)device, (void)flags;
    return transfer(to, NULL, count, offset);
}

static int write_bytes(void *device, const void *from, uint32_t count, uint64_t offset,
                       uint32_t flags) {
    (void)device, (void)flags;
    return transfer(NULL, from, count, offset);
}

static struct nbdkit_plugin plugin = {
    .name = "psmc",
    .version = PSMC_VERSION_STRING,
    .config = configure,
    .config_complete = make_array,
    .config_help =
        "size=SIZE            (required) the device's bytes, rounded up to sectors\n"
        "endurance=CYCLES     the changes that a cell takes, 1e8 on average by default\n"
        "age=CYCLES           the changes that each cell has had already\n"
        "wear=gradual|full    how cells wear out\n"
        "error-rate=CHANCE    that a read finds a cell at a neighbouring level\n"
        "scheme=NAME          auto, all-one, parity-check, binary, layered, or none for plain BCH\n"
        "fixed-code=0|1       with 1, every sector keeps one code; with 0, it takes the ladder\n"
        "rotation=WRITES      between two rotations of a sector within its cells; 0 is never\n"
        "acceleration=CYCLES  that one change costs, 1 by default\n"
        "seed=NUMBER",
    .magic_config_key = "size",
    .unload = unload,
    .open = open_device,
    .get_size = device_bytes,
    .pread = read_bytes,
    .pwrite = write_bytes,
};

NBDKIT_REGISTER_PLUGIN(plugin)
