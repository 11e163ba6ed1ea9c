//! The peer: Linux BCH with the same payload and t, correcting bit errors and masking nothing.

use std::ptr::null;

use bchlib_sys::{bch_control, decode_bch, encode_bch, free_bch, init_bch};
use fastrand::Rng;

use crate::measure::{RUN_BYTES, Runner, choose, random_bytes};
use crate::ours::Work;
use crate::psmc::Config;

/// The peer's largest field.
const MAX_DEGREE: usize = 15;

pub struct Linux {
    control: *mut bch_control,
    /// `None` to encode, or the errors in each word that is read.
    errors: Option<u32>,
    payload_bytes: usize,
    stored_bytes: usize,
    bits: u32,
    payloads: Vec<u8>,
    clean: Vec<u8>,
    stored: Vec<u8>,
    read: Vec<u8>,
    locations: Vec<u32>,
    corrected: usize,
}

impl Linux {
    /// A payload too long for the peer's largest field is cut to fit, which favours the peer.
    pub fn new(config: &Config, work: Work) -> Self {
        let t = config.errors as usize;
        let fitting = |degree: usize| ((1usize << degree) - 1).saturating_sub(degree * t) / 8;
        let degree = (5..MAX_DEGREE)
            .find(|&m| fitting(m) >= config.payload_bytes as usize)
            .unwrap_or(MAX_DEGREE);
        let payload_bytes = fitting(degree).min(config.payload_bytes as usize);
        // SAFETY: the call takes only numbers.
        let control = unsafe { init_bch(degree as i32, t as i32, 0) };
        // SAFETY: the pointer is null or points to a control block.
        let block = unsafe { control.as_ref() }.expect("a code that the peer supports");
        let stored_bytes = payload_bytes + block.ecc_bytes as usize;
        let words = RUN_BYTES / config.payload_bytes as usize;
        let mut linux = Self {
            control,
            errors: if let Work::Read { errors, .. } = work { Some(errors) } else { None },
            payload_bytes,
            stored_bytes,
            bits: 8 * payload_bytes as u32 + block.ecc_bits,
            payloads: random_bytes(words * payload_bytes),
            clean: Vec::new(),
            stored: vec![0; words * stored_bytes],
            read: vec![0; words * payload_bytes],
            locations: vec![0; t],
            corrected: 0,
        };
        linux.encode();
        linux.clean = linux.stored.clone();
        linux
    }

    fn encode(&mut self) {
        let payloads = self.payloads.chunks_exact(self.payload_bytes);
        for (payload, stored) in payloads.zip(self.stored.chunks_exact_mut(self.stored_bytes)) {
            let (data, ecc) = stored.split_at_mut(self.payload_bytes);
            data.copy_from_slice(payload);
            ecc.fill(0);
            // SAFETY: both buffers have the lengths that the control block was made for.
            unsafe {
                encode_bch(self.control, payload.as_ptr(), payload.len() as u32, ecc.as_mut_ptr())
            };
        }
    }

    fn decode(&mut self) {
        let words = self.stored.chunks_exact(self.stored_bytes);
        for (stored, payload) in words.zip(self.read.chunks_exact_mut(self.payload_bytes)) {
            let (data, ecc) = stored.split_at(self.payload_bytes);
            payload.copy_from_slice(data);
            let (len, locations) = (data.len() as u32, self.locations.as_mut_ptr());
            // SAFETY: the buffers have the code's lengths, and `locations` holds t numbers.
            let found = unsafe {
                decode_bch(
                    self.control,
                    data.as_ptr(),
                    len,
                    ecc.as_ptr(),
                    null(),
                    null(),
                    locations,
                )
            };
            for &bit in &self.locations[..found.max(0) as usize] {
                if let Some(byte) = payload.get_mut(bit as usize / 8) {
                    *byte ^= 1 << (bit % 8);
                }
                self.corrected += 1;
            }
        }
    }
}

impl Runner for Linux {
    fn words(&self) -> usize {
        self.payloads.len() / self.payload_bytes
    }

    fn prepare(&mut self, rng: &mut Rng) {
        let Some(errors) = self.errors else {
            self.read.copy_from_slice(&self.payloads);
            return self.stored.fill(0xa5);
        };
        self.stored.copy_from_slice(&self.clean);
        let mut bits = Vec::new();
        for word in self.stored.chunks_exact_mut(self.stored_bytes) {
            choose(rng, self.bits, errors, &mut bits);
            bits.iter().for_each(|&bit| word[bit as usize / 8] ^= 0x80 >> (bit % 8));
        }
        self.read.fill(0xa5);
        self.corrected = 0;
    }

    fn run(&mut self) {
        if self.errors.is_some() { self.decode() } else { self.encode() }
    }

    fn check(&mut self) {
        match self.errors {
            Some(errors) => assert!(
                self.read == self.payloads && self.corrected == errors as usize * self.words()
            ),
            None => assert!(self.stored == self.clean),
        }
    }
}

impl Drop for Linux {
    fn drop(&mut self) {
        // SAFETY: the control block is live, and is not used again.
        unsafe { free_bch(self.control) };
    }
}
