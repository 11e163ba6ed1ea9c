//! MacKay's alist, the text in which LDPC tools exchange a parity-check matrix.

use std::io::{self, Write};

/// `checks` lists the rising columns of each row, from 0. An alist counts from 1, gives the matrix
/// by columns and then by rows, and fills short lists with zeros.
pub fn write(out: &mut impl Write, checks: &[Vec<u32>], bits: usize) -> io::Result<()> {
    let mut columns = vec![Vec::new(); bits];
    for (check, members) in (0..).zip(checks) {
        members.iter().for_each(|&bit| columns[bit as usize].push(check));
    }
    let sides = [&columns[..], checks];
    let widths = sides.map(|lists| lists.iter().map(Vec::len).max().unwrap_or(0));
    line(out, sides.map(<[_]>::len))?;
    line(out, widths)?;
    for lists in sides {
        line(out, lists.iter().map(Vec::len))?;
    }
    for (lists, width) in sides.into_iter().zip(widths) {
        for list in lists {
            line(out, (0..width).map(|i| list.get(i).map_or(0, |&index| index as usize + 1)))?;
        }
    }
    Ok(())
}

fn line(out: &mut impl Write, numbers: impl IntoIterator<Item = usize>) -> io::Result<()> {
    let numbers = Vec::from_iter(numbers.into_iter().map(|number| number.to_string()));
    writeln!(out, "{}", numbers.join(" "))
}
