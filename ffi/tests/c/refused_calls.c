/* A call on a context refuses bad arguments, says why, and writes nothing. */
#include "support.h"

enum { IN = 64, OUT = 288, COUNT = 3, ROOM = 3 * 300, TOO_LARGE = 4 };

/* Every buffer lives here, so that one comparison shows that a call wrote nothing. */
static struct {
    uint8_t payloads[COUNT * IN], stored[COUNT * OUT];
    psmc_defect defects[4];
    size_t offsets[COUNT + 1];
    psmc_report reports[COUNT];
    psmc_correction corrections[ROOM];
    bool answer;
} m, before;

/* The arguments of all the calls. Each case spoils a valid set. */
typedef struct {
    psmc_context *context;
    uint8_t *payloads, *stored;
    size_t in, out, count, defect_count, capacity;
    psmc_defect *defects;
    size_t *offsets;
    psmc_report *reports;
    psmc_correction *corrections;
    uint32_t level;
    bool *answer;
} arguments;

enum {
    ENCODE = 1, DECODE = 2, REPAIR = 4, ERASED = 8, GUARANTEED = 16,
    ENCODES = 32, DECODES = 64, REPAIRS = 128,
    BATCHES = ENCODES | DECODES | REPAIRS,
    ALL = 255,
    TAKE_PAYLOAD = ENCODE | DECODE | ENCODES | DECODES,
    TAKE_REPORT = ENCODE | DECODE | REPAIR | BATCHES,
    TAKE_OFFSETS = ENCODES | REPAIRS,
    TAKE_DEFECTS = ENCODE | REPAIR | GUARANTEED | TAKE_OFFSETS,
    TAKE_CORRECTIONS = REPAIR | REPAIRS
};

static psmc_context *context;
static arguments a;

static psmc_status call(int which) {
    switch (which) {
    case ENCODE:
        return psmc_encode(a.context, a.payloads, a.in, a.defects, a.defect_count, a.stored, a.out,
                           a.reports);
    case DECODE: return psmc_decode(a.context, a.stored, a.out, a.payloads, a.in, a.reports);
    case REPAIR:
        return psmc_repair(a.context, a.stored, a.out, a.defects, a.defect_count, a.corrections,
                           a.capacity, a.reports);
    case ERASED: return psmc_is_erased(a.context, a.stored, a.out, a.level, a.answer);
    case GUARANTEED: return psmc_is_guaranteed(a.context, a.defects, a.defect_count, a.answer);
    case ENCODES:
        return psmc_encode_batch(a.context, a.count, a.payloads, a.in, a.defects, a.offsets,
                                 a.stored, a.out, a.reports);
    case DECODES:
        return psmc_decode_batch(a.context, a.count, a.stored, a.out, a.payloads, a.in, a.reports);
    default:
        return psmc_repair_batch(a.context, a.count, a.stored, a.out, a.defects, a.offsets,
                                 a.corrections, a.capacity, a.reports);
    }
}

/* Each stored word has an error, so that a repair that went ahead would show. */
static void reset(void) {
    memset(&m, UNTOUCHED, sizeof m);
    for (uint32_t i = 0; i < 4; i++) m.defects[i] = (psmc_defect){10 + i, 1, 3};
    memcpy(m.offsets, (size_t[]){0, 1, 2, 4}, sizeof m.offsets);
    a = (arguments){context, m.payloads, m.stored, IN, OUT, COUNT, 4, ROOM,
                    m.defects, m.offsets, m.reports, m.corrections, 0, &m.answer};
    EXPECT(PSMC_OK, psmc_encode_batch(context, COUNT, m.payloads, IN, m.defects, m.offsets,
                                      m.stored, OUT, NULL));
    for (size_t i = 0; i < COUNT; i++) m.stored[i * OUT] ^= 1;
}

static void refused(int calls, const char *text, int line) {
    memcpy(&before, &m, sizeof m);
    for (int which = 1; which <= calls; which *= 2) {
        if (!(calls & which)) continue;
        /* Replaces the text, so that each call must set its own. */
        EXPECT(PSMC_E_INVALID_ARGUMENT, psmc_codec_info(NULL, NULL));
        expect(PSMC_E_INVALID_ARGUMENT, call(which), text, __FILE__, line);
        check(!memcmp(&before, &m, sizeof m), "nothing was written", __FILE__, line);
    }
}

static void accepted(int calls, int line) {
    for (int which = 1; which <= calls; which *= 2)
        if (calls & which) check(call(which) >= 0, psmc_last_error(), __FILE__, line);
}

#define REFUSE(calls, spoil, text) (reset(), (spoil), refused(calls, text, __LINE__))
#define ACCEPT(calls, change) (reset(), (change), accepted(calls, __LINE__))

/* A pointer to any type, some bytes away from `base`. */
static void *at(void *base, ptrdiff_t bytes) { return (char *)base + bytes; }

static void null_pointers(void) {
    REFUSE(ALL, a.context = NULL, "context is null");
    REFUSE(BATCHES, (a.context = NULL, a.count = 0), "context is null");
    REFUSE(ENCODE | DECODE, a.payloads = NULL, "payload is null; the call needs 64 bytes");
    REFUSE(ENCODES | DECODES, a.payloads = NULL, "payloads is null; the call needs 192 bytes");
    REFUSE(ALL & ~GUARANTEED, a.stored = NULL, "stored is null");
    REFUSE(TAKE_DEFECTS, a.defects = NULL, "defects is null; the call needs 32 bytes");
    REFUSE(ERASED, a.answer = NULL, "erased is null");
    REFUSE(GUARANTEED, a.answer = NULL, "guaranteed is null");

    ACCEPT(ALL, (a.reports = NULL, a.corrections = NULL, a.capacity = 0));
    ACCEPT(ALL, (a.defects = NULL, a.defect_count = 0, a.offsets = NULL));
    ACCEPT(TAKE_OFFSETS, (a.defects = NULL, memset(m.offsets, 0, sizeof m.offsets)));
    ACCEPT(TAKE_OFFSETS, (a.offsets = NULL, m.defects[0].cell = OUT));
    ACCEPT(BATCHES, a = (arguments){.context = context});
}

static void misaligned_pointers(void) {
    REFUSE(ALL, a.context = at(context, 1), "must be aligned");
    REFUSE(TAKE_DEFECTS, a.defects = at(m.defects, 2), "must be aligned to 4 bytes");
    REFUSE(TAKE_OFFSETS, a.offsets = at(m.offsets, 1), "defect_offsets is at 0x");
    REFUSE(TAKE_REPORT, a.reports = at(m.reports, 2), "must be aligned to 4 bytes");
    REFUSE(TAKE_CORRECTIONS, a.corrections = at(m.corrections, 1), "corrections is at 0x");
}

static void sizes_and_strides(size_t max_corrections) {
    REFUSE(ENCODE | DECODE, a.in = 63, "payload has 63 bytes; this codec takes exactly 64");
    REFUSE(ENCODE | DECODE, a.in = 65, "payload has 65 bytes; this codec takes exactly 64");
    REFUSE(ENCODE | DECODE, a.in = SIZE_MAX, "this codec takes exactly 64");
    REFUSE(ENCODE | DECODE | REPAIR | ERASED, a.out = 0, "0 bytes; this codec takes exactly 288");
    REFUSE(ENCODE | DECODE | REPAIR | ERASED, a.out = 289, "stored has 289 bytes");
    REFUSE(ENCODES | DECODES, a.in = 63, "payloads stride is 63 bytes; one word takes 64");
    REFUSE(BATCHES, a.out = 287, "stored stride is 287 bytes; one word takes 288");
    REFUSE(BATCHES, (a.out = 0, a.count = 1), "stored stride is 0 bytes");
    REFUSE(REPAIR, a.capacity = 0, "corrections has 0 entries; the call needs");
    REFUSE(REPAIR, a.capacity = max_corrections - 1, "entries; the call needs");
    REFUSE(REPAIRS, a.capacity = COUNT * max_corrections - 1, "entries; the call needs");
    ACCEPT(REPAIR, a.capacity = max_corrections);
    ACCEPT(REPAIRS, a.capacity = COUNT * max_corrections);
}

static void overflows(void) {
    REFUSE(BATCHES, a.count = SIZE_MAX, "size overflows");
    /* Twice this stride wraps to zero. */
    REFUSE(BATCHES, a.out = SIZE_MAX / 2 + 1, "stored size overflows: 3 words at stride");
    REFUSE(ENCODES | DECODES, a.in = SIZE_MAX / 4, "payloads size overflows: 3 words at stride");
    REFUSE(ENCODE | REPAIR | GUARANTEED, a.defect_count = SIZE_MAX / 8 + 2,
           "defects size overflows");
    REFUSE(TAKE_OFFSETS, m.offsets[COUNT] = SIZE_MAX, "defects size overflows");
    ACCEPT(BATCHES, (a.count = 1, a.in = a.out = SIZE_MAX));
}

static void overlaps(void) {
    REFUSE(TAKE_PAYLOAD, a.payloads = m.stored, "overlaps");
    REFUSE(TAKE_PAYLOAD, a.payloads = m.stored + OUT - 1, "overlaps");
    REFUSE(ENCODE | DECODE, a.payloads = at(m.stored, 1 - IN), "overlaps");
    REFUSE(ENCODES | DECODES, a.payloads = m.payloads + 1, "overlaps");
    REFUSE(ENCODES | DECODES, (a.count = 2, a.payloads = m.stored + OUT, a.in = a.out = IN + OUT),
           "overlaps");
    ACCEPT(ENCODE | DECODE, a.payloads = at(m.stored, -IN));
    ACCEPT(ENCODE | DECODE, a.payloads = m.stored + OUT);

    REFUSE(TAKE_REPORT, a.reports = at(m.stored, OUT - 4), "overlaps");
    REFUSE(TAKE_PAYLOAD, a.reports = at(m.payloads, 0), "overlaps");
    REFUSE(TAKE_DEFECTS & TAKE_REPORT, a.defects = at(m.reports, 12), "overlaps defects (32 bytes");
    REFUSE(TAKE_OFFSETS, a.reports = at(&m.offsets[COUNT], 0), "overlaps defect_offsets");
    REFUSE(TAKE_DEFECTS & ~GUARANTEED, a.defects = at(m.stored, 8), "overlaps defects");
    REFUSE(TAKE_OFFSETS, a.offsets = memcpy(m.stored, m.offsets, sizeof m.offsets),
           "overlaps defect_offsets");
    REFUSE(TAKE_CORRECTIONS, a.corrections = at(m.stored, 0), "overlaps corrections");
    REFUSE(TAKE_CORRECTIONS, a.defects = at(m.corrections, 0), "overlaps defects");
    REFUSE(TAKE_CORRECTIONS, a.reports = at(m.corrections, 0), "overlaps report");
    REFUSE(ERASED, a.answer = at(m.stored, OUT - 1), "overlaps stored (288 bytes");
    REFUSE(GUARANTEED, a.answer = at(m.defects, 31), "overlaps defects");

    /* Inputs may share memory, and an empty list takes none. */
    ACCEPT(ENCODE, a.payloads = at(m.defects, 0));
    ACCEPT(ENCODE | REPAIR, (a.defects = at(m.stored, 8), a.defect_count = 0));
}

static void defects_and_levels(void) {
    REFUSE(TAKE_OFFSETS, m.offsets[1] = 3, "offsets run backwards: offset 2 is 2, after 3");
    REFUSE(TAKE_OFFSETS, m.offsets[0] = SIZE_MAX, "offsets run backwards: offset 1 is 1");
    REFUSE(TAKE_OFFSETS, m.offsets[COUNT] = 0, "offsets run backwards: offset 3 is 0, after 2");
    REFUSE(TAKE_DEFECTS, m.defects[3].cell = OUT, "names cell 288; the word has 288 cells");
    REFUSE(TAKE_DEFECTS, m.defects[3].max_level = TOO_LARGE, "names level 4; cells have 4 levels");
    REFUSE(TAKE_DEFECTS, m.defects[3].max_level = 0, "min_level 1 is above max_level 0");
    REFUSE(TAKE_DEFECTS, (m.defects[3] = (psmc_defect){12, 0, 0}), "leaves cell 12 an empty range");
    REFUSE(ERASED, a.level = TOO_LARGE, "level is 4; cells have 4 levels");
}

int main(void) {
    psmc_config config = config_of(4, IN, 2, 7, PSMC_LAYOUT_LEVELS);
    config.cells = OUT;
    code c = code_of(config);
    context = context_of(&c, 1);

    null_pointers();
    misaligned_pointers();
    sizes_and_strides(c.info.max_corrections);
    overflows();
    overlaps();
    defects_and_levels();

    /* Success leaves the text alone, and no refusal has harmed the context. */
    round_trip(&c, context, 1, 50);
    CHECK(strstr(psmc_last_error(), "level is 4") != NULL);
    psmc_context_free(context);
    psmc_codec_free(c.codec);
    return 0;
}
