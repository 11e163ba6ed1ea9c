/* No backend touches a byte outside its buffers, or writes to an input. Either would be a fault. */
#include "support.h"

#include <sys/mman.h>
#include <unistd.h>

typedef struct {
    char *pages;
    size_t bytes;
} mapping;

static mapping mappings[16];
static size_t mapped;
static bool at_end;
static uint64_t seed = 1;

/* A buffer that starts right after, or ends right before, a page that cannot be touched. */
static void *guarded(size_t bytes) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE), inner = (bytes / page + 1) * page;
    char *pages = mmap(NULL, inner + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED && mapped < LENGTH(mappings));
    CHECK(mprotect(pages + page, inner, PROT_READ | PROT_WRITE) == 0);
    mappings[mapped++] = (mapping){pages, inner + 2 * page};
    return pages + page + (at_end ? inner - bytes : 0);
}

static void protect(const void *buffer, size_t bytes, int access) {
    size_t lead = (uintptr_t)buffer % (size_t)sysconf(_SC_PAGESIZE);
    CHECK(mprotect((void *)((uintptr_t)buffer - lead), lead + bytes, access) == 0);
}

static void unmap_all(void) {
    for (; mapped > 0; mapped--)
        CHECK(!munmap(mappings[mapped - 1].pages, mappings[mapped - 1].bytes));
}

static void every_call(const code *c, psmc_context *context, size_t count) {
    size_t in = c->config.payload_bytes, out = c->info.stored_bytes, stuck = c->config.stuck;
    size_t most = c->info.max_corrections;
    uint8_t *payloads = guarded(count * in), *read = guarded(count * in);
    uint8_t *stored = guarded(count * out);
    psmc_defect *defects = guarded(count * stuck * sizeof *defects);
    size_t *offsets = guarded((count + 1) * sizeof *offsets);
    psmc_report *reports = guarded(count * sizeof *reports);
    psmc_correction *corrections = guarded(count * most * sizeof *corrections);
    bool *answer = guarded(sizeof *answer);
    randomize(&seed, payloads, count * in);
    make_defects(c, &seed, count, defects, offsets);
    protect(payloads, count * in, PROT_READ);

    /* Clean words, few errors and many errors each take their own path. */
    const uint32_t error_counts[] = {0, 1, c->config.errors};
    for (size_t round = 0; round < 2 * LENGTH(error_counts); round++) {
        size_t told = round % 2 ? stuck : 0, *listed = round % 2 ? offsets : NULL;
        EXPECT(PSMC_OK, count == 1
                            ? psmc_encode(context, payloads, in, defects, told, stored, out,
                                          reports)
                            : psmc_encode_batch(context, count, payloads, in, defects, listed,
                                                stored, out, reports));
        for (size_t i = 0; i < count; i++)
            add_errors(c, &seed, stored + i * out, error_counts[round / 2]);

        memset(read, UNTOUCHED, count * in);
        protect(stored, count * out, PROT_READ);
        CHECK(0 <= (count == 1
                        ? psmc_decode(context, stored, out, read, in, reports)
                        : psmc_decode_batch(context, count, stored, out, read, in, reports)));
        CHECK(!memcmp(read, payloads, count * in));
        if (count == 1) EXPECT(PSMC_OK, psmc_is_erased(context, stored, out, 0, answer));
        protect(stored, count * out, PROT_READ | PROT_WRITE);

        CHECK(0 <= (count == 1
                        ? psmc_repair(context, stored, out, defects, told, corrections, most,
                                      reports)
                        : psmc_repair_batch(context, count, stored, out, defects, listed,
                                            corrections, count * most, reports)));
    }
    if (count == 1) EXPECT(PSMC_OK, psmc_is_guaranteed(context, defects, stuck, answer));
    unmap_all();
}

/* The first and the last cells lie next to the guards. */
static void every_cell(const code *c) {
    size_t out = c->info.stored_bytes;
    uint8_t *stored = guarded(out);
    uint32_t *level = guarded(sizeof *level), levels = c->config.levels;
    for (uint32_t cell = 0; cell < c->info.cells; cell++)
        EXPECT(PSMC_OK, psmc_set_level(c->codec, stored, out, cell, ~cell % levels));
    protect(stored, out, PROT_READ);
    for (uint32_t cell = 0; cell < c->info.cells; cell++) {
        EXPECT(PSMC_OK, psmc_get_level(c->codec, stored, out, cell, level));
        CHECK(*level == ~cell % levels);
    }
    unmap_all();
}

/* A struct from an older caller ends where its size says. */
static void short_structs(void) {
    uint32_t *config = memcpy(guarded(20), (uint32_t[]){20, 1, 4, 64, 2}, 20);
    uint32_t *options = memcpy(guarded(8), (uint32_t[]){8, 1}, 8);
    uint32_t *info = memcpy(guarded(32), (uint32_t[8]){32}, 32);
    psmc_codec *codec;
    psmc_context *context;
    EXPECT(PSMC_OK, psmc_codec_new((psmc_config *)config, &codec));
    EXPECT(PSMC_OK, psmc_codec_info(codec, (psmc_info *)info));
    EXPECT(PSMC_OK, psmc_context_new(codec, (psmc_options *)options, &context));
    CHECK(info[offsetof(psmc_info, radius) / 4] == 2);
    psmc_context_free(context);
    psmc_codec_free(codec);
    unmap_all();
}

static void program(void *bytes, const uint8_t *wanted, uint8_t *held) {
    memcpy(held, wanted, *(const uint32_t *)bytes);
}

/* The sizes that release 1 gave the structs which have grown since. */
enum { FIRST_INFO = 36, FIRST_ARRAY_CONFIG = 64, FIRST_ACCESS = 156 };

/* An array and a controller for a program that was compiled with those. */
static void on_worn_cells(code *c) {
    size_t in = c->config.payload_bytes, out = c->info.stored_bytes;
    psmc_array_config whole = PSMC_ARRAY_CONFIG_INIT;
    whole.size = FIRST_ARRAY_CONFIG, whole.words = 1;
    void *config = memcpy(guarded(FIRST_ARRAY_CONFIG), &whole, FIRST_ARRAY_CONFIG);
    uint32_t *access = guarded(FIRST_ACCESS), *info = guarded(FIRST_INFO);
    uint8_t *payload = guarded(in), *read = guarded(in), *held = guarded(out);
    *access = FIRST_ACCESS, *info = FIRST_INFO;
    randomize(&seed, payload, in);
    protect(payload, in, PROT_READ);
    EXPECT(PSMC_OK, psmc_codec_info(c->codec, (void *)info));
    CHECK(!memcmp(info + 1, &c->info.cells, FIRST_INFO - sizeof *info));

    psmc_array *array;
    EXPECT(PSMC_OK, psmc_array_new(c->codec, config, &array));
    EXPECT(PSMC_OK, psmc_array_write(array, 0, payload, in, (void *)access));
    CHECK(access[offsetof(psmc_access, passes) / 4] <= 1);
    EXPECT(PSMC_OK, psmc_array_read(array, 0, read, in, (void *)access));
    CHECK(!memcmp(read, payload, in));
    EXPECT(PSMC_OK, psmc_array_cells(array, 0, held, out));
    psmc_array_free(array);

    psmc_controller *controller;
    psmc_findings *findings;
    EXPECT(PSMC_OK, psmc_controller_new(c->codec, PSMC_MEDIUM_REWRITE, &controller));
    EXPECT(PSMC_OK, psmc_findings_new(c->codec, NULL, 0, &findings));
    EXPECT(PSMC_OK, psmc_controller_write(controller, payload, in, findings, held, out, program,
                                          &c->info.stored_bytes, (void *)access));
    protect(held, out, PROT_READ);
    memset(read, UNTOUCHED, in);
    EXPECT(PSMC_OK,
           psmc_controller_read(controller, c->info.radius, held, out, read, in, (void *)access));
    CHECK(!memcmp(read, payload, in));
    psmc_findings_free(findings), psmc_controller_free(controller);
    unmap_all();
}

static void every_backend(psmc_config config, bool ran[]) {
    const size_t counts[] = {1, 3, 70};
    code c = code_of(config);
    for (uint32_t backend = PSMC_BACKEND_PORTABLE; backend <= PSMC_BACKEND_AVX512; backend++) {
        psmc_context *context = context_on(&c, backend);
        if (!context) continue;
        ran[backend] = true;
        for (size_t i = 0; i < 2 * LENGTH(counts); i++) {
            at_end = i % 2;
            every_call(&c, context, counts[i / 2]);
        }
        psmc_context_free(context);
    }
    for (int end = 0; end < 2; end++) {
        at_end = end;
        every_cell(&c);
        on_worn_cells(&c);
    }
    psmc_codec_free(c.codec);
}

int main(void) {
    /* Below, at and above the sizes of a word and of a vector. */
    const uint32_t sizes[] = {1, 7, 16, 31, 33, 64, 65, 255, 512};
    bool ran[PSMC_BACKEND_AVX512 + 1] = {false};
    for (uint32_t layout = PSMC_LAYOUT_PLANES; layout <= PSMC_LAYOUT_PACKED; layout++)
        for (uint32_t levels = 2; levels <= 32; levels *= 2)
            for (size_t i = 0; i < LENGTH(sizes); i++) {
                every_backend(config_of(levels, sizes[i], 2, 0, layout), ran);
                every_backend(config_of(levels, sizes[i], 5, i % 2 ? 3 : 9, layout), ran);
            }
    const uint32_t other_levels[] = {3, 6, 31};
    for (size_t i = 0; i < LENGTH(other_levels) * LENGTH(sizes); i++) {
        psmc_config config = config_of(other_levels[i / LENGTH(sizes)], sizes[i % LENGTH(sizes)],
                                       2 + i % 3, i % 2 ? 2 : 0, PSMC_LAYOUT_LEVELS);
        config.format = PSMC_FORMAT_DRIFT;
        every_backend(config, ran);
    }
    at_end = true;
    short_structs();
    for (uint32_t backend = PSMC_BACKEND_PORTABLE; backend <= PSMC_BACKEND_AVX512; backend++)
        printf("%s: %s\n", psmc_backend_name(backend), ran[backend] ? "ran" : "not on this CPU");
    return 0;
}
