//! The calls for arrays, and for writes over an old word.

use std::ptr::{null, null_mut};

use super::{Codec, Context, Handle, Library, Map, Result};
use crate::header::*;

pub struct Array<'a> {
    library: &'a Library,
    handle: Handle<psmc_array>,
}

impl<'a> Codec<'a> {
    pub fn array(&self, mut config: psmc_array_config) -> Result<Array<'a>> {
        let library @ Library { functions, .. } = self.library;
        if functions.psmc_array_advance().is_err() {
            config.size = std::mem::offset_of!(psmc_array_config, fixed_code) as u32;
        }
        let mut handle = Handle::new(functions.psmc_array_free()?);
        // SAFETY: the codec and the config are live.
        library.check(unsafe {
            functions.psmc_array_new()?(self.handle.pointer, &config, &mut handle.pointer)
        })?;
        Ok(Array { library, handle })
    }
}

impl Array<'_> {
    /// Returns whether the write kept its margin.
    #[inline]
    pub fn write(&mut self, word: u64, payload: &[u8]) -> Result<bool> {
        let (write, access) =
            (self.library.functions.psmc_array_write()?, &mut psmc_access::default());
        // SAFETY: the array and the access are live, and the payload goes with its length.
        let status =
            unsafe { write(self.handle.pointer, word, payload.as_ptr(), payload.len(), access) };
        self.library.check(status).map(|()| status == PSMC_OK)
    }

    /// Returns whether the word was read.
    #[inline]
    pub fn read(&mut self, word: u64, payload: &mut [u8]) -> Result<bool> {
        let (read, access) =
            (self.library.functions.psmc_array_read()?, &mut psmc_access::default());
        // SAFETY: the array and the access are live, and the payload goes with its length.
        let status =
            unsafe { read(self.handle.pointer, word, payload.as_mut_ptr(), payload.len(), access) };
        self.library.check(status).map(|()| status >= PSMC_OK)
    }

    #[inline]
    pub fn erase(&mut self, word: u64) -> Result<()> {
        // SAFETY: the array is live.
        self.library.check(unsafe {
            self.library.functions.psmc_array_erase()?(self.handle.pointer, word, 1)
        })
    }

    /// Sets the spreads, and lets an hour pass.
    pub fn retain(&mut self, rows: &[psmc_spread]) -> Result<()> {
        let (library @ Library { functions, .. }, handle) = (self.library, &self.handle);
        // SAFETY: the array is live, and the rows go with their number.
        unsafe {
            library.check(functions.psmc_array_set_spreads()?(
                handle.pointer,
                rows.as_ptr(),
                rows.len(),
            ))?;
            library.check(functions.psmc_array_advance()?(handle.pointer, 3600.0))
        }
    }
}

impl Context<'_> {
    /// Writes over what `stored` holds.
    #[inline]
    pub fn encode_over(
        &mut self,
        payload: &[u8],
        map: Option<&Map>,
        stored: &mut [u8],
    ) -> Result<()> {
        let (over, map) =
            (self.library.functions.psmc_encode_over()?, map.map_or(null(), Map::pointer));
        let (len, stored) = (stored.len(), stored.as_mut_ptr());
        // SAFETY: the context and the map are live, and each buffer goes with its length.
        self.library.check(unsafe {
            over(
                self.handle.pointer,
                payload.as_ptr(),
                payload.len(),
                map,
                stored,
                stored,
                len,
                null_mut(),
            )
        })
    }
}
