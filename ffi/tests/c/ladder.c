/* The ladder on cells that the test keeps: its radii, its reads, and what a failed write leaves. */
#include "support.h"

enum { CELLS = 288, PLAIN_RADIUS = 6, OWN_RADIUS = 2 };

#define NO(text, call) REFUSED(PSMC_E_INVALID_ARGUMENT, text, call)

typedef struct {
    uint8_t cells[CELLS], min[CELLS], max[CELLS];
    psmc_findings *findings;
    psmc_access access;
} line;

typedef psmc_status (*constructor)(const psmc_codec *, uint32_t, psmc_controller **);

static uint64_t seed = 1;

static line new_line(const code *c) {
    line made = {{0}, {0}, {0}, NULL, PSMC_ACCESS_INIT};
    memset(made.max, 3, CELLS);
    EXPECT(PSMC_OK, psmc_findings_new(c->codec, NULL, 0, &made.findings));
    return made;
}

/* It writes the cells only through `device`, and sees that in `held` at once. */
static void program(void *device, const uint8_t *wanted, uint8_t *held) {
    line *l = device;
    for (size_t i = 0; i < CELLS; i++) {
        l->cells[i] = wanted[i] < l->min[i] ? l->min[i] : wanted[i] > l->max[i] ? l->max[i] : wanted[i];
        CHECK(held[i] == l->cells[i]);
    }
}

static void stick_a_cell(line *l) {
    uint32_t cell = random_below(&seed, CELLS);
    l->cells[cell] = l->min[cell] = l->max[cell] = (uint8_t)random_below(&seed, 4);
}

static psmc_status write_line(psmc_controller *controller, uint32_t medium, line *l,
                              const uint8_t *payload) {
    if (medium == PSMC_MEDIUM_ERASE) memcpy(l->cells, l->min, CELLS);
    return psmc_controller_write(controller, payload, 64, l->findings, l->cells, CELLS, program, l,
                                 &l->access);
}

/* Another controller reads each write, with as many errors as its margin, until the line is dead. */
static void lives_and_dies(const code *c, constructor make, uint32_t medium) {
    psmc_controller *writer, *reader;
    EXPECT(PSMC_OK, make(c->codec, medium, &writer));
    EXPECT(PSMC_OK, make(c->codec, medium, &reader));
    uint32_t radii = 0;
    for (int life = 0; life < 50; life++) {
        line l = new_line(c);
        uint8_t payload[64], read[64], sensed[CELLS];
        psmc_access access = PSMC_ACCESS_INIT;
        for (int turn = 0;; turn++) {
            randomize(&seed, payload, 64);
            psmc_status status = write_line(writer, medium, &l, payload);
            uint32_t radius = l.access.radius, margin = radius - l.access.forced;
            CHECK(turn > 0 || radius == (make == psmc_controller_new ? OWN_RADIUS : PLAIN_RADIUS));
            if (status == PSMC_E_UNMASKABLE) break;
            EXPECT(margin < c->config.errors ? PSMC_DEGRADED : PSMC_OK, status);
            radii |= 1u << radius;

            memcpy(sensed, l.cells, CELLS);
            add_errors(c, &seed, sensed, margin);
            CHECK(psmc_controller_read(reader, radius, sensed, CELLS, read, 64, &access) >= 0);
            CHECK(!memcmp(payload, read, 64) && access.radius == radius && access.senses == 1);
            CHECK(l.access.forced > 0 || access.corrected == margin);
            if (turn % 3 == 2) stick_a_cell(&l);
        }
        EXPECT(PSMC_E_UNCORRECTABLE,
               psmc_controller_read(reader, l.access.radius, l.cells, CELLS, read, 64, NULL));
        psmc_findings_free(l.findings);
    }
    CHECK(radii == (make == psmc_controller_new ? 1u << 2 : 1u << 6 | 1u << 4 | 1u << 3 | 1u << 2));
    psmc_controller_free(writer), psmc_controller_free(reader);
}

/* On flash, a controller keeps zeros from looking erased, which takes a mask. An array has marks. */
static void flash_needs_a_mask(const code *c, constructor make) {
    const uint8_t zeros[64] = {0};
    psmc_controller *controller = NULL;
    psmc_config plain = c->config, shortest = c->config;
    plain.scheme = PSMC_SCHEME_NONE, shortest.cells = 0;
    for (int i = 0; i < 2; i++) {
        code bare = code_of(i ? plain : shortest);
        CHECK(bare.info.scheme == PSMC_SCHEME_NONE);
        REFUSED(PSMC_E_INVALID_CONFIG, "no mask", make(bare.codec, PSMC_MEDIUM_ERASE, &controller));
        CHECK(controller == NULL);

        psmc_array_config config = PSMC_ARRAY_CONFIG_INIT;
        config.words = 1, config.medium = PSMC_MEDIUM_ERASE;
        psmc_array *array;
        uint8_t read[64];
        EXPECT(PSMC_OK, psmc_array_new(bare.codec, &config, &array));
        EXPECT(PSMC_OK, psmc_array_write(array, 0, zeros, 64, NULL));
        EXPECT(PSMC_OK, psmc_array_read(array, 0, read, 64, NULL));
        CHECK(all_are(read, 64, 0));
        psmc_array_free(array), psmc_codec_free(bare.codec);
    }

    bool erased;
    line l = new_line(c);
    psmc_context *context = context_of(c, 1);
    EXPECT(PSMC_OK, make(c->codec, PSMC_MEDIUM_ERASE, &controller));
    EXPECT(PSMC_OK, write_line(controller, PSMC_MEDIUM_ERASE, &l, zeros));
    EXPECT(PSMC_OK, psmc_is_erased(context, l.cells, CELLS, 0, &erased));
    CHECK(!erased);
    psmc_findings_free(l.findings), psmc_controller_free(controller), psmc_context_free(context);
}

static void refuses(const code *c) {
    psmc_controller *ladder = NULL, *fixed;
    NO("codec is null", psmc_controller_new_ladder(NULL, 0, &ladder));
    NO("medium is 2", psmc_controller_new_ladder(c->codec, 2, &ladder));
    NO("controller is null", psmc_controller_new_ladder(c->codec, 0, NULL));
    CHECK(ladder == NULL);
    EXPECT(PSMC_OK, psmc_controller_new_ladder(c->codec, PSMC_MEDIUM_REWRITE, &ladder));
    EXPECT(PSMC_OK, psmc_controller_new(c->codec, PSMC_MEDIUM_REWRITE, &fixed));

    uint8_t held[CELLS] = {0}, *read = allocate(64);
    psmc_access access = PSMC_ACCESS_INIT, before = access;
    NO("radius is 5", psmc_controller_read(ladder, 5, held, CELLS, read, 64, &access));
    NO("radius is 0", psmc_controller_read(ladder, 0, held, CELLS, read, 64, &access));
    NO("radius is 6", psmc_controller_read(fixed, 6, held, CELLS, read, 64, &access));
    NO("controller is null", psmc_controller_read(NULL, 6, held, CELLS, read, 64, &access));
    NO("held is null", psmc_controller_read(ladder, 6, NULL, CELLS, read, 64, &access));
    NO("held has 64 bytes", psmc_controller_read(ladder, 6, held, 64, read, 64, &access));
    NO("payload is null", psmc_controller_read(ladder, 6, held, CELLS, NULL, 0, &access));
    NO("payload has 63 bytes", psmc_controller_read(ladder, 6, held, CELLS, read, 63, &access));
    NO("overlaps", psmc_controller_read(ladder, 6, held, CELLS, held + 100, 64, &access));
    CHECK(all_are(read, 64, UNTOUCHED) && !memcmp(&access, &before, sizeof access));
    held[7] = 4;
    EXPECT(PSMC_E_BAD_LEVEL, psmc_controller_read(ladder, 6, held, CELLS, read, 64, &access));
    free(read), psmc_controller_free(ladder), psmc_controller_free(fixed);
}

int main(void) {
    code c = line_code(PSMC_FORMAT_DRIFT);
    const constructor constructors[] = {psmc_controller_new_ladder, psmc_controller_new};
    for (size_t i = 0; i < LENGTH(constructors); i++) {
        lives_and_dies(&c, constructors[i], PSMC_MEDIUM_REWRITE);
        lives_and_dies(&c, constructors[i], PSMC_MEDIUM_ERASE);
        flash_needs_a_mask(&c, constructors[i]);
    }
    refuses(&c);
    psmc_codec_free(c.codec);
    return 0;
}
