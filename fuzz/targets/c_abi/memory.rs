//! The wearing memory and write-verify, against their twins in Rust.

use std::ffi::c_void;
use std::{ptr, slice};

use psmc::{
    Access, Array, ArrayConfig, Codec, Controller, Defect, Error, Findings, Medium, Report,
};
use psmc_ffi::array::*;
use psmc_ffi::codec::psmc_codec;
use psmc_ffi::controller::*;
use psmc_ffi::findings::*;
use psmc_ffi::status::{PSMC_E_INVALID_ARGUMENT, PSMC_E_INVALID_CONFIG, PSMC_OK, psmc_status};
use psmc_fuzz::input::Input;
use psmc_fuzz::support::sizes;

use crate::arguments::{DefectTable, Shape, Words};
use crate::call::{Block, Call};
use crate::handles::sized;

const MEDIA: [Medium; 2] = [Medium::Rewrite, Medium::Erase];

fn status_of(result: Result<Report, Error>) -> psmc_status {
    let report = result.or_else(|error| error.lost().map(|lost| lost.1).ok_or(()));
    report.map_or(PSMC_E_INVALID_ARGUMENT, |report| report.status() as psmc_status)
}

fn status_of_unit(result: Result<(), Error>) -> psmc_status {
    status_of(result.map(|()| Report::default()))
}

/// A struct of any size for a call to fill in.
fn output(call: &mut Call, fields: usize, required: u32) -> Block<u32> {
    let mut words = sized(call, &vec![0; fields], required);
    words[1..].fill(0xa5a5_a5a5);
    Block::new(words)
}

fn fill(output: &mut Block<u32>, fields: &[u32]) {
    let values = fields.iter().chain(std::iter::repeat(&0));
    output.expected[1..].iter_mut().zip(values).for_each(|(word, &value)| *word = value);
}

/// The status of a write or a read, which fills in `output` unless it is refused.
fn accessed(
    result: Result<Report, Error>,
    access: &Access,
    output: &mut Block<u32>,
) -> psmc_status {
    let (status, Access { passes, changed, forced, corrected, defects, erased, .. }) =
        (status_of(result), *access);
    if status != PSMC_E_INVALID_ARGUMENT {
        let counts = [passes, changed, forced, corrected, defects, erased.into()];
        fill(output, &[&counts[..], &access.programmed, &[access.radius, access.senses]].concat());
    }
    status
}

/// `list` must copy `found` into an array with any room, and count them.
fn check_listed(
    mut call: Call,
    found: Option<&[Defect]>,
    list: impl FnOnce(*mut Defect, usize, *mut usize) -> psmc_status,
) {
    let needed = found.map_or(0, <[_]>::len);
    let room = call.input.pick(&[needed, needed, needed + 2, needed.saturating_sub(1)]);
    let (mut defects, mut count) =
        (Block::<Defect>::garbage(call.input, room), Block::new(vec![usize::MAX]));
    let to = if call.input.one_in(4) { ptr::null_mut() } else { defects.actual.as_mut_ptr() };
    call.flawed |= found.is_none() || (room < needed && !to.is_null());
    let status = list(to, room, call.array(&mut count));
    call.check(status, || {
        count.expected[0] = needed;
        if !to.is_null() {
            defects.expected[..needed].copy_from_slice(found.unwrap());
        }
        PSMC_OK
    });
    defects.check();
    count.check();
}

/// # Safety
/// `codec` must be live, and have the config of `twin`.
pub unsafe fn array(input: &mut Input, codec: *mut psmc_codec, twin: &Codec) {
    let (medium, mut call) = (input.spread(2), Call::new(input));
    let ours = ArrayConfig::new(2).endurance(20.0).error_rate(0.002);
    let mut config = psmc_array_config {
        size: size_of::<psmc_array_config>() as u32,
        medium,
        wear: PSMC_WEAR_GRADUAL,
        reserved: 0,
        words: ours.words,
        seed: ours.seed,
        endurance: ours.endurance,
        variation: ours.variation,
        wear_step: ours.wear_step,
        error_rate: ours.error_rate,
        fixed_code: 0,
        rotation: 0,
        acceleration: ours.acceleration,
    };
    if call.spoils() {
        config.size = call.input.pick(&[0, 16, 28, u32::MAX]);
    }
    let mut array = ptr::null_mut();
    let (from, to) = (call.handle(&raw mut config), call.handle(&raw mut array));
    // SAFETY: each pointer is valid for its size, or the library refuses the call unread.
    let status = unsafe { psmc_array_new(call.handle(codec), from, to) };
    let made = MEDIA.get(medium as usize).and_then(|&m| Array::new(twin, &ours.medium(m)).ok());
    call.check(status, || if made.is_some() { PSMC_OK } else { PSMC_E_INVALID_CONFIG });
    if status == PSMC_OK {
        let twin = &mut made.unwrap();
        // SAFETY: the array is live, and has had the calls of its twin.
        (0..8).for_each(|_| unsafe { step(input, array, twin) });
    }
    // SAFETY: the array is null or live, and is not used again.
    unsafe { psmc_array_free(array) };
}

/// # Safety
/// `array` must be live, and have had the calls of `twin`.
unsafe fn step(input: &mut Input, array: *mut psmc_array, twin: &mut Array) {
    let [word, count] = [(); 2].map(|()| input.pick(&[0, 0, 0, 0, 1, 1, 2, u64::MAX]));
    let (kind, (payload_bytes, stored_bytes)) = (input.up_to(9), sizes(twin.codec()));
    let mut call = Call::new(input);
    let array = call.handle(array);
    // SAFETY: each pointer is valid for its size, or the library refuses the call unread.
    unsafe {
        match kind {
            0 => call.check(psmc_array_erase(array, word, count), || {
                status_of_unit(twin.erase(word, count))
            }),
            1 => call.check(psmc_array_age(array, word, count, 7), || {
                status_of_unit(twin.age(word, count, 7))
            }),
            2 => {
                let mut defects = DefectTable::new(&mut call, Shape::SINGLE, twin.codec());
                let (from, len) = (call.array(&mut defects.list), defects.list.actual.len());
                let status = psmc_array_load_defects(array, word, from.cast(), len);
                call.check(status, || status_of_unit(twin.load_defects(word, defects.of(0))));
            }
            3 => {
                let mut stored = Words::garbage(&mut call, Shape::SINGLE, stored_bytes);
                let status =
                    psmc_array_cells(array, word, call.array(&mut stored.block), stored.step);
                call.check(status, || status_of_unit(twin.cells(word, stored.expected(0))));
                stored.block.check();
            }
            4 => check_listed(call, twin.defects(word).ok(), |to, room, count| {
                psmc_array_defects(array, word, to.cast(), room, count)
            }),
            5 => {
                let mut totals = Block::new(vec![size_of::<psmc_totals>() as u64; 14]);
                let status = psmc_array_totals(array, call.array(&mut totals).cast());
                call.check(status, || {
                    totals.expected[1..].copy_from_slice(bytemuck::cast_slice(&[twin.totals()]));
                    PSMC_OK
                });
                totals.check();
            }
            _ => {
                let mut payload = Words::garbage(&mut call, Shape::SINGLE, payload_bytes);
                let mut access = output(&mut call, 40, 1);
                // Null with no bytes would be no flaw here, so the pointer is never spoilt.
                let (data, to) = (payload.block.actual.as_mut_ptr(), access.actual.as_mut_ptr());
                let status = match kind {
                    6 => psmc_array_read(array, word, data, payload.step, to.cast()),
                    _ => psmc_array_write(array, word, data, payload.step, to.cast()),
                };
                call.check(status, || {
                    let result = match kind {
                        6 => twin.read(word, Some(payload.expected(0))),
                        _ => twin.write(word, Some(payload.expected(0))),
                    };
                    accessed(result, twin.last_access(), &mut access)
                });
                payload.block.check();
                access.check();
            }
        }
    }
}

/// Programs cells whose first byte keeps what it holds.
fn program(wanted: &[u8], held: &mut [u8]) {
    held[1..].copy_from_slice(&wanted[1..]);
}

unsafe extern "C" fn program_in_c(bytes: *mut c_void, wanted: *const u8, held: *mut u8) {
    let bytes = bytes.addr();
    // SAFETY: the library lends two stored words, whose size stands in for the device.
    unsafe { program(slice::from_raw_parts(wanted, bytes), slice::from_raw_parts_mut(held, bytes)) }
}

/// # Safety
/// As for [`array`].
pub unsafe fn controller(input: &mut Input, codec: *mut psmc_codec, twin: &Codec) {
    let (medium, mut controller, mut findings) =
        (input.spread(2), ptr::null_mut(), ptr::null_mut());
    // SAFETY: each pointer is valid for its size, or the library refuses the call unread. The two
    // handles are null or live until they are freed.
    unsafe {
        let mut call = Call::new(input);
        call.flawed = medium >= 2;
        let status =
            psmc_controller_new(call.handle(codec), medium, call.handle(&raw mut controller));
        call.check(status, || {
            let made = Controller::new(twin, MEDIA[medium as usize]);
            made.map_or(PSMC_E_INVALID_CONFIG, |_| PSMC_OK)
        });

        let mut call = Call::new(input);
        let mut defects = DefectTable::new(&mut call, Shape::SINGLE, twin);
        let (from, len) = (call.array(&mut defects.list).cast(), defects.list.actual.len());
        let status =
            psmc_findings_new(call.handle(codec), from, len, call.handle(&raw mut findings));
        call.check(status, || PSMC_OK);

        if !controller.is_null() && !findings.is_null() {
            let mut ours = Controller::new(twin, MEDIA[medium as usize]).unwrap();
            let mut found = Findings::new(twin, defects.of(0)).unwrap();
            let mut call = Call::new(input);
            let mut payload = Words::garbage(&mut call, Shape::SINGLE, sizes(twin).0);
            let mut held = Words::stored(&mut call, Shape::SINGLE, &mut twin.context().unwrap());
            let mut access = output(&mut call, 40, 1);
            let status = psmc_controller_write(
                call.handle(controller),
                call.array(&mut payload.block),
                payload.step,
                call.handle(findings),
                call.array(&mut held.block),
                held.step,
                (!call.spoils()).then_some(program_in_c),
                ptr::without_provenance_mut(held.step),
                access.actual.as_mut_ptr().cast(),
            );
            call.check(status, || {
                let result = ours.write(payload.expected(0), &mut found, held.expected(0), program);
                accessed(result, ours.last_access(), &mut access)
            });
            held.block.check();
            access.check();
            check_listed(Call::new(input), Some(found.defects()), |to, room, count| {
                psmc_findings_defects(findings, to.cast(), room, count)
            });
        }
        psmc_controller_free(controller);
        psmc_findings_free(findings);
    }
}
