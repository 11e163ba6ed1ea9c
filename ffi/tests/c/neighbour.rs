//! Another Rust static library, which brings its own copy of the allocator, threads and unwinding.

#[unsafe(no_mangle)]
extern "C" fn neighbour_sum_on_a_thread(limit: u32) -> u32 {
    let numbers: Vec<u32> = (1..=limit).collect();
    std::thread::spawn(move || numbers.iter().sum()).join().unwrap()
}

#[unsafe(no_mangle)]
extern "C" fn neighbour_catches_a_panic() -> bool {
    std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).is_err()
}
