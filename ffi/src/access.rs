//! The media of worn cells, and what a write or a read of them did.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use psmc::{Access, Error, Medium, Report};

use crate::buffer::Buffer;
use crate::refusal::Result;
use crate::sized;
use crate::status::psmc_status;

/// As in PCM: a write programs, and wears, only the cells that change.
pub const PSMC_MEDIUM_REWRITE: u32 = 0;
/// As in flash: levels only rise until an erase to level 0, which wears every cell.
pub const PSMC_MEDIUM_ERASE: u32 = 1;

pub(crate) const MEDIA: [(u32, Medium); 2] =
    [(PSMC_MEDIUM_REWRITE, Medium::Rewrite), (PSMC_MEDIUM_ERASE, Medium::Erase)];

/// What one write or read did, even if it lost its data. Start from PSMC_ACCESS_INIT.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_access {
    /// sizeof(psmc_access). `passes` must be there.
    pub size: u32,
    /// The times that a write programmed and verified the word.
    pub passes: u32,
    /// The cells that it programmed, summed over its passes.
    pub changed: u32,
    /// The errors that it left in the word, because cells could not hold their level.
    pub forced: u32,
    /// The errors that a read corrected, forced ones included.
    pub corrected: u32,
    /// The defective cells that have been found in the word so far.
    pub defects: u32,
    /// 1 if a read found the word erased, and otherwise 0.
    pub erased: u32,
    /// `changed`, by the level that was asked for, for the host's latency and energy.
    pub programmed: [u32; 32],
    /// The radius of the code that the word is in. A write's margin is this, less `forced`.
    pub radius: u32,
    /// The times that a read sensed the cells, for the host's latency.
    pub senses: u32,
}

/// The bytes of a caller's struct, or none for null.
///
/// # Safety
/// As for [`sized::bytes`].
pub(crate) unsafe fn access_buffer(access: *mut psmc_access) -> Result<Buffer<u8>> {
    if access.is_null() {
        return Buffer::array("access", access.cast(), 0);
    }
    // SAFETY: this function's contract is that of `sized::bytes`.
    unsafe { sized::bytes("access", access, offset_of!(psmc_access, changed)) }
}

/// The status of an access. Fills in `output` unless that is empty or the call was refused.
pub(crate) fn deliver_access(
    result: std::result::Result<Report, Error>,
    access: &Access,
    output: &mut [u8],
) -> Result<psmc_status> {
    if !output.is_empty() && result.as_ref().err().is_none_or(|error| error.lost().is_some()) {
        let Access {
            passes,
            changed,
            forced,
            corrected,
            defects,
            erased,
            programmed,
            radius,
            senses,
            ..
        } = *access;
        let erased = erased.into();
        let ours = psmc_access {
            size: 0,
            passes,
            changed,
            forced,
            corrected,
            defects,
            erased,
            programmed,
            radius,
            senses,
        };
        sized::write(output, &ours);
    }
    Ok(result?.status() as psmc_status)
}
