//! Options, backends, and the contexts that do the work.

use std::ffi::c_char;
use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use psmc::{Context, Options};

use crate::buffer::{Buffer, require_apart};
use crate::codec::psmc_codec;
use crate::numbers::{BACKEND_NAMES, BACKENDS, number, variant};
use crate::refusal::{Result, guard};
use crate::status::{PSMC_E_INVALID_ARGUMENT, PSMC_OK, psmc_status};
use crate::{handle, sized};

/// The fastest backend that this CPU has.
pub const PSMC_BACKEND_AUTO: u32 = 0;
/// Plain 64-bit words, on any CPU.
pub const PSMC_BACKEND_PORTABLE: u32 = 1;
/// x86-64 with AVX2, BMI2 and the 128-bit PCLMULQDQ.
pub const PSMC_BACKEND_AVX2_PCLMUL: u32 = 2;
/// x86-64 with AVX2, BMI2 and the 256-bit VPCLMULQDQ.
pub const PSMC_BACKEND_AVX2_VPCLMUL: u32 = 3;
/// AArch64 with NEON and PMULL.
pub const PSMC_BACKEND_NEON: u32 = 4;
/// x86-64 with AVX-512 (F, BW, VL and VBMI), GFNI and VPCLMULQDQ.
pub const PSMC_BACKEND_AVX512: u32 = 5;

/// How a context does its work. Start from PSMC_OPTIONS_INIT. No option changes the bytes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_options {
    /// sizeof(psmc_options). `threads` must be there.
    pub size: u32,
    /// The threads that share a large batch, the caller's included, up to 1024.
    /// 1 starts none, and 0 uses every core.
    pub threads: u32,
    /// A PSMC_BACKEND_ value.
    pub backend: u32,
}

/// Scratch memory and worker threads. It keeps its codec's tables alive.
///
/// One caller at a time: it may pass between threads, but two calls on it must never run at once.
/// The child of a fork() may use and free a context that was not in a call. Its batches then run
/// on the calling thread.
pub struct psmc_context {
    pub(crate) inner: Context,
    // Copies, which spare every call the trip to the shared tables.
    pub(crate) payload_bytes: u32,
    pub(crate) stored_bytes: u32,
}

/// Allocates the scratch, starts the workers, and sets *context. Null options mean
/// PSMC_OPTIONS_INIT. Any number of threads may make contexts from one codec at once.
///
/// Returns PSMC_OK, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_ARGUMENT, which includes a backend that
/// this CPU lacks. After a failure *context is as it was, and no thread is left running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_context_new(
    codec: *const psmc_codec,
    options: *const psmc_options,
    context: *mut *mut psmc_context,
) -> psmc_status {
    guard(|| {
        // SAFETY: the caller passes a live codec, and nothing ever changes one.
        let codec = &unsafe { handle::shared("codec", codec) }?.0;
        let output = Buffer::array("context", context, 1)?;
        let mut chosen = psmc_options { threads: 1, ..psmc_options::zeroed() };
        if !options.is_null() {
            let min_bytes = offset_of!(psmc_options, backend);
            // SAFETY: the caller passes a struct that starts with its size.
            let options = unsafe { sized::bytes("options", options, min_bytes) }?;
            require_apart!(outputs: [output]; inputs: [options]);
            // SAFETY: the caller's struct is as long as it says.
            chosen = sized::read("options", unsafe { options.slice() }, chosen)?;
        }
        let new = handle::new(psmc_context {
            inner: Context::new(codec, &chosen.to_rust()?)?,
            payload_bytes: codec.config().payload_bytes,
            stored_bytes: codec.info().stored_bytes,
        })?;
        // SAFETY: `context` is non-null and aligned, and the caller lets us write there.
        unsafe { context.write(new) };
        Ok(PSMC_OK)
    })
}

/// Stops a context's workers, waits for them, and frees it. Null is ignored.
///
/// dlclose() frees no context and stops no worker: the library stays in memory once it is loaded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_context_free(context: *mut psmc_context) {
    // SAFETY: the caller gives up a handle from `psmc_context_new`.
    unsafe { handle::free(context) }
}

/// The PSMC_BACKEND_ value that a context runs on. It is PSMC_BACKEND_AUTO only for null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_context_backend(context: *const psmc_context) -> u32 {
    // SAFETY: the caller passes null, or a live context that is in no other call.
    let context = unsafe { context.as_ref() };
    context.map_or(PSMC_BACKEND_AUTO, |context| number(&BACKENDS, context.inner.backend()))
}

/// The name of a PSMC_BACKEND_ value, such as "avx2-vpclmul", or "unknown". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn psmc_backend_name(backend: u32) -> *const c_char {
    BACKEND_NAMES.get(backend as usize).unwrap_or(&c"unknown").as_ptr()
}

impl psmc_options {
    fn to_rust(self) -> Result<Options> {
        let backend = variant(&BACKENDS, "backend", self.backend, PSMC_E_INVALID_ARGUMENT)?;
        Ok(Options::new().threads(self.threads as usize).backend(backend))
    }
}
