//! How often the all-one construction masks more cells than it guarantees.

use super::error::{Error, check_range};
use super::limits::{MAX_LENGTH, MAX_SYMBOLS};

/// Theorem 2: the probability that [`Scheme::all_one`](super::Scheme::all_one) masks `cells` cells
/// at level 1 for a uniform message over `q` symbols.
///
/// This is the chance that so many uniform symbols miss one of the q values. It holds if the cells'
/// columns of the whole generator matrix are independent, and can be wrong otherwise.
///
/// ```
/// let p = psmc::reference::masking_probability(3, 3)?;
/// assert!((p - 7.0 / 9.0).abs() < 1e-15);
/// # Ok::<(), psmc::reference::Error>(())
/// ```
pub fn masking_probability(q: usize, cells: usize) -> Result<f64, Error> {
    check_range("q", q, 2..=MAX_SYMBOLS)?;
    check_range("the number of cells", cells, 0..=MAX_LENGTH)?;
    if cells < q {
        return Ok(1.0);
    }
    // The theorem's alternating sum cancels catastrophically for large q. This recurrence adds only
    // positive terms: `seen[i]` is the chance that the symbols so far took exactly i values.
    let mut seen = vec![0.0; q];
    seen[1] = 1.0;
    for _ in 1..cells {
        for i in (1..q).rev() {
            let chance = (seen[i] * i as f64 + seen[i - 1] * (q + 1 - i) as f64) / q as f64;
            // Rounding would hold a subnormal number above zero for ever.
            seen[i] = if chance.is_normal() { chance } else { 0.0 };
        }
    }
    Ok(seen.iter().sum::<f64>().min(1.0))
}
