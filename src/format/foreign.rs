//! Words that other controllers write: the payload, then the ECC bytes of a binary BCH code.
//!
//! Every bit of a word is a cell, numbered as in the planes layout. The ECC field has room for m·t
//! check bits. Where the code has fewer, the cells after them hold no symbol.

use super::bch::Form;
use super::{BchPlan, CodePlan, Plan};
use crate::bch::{Geometry, MAX_RADIUS, Zeros};
use crate::cell::{Cells, Labels};
use crate::error::Result;
use crate::field::{DEGREES, is_primitive, polynomial};
use crate::{BchConfig, Config, Error, Scheme};

/// A cell's number has 16 bits.
const MAX_WORD_BYTES: u64 = u16::MAX as u64 / 8;

/// The position of a cell's symbol, and equally the cell of a position.
#[inline(always)]
pub fn mirror(lsb_first: bool, index: usize) -> usize {
    if lsb_first { index ^ 7 } else { index }
}

pub fn plan(asked: &BchConfig) -> Result<Plan> {
    let bch = with_defaults(asked)?;
    let BchConfig { payload_bytes, errors, field_bits, .. } = bch;
    let (degree, radius) = (field_bits as usize, errors as usize);
    let Some(checks) = checks_if_fits(&bch, degree)? else {
        return Err(Error::config("field_bits", too_small(asked, degree)?));
    };
    let length = 8 * payload_bytes as usize + checks;
    let geometry = Geometry {
        symbol_bits: 1,
        degree,
        length,
        radius,
        checks,
        binary_checks: checks,
        padding: length.wrapping_neg() % 8,
        parity: false,
    };
    let count = 8 * word_bytes(&bch, degree) as usize;
    Ok(Plan {
        config: Config::new(2, payload_bytes, errors),
        cells: Cells { count, bits: 1, labels: Labels::Natural },
        code: CodePlan::Bch(BchPlan { geometry, form: Form::Foreign(bch) }),
        scheme: Scheme::None,
        mask_rows: 0,
    })
}

/// Checks each parameter by itself, and names the field and the polynomial.
fn with_defaults(asked: &BchConfig) -> Result<BchConfig> {
    let BchConfig { payload_bytes, errors, field_bits, polynomial: given, .. } = *asked;
    let (least, most) = (*DEGREES.start() as u32, *DEGREES.end() as u32);
    if payload_bytes == 0 {
        return Err(Error::config("payload_bytes", "is 0; it must be at least 1"));
    } else if errors == 0 || errors as usize > MAX_RADIUS {
        return Err(Error::config(
            "errors",
            format!("is {errors}; it must be from 1 to {MAX_RADIUS}"),
        ));
    } else if field_bits != 0 && !(least..=most).contains(&field_bits) {
        return Err(Error::config(
            "field_bits",
            format!("is {field_bits}; it must be 0, or from {least} to {most}"),
        ));
    }
    let Some(degree) = given.checked_ilog2() else {
        let by_payload = (payload_bytes.ilog2() + 4).clamp(least, most);
        let field_bits = if field_bits == 0 { by_payload } else { field_bits };
        return Ok(asked.field_bits(field_bits).polynomial(polynomial(field_bits as usize)));
    };
    let fault = if field_bits != 0 && degree != field_bits {
        let highest = 1 << field_bits;
        format!(
            "of degree {degree}, and field_bits is {field_bits}; its highest bit must be \
             {highest:#x}"
        )
    } else if !(least..=most).contains(&degree) {
        format!("of degree {degree}; the degree must be from {least} to {most}")
    } else if !is_primitive(given) {
        let default = polynomial(degree as usize);
        format!("which is not primitive; the default of degree {degree} is {default:#x}")
    } else {
        return Ok(asked.field_bits(degree));
    };
    Err(Error::config("polynomial", format!("is {given:#x}, {fault}")))
}

fn word_bytes(bch: &BchConfig, degree: usize) -> u64 {
    u64::from(bch.payload_bytes) + (degree as u64 * u64::from(bch.errors)).div_ceil(8)
}

/// The check bits in this field, if it has a locator for each bit of the code.
fn checks_if_fits(bch: &BchConfig, degree: usize) -> Result<Option<usize>> {
    let checks = Zeros::new(degree, 1)?.grow(bch.errors as usize).count();
    let length = 8 * u64::from(bch.payload_bytes) + checks as u64;
    Ok((length < 1 << degree && word_bytes(bch, degree) <= MAX_WORD_BYTES).then_some(checks))
}

fn too_small(asked: &BchConfig, degree: usize) -> Result<String> {
    let request = format!("payload_bytes {} with errors {}", asked.payload_bytes, asked.errors);
    let stated = match (asked.field_bits, asked.polynomial) {
        (0, 0) => format!("is 0, which here means {degree}"),
        (0, given) => format!("is 0, and polynomial {given:#x} makes it {degree}"),
        _ => format!("is {degree}"),
    };
    for larger in degree + 1..=*DEGREES.end() {
        if checks_if_fits(asked, larger)?.is_some() {
            return Ok(format!(
                "{stated}: that field is too small for {request}; the smallest that fits has \
                 field_bits {larger}"
            ));
        }
    }
    Ok(format!(
        "{stated}: every field is too small for {request}; a word has at most {MAX_WORD_BYTES} \
         bytes with its ECC"
    ))
}
