//! SAFER and Aegis where only changed cells wear. A new offset changes the whole of its group, and
//! so hiding a fault wears other cells, as psmc's masks do.

use std::collections::BTreeMap;

use psmc::Defect;

use super::line::{Fault, Line, levels_held};
use super::partition::Partition;
use super::standing::Setting;
use super::words::{TURN, Words};
use crate::failure::Failure;

/// What became of a line.
pub struct Served {
    pub writes: f64,
    /// The mean cells that a write changed.
    pub changed: f64,
}

/// The groups of one line, as it wears.
struct Groups {
    partition: Partition,
    levels: u32,
    /// Those of the partition's choices that serve all the worn cells.
    choices: Vec<u32>,
    worn: BTreeMap<u32, Defect>,
    /// For each group, the offsets that suit the old word and the new one, as bit sets.
    suited: Vec<[u32; 2]>,
}

/// Writes the words until no choice of the partition serves the line. As in the library's array, one
/// write stands for many.
///
/// The writes take turns among all the choices that serve, which spreads the wear. A change of the
/// choice is free, since it can be as rare as one likes.
pub fn serve(
    partition: Partition,
    line: &Line,
    mut words: Words,
    setting: &Setting,
) -> Result<Served, Failure> {
    let (cells, scale) = (words.new.len(), setting.memory().acceleration);
    let mut groups = Groups {
        partition,
        levels: setting.levels,
        choices: partition.choices(cells as u32),
        worn: BTreeMap::new(),
        suited: vec![[u32::MAX; 2]; cells.next_power_of_two()],
    };
    let mut coming = line.by_cell(cells as u32);
    let due = |faults: &Vec<Fault>| faults.last().map_or(f64::INFINITY, |fault| fault.writes);
    // The cycles that each cell has left before its next fault.
    let mut left = Vec::from_iter(coming.iter().map(due));
    let (mut steps, mut changed, mut pair) = (0, 0, [vec![0; cells], vec![0; cells]]);
    let writes = 'life: loop {
        let now = scale * steps as f64;
        for (left, coming) in left.iter_mut().zip(&mut coming) {
            while *left <= 0.0
                && let Some(fault) = coming.pop()
            {
                if !groups.admit(fault.defect) {
                    break 'life (now + left.max(-scale)).max(0.0).floor();
                }
                *left += due(coming) - fault.writes;
            }
        }
        if now >= setting.horizon() {
            break now;
        }

        words.advance()?;
        pair[0].copy_from_slice(&words.old);
        pair[1].copy_from_slice(&words.new);
        if setting.rotation > 0 {
            let turn = ((TURN * steps as f64).fract() * cells as f64) as usize;
            pair.iter_mut().for_each(|word| word.rotate_right(turn));
            let cycles = scale / f64::from(setting.rotation) * words.moved();
            left.iter_mut().for_each(|left| *left -= cycles);
        }
        groups.add_offsets(groups.choices[steps % groups.choices.len()], &mut pair);
        for (left, (old, new)) in left.iter_mut().zip(pair[0].iter().zip(&pair[1])) {
            *left -= if old == new { 0.0 } else { scale };
            changed += u64::from(old != new);
        }
        steps += 1;
    };
    Ok(Served { writes, changed: changed as f64 / steps.max(1) as f64 })
}

impl Groups {
    /// Takes in a cell's new range, and says whether some choice still serves the line.
    fn admit(&mut self, defect: Defect) -> bool {
        let Self { partition, levels, worn, .. } = self;
        worn.insert(defect.cell, defect);
        self.choices.retain(|&choice| {
            let group = |defect: &Defect| partition.group(choice, defect.cell);
            let mates = worn.values().filter(|other| group(other) == group(&defect));
            mates.map(|mate| *levels - levels_held(mate)).sum::<u32>() < *levels
        });
        !self.choices.is_empty()
    }

    /// Turns an old and a new word into the levels that are stored. A group keeps its offset if it can.
    fn add_offsets(&mut self, choice: u32, pair: &mut [Vec<u8>; 2]) {
        if self.worn.is_empty() {
            return;
        }
        let Self { partition, levels, .. } = *self;
        for (&cell, defect) in &self.worn {
            for (suited, word) in self.suited[partition.group(choice, cell)].iter_mut().zip(&*pair)
            {
                let lacking = levels - u32::from(word[cell as usize]);
                let held = defect.min_level..=defect.max_level;
                *suited &= held.fold(0, |set, to| set | 1 << ((u32::from(to) + lacking) % levels));
            }
        }
        for cell in 0..pair[0].len() {
            let [before, after] = self.suited[partition.group(choice, cell as u32)];
            if before & after & 1 == 0 {
                let old = before.trailing_zeros();
                let new = if after >> old & 1 == 1 { old } else { after.trailing_zeros() };
                for (word, offset) in pair.iter_mut().zip([old, new]) {
                    word[cell] = ((u32::from(word[cell]) + offset) % levels) as u8;
                }
            }
        }
        for &cell in self.worn.keys() {
            self.suited[partition.group(choice, cell)] = [u32::MAX; 2];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stuck_cell_that_is_asked_to_change_changes_the_rest_of_its_group() {
        let partition = Partition::Aegis { height: 3 };
        let (choices, suited) = (partition.choices(9), vec![[u32::MAX; 2]; 16]);
        let mut groups = Groups { partition, levels: 4, choices, worn: BTreeMap::new(), suited };
        assert!(groups.admit(Defect::new(3, 2, 2)));
        let mut pair = [vec![0; 9], vec![0, 0, 0, 3, 1, 0, 0, 0, 0]];
        groups.add_offsets(0, &mut pair);
        assert_eq!(pair, [[2, 0, 0, 2, 0, 0, 2, 0, 0], [3, 0, 0, 2, 1, 0, 3, 0, 0]]);
        // Cells 0 and 3 share a group at slope 0.
        assert!(groups.admit(Defect::new(0, 1, 3)));
        assert_eq!(groups.choices, [1, 2]);
    }
}
