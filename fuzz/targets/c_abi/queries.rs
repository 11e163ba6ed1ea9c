//! The calls that answer yes or no, against their twins in Rust.

use psmc::Context;
use psmc_ffi::context::psmc_context;
use psmc_ffi::status::{PSMC_E_BAD_LEVEL, PSMC_OK};
use psmc_ffi::word::{psmc_is_erased, psmc_is_guaranteed};
use psmc_fuzz::input::Input;

use crate::arguments::{DefectTable, Shape, Words};
use crate::call::{Block, Call};

/// No `bool` has this value, so any answer shows.
const UNANSWERED: u8 = 0xa5;

/// # Safety
/// `context` must be live, and have the config of `twin`.
pub unsafe fn is_erased(input: &mut Input, context: *mut psmc_context, twin: &mut Context) {
    let (mut call, levels) = (Call::new(input), twin.codec().config().levels);
    let mut stored = Words::stored(&mut call, Shape::SINGLE, twin);
    let level = if call.spoils() {
        call.input.pick(&[levels, 256, u32::MAX])
    } else {
        call.input.spread(levels - 1)
    };
    let mut answer = Block::new(vec![UNANSWERED]);
    let (from, to) = (call.array(&mut stored.block), call.array(&mut answer).cast());
    // SAFETY: each pointer is valid for its size, or the library refuses the call unread.
    let status = unsafe { psmc_is_erased(call.handle(context), from, stored.step, level, to) };
    call.check(status, || {
        let Ok(erased) = twin.is_erased(stored.expected(0), level) else { return PSMC_E_BAD_LEVEL };
        answer.expected[0] = erased.into();
        PSMC_OK
    });
    answer.check();
}

/// # Safety
/// As for [`is_erased`].
pub unsafe fn is_guaranteed(input: &mut Input, context: *mut psmc_context, twin: &mut Context) {
    let mut call = Call::new(input);
    let mut defects = DefectTable::new(&mut call, Shape::SINGLE, twin.codec());
    let len = if call.spoils() { usize::MAX / 8 + 1 } else { defects.list.actual.len() };
    let mut answer = Block::new(vec![UNANSWERED]);
    let (from, to) = (call.array(&mut defects.list).cast(), call.array(&mut answer).cast());
    // SAFETY: each pointer is valid for its size, or the library refuses the call unread.
    let status = unsafe { psmc_is_guaranteed(call.handle(context), from, len, to) };
    call.check(status, || {
        answer.expected[0] = twin.is_guaranteed(defects.of(0)).unwrap().into();
        PSMC_OK
    });
    answer.check();
}
