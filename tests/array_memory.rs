//! What an array's words cost, and what happens when memory runs out.

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::cell::Cell;

use psmc::{Array, ArrayConfig, Codec, Config, Defect, ErrorKind, Findings, Layout, Medium};

thread_local! {
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
    /// How many more of this thread's requests succeed.
    static REQUESTS_LEFT: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Rationed;

// SAFETY: a request either fails or goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        let Some(left) = REQUESTS_LEFT.get().checked_sub(1) else { return std::ptr::null_mut() };
        REQUESTS_LEFT.set(left);
        LIVE_BYTES.set(LIVE_BYTES.get() + block.size() as isize);
        // SAFETY: the caller keeps the contract of `GlobalAlloc::alloc`.
        unsafe { System.alloc(block) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, block: Block) {
        LIVE_BYTES.set(LIVE_BYTES.get() - block.size() as isize);
        // SAFETY: the pointer came from `System.alloc` with this layout.
        unsafe { System.dealloc(pointer, block) }
    }
}

#[global_allocator]
static ALLOCATOR: Rationed = Rationed;

const LINE: Config = Config::new(4, 64, 2).format(Config::DRIFT).cells(288);

#[test]
fn only_written_words_cost_memory() {
    // The shortest words that leave room for the index: in the planes layout, and in any.
    let short = Config::new(4, 8, 1).format(Config::DRIFT);
    let in_each = |config: Config| Layout::ALL.iter().map(move |&layout| config.layout(layout));
    for config in in_each(LINE).chain(in_each(short.cells(54))).chain([short.cells(40)]) {
        let codec = Codec::new(&config).unwrap();
        let most = 8 * codec.info().cells as isize;
        let memory = ArrayConfig::new(1 << 34).medium(Medium::Erase);
        let mut array = Array::new(&codec, &memory).unwrap();
        let start = LIVE_BYTES.get();
        array.age(0, 1 << 34, 45_000_000).unwrap();
        array.erase(0, 1 << 34).unwrap();
        (0..1000).for_each(|word| assert!(array.read(word << 24, None).is_ok()));
        assert!(LIVE_BYTES.get() - start < 200);

        let (start, mut maps) = (LIVE_BYTES.get(), 0);
        for written in 1..300 {
            array.write(written << 24, None).unwrap();
            let before = LIVE_BYTES.get();
            let copy = Findings::new(&codec, array.defects(written << 24).unwrap()).unwrap();
            maps += LIVE_BYTES.get() - before;
            drop(copy);
            let bytes = LIVE_BYTES.get() - start - maps;
            assert!(written < 4 || bytes <= written as isize * most, "{bytes} for {written}");
        }
        assert!(maps > 0);
    }
}

#[test]
fn running_out_of_memory_loses_no_data() {
    let codec = Codec::new(&LINE).unwrap();
    for medium in [Medium::Rewrite, Medium::Erase] {
        for allowed in 0.. {
            let mut array = Array::new(&codec, &ArrayConfig::new(9).medium(medium)).unwrap();
            let mut old = [0xff; 64];
            if medium == Medium::Rewrite {
                old = [1; 64];
                array.write(0, Some(&old)).unwrap();
            }

            REQUESTS_LEFT.set(allowed);
            let result = (|| {
                array.age(0, 7, 55_000_000)?;
                array.load_defects(0, &[Defect::new(5, 1, 1), Defect::new(99, 2, 2)])?;
                array.write(0, Some(&[0x1b; 64]))
            })();
            REQUESTS_LEFT.set(usize::MAX);

            let mut read = [0; 64];
            array.read(0, Some(&mut read)).unwrap();
            let Err(error) = result else {
                assert!(read == [0x1b; 64] && allowed > 10);
                break;
            };
            assert_eq!((error.kind(), read), (ErrorKind::NoResources, old));
            array.write(0, Some(&[2; 64])).unwrap();
            array.read(0, Some(&mut read)).unwrap();
            assert_eq!(read, [2; 64]);
        }
    }
}
