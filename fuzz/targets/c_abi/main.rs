//! A C call with a flawed argument is refused, writes nothing and leaves a message. Any other does
//! what the Rust library does. Every buffer is an exact heap block, so that ASan sees an overrun.

#![no_main]

mod arguments;
mod call;
mod handles;
mod queries;
mod transfers;

use psmc_ffi::codec::psmc_codec_free;
use psmc_ffi::context::psmc_context_free;
use psmc_fuzz::input::Input;

libfuzzer_sys::fuzz_target!(|data: &[u8]| c_abi(&mut Input::new(data)));

fn c_abi(input: &mut Input) {
    let Some((codec, twin)) = handles::new_codec(input) else { return };
    // SAFETY: the codec is live.
    unsafe { handles::check_info(input, codec, twin.info()) };
    // SAFETY: the codec is live.
    let context = unsafe { handles::new_context(input, codec) };
    // SAFETY: the codec is not used again. Its context must work without it.
    unsafe { psmc_codec_free(codec) };
    let Some(context) = context else { return };

    let twin = &mut twin.context().unwrap();
    for _ in 0..12 {
        let check = input.pick(&[
            transfers::encode,
            transfers::decode,
            transfers::repair,
            queries::is_erased,
            queries::is_guaranteed,
        ]);
        // SAFETY: the context is live, and has the config of its twin.
        unsafe { check(input, context, twin) };
    }
    // SAFETY: the context is not used again.
    unsafe { psmc_context_free(context) };
}
