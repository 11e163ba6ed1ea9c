//! What an array's words cost, and what happens when memory runs out.

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::cell::Cell;

use psmc::{Array, ArrayConfig, Codec, Config, Defect, ErrorKind, Layout, Medium};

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
    for (&layout, medium) in
        Layout::ALL.iter().flat_map(|layout| [(layout, Medium::Rewrite), (layout, Medium::Erase)])
    {
        let memory = ArrayConfig::new(1 << 34).medium(medium).variation(0.1);
        let mut array = Array::new(&Codec::new(&LINE.layout(layout)).unwrap(), &memory).unwrap();
        array.write(0, None).unwrap();
        let start = LIVE_BYTES.get();
        array.age(0, 1 << 34, 40_000_000).unwrap();
        let _ = array.erase(0, 1 << 34);
        (0..1000).for_each(|word| assert!(array.read(word << 24, None).is_ok()));
        assert!(LIVE_BYTES.get() - start < 200);

        let start = LIVE_BYTES.get();
        for written in 1..300 {
            for _ in 0..15 {
                array.write(written << 24, None).unwrap();
                let _ = array.erase(written << 24, 1);
            }
            // The allocator adds up to 32 bytes to a word's two blocks.
            let bytes = LIVE_BYTES.get() - start;
            assert!(bytes <= written as isize * (400 - 32), "{bytes} for {written}");
        }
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
