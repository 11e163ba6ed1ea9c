//! The C interface, as `build/header.rs` extracts it.

#![allow(dead_code, non_camel_case_types)]

use std::ffi::{c_char, c_void};

macro_rules! structs {
    ($($name:ident $fields:tt)*) => {
        $(
            #[derive(Clone, Copy, bytemuck::Zeroable)]
            #[repr(C)]
            pub struct $name $fields
        )*
    };
}

/// Makes the header's initialiser each struct's default.
macro_rules! initialisers {
    ($($name:ident { $($field:ident: $value:expr),* })*) => {
        $(impl Default for $name {
            fn default() -> Self {
                Self { size: size_of::<Self>() as u32, $($field: $value,)* ..bytemuck::Zeroable::zeroed() }
            }
        })*
    };
}

macro_rules! functions {
    ($($name:ident: $signature:ty;)*) => {
        /// A library's functions. One that an older library lacks is an error when it is asked for.
        pub struct Functions {
            $($name: Option<$signature>,)*
            path: String,
        }

        impl Functions {
            /// # Safety
            /// `file` is a libpsmc, and stays loaded for as long as its functions are called.
            pub unsafe fn find(file: &libloading::Library, path: String) -> Self {
                // SAFETY: each field has the type that the source gives its symbol.
                unsafe {
                    Self {
                        $($name: file.get(stringify!($name).as_bytes()).ok().map(|found| *found),)*
                        path,
                    }
                }
            }

            $(pub fn $name(&self) -> Result<$signature, String> {
                self.$name.ok_or_else(|| format!("{} lacks {}", self.path, stringify!($name)))
            })*
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/psmc.rs"));

initialisers! {
    psmc_access {}
    psmc_array_config { seed: 1, endurance: 1e8, variation: 0.25, wear_step: 1.0, acceleration: 1.0 }
    psmc_bch_config {}
    psmc_config {}
    psmc_info {}
    psmc_options { threads: 1 }
}

impl Default for psmc_report {
    fn default() -> Self {
        bytemuck::Zeroable::zeroed()
    }
}
