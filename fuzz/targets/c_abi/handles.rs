//! Making codecs and contexts from structs of any size.

use std::ptr;
use std::rc::Rc;

use psmc::{Backend, BchConfig, Codec, Config, Info, Layout, Scheme};
use psmc_ffi::codec::{psmc_codec, psmc_codec_info, psmc_codec_new, psmc_info, psmc_plan};
use psmc_ffi::context::{psmc_context, psmc_context_backend, psmc_context_new};
use psmc_ffi::foreign::psmc_codec_new_bch;
use psmc_ffi::status::{PSMC_E_INVALID_CONFIG, PSMC_OK, psmc_status};
use psmc_fuzz::configs;
use psmc_fuzz::input::Input;
use psmc_fuzz::kit::{Kit, Request};

use crate::call::{Block, Call};

/// The lists of all schemes, layouts and backends are in the order of their values in C.
fn value_of<T: PartialEq>(all: &[T], wanted: T) -> u32 {
    all.iter().position(|known| *known == wanted).unwrap() as u32
}

/// A struct with its size and then these fields, cut short or padded with zeros to that size. The
/// first `required` fields must be there.
pub fn sized(call: &mut Call, fields: &[u32], required: u32) -> Vec<u32> {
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
pub fn new_codec(input: &mut Input) -> Option<(*mut psmc_codec, Rc<Kit>)> {
    let config = configs::config(input);
    let mut fields = [
        config.format,
        config.levels,
        config.payload_bytes,
        config.errors,
        config.stuck,
        config.fully_stuck,
        config.cells,
        value_of(Scheme::ALL, config.scheme),
        value_of(Layout::ALL, config.layout),
        config.detect.into(),
    ];
    if input.one_in(32) {
        fields[7 + input.index(3)] = input.spread(u32::MAX);
    }
    check_plan(input, fields);

    let mut call = Call::new(input);
    let given = sized_input(&mut call, &mut fields, 4);
    let config = config_of(fields).filter(|config| config.plan().is_ok());
    let kit = match config {
        Some(config) => Some(Kit::of(Request::Own(config))?),
        None => None,
    };
    // SAFETY: `construct` passes what the call may take.
    construct(call, given, kit, |from, to| unsafe { psmc_codec_new(from.cast(), to) })
}

fn config_of(fields: [u32; 10]) -> Option<Config> {
    let [format, levels, bytes, errors, stuck, fully_stuck, cells, scheme, layout, detect] = fields;
    let config = Config::new(levels, bytes, errors)
        .format(format)
        .scheme(*Scheme::ALL.get(scheme as usize)?)
        .layout(*Layout::ALL.get(layout as usize)?)
        .detect(*[false, true].get(detect as usize)?);
    Some(config.stuck(stuck).fully_stuck(fully_stuck).cells(cells))
}

/// Like [`new_codec`], for another controller's code.
pub fn new_foreign_codec(input: &mut Input) -> Option<(*mut psmc_codec, Rc<Kit>)> {
    let config = configs::bch_config(input);
    let flags = if input.one_in(32) { input.spread(u32::MAX) } else { input.up_to(3) };
    let mut fields =
        [config.payload_bytes, config.errors, config.field_bits, config.polynomial, flags];
    let mut call = Call::new(input);
    let given = sized_input(&mut call, &mut fields, 2);
    let [bytes, errors, field_bits, polynomial, flags] = fields;
    let config = BchConfig::new(bytes, errors).field_bits(field_bits).polynomial(polynomial);
    let config = config.lsb_first(flags & 1 != 0).erased_is_codeword(flags & 2 != 0);
    let kit = if flags < 4 { Kit::of(Request::Foreign(config)) } else { None };
    if flags < 4 && kit.is_none() && Codec::new_bch(&config).is_ok() {
        return None;
    }
    // SAFETY: `construct` passes what the call may take.
    construct(call, given, kit, |from, to| unsafe { psmc_codec_new_bch(from.cast(), to) })
}

/// `new` must succeed exactly if there is a `twin`. Each pointer that it gets is valid for its size,
/// or is one that the library refuses unread.
fn construct(
    mut call: Call,
    mut given: Block<u32>,
    twin: Option<Rc<Kit>>,
    new: impl FnOnce(*const u32, *mut *mut psmc_codec) -> psmc_status,
) -> Option<(*mut psmc_codec, Rc<Kit>)> {
    let mut codec = Box::new(ptr::dangling_mut());
    let status = new(call.array(&mut given), call.handle(&raw mut *codec));
    call.check(status, || if twin.is_some() { PSMC_OK } else { PSMC_E_INVALID_CONFIG });
    given.check();
    assert_eq!(*codec != ptr::dangling_mut(), status == PSMC_OK);
    (status == PSMC_OK).then(|| (*codec, twin.unwrap()))
}

fn check_plan(input: &mut Input, mut fields: [u32; 10]) {
    let mut call = Call::new(input);
    let mut given = sized_input(&mut call, &mut fields, 4);
    let info = config_of(fields).and_then(|config| config.plan().ok());
    let from = call.array(&mut given).cast();
    // SAFETY: each pointer is valid for its size, or is one that the library refuses unread.
    check_filled(call, info.as_ref(), |to| unsafe { psmc_plan(from, to) });
}

/// # Safety
/// `codec` must be live.
pub unsafe fn check_info(input: &mut Input, codec: *mut psmc_codec, info: &Info) {
    let mut call = Call::new(input);
    let codec = call.handle(codec);
    // SAFETY: each pointer is valid for its size, or is one that the library refuses unread.
    check_filled(call, Some(info), |to| unsafe { psmc_codec_info(codec, to) });
}

/// `fill` must write `info` into a struct of any size, or without one refuse the config.
fn check_filled(
    mut call: Call,
    info: Option<&Info>,
    fill: impl FnOnce(*mut psmc_info) -> psmc_status,
) {
    let fields = info.map_or([0; 9], |info| {
        [
            info.cells,
            info.stored_bytes,
            info.radius,
            info.stuck,
            info.fully_stuck,
            info.mask_rows,
            value_of(Scheme::ALL, info.scheme),
            info.max_corrections,
            (info.miscorrection() as f32).to_bits(),
        ]
    });
    let filled = sized(&mut call, &fields, 1);
    let mut output = Block::garbage(call.input, filled.len());
    (output.actual[0], output.expected[0]) = (filled[0], filled[0]);
    let status = fill(call.array(&mut output).cast());
    call.check(status, || {
        if info.is_none() {
            return PSMC_E_INVALID_CONFIG;
        }
        output.expected = filled;
        PSMC_OK
    });
    output.check();
}

/// # Safety
/// `codec` must be live.
pub unsafe fn new_context(input: &mut Input, codec: *mut psmc_codec) -> Option<*mut psmc_context> {
    let threads = if input.one_in(32) { input.pick(&[2, 1025, u32::MAX]) } else { 1 };
    let available: Vec<_> = Backend::available().map(|one| value_of(Backend::ALL, one)).collect();
    let backend = if input.one_in(8) {
        input.up_to(Backend::ALL.len() as u32)
    } else {
        input.pick(&available)
    };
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
