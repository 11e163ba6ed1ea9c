//! psmc's shared library, through the C interface.

use std::ffi::{CStr, c_char, c_void};
use std::path::Path;
use std::ptr::{null, null_mut};

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Config {
    size: u32,
    format: u32,
    pub levels: u32,
    pub payload_bytes: u32,
    pub errors: u32,
    pub stuck: u32,
    pub fully_stuck: u32,
    pub cells: u32,
    scheme: u32,
    pub layout: u32,
}

pub const PLANES: u32 = 0;
pub const LEVELS: u32 = 1;
pub const PACKED: u32 = 2;

impl Config {
    pub const fn new(levels: u32, payload_bytes: u32, errors: u32, stuck: u32) -> Self {
        let size = size_of::<Self>() as u32;
        Self {
            size,
            format: 1,
            levels,
            payload_bytes,
            errors,
            stuck,
            fully_stuck: 0,
            cells: 0,
            scheme: 0,
            layout: PLANES,
        }
    }

    pub const fn worn(self, fully_stuck: u32, cells: u32) -> Self {
        Self { fully_stuck, cells, ..self }
    }

    pub const fn in_layout(self, layout: u32) -> Self {
        Self { layout, ..self }
    }
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Info {
    size: u32,
    pub cells: u32,
    pub stored_bytes: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Defect {
    pub cell: u32,
    pub min_level: u16,
    pub max_level: u16,
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Report {
    pub status: i32,
    pub cells: u32,
    reserved: [u32; 2],
}

type Handle = *mut c_void;

pub struct Library {
    codec_new: unsafe extern "C" fn(*const Config, *mut Handle) -> i32,
    codec_info: unsafe extern "C" fn(Handle, *mut Info) -> i32,
    codec_free: unsafe extern "C" fn(Handle),
    context_new: unsafe extern "C" fn(Handle, *const [u32; 3], *mut Handle) -> i32,
    context_free: unsafe extern "C" fn(Handle),
    last_error: unsafe extern "C" fn() -> *const c_char,
    encode: unsafe extern "C" fn(
        Handle,
        *const u8,
        usize,
        *const Defect,
        usize,
        *mut u8,
        usize,
        *mut Report,
    ) -> i32,
    decode: unsafe extern "C" fn(Handle, *const u8, usize, *mut u8, usize, *mut Report) -> i32,
    encode_batch: unsafe extern "C" fn(
        Handle,
        usize,
        *const u8,
        usize,
        *const Defect,
        *const usize,
        *mut u8,
        usize,
        *mut Report,
    ) -> i32,
    decode_batch:
        unsafe extern "C" fn(Handle, usize, *const u8, usize, *mut u8, usize, *mut Report) -> i32,
    _file: libloading::Library,
}

impl Library {
    pub fn open(path: &Path) -> Result<Self, libloading::Error> {
        // SAFETY: the file is libpsmc, and the fields' types are those of its header.
        unsafe {
            let file = libloading::Library::new(path)?;
            Ok(Self {
                codec_new: *file.get(b"psmc_codec_new")?,
                codec_info: *file.get(b"psmc_codec_info")?,
                codec_free: *file.get(b"psmc_codec_free")?,
                context_new: *file.get(b"psmc_context_new")?,
                context_free: *file.get(b"psmc_context_free")?,
                last_error: *file.get(b"psmc_last_error")?,
                encode: *file.get(b"psmc_encode")?,
                decode: *file.get(b"psmc_decode")?,
                encode_batch: *file.get(b"psmc_encode_batch")?,
                decode_batch: *file.get(b"psmc_decode_batch")?,
                _file: file,
            })
        }
    }

    fn check(&self, status: i32) -> Result<(), String> {
        if status == 0 {
            return Ok(());
        }
        // SAFETY: the library returns a string that lasts until this thread's next call.
        Err(unsafe { CStr::from_ptr((self.last_error)()) }.to_string_lossy().into())
    }

    pub fn codec(&self, config: Config) -> Codec<'_> {
        let (mut handle, mut info) =
            (null_mut(), Info { size: size_of::<Info>() as u32, ..Info::default() });
        // SAFETY: every pointer is to a live value of the header's type.
        unsafe {
            self.check((self.codec_new)(&config, &mut handle)).expect("a valid config");
            self.check((self.codec_info)(handle, &mut info)).expect("a valid info");
        }
        Codec { library: self, handle, config, info }
    }
}

pub struct Codec<'a> {
    library: &'a Library,
    handle: Handle,
    config: Config,
    info: Info,
}

impl<'a> Codec<'a> {
    pub fn context(&self, threads: u32, backend: u32) -> Result<Context<'a>, String> {
        let (mut handle, options) = (null_mut(), [12, threads, backend]);
        // SAFETY: the codec is live, and `options` is laid out as `psmc_options`.
        let status = unsafe { (self.library.context_new)(self.handle, &options, &mut handle) };
        self.library.check(status)?;
        Ok(Context { library: self.library, handle, config: self.config, info: self.info })
    }
}

impl Drop for Codec<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.library.codec_free)(self.handle) };
    }
}

pub struct Context<'a> {
    library: &'a Library,
    handle: Handle,
    pub config: Config,
    pub info: Info,
}

/// How the words of a run are handed to the library.
#[derive(Clone, Copy)]
pub enum Calls {
    /// One single-word call for each.
    Alone,
    /// Batches of so many words.
    Batches(usize),
}

impl Context<'_> {
    fn sizes(&self, payloads: &[u8], stored: &[u8], count: usize) -> (usize, usize) {
        let sizes = (self.config.payload_bytes as usize, self.info.stored_bytes as usize);
        assert_eq!((payloads.len(), stored.len()), (count * sizes.0, count * sizes.1));
        sizes
    }

    /// `offsets` is empty if there are no defects.
    pub fn encode(
        &mut self,
        calls: Calls,
        payloads: &[u8],
        defects: &[Defect],
        offsets: &[usize],
        stored: &mut [u8],
        reports: &mut [Report],
    ) {
        let (payload_bytes, stored_bytes) = self.sizes(payloads, stored, reports.len());
        assert!(
            offsets.is_empty()
                || (offsets.len() > reports.len() && offsets.last() <= Some(&defects.len()))
        );
        let (Library { encode, encode_batch, .. }, handle) = (self.library, self.handle);
        let (mut from, mut to) = (payloads.as_ptr(), stored.as_mut_ptr());
        // SAFETY: the assertions above put every word and every defect inside its buffer.
        unsafe {
            match calls {
                Calls::Alone => {
                    assert!(offsets.is_empty());
                    for report in reports {
                        encode(handle, from, payload_bytes, null(), 0, to, stored_bytes, report);
                        (from, to) = (from.add(payload_bytes), to.add(stored_bytes));
                    }
                }
                Calls::Batches(size) => {
                    for (i, reports) in reports.chunks_mut(size).enumerate() {
                        let (count, offsets) = (
                            reports.len(),
                            offsets.get(i * size..).filter(|rest| !rest.is_empty()),
                        );
                        let offsets = offsets.map_or(null(), <[usize]>::as_ptr);
                        encode_batch(
                            handle,
                            count,
                            from,
                            payload_bytes,
                            defects.as_ptr(),
                            offsets,
                            to,
                            stored_bytes,
                            reports.as_mut_ptr(),
                        );
                        (from, to) =
                            (from.add(count * payload_bytes), to.add(count * stored_bytes));
                    }
                }
            }
        }
    }

    pub fn decode(
        &mut self,
        calls: Calls,
        stored: &[u8],
        payloads: &mut [u8],
        reports: &mut [Report],
    ) {
        let (payload_bytes, stored_bytes) = self.sizes(payloads, stored, reports.len());
        let (Library { decode, decode_batch, .. }, handle) = (self.library, self.handle);
        let (mut from, mut to) = (stored.as_ptr(), payloads.as_mut_ptr());
        // SAFETY: `sizes` has checked that every word lies inside its buffer.
        unsafe {
            match calls {
                Calls::Alone => {
                    for report in reports {
                        decode(handle, from, stored_bytes, to, payload_bytes, report);
                        (from, to) = (from.add(stored_bytes), to.add(payload_bytes));
                    }
                }
                Calls::Batches(size) => {
                    for reports in reports.chunks_mut(size) {
                        let count = reports.len();
                        decode_batch(
                            handle,
                            count,
                            from,
                            stored_bytes,
                            to,
                            payload_bytes,
                            reports.as_mut_ptr(),
                        );
                        (from, to) =
                            (from.add(count * stored_bytes), to.add(count * payload_bytes));
                    }
                }
            }
        }
    }
}

impl Drop for Context<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.library.context_free)(self.handle) };
    }
}
