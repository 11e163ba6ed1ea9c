//! No call allocates, on any thread, and codecs and contexts stay small.
//!
//! The allocator counts for the whole process, so this binary has a single test.

#[expect(dead_code, reason = "the codec's tests use the rest")]
#[path = "codec/support.rs"]
mod support;
#[path = "codec/workload.rs"]
#[expect(dead_code, reason = "the codec's tests use the rest")]
mod workload;

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::cell::Cell;
use std::hint::black_box;
use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};

use fastrand::Rng;
use psmc::{
    Backend, Batch, Codec, Config, Context, Correction, Defect, DefectMap, Old, Options, Report,
};
use support::*;
use workload::{Wear, Workload};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
static LIVE_BYTES: AtomicIsize = AtomicIsize::new(0);
static PEAK_BYTES: AtomicIsize = AtomicIsize::new(0);
static STARTED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// Set on the first thread, where the test harness allocates at times of its own.
    static HARNESS: Cell<bool> = const { Cell::new(false) };
}

struct Counting;

// SAFETY: every request goes to the system allocator unchanged. The provided `realloc` and
// `alloc_zeroed` call the two methods below.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        if !STARTED.swap(true, Relaxed) {
            HARNESS.set(true);
        }
        if !HARNESS.get() {
            ALLOCATIONS.fetch_add(1, Relaxed);
            let size = block.size() as isize;
            PEAK_BYTES.fetch_max(LIVE_BYTES.fetch_add(size, Relaxed) + size, Relaxed);
        }
        // SAFETY: the caller keeps the contract of `GlobalAlloc::alloc`.
        unsafe { System.alloc(block) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, block: Block) {
        if !HARNESS.get() {
            LIVE_BYTES.fetch_sub(block.size() as isize, Relaxed);
        }
        // SAFETY: the pointer came from `System.alloc` with this layout.
        unsafe { System.dealloc(pointer, block) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A value, and the heap bytes that it holds.
fn measured<T>(make: impl FnOnce() -> T) -> (T, isize) {
    let before = LIVE_BYTES.load(Relaxed);
    let value = make();
    (value, LIVE_BYTES.load(Relaxed) - before)
}

fn check_sizes(config: Config) {
    let (codec, bytes) = measured(|| Codec::new(&config).unwrap());
    println!("{config:?}: a codec holds {bytes} bytes");
    assert!((1..=8 << 20).contains(&bytes));
    for threads in [1, 3] {
        let options = Options::new().threads(threads);
        let (_context, bytes) = measured(|| Context::new(&codec, &options).unwrap());
        println!("a context with {threads} threads holds {bytes} bytes");
        assert!((1..=(4 << 20) * threads as isize).contains(&bytes));
    }
}

/// The most heap that building a codec takes at any moment, and what a context then holds.
fn peak_bytes(config: Config) -> [isize; 2] {
    let before = LIVE_BYTES.load(Relaxed);
    PEAK_BYTES.store(before, Relaxed);
    let codec = Codec::new(&config).unwrap();
    [PEAK_BYTES.load(Relaxed) - before, measured(|| codec.context().unwrap()).1]
}

/// The longest words, with the largest radius, with the most rows, and with both.
fn check_largest_codes() {
    for levels in [2u32, 4, 32] {
        for (bytes, errors) in [(7680, 255), (7400, 255), (7900, 1), (8, 2)] {
            let config = drift(levels, bytes, errors).cells(65_535 / levels.ilog2());
            let [codec, context] = peak_bytes(config);
            println!("{config:?}: {codec} bytes to build, and {context} for a context");
            assert!(codec <= 32 << 20 && context <= 24 << 20 && codec + context <= 50 << 20);
        }
    }
}

fn check_map_sizes(rng: &mut Rng) {
    let (codec, mut certified) = (build(drift(4, 64, 2).cells(288)), 0);
    for count in (0..=30).flat_map(|count| [count; 4]) {
        let (cells, stuck) = (distinct_cells(rng, 288, count), rng.u32(..=count));
        let defects = defects_on(rng, 4, &cells, stuck);
        let (map, bytes) = measured(|| Box::new(DefectMap::new(&codec, &defects).unwrap()));
        assert!(!map.is_certified() || bytes <= 3300, "{count} defects take {bytes} bytes");
        certified += u32::from(map.is_certified());
    }
    assert!(certified > 100);
}

/// Makes every call on a fresh context, with words that are clean, dirty, lost and refused.
fn check_calls(codec: &Codec, options: Options, all: &Workload) {
    let mut context = Context::new(codec, &options).unwrap();
    let ((payload_bytes, stored_bytes), count) = (sizes(codec), all.read.reports.len());
    let (mut payloads, mut stored) = (all.payloads.clone(), all.damaged.clone());
    let mut reports = vec![Report::default(); count];
    let mut corrections = vec![Correction::default(); all.corrections.len()];
    let everywhere: Vec<_> =
        (0..codec.info().cells).rev().map(|cell| Defect::new(cell, 1, 1)).collect();
    let clash = [Defect::new(0, 0, 0), Defect::new(0, 1, 1)];
    let batch = Batch::new(count);
    let (erased, pairs) = ([1, 0].repeat(count), Vec::from_iter((0..=count).map(|i| 2 * i)));
    let lists = all.offsets.windows(2).take(40).map(|range| &all.list[range[0]..range[1]]);
    let maps: Vec<_> = [&everywhere[..]]
        .into_iter()
        .chain(lists)
        .map(|list| DefectMap::new(codec, list).unwrap())
        .collect();
    let foreign =
        DefectMap::new(&Codec::new(&Config::new(2, 1, 0).format(Config::ANY_LEVEL)).unwrap(), &[])
            .unwrap();
    let some_maps: Vec<_> = (0..count).map(|word| maps[1..].get(word % 200)).collect();

    let before = ALLOCATIONS.load(Relaxed);
    let repaired = context.repair_batch(
        batch,
        &mut stored,
        all.defects(),
        Some(&mut corrections),
        Some(&mut reports),
    );
    assert_eq!(repaired.map_err(|error| error.lost()), summary(&all.repaired.reports));
    let written =
        context.encode_batch(batch, &payloads, all.defects(), &mut stored, Some(&mut reports));
    assert_eq!(written.map_err(|error| error.lost()), summary(&all.written.reports));
    let read = context.decode_batch(batch, &all.damaged, &mut payloads, Some(&mut reports));
    assert_eq!(read.map_err(|error| error.lost()), summary(&all.read.reports));
    let erasures = psmc::Erasures::new(&erased, &pairs);
    let read = context.decode_erasures_batch(batch, &all.damaged, erasures, &mut payloads, None);
    assert!(read.err().is_none_or(|error| error.lost().is_some()));
    for old in [Old::Unknown, Old::In(&*all.damaged), Old::InPlace] {
        let reports = &mut *reports;
        let written = context.encode_over_batch(
            batch,
            &payloads,
            &some_maps,
            old,
            &mut stored,
            Some(reports),
        );
        assert_eq!(written.map_err(|error| error.lost()), summary(reports));
    }

    let (payload, stored) = (&mut payloads[..payload_bytes], &mut stored[..stored_bytes]);
    for (word, damaged) in all.damaged.chunks(stored_bytes).enumerate().take(40) {
        let usual = &all.list[all.offsets[word]..all.offsets[word + 1]];
        let defects = *[&everywhere[..], &clash].get(word).unwrap_or(&usual);
        stored.copy_from_slice(damaged);
        let errors = [
            context.decode(damaged, payload).err(),
            context.decode_erasures(damaged, &[0, 3 * word as u32], payload).err(),
            context.decode(&damaged[1..], payload).err(),
            context.repair(stored, defects, Some(&mut corrections)).err(),
            context.encode(payload, defects, stored).err(),
            context.encode_over(payload, Some(&maps[word]), Old::In(damaged), stored).err(),
            context.encode_over(payload, Some(&foreign), Old::InPlace, stored).err(),
            context.is_erased(damaged, word as u32).err(),
            context.is_guaranteed(defects).err(),
        ];
        for error in errors.iter().flatten() {
            write!(&mut [0; 200][..], "{error}").unwrap();
        }
    }
    assert_eq!(ALLOCATIONS.load(Relaxed), before, "{context:?}");
}

#[test]
fn calls_allocate_nothing_and_tables_stay_small() {
    HARNESS.set(false);
    let before = ALLOCATIONS.load(Relaxed);
    std::thread::spawn(|| (0..100).for_each(|_| drop(black_box(Box::new(1))))).join().unwrap();
    assert!(ALLOCATIONS.load(Relaxed) >= before + 100, "other threads are counted");

    let rng = &mut Rng::with_seed(1);
    profiles().for_each(check_sizes);
    check_map_sizes(rng);

    for codec in variety() {
        let workload = Workload::new(rng, &codec, 400, Wear::Mixed);
        for backend in Backend::available() {
            check_calls(&codec, Options::new().backend(backend), &workload);
        }
    }
    let foreign = psmc::BchConfig::new(64, 4).lsb_first(true).erased_is_codeword(true);
    let codec = Codec::new_bch(&foreign).unwrap();
    check_calls(&codec, Options::new(), &Workload::new(rng, &codec, 600, Wear::Mixed));
    let rows = [
        Config::new(4, 512, 8).format(Config::ANY_LEVEL).stuck(11).cells(2176),
        Config::new(8, 512, 8).format(Config::ANY_LEVEL).fully_stuck(9),
        drift(4, 512, 8).stuck(11).cells(2176),
        drift(8, 1024, 40).stuck(7),
    ];
    for (config, layout) in PROFILES.into_iter().chain(rows).zip(LAYOUTS.into_iter().cycle()) {
        let codec = build(config.layout(layout));
        // Enough for the workers to take part.
        let workload = Workload::new(rng, &codec, (1 << 20) / sizes(&codec).0, Wear::Mixed);
        check_calls(&codec, Options::new().threads(3), &workload);
    }
    check_largest_codes();
}
