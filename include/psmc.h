/* SPDX-License-Identifier: MIT OR Apache-2.0 */

/*
 * psmc stores data in worn multi-level memory. A write is told which cells are stuck, and picks a
 * codeword that those cells can hold. A read needs no such map, and corrects random cell errors.
 *
 * Fill in a psmc_config, build a psmc_codec from it, and ask psmc_codec_info() how many bytes a
 * stored word takes. Give each thread its own psmc_context, and encode and decode with that.
 *
 * Buffers
 *   The caller owns every buffer, and the library keeps no pointer to one after a call. A pointer
 *   must be valid for the size that goes with it, and may be null only where the call says so.
 *   Payloads and stored words need no alignment; everything else needs that of its type. An
 *   output may share no byte with an input or with another output. No output depends on what its
 *   buffer held before, so it may be uninitialised. Repairs and psmc_set_level() work in place.
 *
 * Failures
 *   A call checks all its arguments first. If it refuses one, it writes nothing, and
 *   psmc_last_error() says why. Lost data is no refusal: see psmc_status. Handles stay usable
 *   after either. No call unwinds into its caller.
 *
 * Threads and memory
 *   Any number of threads may share a codec. A context serves one call at a time. Calls that take
 *   neither may run on any thread at any time. Only the calls that make a handle allocate memory
 *   or start threads. Every backend, batch size and thread count gives the same bytes.
 *
 *   Arrays and controllers are the exception: their calls also allocate for a word that is new or
 *   has new defects, and for a range that is aged or erased. A read does only if it is the
 *   first to need a code of the ladder.
 *
 *   Worker threads block all signals, so the host's threads receive them, except for those that a
 *   thread's own fault raises, such as SIGSEGV. A call needs at most 64 KiB of stack in an optimized
 *   build, whatever the code and the batch. A signal handler on the same stack needs room of its own.
 *
 * Batches
 *   Word i of a buffer starts at i times its stride, in bytes. The buffer ends with its last
 *   word, after (count - 1) * stride + one word's bytes. Bytes between words are never touched,
 *   and another thread may use them during a call. They count as part of the buffer when it is
 *   checked for overlap: payloads and stored words cannot be interleaved in one array.
 *
 *   `defect_offsets` has count + 1 entries that never fall, and `defects` has at least
 *   defect_offsets[count]. Word i has the defects from defect_offsets[i] up to, but not including,
 *   defect_offsets[i + 1]. Null offsets mean no defects, and `defects` is then ignored.
 *
 *   `reports` is null, or has `count` entries. A batch does every word, and then returns the
 *   status of the first that is negative, or else the largest. With a count of 0 it returns
 *   PSMC_OK and looks at nothing but the context, so all buffers may be null.
 *
 * Compatibility
 *   A program built with this header runs with every later libpsmc.so.1. Structs that start with
 *   `size` may gain fields at their end. The size must be a multiple of 4, and at most 4096. An
 *   input that is shorter than the library's gets the initialiser's values for the fields that it
 *   lacks; a longer one works if all that the library does not know is zero. An output gets the
 *   fields that fit, and zero in those that the library does not know.
 *
 * cbindgen generates this file from ffi/. After a change there, run:
 *   PSMC_UPDATE_HEADER=1 cargo test --workspace --test header
 */

#ifndef PSMC_H
#define PSMC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The version of this header. psmc_version() gives that of the library.
#define PSMC_VERSION_MAJOR 2
#define PSMC_VERSION_MINOR 0
#define PSMC_VERSION_PATCH 0
#define PSMC_VERSION_STRING "2.0.0"
#define PSMC_VERSION_NUMBER \
    (PSMC_VERSION_MAJOR * 1000000 + PSMC_VERSION_MINOR * 1000 + PSMC_VERSION_PATCH)

// Initialisers for the structs that start with their size.
#define PSMC_ACCESS_INIT { sizeof(psmc_access), 0, 0, 0, 0, 0, 0, { 0 }, 0, 0 }
#define PSMC_ARRAY_CONFIG_INIT { sizeof(psmc_array_config), 0, 0, 0, 0, 1, 1e8, 0.25, 1, 0, 0, 0, 1 }
#define PSMC_TOTALS_INIT { sizeof(psmc_totals), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }
#define PSMC_CONFIG_INIT { sizeof(psmc_config), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }
#define PSMC_BCH_CONFIG_INIT { sizeof(psmc_bch_config), 0, 0, 0, 0, 0 }
#define PSMC_INFO_INIT { sizeof(psmc_info), 0, 0, 0, 0, 0, 0, 0, 0, 0 }
#define PSMC_OPTIONS_INIT { sizeof(psmc_options), 1, 0 }

// Any change of one cell is one error. Release 1 wrote this format where a config named none.
#define PSMC_FORMAT_ANY_LEVEL 1

// One bit of a cell's Gray label, level ^ (level >> 1), is one error. A cell that drifts to a
// neighbouring level makes one. Stored words still hold levels.
#define PSMC_FORMAT_DRIFT 2

// The bits of the Gray labels are one word of an LDPC code, for pages of 1 KiB and more. It needs
// `cells`, and has no radius, so `errors` is 0. `stuck` and `fully_stuck` are the defects to expect.
#define PSMC_FORMAT_LDPC 3

// The planner chooses how defects are masked.
#define PSMC_SCHEME_AUTO 0

// One mask cell serves up to `levels` - 1 stuck cells. Error correction pays for any more.
#define PSMC_SCHEME_ALL_ONE 1

// Many mask cells serve any range of levels, fully stuck cells, and two-level cells.
#define PSMC_SCHEME_PARITY_CHECK 2

// One-bit rows serve cells that lost their lowest or highest level. Needs 4 levels or more.
#define PSMC_SCHEME_BINARY 3

// Format 2: rows of both kinds serve any wear. PSMC_SCHEME_AUTO takes it if cells are spare.
#define PSMC_SCHEME_LAYERED 4

// Format 2: no mask, and spare cells buy radius. This is the plain BCH that controllers ship.
#define PSMC_SCHEME_NONE 5

// The fastest layout. For n cells of m bits, a word has m planes of B = ceil(n / 8) bytes.
// Bit p of cell i is bit 7 - i % 8 of byte p * B + i / 8.
#define PSMC_LAYOUT_PLANES 0

// Cell i is byte i.
#define PSMC_LAYOUT_LEVELS 1

// Cell i is bits m * i to m * i + m - 1 of the byte stream, most significant first.
#define PSMC_LAYOUT_PACKED 2

// The fastest backend that this CPU has.
#define PSMC_BACKEND_AUTO 0

// Plain 64-bit words, on any CPU.
#define PSMC_BACKEND_PORTABLE 1

// x86-64 with AVX2, BMI2 and the 128-bit PCLMULQDQ.
#define PSMC_BACKEND_AVX2_PCLMUL 2

// x86-64 with AVX2, BMI2 and the 256-bit VPCLMULQDQ.
#define PSMC_BACKEND_AVX2_VPCLMUL 3

// AArch64 with NEON and PMULL.
#define PSMC_BACKEND_NEON 4

// x86-64 with AVX-512 (F, BW, VL and VBMI), GFNI and VPCLMULQDQ.
#define PSMC_BACKEND_AVX512 5

// Each byte starts with its least significant bit, as with Linux's swap_bits.
#define PSMC_BCH_LSB_FIRST 1

// A constant is added to the ECC, so that a word of 0xff bytes is clean, as in Linux's NAND layer.
#define PSMC_BCH_ERASED_IS_CODEWORD 2

// As in PCM: a write programs, and wears, only the cells that change.
#define PSMC_MEDIUM_REWRITE 0

// As in flash: levels only rise until an erase to level 0, which wears every cell.
#define PSMC_MEDIUM_ERASE 1

// A worn cell loses its levels one at a time, from the lowest.
#define PSMC_WEAR_GRADUAL 0

// A worn cell sticks at a random level.
#define PSMC_WEAR_FULL 1

// Words of cells that wear out, behind a controller that verifies each write and masks the defects
// that it finds. With PSMC_SCHEME_NONE in the codec's config, plain BCH protects the same cells.
//
// One caller at a time. It keeps its codec's tables alive. What happens to a word depends only on
// the config and on the calls that named that word, so each bank can have an array and a thread.
typedef struct psmc_array psmc_array;

// A code with its tables. It is immutable: any number of threads may share it.
typedef struct psmc_codec psmc_codec;

// Scratch memory and worker threads. It keeps its codec's tables alive.
//
// One caller at a time: it may pass between threads, but two calls on it must never run at once.
// The child of a fork() may use and free a context that was not in a call. Its batches then run
// on the calling thread.
typedef struct psmc_context psmc_context;

// Writes words with write-verify, for callers who keep their own cells.
//
// One caller at a time. It keeps its codec's tables alive.
typedef struct psmc_controller psmc_controller;

// One word's defects, with the part of the mask search done that depends on them alone.
//
// It is immutable, and keeps its codec's tables alive. Any context of that codec may use it, on any
// thread.
typedef struct psmc_defect_map psmc_defect_map;

// The defects that a controller has found in one word, with what it has prepared for them. Keep one for each
// word. One caller at a time.
typedef struct psmc_findings psmc_findings;

// The result of a call, or of one word.
//
//   0 and above    Success.
//   -1 to -15      The call did all its work, but a word's data is lost.
//   -16 and below  The whole call failed, and psmc_last_error() says why.
//
// Later releases may add values to each range.
typedef int32_t psmc_status;

// A request for a code. Start from PSMC_CONFIG_INIT.
//
// In formats 1 and 2 it promises: with any `stuck` cells that each lost one level, and any `fully_stuck` cells with
// any range, every payload is stored and survives `errors` further errors. One config means
// one code, in every release and on every CPU.
typedef struct psmc_config {
    // sizeof(psmc_config). The fields up to `errors` must be there.
    uint32_t size;
    // A PSMC_FORMAT_ value, which says what one error is. It has no default: take PSMC_FORMAT_DRIFT.
    uint32_t format;
    // Levels per cell: 2 to 32. A number that is no power of two needs format 2 and the levels layout.
    uint32_t levels;
    // User data per word: at least 1.
    uint32_t payload_bytes;
    // Random errors to correct in each word.
    uint32_t errors;
    // Cells per word that may have lost their lowest or their highest level.
    uint32_t stuck;
    // Further cells per word that may be left with any range, down to a single level.
    uint32_t fully_stuck;
    // Cells per word, or 0 for the fewest. Spare cells mask defects past the promise.
    uint32_t cells;
    // A PSMC_SCHEME_ value.
    uint32_t scheme;
    // A PSMC_LAYOUT_ value. Bits past the last cell are written as zero and ignored on a read.
    uint32_t layout;
    // Format 2: with 1, a word with radius + 1 errors is always refused. It costs one bit.
    uint32_t detect;
} psmc_config;

// The sizes and proven guarantees of a code. Start from PSMC_INFO_INIT.
typedef struct psmc_info {
    // sizeof(psmc_info), set by the caller.
    uint32_t size;
    // Cells per word.
    uint32_t cells;
    // Bytes per word in the config's layout.
    uint32_t stored_bytes;
    // Errors that a read corrects: the config's `errors`, plus those traded for masking. Format 3
    // has no such bound, and gives 0.
    uint32_t radius;
    // Cells that may each lose one level, together with `fully_stuck`. Both are 0 in format 3. Else at least the config's, as
    // far as the word has that many.
    uint32_t stuck;
    // Cells that may have any range, together with `stuck`. Likewise at least the config's.
    uint32_t fully_stuck;
    // The rows that masks are made of. In format 2 each is one bit. Format 1's binary scheme counts
    // only its binary rows.
    uint32_t mask_rows;
    // The PSMC_SCHEME_ value in use. It is PSMC_SCHEME_NONE if the code has no mask.
    uint32_t scheme;
    // The most cells that repairing one word can change.
    uint32_t max_corrections;
    // The share of the words with more errors than the radius that read as other data, with success.
    float miscorrection;
} psmc_info;

// How a context does its work. Start from PSMC_OPTIONS_INIT. No option changes the bytes.
typedef struct psmc_options {
    // sizeof(psmc_options). `threads` must be there.
    uint32_t size;
    // The threads that share a large batch, the caller's included, up to 1024.
    // 1 starts none, and 0 uses every core.
    uint32_t threads;
    // A PSMC_BACKEND_ value.
    uint32_t backend;
} psmc_options;

// A cell, and the range of levels that it can still hold.
//
// Any cell may be defective. Defects come in any order, and two on one cell intersect. A call
// refuses a cell outside the word, a level of `levels` or more, and an empty range.
typedef struct psmc_defect {
    // The cell's index in its word.
    uint32_t cell;
    // The lowest level that it holds.
    uint16_t min_level;
    // The highest level that it holds. A fully stuck cell has min_level == max_level.
    uint16_t max_level;
} psmc_defect;

// What became of one word.
typedef struct psmc_report {
    // The word's status: never -16 or below.
    psmc_status status;
    // The errors that a write forced or a read corrected, or the cells that a repair changed. In
    // formats 2 and 3 one cell can be several errors.
    uint32_t cells;
    // Written as zero.
    uint32_t reserved[2];
} psmc_report;

// A cell that a repair changed.
typedef struct psmc_correction {
    // The cell's index in its word.
    uint32_t cell;
    // The level that was read.
    uint16_t read_level;
    // The level that it has now.
    uint16_t restored_level;
} psmc_correction;

// A plain binary BCH code, named as the Linux kernel's library names it. Start from
// PSMC_BCH_CONFIG_INIT.
typedef struct psmc_bch_config {
    // sizeof(psmc_bch_config). The fields up to `errors` must be there.
    uint32_t size;
    // The bytes that the ECC covers: at least 1.
    uint32_t payload_bytes;
    // Bit errors to correct in each word: 1 to 255.
    uint32_t errors;
    // The m of the field GF(2^m): 5 to 16. With 0 it is the polynomial's degree, or without one
    // what Linux's NAND layer takes: the number of binary digits in 8 * payload_bytes.
    uint32_t field_bits;
    // The field's primitive polynomial, with bit i for x^i, or 0 for Linux's default.
    uint32_t polynomial;
    // PSMC_BCH_ values, joined by |.
    uint32_t flags;
} psmc_bch_config;

// The memory that an array models. Start from PSMC_ARRAY_CONFIG_INIT, and set `words`.
typedef struct psmc_array_config {
    // sizeof(psmc_array_config), which is a multiple of 8. `words` must be there.
    uint32_t size;
    // A PSMC_MEDIUM_ value.
    uint32_t medium;
    // A PSMC_WEAR_ value.
    uint32_t wear;
    // 0.
    uint32_t reserved;
    // The words that can be addressed. Only those that are written cost memory.
    uint64_t words;
    // Decides every random draw.
    uint64_t seed;
    // The mean of the cycles that a cell takes before its first loss. A cycle is a change of its
    // level or, on PSMC_MEDIUM_ERASE, an erase.
    double endurance;
    // The standard deviation of that normal draw, as a share of the mean.
    double variation;
    // The cycles from one lost level to the next, as a share of the cell's own endurance.
    double wear_step;
    // The chance that a read finds a cell at a neighbouring level.
    double error_rate;
    // 0 gives each write the code with the most margin, from plain BCH in the same cells down to the
    // codec's own. With 1, every word keeps the codec's code.
    uint32_t fixed_code;
    // The writes between two rotations of a word within its cells, or 0 for none.
    uint32_t rotation;
    // The cycles that one change or erase costs, and so the writes that one write stands for. At least 1.
    double acceleration;
} psmc_array_config;

// What one write or read did, even if it lost its data. Start from PSMC_ACCESS_INIT.
typedef struct psmc_access {
    // sizeof(psmc_access). `passes` must be there.
    uint32_t size;
    // The times that a write programmed and verified the word.
    uint32_t passes;
    // The cells that it programmed, summed over its passes.
    uint32_t changed;
    // The errors that it left in the word, because cells could not hold their level.
    uint32_t forced;
    // The errors that a read corrected, forced ones included.
    uint32_t corrected;
    // The defective cells that have been found in the word so far.
    uint32_t defects;
    // 1 if a read found the word erased, and otherwise 0.
    uint32_t erased;
    // `changed`, by the level that was asked for, for the host's latency and energy.
    uint32_t programmed[32];
    // The radius of the code that the word is in. A write's margin is this, less `forced`.
    uint32_t radius;
    // The times that a read sensed the cells, for the host's latency.
    uint32_t senses;
} psmc_access;

// Sums over all accesses of an array. Start from PSMC_TOTALS_INIT. Refused calls do not count.
typedef struct psmc_totals {
    // sizeof(psmc_totals).
    uint32_t size;
    // 0.
    uint32_t reserved;
    // Writes, whatever became of them.
    uint64_t writes;
    // Those that returned PSMC_DEGRADED.
    uint64_t degraded_writes;
    // Those that returned PSMC_E_UNMASKABLE.
    uint64_t failed_writes;
    // Reads, whatever became of them.
    uint64_t reads;
    // Those that returned PSMC_E_UNCORRECTABLE.
    uint64_t failed_reads;
    // The reads that the decoder alone would have passed with wrong data. They fail, unless a retry is right.
    uint64_t miscorrected_reads;
    // Erases, counted by the word.
    uint64_t erases;
    // The sum of psmc_access's `passes`.
    uint64_t passes;
    // The sum of its `changed`.
    uint64_t changed;
    // The sum of its `forced`.
    uint64_t forced;
    // The sum of its `corrected`.
    uint64_t corrected;
    // The defective cells that have been found.
    uint64_t defects;
    // The words that cost memory.
    uint64_t touched_words;
} psmc_totals;

// What a sense amplifier sees of one level, after so many cycles and so long after the write: a normal
// distribution, in any unit.
typedef struct psmc_spread {
    // The cycles that the cell has had.
    double cycles;
    // The time since its word was written.
    double seconds;
    // The level that it was written to.
    uint32_t level;
    // 0.
    uint32_t reserved;
    // The mean reading. It rises with the level.
    double mean;
    // The standard deviation of the reading, above 0.
    double deviation;
} psmc_spread;

// Written with the promised margin, or read without an error.
#define PSMC_OK 0

// Read or repaired after correcting cells. A read counts forced cells as errors.
#define PSMC_CORRECTED 1

// Written and readable, but forced cells leave less margin than the config promised.
#define PSMC_DEGRADED 2

// No codeword lies within the radius of the stored word.
#define PSMC_E_UNCORRECTABLE -1

// More cells must be forced than the code corrects. Retire the block.
#define PSMC_E_UNMASKABLE -2

// A stored byte of PSMC_LAYOUT_LEVELS is no level: it is `levels` or more.
#define PSMC_E_BAD_LEVEL -3

// A pointer, size, stride, defect or option is wrong. Nothing was written.
#define PSMC_E_INVALID_ARGUMENT -16

// The config has an unknown value, or no code meets it. Nothing was written.
#define PSMC_E_INVALID_CONFIG -17

// Memory for tables or scratch, or a thread, could not be had. Nothing was written.
//
// Rust's runtime still aborts if malloc refuses it one of a few blocks of under 4 KiB.
#define PSMC_E_NO_RESOURCES -18

// A bug in this library. Do not trust the call's outputs. Its handles can still be freed.
//
// This is the only case in which anything is printed: Rust's runtime reports it on stderr.
#define PSMC_E_INTERNAL -19

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Plans the code for `config`, builds its tables, and sets *codec.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_CONFIG, for
// which psmc_last_error() says what would fit. After a failure *codec is as it was.
psmc_status psmc_codec_new(const struct psmc_config *config, struct psmc_codec **codec);

// Frees a codec. Null is ignored.
//
// Its contexts keep working, even while this call runs: the tables go with the last of them.
// No other thread may be passing `codec` itself to a call.
void psmc_codec_free(struct psmc_codec *codec);

// Fills in *info, whose `size` the caller has set. Exactly the bytes from 4 to `size` are written.
//
// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
psmc_status psmc_codec_info(const struct psmc_codec *codec, struct psmc_info *info);

// Fills in *info as psmc_codec_info() would for the codec of `config`, but builds no tables.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_CONFIG, for
// which psmc_last_error() says what would fit. Only the first writes *info.
psmc_status psmc_plan(const struct psmc_config *config, struct psmc_info *info);

// Allocates the scratch, starts the workers, and sets *context. Null options mean
// PSMC_OPTIONS_INIT. Any number of threads may make contexts from one codec at once.
//
// Returns PSMC_OK, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_ARGUMENT, which includes a backend that
// this CPU lacks. After a failure *context is as it was, and no thread is left running.
psmc_status psmc_context_new(const struct psmc_codec *codec,
                             const struct psmc_options *options,
                             struct psmc_context **context);

// Stops a context's workers, waits for them, and frees it. Null is ignored.
//
// dlclose() frees no context and stops no worker: the library stays in memory once it is loaded.
void psmc_context_free(struct psmc_context *context);

// The PSMC_BACKEND_ value that a context runs on. It is PSMC_BACKEND_AUTO only for null.
uint32_t psmc_context_backend(const struct psmc_context *context);

// The name of a PSMC_BACKEND_ value, such as "avx2-vpclmul", or "unknown". The string is static.
const char *psmc_backend_name(uint32_t backend);

// Encodes one payload for cells with the given defects.
//
// `payload_bytes` must be the config's, and `stored_bytes` psmc_info's. `defects` may be null if
// `defect_count` is 0, and `report` may be null.
//
// A cell that cannot hold its level of the codeword is forced to the one that makes the fewest
// errors. The encoder makes as few as it can, and report->cells counts them:
//
//   PSMC_OK            Up to radius - errors.
//   PSMC_DEGRADED      Up to radius.
//   PSMC_E_UNMASKABLE  More. The word will not read back.
//
// Format 3 has no radius. A write that forces any bit is read back, and is unmaskable if that fails.
// Else it is OK with one forced bit in 256 check bits, or the bits of one cell, and degraded with more.
//
// With each of these, all of `stored` is written, with levels that its cells can hold.
// With PSMC_E_INVALID_ARGUMENT, nothing is.
psmc_status psmc_encode(struct psmc_context *context,
                        const uint8_t *payload,
                        size_t payload_bytes,
                        const struct psmc_defect *defects,
                        size_t defect_count,
                        uint8_t *stored,
                        size_t stored_bytes,
                        struct psmc_report *report);

// Reads one payload back. It needs no list of defects.
//
// `stored_bytes` must be psmc_info's, and `payload_bytes` the config's. `report` may be null.
//
//   PSMC_OK               The word is a codeword.
//   PSMC_CORRECTED        It differs from one by report->cells errors, at most the radius.
//   PSMC_E_UNCORRECTABLE  It does not. `payload` gets the uncorrected data.
//   PSMC_E_BAD_LEVEL      A byte is no level. `payload` gets the uncorrected data.
//
// With each of these, all of `payload` is written. With PSMC_E_INVALID_ARGUMENT, nothing is.
// A word with more errors than the radius may lie near another codeword, and then reads as that.
// Format 3 has no radius, and succeeds only with a codeword that has its CRC.
psmc_status psmc_decode(struct psmc_context *context,
                        const uint8_t *stored,
                        size_t stored_bytes,
                        uint8_t *payload,
                        size_t payload_bytes,
                        struct psmc_report *report);

// Corrects one stored word in place, for scrubbing. A cell that cannot hold its right level is
// forced, as in a write.
//
// `stored_bytes` must be psmc_info's. `defects` may be null if `defect_count` is 0, and `report`
// may be null. `corrections` is null, or has room for `correction_capacity` entries, at least
// psmc_info's max_corrections. On success its first report->cells entries list the changed cells
// in rising order, and the others are left alone.
//
//   PSMC_OK               No cell was changed.
//   PSMC_CORRECTED        Some were.
//   PSMC_DEGRADED         The word is repaired, but has more than radius - errors forced errors.
//   PSMC_E_UNMASKABLE     It still reads, but forcing its defects would destroy it.
//   PSMC_E_UNCORRECTABLE  As for psmc_decode().
//   PSMC_E_BAD_LEVEL      As for psmc_decode().
//
// The last three write only the report. PSMC_E_INVALID_ARGUMENT writes nothing.
psmc_status psmc_repair(struct psmc_context *context,
                        uint8_t *stored,
                        size_t stored_bytes,
                        const struct psmc_defect *defects,
                        size_t defect_count,
                        struct psmc_correction *corrections,
                        size_t correction_capacity,
                        struct psmc_report *report);

// Sets *erased to whether at most `radius` cells of a stored word differ from `level`.
//
// Ask before decoding: a word at level 0 reads as a zero payload, and a word at the top level is
// in general no codeword. `stored_bytes` must be psmc_info's, and `level` below the config's
// `levels`.
//
// In format 3 the limit is one cell in 16 check bits, and a read refuses a word at level 0.
//
// Returns PSMC_OK, PSMC_E_BAD_LEVEL or PSMC_E_INVALID_ARGUMENT. Only the first writes *erased.
psmc_status psmc_is_erased(struct psmc_context *context,
                           const uint8_t *stored,
                           size_t stored_bytes,
                           uint32_t level,
                           bool *erased);

// Sets *guaranteed to whether it is proven that psmc_encode() returns PSMC_OK for every payload
// with these defects: by the code's bound, or because the mask search certifies them. Most payloads
// still get PSMC_OK well past that point.
//
// `defects` may be null if `defect_count` is 0.
//
// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT. Only the first writes *guaranteed.
psmc_status psmc_is_guaranteed(struct psmc_context *context,
                               const struct psmc_defect *defects,
                               size_t defect_count,
                               bool *guaranteed);

// Sets *level to the level of one cell of a stored word, in the config's layout.
//
// `stored_bytes` must be psmc_info's, and `cell` below its `cells`.
//
// Returns PSMC_OK, PSMC_E_BAD_LEVEL or PSMC_E_INVALID_ARGUMENT. Only the first writes *level.
psmc_status psmc_get_level(const struct psmc_codec *codec,
                           const uint8_t *stored,
                           size_t stored_bytes,
                           uint32_t cell,
                           uint32_t *level);

// Sets the level of one cell of a stored word, in the config's layout. No other bit changes.
//
// `stored_bytes` must be psmc_info's, `cell` below its `cells`, and `level` below the config's
// `levels`. To build a word cell by cell, start from zeros.
//
// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
psmc_status psmc_set_level(const struct psmc_codec *codec,
                           uint8_t *stored,
                           size_t stored_bytes,
                           uint32_t cell,
                           uint32_t level);

// psmc_encode() for `count` words, by the rules under "Batches" above.
//
// `payload_stride` is at least the config's payload_bytes, and `stored_stride` at least
// psmc_info's stored_bytes. Every stored word is written, lost ones too.
psmc_status psmc_encode_batch(struct psmc_context *context,
                              size_t count,
                              const uint8_t *payloads,
                              size_t payload_stride,
                              const struct psmc_defect *defects,
                              const size_t *defect_offsets,
                              uint8_t *stored,
                              size_t stored_stride,
                              struct psmc_report *reports);

// psmc_decode() for `count` words, by the rules under "Batches" above.
//
// `stored_stride` is at least psmc_info's stored_bytes, and `payload_stride` at least the
// config's payload_bytes. Every payload is written; that of a lost word is uncorrected.
psmc_status psmc_decode_batch(struct psmc_context *context,
                              size_t count,
                              const uint8_t *stored,
                              size_t stored_stride,
                              uint8_t *payloads,
                              size_t payload_stride,
                              struct psmc_report *reports);

// psmc_repair() for `count` words, by the rules under "Batches" above.
//
// `stored_stride` is at least psmc_info's stored_bytes. `corrections` is null, or has room for
// `correction_capacity` entries in all, at least count * max_corrections. Those of word i start
// at i * max_corrections, and reports[i].cells counts them. A lost word is left as it was.
psmc_status psmc_repair_batch(struct psmc_context *context,
                              size_t count,
                              uint8_t *stored,
                              size_t stored_stride,
                              const struct psmc_defect *defects,
                              const size_t *defect_offsets,
                              struct psmc_correction *corrections,
                              size_t correction_capacity,
                              struct psmc_report *reports);

// Checks and prepares the defects of one word, and sets *map. `defects` may be null if
// `defect_count` is 0.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES. After a failure *map is as it
// was.
psmc_status psmc_defect_map_new(const struct psmc_codec *codec,
                                const struct psmc_defect *defects,
                                size_t defect_count,
                                struct psmc_defect_map **map);

// Frees a map. Null is ignored. No call may be using it.
void psmc_defect_map_free(struct psmc_defect_map *map);

// psmc_encode() with a prepared map. A null map means no defects, and one that was made for another
// codec is refused.
//
// `old` is null, or has `stored_bytes` bytes with what the cells hold now, which may be any levels.
// The write then changes few of them, and none for the same payload and map, unless that write was
// unmaskable. `old` may be `stored` itself, but may not overlap it otherwise.
psmc_status psmc_encode_over(struct psmc_context *context,
                             const uint8_t *payload,
                             size_t payload_bytes,
                             const struct psmc_defect_map *map,
                             const uint8_t *old,
                             uint8_t *stored,
                             size_t stored_bytes,
                             struct psmc_report *report);

// psmc_encode_over() for `count` words, by the rules under "Batches" above.
//
// `maps` is null, or has `count` entries, any of which may be null or the same as another. `old` is
// null, or has a word at each multiple of `old_stride`. It may be `stored` itself, with the same
// stride.
psmc_status psmc_encode_over_batch(struct psmc_context *context,
                                   size_t count,
                                   const uint8_t *payloads,
                                   size_t payload_stride,
                                   const struct psmc_defect_map *const *maps,
                                   const uint8_t *old,
                                   size_t old_stride,
                                   uint8_t *stored,
                                   size_t stored_stride,
                                   struct psmc_report *reports);

// psmc_decode(), told which cells are stuck or unreliable. They come in any order, and may repeat.
// `erased_cells` may be null if `erased_count` is 0.
//
// It succeeds exactly if a written word lies where 2 * errors + erased symbols <= 2 * radius,
// counting the errors outside the erased cells. A cell is one symbol in format 1, and one for each
// of its bits in format 2. report->cells counts the symbols that were wrong, erased or not.
//
// The statuses are those of psmc_decode(). Too many erased cells give PSMC_E_UNCORRECTABLE, even
// in a clean word. An erased cell must still hold a level. A cell outside the word is refused.
//
// Format 3 has no such bound: it decodes with nothing known of the erased cells.
psmc_status psmc_decode_erasures(struct psmc_context *context,
                                 const uint8_t *stored,
                                 size_t stored_bytes,
                                 const uint32_t *erased_cells,
                                 size_t erased_count,
                                 uint8_t *payload,
                                 size_t payload_bytes,
                                 struct psmc_report *report);

// psmc_decode_erasures() for `count` words, by the rules under "Batches" above.
//
// `erased_cells` and `erased_offsets` follow the rules for `defects` and `defect_offsets`, and the
// rest is as in psmc_decode_batch().
psmc_status psmc_decode_erasures_batch(struct psmc_context *context,
                                       size_t count,
                                       const uint8_t *stored,
                                       size_t stored_stride,
                                       const uint32_t *erased_cells,
                                       const size_t *erased_offsets,
                                       uint8_t *payloads,
                                       size_t payload_stride,
                                       struct psmc_report *reports);

// Reads one payload back from log-likelihood ratios.
//
// llrs[p * cells + i] is ln(P(0) / P(1)) for bit p of cell i's Gray label, level ^ (level >> 1), in
// units of 1/4. Any value is valid. `llr_count` must be cells * ceil(log2(levels)), and
// `payload_bytes` the config's. `report` may be null.
//
// Format 3 decodes by min-sum. Other codes decode the hard decisions, which take 1 for each
// negative value. If that fails or takes the whole radius, they try again with each subset of the
// 8 weakest bits flipped, and take the likeliest word, unless it is in doubt.
//
//   PSMC_OK               The hard decisions are a codeword.
//   PSMC_CORRECTED        They had report->cells errors, which may be more than the radius.
//   PSMC_E_UNCORRECTABLE  No codeword was found, or none that is sure enough.
//
// With each of these, all of `payload` is written. With PSMC_E_INVALID_ARGUMENT, nothing is.
psmc_status psmc_decode_soft(struct psmc_context *context,
                             const int8_t *llrs,
                             size_t llr_count,
                             uint8_t *payload,
                             size_t payload_bytes,
                             struct psmc_report *report);

// psmc_decode_soft() for `count` words, by the rules under "Batches" above.
//
// `llr_stride` is at least cells * ceil(log2(levels)), and `payload_stride` at least the config's
// payload_bytes. Every payload is written, those of lost words too.
psmc_status psmc_decode_soft_batch(struct psmc_context *context,
                                   size_t count,
                                   const int8_t *llrs,
                                   size_t llr_stride,
                                   uint8_t *payloads,
                                   size_t payload_stride,
                                   struct psmc_report *reports);

// Builds a codec for words that another controller writes or reads, and sets *codec.
//
// A word is the payload, then ceil(field_bits * errors / 8) bytes of ECC. Each of its bits is a
// cell of two levels, numbered as in PSMC_LAYOUT_PLANES whatever the flags. There is no mask. ECC
// bits that the code does not use are ignored on a read. Every call takes such a codec.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_CONFIG, for
// which psmc_last_error() names the parameter. After a failure *codec is as it was.
psmc_status psmc_codec_new_bch(const struct psmc_bch_config *config, struct psmc_codec **codec);

// Makes a memory of new cells, and sets *array.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_INVALID_CONFIG or PSMC_E_NO_RESOURCES. After a
// failure *array is as it was.
psmc_status psmc_array_new(const struct psmc_codec *codec,
                           const struct psmc_array_config *config,
                           struct psmc_array **array);

// Frees an array. Null is ignored. No call may be using it.
void psmc_array_free(struct psmc_array *array);

// Stores a payload in a word, as psmc_controller_write() does. A null payload of 0 bytes stands for
// a random one. `access` may be null.
//
// Returns PSMC_OK, PSMC_DEGRADED, or PSMC_E_UNMASKABLE, after which reads of the word fail until it
// is written or erased. A write that is known to fail programs nothing. With PSMC_E_INVALID_ARGUMENT,
// which includes a word of PSMC_MEDIUM_ERASE that is not erased, or PSMC_E_NO_RESOURCES, the word keeps
// its data.
psmc_status psmc_array_write(struct psmc_array *array,
                             uint64_t word,
                             const uint8_t *payload,
                             size_t payload_bytes,
                             struct psmc_access *access);

// Reads a word. With a null payload of 0 bytes, the data is dropped.
// `access` may be null.
//
// An erased word reads as bytes of 0xff, and a rewritable one that was never written as zeros. A
// read never succeeds with wrong data: see psmc_totals's `miscorrected_reads`.
//
// Returns PSMC_OK, PSMC_CORRECTED, PSMC_E_UNCORRECTABLE, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES.
psmc_status psmc_array_read(struct psmc_array *array,
                            uint64_t word,
                            uint8_t *payload,
                            size_t payload_bytes,
                            struct psmc_access *access);

// Erases `count` words from `first` on, which is one cycle for each of their cells.
//
// Returns PSMC_OK, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_ARGUMENT, which includes any medium but
// PSMC_MEDIUM_ERASE.
psmc_status psmc_array_erase(struct psmc_array *array, uint64_t first, uint64_t count);

// Adds `cycles` to the wear of every cell of `count` words from `first` on. A word keeps its data:
// the wear shows at its next write or erase. The controller is not told.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES.
psmc_status psmc_array_age(struct psmc_array *array,
                           uint64_t first,
                           uint64_t count,
                           uint64_t cycles);

// Gives a word's cells measured defects, in place of any that were loaded before. The word keeps
// its data: the defects show at its next write or erase. The controller is not told. `defects` may
// be null if `defect_count` is 0.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES.
psmc_status psmc_array_load_defects(struct psmc_array *array,
                                    uint64_t word,
                                    const struct psmc_defect *defects,
                                    size_t defect_count);

// Copies the levels that a word's last write or erase left, without drift, in the config's layout.
// A word that was never written has zeros. They are a word of the array's codec only with `fixed_code`
// and no rotation. `stored_bytes` must be psmc_info's.
//
// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
psmc_status psmc_array_cells(const struct psmc_array *array,
                             uint64_t word,
                             uint8_t *stored,
                             size_t stored_bytes);

// psmc_findings_defects() for what the array's controller has found in a word.
psmc_status psmc_array_defects(const struct psmc_array *array,
                               uint64_t word,
                               struct psmc_defect *defects,
                               size_t capacity,
                               size_t *count);

// Fills in *totals. Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
psmc_status psmc_array_totals(const struct psmc_array *array, struct psmc_totals *totals);

// Makes errors depend on each cell's level, wear and age. They then persist until the word is written or
// scrubbed, and a read that fails is tried again with better thresholds.
//
// The rows may come in any order, and must have every level at every pair of their cycles and seconds.
// With a `count` of 0 the array has no spreads.
//
// Returns PSMC_OK, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_ARGUMENT with a message that names the row,
// counted from 0. After a failure the array keeps the spreads that it had.
psmc_status psmc_array_set_spreads(struct psmc_array *array,
                                   const struct psmc_spread *rows,
                                   size_t count);

// Lets time pass for every word. Only spreads depend on it.
//
// Returns PSMC_OK, or PSMC_E_INVALID_ARGUMENT if `seconds` is negative or not finite.
psmc_status psmc_array_advance(struct psmc_array *array, double seconds);

// Reads `count` words from `first` on, and programs those that hold data anew. That clears their errors,
// and costs each of their cells as much as a change. The reads, writes and erases count in psmc_totals, and a
// word that stays lost is a failed read in every scrub.
//
// Returns PSMC_OK, PSMC_DEGRADED if some write was, or the status of the first word that is lost, in which
// case the others are scrubbed all the same. With PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES, no word
// loses its data.
psmc_status psmc_array_scrub(struct psmc_array *array,
                             uint64_t first,
                             uint64_t count);

// Saves the array to a file, from which psmc_array_load() goes on exactly as this array would, on any CPU.
// Every later release loads it too. An existing file is replaced only once the new one is whole.
//
// Returns PSMC_OK, PSMC_E_NO_RESOURCES if the disk or memory is full, or PSMC_E_INVALID_ARGUMENT if the file
// cannot be written for another reason.
psmc_status psmc_array_save(const struct psmc_array *array,
                            const char *path);

// Loads an array with its codec, spreads and totals, and sets *array. Its words have the sizes of the config
// that it was made with.
//
// Returns PSMC_OK, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_ARGUMENT for a file that cannot be read, is no
// checkpoint, is damaged or cut short, or is of a newer version. After a failure *array is as it was.
psmc_status psmc_array_load(const char *path,
                            struct psmc_array **array);

// Makes a controller for a PSMC_MEDIUM_ value, and sets *controller. It gives each write the code with the
// most margin, from plain BCH in the same cells down to the codec's own. Keep psmc_access's `radius` from
// each write, and give it to psmc_controller_read(): nothing else reads these words.
//
// Returns as psmc_controller_new() does.
psmc_status psmc_controller_new_ladder(const struct psmc_codec *codec,
                                       uint32_t medium,
                                       struct psmc_controller **controller);

// Makes a controller that writes every word in the codec's own code, so that any context reads it.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_CONFIG for
// PSMC_MEDIUM_ERASE with a code in which a payload of zeros would look erased, as in plain BCH. Only the
// first writes.
psmc_status psmc_controller_new(const struct psmc_codec *codec,
                                uint32_t medium,
                                struct psmc_controller **controller);

// Frees a controller. Null is ignored. No call may be using it.
void psmc_controller_free(struct psmc_controller *controller);

// Stores a payload in one word, and adds the defects that show to its findings. `access` may be null.
//
// `held` has what the cells hold, in the config's layout, before the call and after it. `program`
// gets `device`, and must program the cells in which `wanted` differs from `held`, and then read the
// word back into `held`. It may also reach `held` through `device`. It must return, and may use neither
// this controller nor these findings. A write makes at most 36 passes. A
// cell is defective if it misses its level three times in a row. A finding that contradicts an older
// one replaces it.
//
// On PSMC_MEDIUM_REWRITE, each new defect leads to a new mask.
//
// On PSMC_MEDIUM_ERASE, `held` must be the erased word as it reads, which shows the cells that lost
// level 0. No cell is ever asked to fall. One that cannot rise costs this write some of its margin,
// and later writes mask it. The word never passes psmc_is_erased_with_defects() at level 0.
//
// Returns PSMC_OK, PSMC_DEGRADED, or PSMC_E_UNMASKABLE, after which the cells hold a word that a read
// refuses, wherever the code and the cells allow one. It may also return PSMC_E_BAD_LEVEL,
// PSMC_E_INVALID_ARGUMENT, or PSMC_E_NO_RESOURCES, by which time the cells may have been programmed.
// After any status below 0, write the word again before you read it.
psmc_status psmc_controller_write(struct psmc_controller *controller,
                                  const uint8_t *payload,
                                  size_t payload_bytes,
                                  struct psmc_findings *findings,
                                  uint8_t *held,
                                  size_t stored_bytes,
                                  void (*program)(void *device, const uint8_t *wanted, uint8_t *held),
                                  void *device,
                                  struct psmc_access *access);

// Reads a word that a write of this controller, or of another for the same config, left with this
// `radius`. With another radius of the ladder it may succeed with wrong data. `access` may be null.
//
// Returns PSMC_OK, PSMC_CORRECTED, PSMC_E_UNCORRECTABLE, PSMC_E_BAD_LEVEL, PSMC_E_NO_RESOURCES, or
// PSMC_E_INVALID_ARGUMENT, which includes a radius that none of its codes has.
psmc_status psmc_controller_read(struct psmc_controller *controller,
                                 uint32_t radius,
                                 const uint8_t *held,
                                 size_t stored_bytes,
                                 uint8_t *payload,
                                 size_t payload_bytes,
                                 struct psmc_access *access);

// Makes the findings of one word, and sets *findings. They start with `defects`, which may be null
// if `defect_count` is 0.
//
// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES. Only the first writes.
psmc_status psmc_findings_new(const struct psmc_codec *codec,
                              const struct psmc_defect *defects,
                              size_t defect_count,
                              struct psmc_findings **findings);

// Frees findings. Null is ignored. No call may be using them.
void psmc_findings_free(struct psmc_findings *findings);

// Copies the defects, in rising order of cell, and sets *count. A `capacity` of psmc_info's `cells`
// is always enough, and one that is too small is refused. With null `defects` it only sets *count.
//
// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
psmc_status psmc_findings_defects(const struct psmc_findings *findings,
                                  struct psmc_defect *defects,
                                  size_t capacity,
                                  size_t *count);

// psmc_is_erased() for a worn word: cells with defects do not count, so they use up none of the
// test's margin. `defects` may be null if `defect_count` is 0.
psmc_status psmc_is_erased_with_defects(struct psmc_context *context,
                                        const uint8_t *stored,
                                        size_t stored_bytes,
                                        uint32_t level,
                                        const struct psmc_defect *defects,
                                        size_t defect_count,
                                        bool *erased);

// The name of a status's macro, such as "PSMC_DEGRADED", or "unknown". The string is static.
const char *psmc_status_name(psmc_status status);

// Why this thread's last refused call was refused, naming the value and the limit.
//
// Only a status of -16 or below changes the text, which is empty until then. The pointer is
// never null, and is valid until this thread ends. The wording may change between releases.
const char *psmc_last_error(void);

// The version of the library that is running, such as "1.2.3". The string is static.
const char *psmc_version(void);

// The version of the library that is running, in the form of PSMC_VERSION_NUMBER.
uint32_t psmc_version_number(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PSMC_H */
