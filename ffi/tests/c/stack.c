/*
 * Every call runs on a coroutine's stack of the size that the header states, above closed pages.
 * The test's own frames lie on it too. Usage: stack KIB. Prints the most bytes that were used.
 *
 * A new call goes into `on_a_context` or `on_a_codec`, and a new kind of code into `main`.
 */
#include "support.h"

#include <sys/mman.h>
#include <ucontext.h>

static uint64_t seed = 1;

/* Only the first words have erased cells, because a second try is slow at a large radius. */
static void read_with_erasures(const code *c, psmc_context *context, size_t count,
                               const uint8_t *stored, uint8_t *read, bool batched) {
    size_t in = c->config.payload_bytes, out = c->info.stored_bytes;
    size_t offsets[GROUPED_BATCH + 1];
    const uint32_t cells[] = {0, 5, 1, 5, 2, 3};
    for (size_t i = 0; i <= count; i++) offsets[i] = i < 3 ? 2 * i : LENGTH(cells);
    CHECK(psmc_decode_erasures(context, stored, out, cells, 2, read, in, NULL) >
          PSMC_E_INVALID_ARGUMENT);
    CHECK(!batched || psmc_decode_erasures_batch(context, count, stored, out, cells, offsets, read,
                                                 in, NULL) > PSMC_E_INVALID_ARGUMENT);
}

static void read_softly(const code *c, psmc_context *context, uint8_t *read) {
    size_t in = c->config.payload_bytes, count = 0;
    for (uint32_t rest = c->config.levels - 1; rest; rest /= 2) count += c->info.cells;
    int8_t *llrs = allocate(count);
    for (size_t i = 0; i < count; i++) llrs[i] = i > c->info.radius ? 20 : -1;
    CHECK(psmc_decode_soft(context, llrs, count, read, in, NULL) > PSMC_E_INVALID_ARGUMENT);
    CHECK(psmc_decode_soft_batch(context, 1, llrs, count, read, in, NULL) >
          PSMC_E_INVALID_ARGUMENT);
    free(llrs);
}

/* Words have from no errors to twice the radius, and from no defects to far past the promise. */
static void on_a_context(const code *c, psmc_context *context, size_t count) {
    size_t in = c->config.payload_bytes, out = c->info.stored_bytes, most = c->info.max_corrections;
    uint32_t radius = c->info.radius, promised = c->info.stuck + c->info.fully_stuck;
    const uint32_t errors[] = {0, 1, 2, 3, 4, radius / 2, radius, 2 * radius};
    const uint32_t worn[] = {0, 1, promised, 4 * promised + 40};
    uint8_t *payloads = allocate(count * in), *read = allocate(count * in);
    uint8_t *stored = allocate(count * out);
    psmc_defect *defects = allocate(count * worn[LENGTH(worn) - 1] * sizeof *defects);
    size_t *offsets = allocate((count + 1) * sizeof *offsets);
    psmc_correction *changes = allocate((count * most + 1) * sizeof *changes);
    psmc_report *reports = allocate(count * sizeof *reports);
    const psmc_defect_map **maps = calloc(count, sizeof *maps);
    CHECK(maps != NULL);
    bool answer, alone = count == 1;
    randomize(&seed, payloads, count * in);

    /* A word may be lost, but no call may be refused: it would not have gone deep. */
#define DONE(call) CHECK((call) > PSMC_E_INVALID_ARGUMENT)
    for (size_t round = 0; round < LENGTH(errors); round++) {
        code wearing = *c;
        uint32_t told = worn[round % LENGTH(worn)], wrong = errors[round];
        wearing.config.stuck = told = told < c->info.cells ? told : c->info.cells;
        make_defects(&wearing, &seed, count, defects, offsets);
        for (size_t i = 0; round >= LENGTH(worn) && i < count * told; i += 3)
            defects[i].max_level = defects[i].min_level;
        /* Masking is slow past the promise, so there only the first words have defects. */
        for (size_t i = 3; told > promised && i <= count; i++) offsets[i] = offsets[2];

        DONE(psmc_is_guaranteed(context, defects, told, &answer));
        DONE(alone ? psmc_encode(context, payloads, in, defects, told, stored, out, reports)
                   : psmc_encode_batch(context, count, payloads, in, defects, offsets, stored, out,
                                       reports));
        psmc_defect_map *map;
        EXPECT(PSMC_OK, psmc_defect_map_new(c->codec, defects, told, &map));
        maps[0] = map;
        DONE(psmc_encode_over(context, payloads, in, map, NULL, stored, out, reports));
        randomize(&seed, payloads, in);
        DONE(alone ? psmc_encode_over(context, payloads, in, map, stored, stored, out, reports)
                   : psmc_encode_over_batch(context, count, payloads, in, maps, stored, out, stored,
                                            out, reports));
        psmc_defect_map_free(map);
        DONE(psmc_encode_batch(context, count, payloads, in, NULL, NULL, stored, out, NULL));
        for (size_t i = 0; i < count; i++) add_errors(c, &seed, stored + i * out, wrong);
        DONE(psmc_is_erased(context, stored, out, 0, &answer));
        DONE(alone ? psmc_decode(context, stored, out, read, in, reports)
                   : psmc_decode_batch(context, count, stored, out, read, in, reports));
        CHECK(wrong > radius || !memcmp(read, payloads, count * in));
        read_with_erasures(c, context, count < GROUPED_BATCH ? count : GROUPED_BATCH, stored, read,
                           round == LENGTH(errors) - 1);
        DONE(alone ? psmc_repair(context, stored, out, defects, told, changes, most, reports)
                   : psmc_repair_batch(context, count, stored, out, defects, offsets, changes,
                                       count * most, reports));
    }
    read_softly(c, context, read);
    REFUSED(PSMC_E_INVALID_ARGUMENT, "level", psmc_is_erased(context, stored, out, 99, &answer));
    free(payloads), free(read), free(stored), free(defects), free(offsets);
    free(changes), free(reports), free(maps);
}

/* Cell 0 stays where it is. */
static void program(void *device, const uint8_t *wanted, uint8_t *held) {
    const code *c = device;
    uint32_t stuck = level_of(c, held, 0);
    memcpy(held, wanted, c->info.stored_bytes);
    EXPECT(PSMC_OK, psmc_set_level(c->codec, held, c->info.stored_bytes, 0, stuck));
}

/* A read of the aged word takes every try. */
static psmc_array *aged_and_reloaded(const code *c, psmc_array *array) {
    static psmc_spread rows[2 * 32];
    for (uint32_t i = 0; i < 2 * c->config.levels; i++)
        rows[i] = (psmc_spread){0, i % 2, i / 2, 0, i / 2, i % 2 ? 0.5 : 0.01};
    EXPECT(PSMC_OK, psmc_array_set_spreads(array, rows, 2 * c->config.levels));
    DONE(psmc_array_scrub(array, 0, 1));
    EXPECT(PSMC_OK, psmc_array_advance(array, 1));
    EXPECT(PSMC_OK, psmc_array_save(array, "stack.checkpoint"));
    psmc_array_free(array);
    EXPECT(PSMC_OK, psmc_array_load("stack.checkpoint", &array));
    DONE(psmc_array_read(array, 0, NULL, 0, NULL));
    return array;
}

static void on_a_controller(code *c, psmc_controller *controller, uint8_t *held) {
    size_t in = c->config.payload_bytes, out = c->info.stored_bytes, count;
    uint8_t *payload = allocate(in);
    psmc_defect defect = {1, 1, 1};
    psmc_access access = PSMC_ACCESS_INIT;
    psmc_findings *findings;
    EXPECT(PSMC_OK, psmc_findings_new(c->codec, &defect, 1, &findings));
    DONE(psmc_controller_write(controller, payload, in, findings, held, out, program, c, &access));
    DONE(psmc_controller_read(controller, access.radius, held, out, payload, in, &access));
    EXPECT(PSMC_OK, psmc_findings_defects(findings, NULL, 0, &count));
    free(payload), psmc_findings_free(findings), psmc_controller_free(controller);
}

static void on_worn_cells(code *c, uint32_t medium) {
    size_t in = c->config.payload_bytes, out = c->info.stored_bytes, count;
    uint8_t *payload = allocate(in), *held = allocate(out);
    psmc_defect defect = {1, 1, 1};
    psmc_access access = PSMC_ACCESS_INIT;
    psmc_totals totals = PSMC_TOTALS_INIT;
    psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
    config.words = 1, config.medium = medium, config.error_rate = 1e-3, config.rotation = 1;
    psmc_array *array;
    EXPECT(PSMC_OK, psmc_array_new(c->codec, &config, &array));
    EXPECT(PSMC_OK, psmc_array_age(array, 0, 1, 20000000));
    EXPECT(PSMC_OK, psmc_array_load_defects(array, 0, &defect, 1));
    EXPECT(PSMC_OK, psmc_array_cells(array, 0, held, out));
    DONE(psmc_array_write(array, 0, payload, in, &access));
    DONE(psmc_array_read(array, 0, NULL, 0, &access));
    array = aged_and_reloaded(c, array);
    if (medium == PSMC_MEDIUM_ERASE) EXPECT(PSMC_OK, psmc_array_erase(array, 0, 1));
    EXPECT(PSMC_OK, psmc_array_defects(array, 0, NULL, 0, &count));
    EXPECT(PSMC_OK, psmc_array_totals(array, &totals));
    psmc_array_free(array);

    bool erased;
    psmc_controller *controller;
    psmc_context *context = context_of(c, 1);
    EXPECT(PSMC_OK, psmc_is_erased_with_defects(context, held, out, 0, &defect, 1, &erased));
    if (medium == PSMC_MEDIUM_REWRITE || c->info.scheme != PSMC_SCHEME_NONE) {
        EXPECT(PSMC_OK, psmc_controller_new(c->codec, medium, &controller));
        on_a_controller(c, controller, held);
        EXPECT(PSMC_OK, psmc_controller_new_ladder(c->codec, medium, &controller));
        on_a_controller(c, controller, held);
    }
    free(payload), free(held), psmc_context_free(context);
}

static void on_a_codec(psmc_config config) {
    code c = {config, PSMC_INFO_INIT, NULL};
    EXPECT(PSMC_OK, psmc_plan(&config, &c.info));
    EXPECT(PSMC_OK, psmc_codec_new(&config, &c.codec));
    EXPECT(PSMC_OK, psmc_codec_info(c.codec, &c.info));

    uint32_t level;
    uint8_t *stored = allocate(c.info.stored_bytes);
    EXPECT(PSMC_OK, psmc_set_level(c.codec, stored, c.info.stored_bytes, 0, 1));
    EXPECT(PSMC_OK, psmc_get_level(c.codec, stored, c.info.stored_bytes, 0, &level));
    free(stored);
    on_worn_cells(&c, PSMC_MEDIUM_REWRITE);
    on_worn_cells(&c, PSMC_MEDIUM_ERASE);

    for (uint32_t backend = PSMC_BACKEND_PORTABLE; backend_exists(backend); backend++) {
        psmc_context *context = context_on(&c, backend);
        if (!context) continue;
        on_a_context(&c, context, 1);
        on_a_context(&c, context, GROUPED_BATCH);
        psmc_context_free(context);
    }
    psmc_codec_free(c.codec);
}

static void with_workers(psmc_config config) {
    psmc_options options = {sizeof options, 3, PSMC_BACKEND_AUTO};
    psmc_context *context;
    code c = code_of(config);
    EXPECT(PSMC_OK, psmc_context_new(c.codec, &options, &context));
    CHECK(backend_exists(psmc_context_backend(context)));
    on_a_context(&c, context, SHARED_BATCH);
    psmc_context_free(context);
    psmc_codec_free(c.codec);
}

static void on_a_foreign_codec(psmc_config config) {
    psmc_bch_config bch = {sizeof bch, config.payload_bytes, config.errors, 14, 0x5803, 3};
    code c = {config, PSMC_INFO_INIT, NULL};
    EXPECT(PSMC_OK, psmc_codec_new_bch(&bch, &c.codec));
    EXPECT(PSMC_OK, psmc_codec_info(c.codec, &c.info));
    psmc_context *context = context_of(&c, 1);
    on_a_context(&c, context, GROUPED_BATCH);
    psmc_context_free(context);
    psmc_codec_free(c.codec);
}

static void without_a_codec(psmc_config impossible) {
    psmc_codec *codec;
    EXPECT(PSMC_E_INVALID_CONFIG, psmc_codec_new(&impossible, &codec));
    CHECK(*psmc_last_error() && *psmc_status_name(PSMC_OK) && *psmc_backend_name(0));
    CHECK(*psmc_version() && psmc_version_number());
}

/* Larger than any frame, so that none steps over it. */
enum { GUARD_BYTES = 1 << 20 };

static uint8_t *stack;
static size_t stack_bytes;
static void (*job)(psmc_config);
static psmc_config job_config;

static void start_job(void) { job(job_config); }

static void on_the_small_stack(void (*calls)(psmc_config), psmc_config config) {
    static ucontext_t caller, coroutine;
    /* After a fault, the last of these lines names the code. */
    fprintf(stderr, "format %u, %u levels, %u bytes, %u errors, %u stuck, scheme %u, layout %u\n",
            config.format, config.levels, config.payload_bytes, config.errors, config.stuck,
            config.scheme, config.layout);
    job = calls, job_config = config;
    CHECK(!getcontext(&coroutine));
    coroutine.uc_stack.ss_sp = stack;
    coroutine.uc_stack.ss_size = stack_bytes;
    coroutine.uc_link = &caller;
    makecontext(&coroutine, start_job, 0);
    CHECK(!swapcontext(&caller, &coroutine));
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    stack_bytes = 1024 * strtoul(argv[1], NULL, 10);
    stack = mmap(NULL, GUARD_BYTES + stack_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(stack != MAP_FAILED);
    stack += GUARD_BYTES;
    CHECK(!mprotect(stack, stack_bytes, PROT_READ | PROT_WRITE));
    memset(stack, UNTOUCHED, stack_bytes);

    /* Payload bytes, errors and stuck cells. The schemes and the layouts take turns. */
    const uint32_t shapes[][3] = {{8, 1, 0},   {21, 3, 1},    {64, 2, 7},    {64, 4, 3},
                                  {512, 8, 3}, {512, 16, 33}, {1024, 40, 7}, {3000, 255, 1}};
    uint32_t turn = 0;
    for (uint32_t levels = 2; levels <= 32; levels *= 2)
        for (size_t i = 0; i < LENGTH(shapes); i++, turn++) {
            psmc_config config =
                config_of(levels, shapes[i][0], shapes[i][1], shapes[i][2], turn % 3);
            /* The largest radius is slow, so only the widest and narrowest cells get it. */
            if (config.errors == 255 && levels != 2 && levels != 32) continue;
            if (levels > 2) config.scheme = (turn + turn / 8) % 4;
            on_the_small_stack(on_a_codec, config);

            /* Format 2 has rows only if cells are spare. */
            psmc_info info = PSMC_INFO_INIT;
            config.format = PSMC_FORMAT_DRIFT;
            config.detect = turn % 5 == 0;
            /* Without a frame, the stuck cell takes one error of the largest radius. */
            if (config.errors == 255) config.errors--;
            if (levels > 2) config.scheme = turn % 6;
            EXPECT(PSMC_OK, psmc_plan(&config, &info));
            config.cells = info.cells + turn % 3 * 30;
            if (psmc_plan(&config, &info) != PSMC_OK) config.cells = 0;
            on_the_small_stack(on_a_codec, config);
        }
    psmc_config other = config_of(3, 64, 4, 3, PSMC_LAYOUT_LEVELS);
    other.format = PSMC_FORMAT_DRIFT, other.cells = 400;
    on_the_small_stack(on_a_codec, other);
    other.levels = 24, other.payload_bytes = 1024, other.cells = 1900;
    on_the_small_stack(on_a_codec, other);
    other.format = PSMC_FORMAT_LDPC, other.levels = 8, other.errors = 0, other.cells = 3072;
    on_the_small_stack(on_a_codec, other);
    on_the_small_stack(with_workers, config_of(4, 512, 8, 3, PSMC_LAYOUT_PACKED));
    on_the_small_stack(on_a_foreign_codec, config_of(2, 1024, 40, 0, PSMC_LAYOUT_PLANES));
    on_the_small_stack(without_a_codec, config_of(4, 1 << 20, 8, 3, PSMC_LAYOUT_PLANES));

    CHECK(!remove("stack.checkpoint"));

    size_t unused = 0;
    while (stack[unused] == UNTOUCHED) unused++;
    printf("%zu\n", stack_bytes - unused);
    return 0;
}
