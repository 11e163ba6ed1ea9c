//! psmc's shared library, through the C interface.

mod array;

use std::ffi::{CStr, c_char};
use std::path::Path;
use std::ptr::{null, null_mut};

use crate::header::*;
pub use crate::header::{psmc_config as Config, psmc_defect as Defect, psmc_report as Report};
use crate::work::{Calls, Defects, Job};

/// The library's reason for refusing a call, or the name of a function that it lacks.
pub type Result<T> = std::result::Result<T, String>;

/// Backends have numbers below this.
const BACKEND_LIMIT: u32 = 256;

impl Config {
    pub fn new(levels: u32, payload_bytes: u32, errors: u32) -> Self {
        Self { format: PSMC_FORMAT_ANY_LEVEL, levels, payload_bytes, errors, ..Self::default() }
    }
}

pub struct Library {
    functions: Functions,
    /// The backend of every context.
    pub backend: u32,
    _file: libloading::Library,
}

impl Library {
    /// Loads a library whose contexts will use the named backend.
    pub fn open(path: &Path, backend: &str) -> Result<Self> {
        let name = path.display().to_string();
        // The loader would look for a bare file name in the system's directories.
        let path = path.canonicalize().map_err(|error| format!("{name}: {error}"))?;
        // SAFETY: the user names a libpsmc, and the result keeps it loaded.
        let mut library = unsafe {
            let file = libloading::Library::new(path).map_err(|error| error.to_string())?;
            Self { functions: Functions::find(&file, name.clone()), backend: 0, _file: file }
        };
        let backends = library.backends()?;
        library.backend =
            backends.iter().find(|known| known.1 == backend).map(|known| known.0).ok_or_else(
                || {
                    let names: Vec<_> = backends.iter().map(|known| &*known.1).collect();
                    format!("{name} has no backend \"{backend}\", only {}", names.join(", "))
                },
            )?;
        Ok(library)
    }

    /// Every backend that the library can name, whether or not this CPU runs it.
    pub fn backends(&self) -> Result<Vec<(u32, String)>> {
        let function = self.functions.psmc_backend_name()?;
        // SAFETY: the call takes any number, and returns a static string.
        let name = |number| unsafe { text(function(number)) };
        let named = (0..BACKEND_LIMIT).map(|number| (number, name(number)));
        Ok(named.filter(|(_, text)| *text != name(u32::MAX)).collect())
    }

    /// The name of the backend that contexts get. Fails if this CPU cannot run it.
    pub fn running_backend(&self) -> Result<String> {
        let context = self.codec(Config::new(2, 8, 1))?.context(1)?;
        // SAFETY: the context is live, and a backend's name is a static string.
        unsafe {
            let number = self.functions.psmc_context_backend()?(context.handle.pointer);
            Ok(text(self.functions.psmc_backend_name()?(number)))
        }
    }

    fn check(&self, status: psmc_status) -> Result<()> {
        if status > PSMC_E_INVALID_ARGUMENT {
            return Ok(());
        }
        // SAFETY: the library returns a string that lasts until this thread's next call.
        Err(unsafe { text(self.functions.psmc_last_error()?()) })
    }

    pub fn codec(&self, config: Config) -> Result<Codec<'_>> {
        let new = self.functions.psmc_codec_new()?;
        // SAFETY: both pointers are to live values of the header's types.
        self.codec_by(config, |codec| unsafe { new(&config, codec) })
    }

    pub fn bch_codec(&self, bch: psmc_bch_config) -> Result<Codec<'_>> {
        let new = self.functions.psmc_codec_new_bch()?;
        let config = Config::new(2, bch.payload_bytes, bch.errors);
        // SAFETY: both pointers are to live values of the header's types.
        self.codec_by(config, |codec| unsafe { new(&bch, codec) })
    }

    pub fn codec_for(&self, job: &Job) -> Result<Codec<'_>> {
        job.foreign.map_or_else(|| self.codec(job.config), |bch| self.bch_codec(bch))
    }

    fn codec_by(
        &self,
        config: Config,
        new: impl FnOnce(&mut *mut psmc_codec) -> psmc_status,
    ) -> Result<Codec<'_>> {
        let (mut handle, mut info) =
            (Handle::new(self.functions.psmc_codec_free()?), psmc_info::default());
        self.check(new(&mut handle.pointer))?;
        // SAFETY: both pointers are to live values of the header's types.
        self.check(unsafe { self.functions.psmc_codec_info()?(handle.pointer, &mut info) })?;
        Ok(Codec { library: self, handle, config, info })
    }
}

/// # Safety
/// `pointer` is to a C string.
unsafe fn text(pointer: *const c_char) -> String {
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into()
}

/// Null, or an object of a library that is still loaded.
struct Handle<T> {
    pointer: *mut T,
    free: unsafe extern "C" fn(*mut T),
}

impl<T> Handle<T> {
    fn new(free: unsafe extern "C" fn(*mut T)) -> Self {
        Self { pointer: null_mut(), free }
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        // SAFETY: the pointer is null or live, and is not used again.
        unsafe { (self.free)(self.pointer) };
    }
}

pub struct Codec<'a> {
    library: &'a Library,
    handle: Handle<psmc_codec>,
    pub config: Config,
    pub info: psmc_info,
}

/// A word's defects, prepared for writing.
pub struct Map<'a>(Handle<psmc_defect_map>, std::marker::PhantomData<&'a Library>);

impl Map<'_> {
    pub fn pointer(&self) -> *const psmc_defect_map {
        self.0.pointer
    }
}

impl<'a> Codec<'a> {
    pub fn context(&self, threads: u32) -> Result<Context<'a>> {
        let (library @ Library { functions, backend, .. }, codec) =
            (self.library, self.handle.pointer);
        let options = psmc_options { threads, backend: *backend, ..Default::default() };
        let mut handle = Handle::new(functions.psmc_context_free()?);
        // SAFETY: the codec and the options are live.
        library.check(unsafe {
            functions.psmc_context_new()?(codec, &options, &mut handle.pointer)
        })?;
        let sizes = (self.config.payload_bytes as usize, self.info.stored_bytes as usize);
        Ok(Context { library, handle, sizes })
    }

    pub fn map(&self, defects: &[Defect]) -> Result<Map<'a>> {
        let new = self.library.functions.psmc_defect_map_new()?;
        let mut map = Handle::new(self.library.functions.psmc_defect_map_free()?);
        // SAFETY: the codec is live, and the list goes with its length.
        let status =
            unsafe { new(self.handle.pointer, defects.as_ptr(), defects.len(), &mut map.pointer) };
        self.library.check(status).map(|()| Map(map, std::marker::PhantomData))
    }

    pub fn level(&self, word: &[u8], cell: u32) -> Result<u32> {
        let (get, mut level) = (self.library.functions.psmc_get_level()?, 0);
        // SAFETY: the codec is live, and the word goes with its length.
        let status =
            unsafe { get(self.handle.pointer, word.as_ptr(), word.len(), cell, &mut level) };
        self.library.check(status).map(|()| level)
    }

    pub fn set_level(&self, word: &mut [u8], cell: u32, level: u32) -> Result<()> {
        let set = self.library.functions.psmc_set_level()?;
        // SAFETY: the codec is live, and the word goes with its length.
        self.library
            .check(unsafe { set(self.handle.pointer, word.as_mut_ptr(), word.len(), cell, level) })
    }
}

pub struct Context<'a> {
    library: &'a Library,
    handle: Handle<psmc_context>,
    /// The bytes of a payload and of a stored word.
    sizes: (usize, usize),
}

impl Context<'_> {
    /// Hands `call` the first word, the count and the reports of each call in a run.
    #[inline(always)]
    fn each_call(
        &self,
        size: usize,
        (payload_bytes, stored_bytes): (usize, usize),
        reports: &mut [Report],
        mut call: impl FnMut(usize, usize, *mut Report) -> psmc_status,
    ) -> Result<()> {
        let words = reports.len();
        assert_eq!((payload_bytes, stored_bytes), (words * self.sizes.0, words * self.sizes.1));
        let mut worst = PSMC_OK;
        for (i, reports) in reports.chunks_mut(size).enumerate() {
            worst = worst.min(call(i * size, reports.len(), reports.as_mut_ptr()));
        }
        self.library.check(worst)
    }

    pub fn encode(
        &mut self,
        calls: Calls,
        payloads: &[u8],
        Defects { all, offsets }: &Defects,
        stored: &mut [u8],
        reports: &mut [Report],
    ) -> Result<()> {
        // Single calls are timed on healthy words only.
        assert!(
            offsets.is_empty()
                || (offsets.len() > reports.len()
                    && offsets.last() <= Some(&all.len())
                    && calls != Calls::Alone)
        );
        let Self { library: Library { functions, .. }, handle, sizes: (p, s) } = self;
        let (one, batch) = (functions.psmc_encode()?, functions.psmc_encode_batch()?);
        let (handle, p, s, lengths) = (handle.pointer, *p, *s, (payloads.len(), stored.len()));
        let (from, to) = (payloads.as_ptr(), stored.as_mut_ptr());
        // SAFETY: the assertions here and in `each_call` put every word and defect in its buffer.
        unsafe {
            match calls {
                Calls::Alone => self.each_call(1, lengths, reports, |i, _, report| {
                    one(handle, from.add(i * p), p, null(), 0, to.add(i * s), s, report)
                }),
                Calls::Batches(size) => {
                    self.each_call(size, lengths, reports, |i, count, reports| {
                        let offsets =
                            if offsets.is_empty() { null() } else { offsets[i..].as_ptr() };
                        let (from, to) = (from.add(i * p), to.add(i * s));
                        batch(handle, count, from, p, all.as_ptr(), offsets, to, s, reports)
                    })
                }
            }
        }
    }

    /// Writes a whole run in one call, over no old words.
    ///
    /// # Safety
    /// `maps` are live maps of this context's codec.
    pub unsafe fn encode_with_maps(
        &mut self,
        payloads: &[u8],
        maps: &[*const psmc_defect_map],
        stored: &mut [u8],
        reports: &mut [Report],
    ) -> Result<()> {
        assert_eq!(maps.len(), reports.len());
        let (batch, (p, s)) = (self.library.functions.psmc_encode_over_batch()?, self.sizes);
        let (handle, from, to) = (self.handle.pointer, payloads.as_ptr(), stored.as_mut_ptr());
        self.each_call(maps.len(), (payloads.len(), stored.len()), reports, |_, count, reports| {
            // SAFETY: `each_call` has checked the buffers, and the caller vouches for the maps.
            unsafe { batch(handle, count, from, p, maps.as_ptr(), null(), 0, to, s, reports) }
        })
    }

    pub fn decode(
        &mut self,
        calls: Calls,
        stored: &[u8],
        payloads: &mut [u8],
        reports: &mut [Report],
    ) -> Result<()> {
        let (functions, (p, s)) = (&self.library.functions, self.sizes);
        let (one, batch) = (functions.psmc_decode()?, functions.psmc_decode_batch()?);
        let (handle, lengths) = (self.handle.pointer, (payloads.len(), stored.len()));
        let (from, to) = (stored.as_ptr(), payloads.as_mut_ptr());
        // SAFETY: `each_call` checks that every word lies inside its buffer.
        unsafe {
            match calls {
                Calls::Alone => self.each_call(1, lengths, reports, |i, _, report| {
                    one(handle, from.add(i * s), s, to.add(i * p), p, report)
                }),
                Calls::Batches(size) => {
                    self.each_call(size, lengths, reports, |i, count, reports| {
                        batch(handle, count, from.add(i * s), s, to.add(i * p), p, reports)
                    })
                }
            }
        }
    }
}
