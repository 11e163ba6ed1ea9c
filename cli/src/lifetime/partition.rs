//! SAFER and Aegis, which split a line into groups and invert those whose stuck cell is wrong.
//!
//! Both are published for two-level cells. Here a group of q-level cells adds one of q offsets to
//! its levels, and so serves q − 1 lost levels in all. For two levels, that is the one stuck cell.

use super::line::{Line, levels_held};

#[derive(Clone, Copy)]
pub enum Partition {
    /// So many bits of a cell's address name its group, and any of them may be chosen.
    Safer { fields: u32 },
    /// The cells lie on a grid of this prime height, and the groups are the lines of one slope.
    Aegis { height: u32 },
}

/// The bits that tell `count` things apart.
pub fn bits_for(count: u32) -> u32 {
    count.next_power_of_two().ilog2()
}

impl Partition {
    /// Every size for so many cells, from the cheapest. A group for each cell would never wear out.
    pub fn safer(cells: u32) -> Vec<Self> {
        (bits_for(cells).saturating_sub(1).min(1)..bits_for(cells))
            .map(|fields| Self::Safer { fields })
            .collect()
    }

    pub fn aegis(cells: u32) -> Vec<Self> {
        let is_prime = |n: &u32| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
        let heights = (2..cells).filter(|&height| cells.div_ceil(height) <= height);
        heights.filter(is_prime).map(|height| Self::Aegis { height }).collect()
    }

    pub fn groups(self) -> u32 {
        match self {
            Self::Safer { fields } => 1 << fields,
            Self::Aegis { height } => height,
        }
    }

    /// The bits that name the choice in use. Beside them, each group has a cell for its offset.
    pub fn choice_bits(self, cells: u32) -> u32 {
        match self {
            Self::Safer { fields } => fields * bits_for(bits_for(cells)) + bits_for(fields + 1),
            Self::Aegis { height } => bits_for(height),
        }
    }

    /// The ways to split so many cells: the sets of address bits, or the slopes.
    pub fn choices(self, cells: u32) -> Vec<u32> {
        match self {
            Self::Safer { fields } => {
                (0..cells.next_power_of_two()).filter(|bits| bits.count_ones() == fields).collect()
            }
            Self::Aegis { height } => (0..height).collect(),
        }
    }

    /// A cell's group, as a number below the next power of two of the cells.
    pub fn group(self, choice: u32, cell: u32) -> usize {
        match self {
            Self::Safer { .. } => (cell & choice) as usize,
            Self::Aegis { height } => ((cell + choice * (cell / height)) % height) as usize,
        }
    }

    /// The writes for which some choice still serves all of the line's first `cells`.
    pub fn life(self, line: &Line, cells: u32, levels: u32) -> f64 {
        let faults = || line.faults.iter().filter(|fault| fault.defect.cell < cells);
        let mut of_cell = vec![0; cells as usize];
        let mut of_group = vec![0; cells.next_power_of_two() as usize];
        let life = |choice| {
            let end = faults().enumerate().find(|(_, fault)| {
                let (cell, lost) = (fault.defect.cell, levels - levels_held(&fault.defect));
                let in_group = &mut of_group[self.group(choice, cell)];
                *in_group += lost - std::mem::replace(&mut of_cell[cell as usize], lost);
                *in_group >= levels
            });
            for fault in faults().take(end.map_or(usize::MAX, |(index, _)| index + 1)) {
                let cell = fault.defect.cell;
                (of_cell[cell as usize], of_group[self.group(choice, cell)]) = (0, 0);
            }
            end.map_or(line.start(line.faults.len()), |(_, fault)| fault.writes)
        };
        self.choices(cells).into_iter().map(life).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::super::line::{Wear, WearKind};
    use super::*;

    #[test]
    fn the_sizes_and_guarantees_are_the_published_ones() {
        let (safer, aegis) = (Partition::Safer { fields: 5 }, Partition::Aegis { height: 23 });
        assert_eq!([safer, aegis].map(|split| split.groups() + split.choice_bits(512)), [55, 28]);
        let wear = Wear { kind: WearKind::Full, endurance: 1e8, variation: 0.25, step: 1.0 };
        for word in 0..200 {
            let line = Line::of(&wear.memory(1), 2, 512, word);
            // Five fields part any 6 cells. The 21 pairs of 7 cells leave one of 23 slopes.
            assert!(safer.life(&line, 512, 2) >= line.start(7));
            assert!(aegis.life(&line, 512, 2) >= line.start(8));
            assert!(safer.life(&line, 512, 2) <= line.start(33));
            assert!(aegis.life(&line, 512, 2) <= line.start(24));
        }
    }
}
