//! Making codecs and contexts from structs of any size.

use std::ptr;

use psmc::{Backend, Codec, Info};
use psmc_ffi::codec::{psmc_codec, psmc_codec_info, psmc_codec_new};
use psmc_ffi::context::{psmc_context, psmc_context_backend, psmc_context_new};
use psmc_ffi::status::{PSMC_E_INVALID_CONFIG, PSMC_OK};
use psmc_fuzz::configs;
use psmc_fuzz::input::Input;
use psmc_fuzz::support::{LAYOUTS, SCHEMES};

use crate::call::{Block, Call};

/// In the order of their values in C, as [`SCHEMES`] and [`LAYOUTS`] are.
const BACKENDS: [Backend; 5] =
    [Backend::Auto, Backend::Portable, Backend::Avx2Pclmul, Backend::Avx2Vpclmul, Backend::Neon];

fn value_of<T: PartialEq>(all: &[T], wanted: T) -> u32 {
    all.iter().position(|known| *known == wanted).unwrap() as u32
}

/// A struct with its size and then these fields, cut short or padded with zeros to that size. The
/// first `required` fields must be there.
fn sized(call: &mut Call, fields: &[u32], required: u32) -> Vec<u32> {
    let size = match call.input.up_to(31) {
        1 => call.input.up_to(64),
        2 => call.input.pick(&[4092, 4096, 4100, u32::MAX - 3]),
        3..8 => 4 * call.input.up_to(16),
        _ => 4 + 4 * fields.len() as u32,
    };
    let valid = size.is_multiple_of(4) && (4 + 4 * required..=4096).contains(&size);
    call.flawed |= !valid;
    let mut words = [&[size], fields].concat();
    words.resize(if valid { size as usize / 4 } else { 1 }, 0);
    words
}

/// A [`sized`] input, whose unknown tail may not be zero. The fields that it lacks become zero,
/// which is the default of all that it may lack.
fn sized_input(call: &mut Call, fields: &mut [u32], required: u32) -> Block<u32> {
    let mut words = sized(call, fields, required);
    let known = fields.len().min(words.len() - 1);
    fields[known..].fill(0);
    let tail = &mut words[1 + known..];
    if !tail.is_empty() && call.input.one_in(4) {
        tail[call.input.index(tail.len())] = 1 << call.input.up_to(31);
        call.flawed = true;
    }
    Block::new(words)
}

/// A codec, and its twin from the Rust library.
pub fn new_codec(input: &mut Input) -> Option<(*mut psmc_codec, Codec)> {
    let mut config = configs::config(input);
    let mut fields = [
        config.format,
        config.levels,
        config.payload_bytes,
        config.errors,
        config.stuck,
        config.fully_stuck,
        config.cells,
        value_of(&SCHEMES, config.scheme),
        value_of(&LAYOUTS, config.layout),
    ];
    if input.one_in(32) {
        fields[7 + input.index(2)] = input.spread(u32::MAX);
    }
    let mut call = Call::new(input);
    let mut given = sized_input(&mut call, &mut fields, 4);
    let [.., stuck, fully_stuck, cells, scheme, layout] = fields;
    config = config.stuck(stuck).fully_stuck(fully_stuck).cells(cells);
    let config = (SCHEMES.get(scheme as usize).zip(LAYOUTS.get(layout as usize)))
        .map(|(&scheme, &layout)| config.scheme(scheme).layout(layout));
    let plan = config.and_then(|config| config.plan().ok());
    if plan.is_some_and(|info| !configs::is_affordable(&info)) {
        return None;
    }

    let mut codec = Box::new(ptr::dangling_mut());
    let (from, to) = (call.array(&mut given), call.handle(&raw mut *codec));
    // SAFETY: each pointer is valid for its size, or is one that the library refuses unread.
    let status = unsafe { psmc_codec_new(from.cast(), to) };
    call.check(status, || if plan.is_some() { PSMC_OK } else { PSMC_E_INVALID_CONFIG });
    given.check();
    assert_eq!(*codec != ptr::dangling_mut(), status == PSMC_OK);
    (status == PSMC_OK).then(|| (*codec, Codec::new(&config.unwrap()).unwrap()))
}

/// # Safety
/// `codec` must be live.
pub unsafe fn check_info(input: &mut Input, codec: *mut psmc_codec, info: &Info) {
    let fields = [
        info.cells,
        info.stored_bytes,
        info.radius,
        info.stuck,
        info.fully_stuck,
        info.mask_rows,
        value_of(&SCHEMES, info.scheme),
        info.max_corrections,
    ];
    let mut call = Call::new(input);
    let filled = sized(&mut call, &fields, 1);
    let mut output = Block::garbage(call.input, filled.len());
    (output.actual[0], output.expected[0]) = (filled[0], filled[0]);
    // SAFETY: each pointer is valid for its size, or is one that the library refuses unread.
    let status = unsafe { psmc_codec_info(call.handle(codec), call.array(&mut output).cast()) };
    call.check(status, || {
        output.expected = filled;
        PSMC_OK
    });
    output.check();
}

/// # Safety
/// `codec` must be live.
pub unsafe fn new_context(input: &mut Input, codec: *mut psmc_codec) -> Option<*mut psmc_context> {
    let threads = if input.one_in(32) { input.pick(&[2, 1025, u32::MAX]) } else { 1 };
    let available: Vec<_> = Backend::available().map(|one| value_of(&BACKENDS, one)).collect();
    let backend = if input.one_in(8) { input.up_to(5) } else { input.pick(&available) };
    let mut call = Call::new(input);
    let mut fields = [threads, backend];
    let mut options = call.input.one_in(2).then(|| sized_input(&mut call, &mut fields, 1));
    let [threads, backend] = if options.is_some() { fields } else { [1, 0] };
    call.flawed |= threads > 1024 || (backend != 0 && !available.contains(&backend));

    let mut context = Box::new(ptr::dangling_mut());
    let from = options.as_mut().map_or(ptr::null(), |options| options.actual.as_ptr().cast());
    // SAFETY: each pointer is valid for its size, or is one that the library refuses unread.
    let status =
        unsafe { psmc_context_new(call.handle(codec), from, call.handle(&raw mut *context)) };
    call.check(status, || PSMC_OK);
    assert_eq!(*context != ptr::dangling_mut(), status == PSMC_OK);
    (status == PSMC_OK).then(|| {
        // SAFETY: the context has just been made.
        let chosen = unsafe { psmc_context_backend(*context) };
        assert!(available.contains(&chosen) && [0, chosen].contains(&backend));
        *context
    })
}
