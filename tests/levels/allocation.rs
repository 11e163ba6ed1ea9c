//! No call allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fastrand::Rng;
use psmc::{Batch, Codec, Defect, DefectMap, Defects, Erasures, Old};

use crate::support::random_bytes;
use crate::words::{VARIETY, some_defects};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes to the system allocator unchanged. The provided `realloc` and
// `alloc_zeroed` call the two methods below.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the contract of `GlobalAlloc::alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System.alloc` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn calls_allocate_nothing() {
    const COUNT: usize = 300;
    let rng = &mut Rng::with_seed(1);
    for config in VARIETY {
        let (at_first, codec) = (ALLOCATIONS.get(), Codec::new(&config).unwrap());
        let (context, cells) = (&mut codec.context().unwrap(), codec.info().cells);
        let mut lists: Vec<_> = (0..20).map(|_| some_defects(rng, &codec)).collect();
        lists.push((0..cells).rev().map(|cell| Defect::new(cell, 0, 1)).collect());
        let maps: Vec<_> = lists.iter().map(|list| DefectMap::new(&codec, list).unwrap()).collect();
        let (bytes, batch) = (codec.payload_bytes(), Batch::new(COUNT));
        let mut payloads = random_bytes(rng, COUNT * bytes);
        let mut stored = vec![0; COUNT * codec.stored_bytes()];
        let erased = Vec::from_iter(0..cells).repeat(COUNT);
        let offsets = Vec::from_iter((0..=COUNT).map(|word| word * cells as usize));

        let before = ALLOCATIONS.get();
        context.encode_batch(batch, &payloads, Defects::NONE, &mut stored, None).unwrap();
        for ((list, map), word) in lists.iter().zip(&maps).zip(stored.chunks_mut(cells as usize)) {
            _ = context.repair(word, list, None);
            _ = context.encode(&payloads[..bytes], list, word);
            _ = context.encode_over(&payloads[bytes..][..bytes], Some(map), Old::InPlace, word);
            _ = (context.is_guaranteed(list), context.is_erased_with_defects(word, 0, list));
        }
        stored.iter_mut().step_by(cells as usize).for_each(|level| *level = u8::from(*level == 0));
        _ = context.decode_batch(batch, &stored, &mut payloads, None);
        let erasures = Erasures::new(&erased, &offsets);
        _ = context.decode_erasures_batch(batch, &stored, erasures, &mut payloads, None);
        _ = context.repair_batch(batch, &mut stored, Defects::NONE, None, None);
        assert!(at_first < before && before == ALLOCATIONS.get(), "{config:?}");
    }
}
