//! A wearing memory.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable, cast_slice};
use psmc::{Array, ArrayConfig, Wear};

use crate::access::{MEDIA, access_buffer, deliver_access, psmc_access};
use crate::buffer::{Buffer, require_apart};
use crate::codec::psmc_codec;
use crate::findings::copy_defects;
use crate::numbers::variant;
use crate::refusal::{Failure, Result, guard, require};
use crate::status::{PSMC_E_INVALID_CONFIG, PSMC_OK, psmc_status};
use crate::word::psmc_defect;
use crate::{handle, sized};

/// A worn cell loses its levels one at a time, from the lowest.
pub const PSMC_WEAR_GRADUAL: u32 = 0;
/// A worn cell sticks at a random level.
pub const PSMC_WEAR_FULL: u32 = 1;

const WEARS: [(u32, Wear); 2] = [(PSMC_WEAR_GRADUAL, Wear::Gradual), (PSMC_WEAR_FULL, Wear::Full)];

/// The memory that an array models. Start from PSMC_ARRAY_CONFIG_INIT, and set `words`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_array_config {
    /// sizeof(psmc_array_config), which is a multiple of 8. `words` must be there.
    pub size: u32,
    /// A PSMC_MEDIUM_ value.
    pub medium: u32,
    /// A PSMC_WEAR_ value.
    pub wear: u32,
    /// 0.
    pub reserved: u32,
    /// The words that can be addressed. Only those that are written cost memory.
    pub words: u64,
    /// Decides every random draw.
    pub seed: u64,
    /// The mean of the cycles that a cell takes before its first loss. A cycle is a change of its
    /// level or, on PSMC_MEDIUM_ERASE, an erase.
    pub endurance: f64,
    /// The standard deviation of that normal draw, as a share of the mean.
    pub variation: f64,
    /// The cycles from one lost level to the next, as a share of the cell's own endurance.
    pub wear_step: f64,
    /// The chance that a read finds a cell at a neighbouring level.
    pub error_rate: f64,
    /// 0 gives each write the code with the most margin, from plain BCH in the same cells down to the
    /// codec's own. With 1, every word keeps the codec's code.
    pub fixed_code: u32,
    /// The writes between two rotations of a word within its cells, or 0 for none.
    pub rotation: u32,
    /// The cycles that one change or erase costs, and so the writes that one write stands for. At least 1.
    pub acceleration: f64,
}

/// Sums over all accesses of an array. Start from PSMC_TOTALS_INIT. Refused calls do not count.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_totals {
    /// sizeof(psmc_totals).
    pub size: u32,
    /// 0.
    pub reserved: u32,
    /// Writes, whatever became of them.
    pub writes: u64,
    /// Those that returned PSMC_DEGRADED.
    pub degraded_writes: u64,
    /// Those that returned PSMC_E_UNMASKABLE.
    pub failed_writes: u64,
    /// Reads, whatever became of them.
    pub reads: u64,
    /// Those that returned PSMC_E_UNCORRECTABLE.
    pub failed_reads: u64,
    /// The reads that the decoder alone would have passed with wrong data. They fail, unless a retry is right.
    pub miscorrected_reads: u64,
    /// Erases, counted by the word.
    pub erases: u64,
    /// The sum of psmc_access's `passes`.
    pub passes: u64,
    /// The sum of its `changed`.
    pub changed: u64,
    /// The sum of its `forced`.
    pub forced: u64,
    /// The sum of its `corrected`.
    pub corrected: u64,
    /// The defective cells that have been found.
    pub defects: u64,
    /// The words that cost memory.
    pub touched_words: u64,
}

/// Words of cells that wear out, behind a controller that verifies each write and masks the defects
/// that it finds. With PSMC_SCHEME_NONE in the codec's config, plain BCH protects the same cells.
///
/// One caller at a time. It keeps its codec's tables alive. What happens to a word depends only on
/// the config and on the calls that named that word, so each bank can have an array and a thread.
pub struct psmc_array(pub(crate) Array);

fn array_config(given: &[u8]) -> Result<ArrayConfig> {
    let size = given.len();
    require!(size.is_multiple_of(8), "array_config.size is {size}; it must be a multiple of 8");
    let ArrayConfig { seed, endurance, variation, wear_step, error_rate, acceleration, .. } =
        ArrayConfig::new(0);
    let defaults = psmc_array_config {
        seed,
        endurance,
        variation,
        wear_step,
        error_rate,
        acceleration,
        ..Zeroable::zeroed()
    };
    let config = sized::read("array_config", given, defaults)?;
    if config.reserved != 0 {
        let reason = format_args!("reserved is {}; it must be 0", config.reserved);
        return Err(Failure::new(PSMC_E_INVALID_CONFIG, reason));
    }
    Ok(ArrayConfig::new(config.words)
        .medium(variant(&MEDIA, "medium", config.medium, PSMC_E_INVALID_CONFIG)?)
        .wear(variant(&WEARS, "wear", config.wear, PSMC_E_INVALID_CONFIG)?)
        .seed(config.seed)
        .endurance(config.endurance)
        .variation(config.variation)
        .wear_step(config.wear_step)
        .error_rate(config.error_rate)
        .fixed_code(variant(
            &[(0, false), (1, true)],
            "fixed_code",
            config.fixed_code,
            PSMC_E_INVALID_CONFIG,
        )?)
        .rotation(config.rotation)
        .acceleration(config.acceleration))
}

/// Makes a memory of new cells, and sets *array.
///
/// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_INVALID_CONFIG or PSMC_E_NO_RESOURCES. After a
/// failure *array is as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_new(
    codec: *const psmc_codec,
    config: *const psmc_array_config,
    array: *mut *mut psmc_array,
) -> psmc_status {
    guard(|| {
        // SAFETY: the caller passes a live codec, and nothing ever changes one.
        let codec = &unsafe { handle::shared("codec", codec) }?.0;
        let least = offset_of!(psmc_array_config, seed);
        // SAFETY: the caller passes a struct that starts with its size.
        let config = unsafe { sized::bytes("array_config", config, least) }?;
        let output = Buffer::array("array", array, 1)?;
        require_apart!(outputs: [output]; inputs: [config]);
        // SAFETY: the caller's struct is as long as it says.
        let config = array_config(unsafe { config.slice() })?;
        let new = handle::new(psmc_array(Array::new(codec, &config)?))?;
        // SAFETY: `array` is non-null and aligned, and the caller lets us write there.
        unsafe { array.write(new) };
        Ok(PSMC_OK)
    })
}

/// Frees an array. Null is ignored. No call may be using it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_free(array: *mut psmc_array) {
    // SAFETY: the caller gives up a handle from `psmc_array_new`.
    unsafe { handle::free(array) }
}

/// A payload, or an empty buffer for a null pointer with no bytes.
fn optional_payload(array: &Array, payload: *const u8, bytes: usize) -> Result<Buffer<u8>> {
    if payload.is_null() && bytes == 0 {
        return Buffer::array("payload", payload, 0);
    }
    Buffer::word("payload", payload, bytes, array.codec().config().payload_bytes)
}

/// Stores a payload in a word, as psmc_controller_write() does. A null payload of 0 bytes stands for
/// a random one. `access` may be null.
///
/// Returns PSMC_OK, PSMC_DEGRADED, or PSMC_E_UNMASKABLE, after which reads of the word fail until it
/// is written or erased. A write that is known to fail programs nothing. With PSMC_E_INVALID_ARGUMENT,
/// which includes a word of PSMC_MEDIUM_ERASE that is not erased, or PSMC_E_NO_RESOURCES, the word keeps
/// its data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_write(
    array: *mut psmc_array,
    word: u64,
    payload: *const u8,
    payload_bytes: usize,
    access: *mut psmc_access,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        let array = &mut unsafe { handle::exclusive("array", array) }?.0;
        let payload = optional_payload(array, payload, payload_bytes)?;
        // SAFETY: the caller passes null, or a struct that starts with its size.
        let access = unsafe { access_buffer(access) }?;
        require_apart!(outputs: [access]; inputs: [payload]);
        // SAFETY: the caller lends these buffers, and they do not overlap.
        let (payload, access) = unsafe { (payload.slice(), access.slice_mut()) };
        let result = array.write(word, (payload_bytes > 0).then_some(payload));
        deliver_access(result, array.last_access(), access)
    })
}

/// Reads a word. With a null payload of 0 bytes, the data is dropped.
/// `access` may be null.
///
/// An erased word reads as bytes of 0xff, and a rewritable one that was never written as zeros. A
/// read never succeeds with wrong data: see psmc_totals's `miscorrected_reads`.
///
/// Returns PSMC_OK, PSMC_CORRECTED, PSMC_E_UNCORRECTABLE, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_read(
    array: *mut psmc_array,
    word: u64,
    payload: *mut u8,
    payload_bytes: usize,
    access: *mut psmc_access,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        let array = &mut unsafe { handle::exclusive("array", array) }?.0;
        let payload = optional_payload(array, payload, payload_bytes)?;
        // SAFETY: the caller passes null, or a struct that starts with its size.
        let access = unsafe { access_buffer(access) }?;
        require_apart!(outputs: [payload, access]; inputs: []);
        // SAFETY: the caller lends these buffers, and they do not overlap.
        let (payload, access) = unsafe { (payload.slice_mut(), access.slice_mut()) };
        let result = array.read(word, (payload_bytes > 0).then_some(payload));
        deliver_access(result, array.last_access(), access)
    })
}

/// Erases `count` words from `first` on, which is one cycle for each of their cells.
///
/// Returns PSMC_OK, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_ARGUMENT, which includes any medium but
/// PSMC_MEDIUM_ERASE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_erase(
    array: *mut psmc_array,
    first: u64,
    count: u64,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        unsafe { handle::exclusive("array", array) }?.0.erase(first, count)?;
        Ok(PSMC_OK)
    })
}

/// Adds `cycles` to the wear of every cell of `count` words from `first` on. A word keeps its data:
/// the wear shows at its next write or erase. The controller is not told.
///
/// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_age(
    array: *mut psmc_array,
    first: u64,
    count: u64,
    cycles: u64,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        unsafe { handle::exclusive("array", array) }?.0.age(first, count, cycles)?;
        Ok(PSMC_OK)
    })
}

/// Gives a word's cells measured defects, in place of any that were loaded before. The word keeps
/// its data: the defects show at its next write or erase. The controller is not told. `defects` may
/// be null if `defect_count` is 0.
///
/// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_load_defects(
    array: *mut psmc_array,
    word: u64,
    defects: *const psmc_defect,
    defect_count: usize,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        let array = &mut unsafe { handle::exclusive("array", array) }?.0;
        let defects = Buffer::array("defects", defects, defect_count)?;
        // SAFETY: the caller lends the defects for the call.
        array.load_defects(word, cast_slice(unsafe { defects.slice() }))?;
        Ok(PSMC_OK)
    })
}

/// Copies the levels that a word's last write or erase left, without drift, in the config's layout.
/// A word that was never written has zeros. They are a word of the array's codec only with `fixed_code`
/// and no rotation. `stored_bytes` must be psmc_info's.
///
/// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_cells(
    array: *const psmc_array,
    word: u64,
    stored: *mut u8,
    stored_bytes: usize,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        let array = &unsafe { handle::shared("array", array) }?.0;
        let stored =
            Buffer::word("stored", stored, stored_bytes, array.codec().info().stored_bytes)?;
        // SAFETY: the caller lends the buffer for the call.
        array.cells(word, unsafe { stored.slice_mut() })?;
        Ok(PSMC_OK)
    })
}

/// psmc_findings_defects() for what the array's controller has found in a word.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_defects(
    array: *const psmc_array,
    word: u64,
    defects: *mut psmc_defect,
    capacity: usize,
    count: *mut usize,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        let found = unsafe { handle::shared("array", array) }?.0.defects(word)?;
        // SAFETY: the caller lends both outputs for the call.
        unsafe { copy_defects(found, defects, capacity, count) }
    })
}

/// Fills in *totals. Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_totals(
    array: *const psmc_array,
    totals: *mut psmc_totals,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        let sums = unsafe { handle::shared("array", array) }?.0.totals();
        // SAFETY: the caller passes a struct that starts with its size.
        let output =
            unsafe { sized::bytes("totals", totals, offset_of!(psmc_totals, degraded_writes)) }?;
        // After the size, the two structs have the same fields.
        let mut ours = psmc_totals::zeroed();
        bytemuck::bytes_of_mut(&mut ours)[offset_of!(psmc_totals, writes)..]
            .copy_from_slice(bytemuck::bytes_of(&sums));
        // SAFETY: the caller's struct is writable, and as long as it says.
        sized::write(unsafe { output.slice_mut() }, &ours);
        Ok(PSMC_OK)
    })
}
