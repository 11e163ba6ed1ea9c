//! Only the range that each cell is left with matters, and not how the list spells it.

use fastrand::Rng;
use psmc::Defect;

use crate::support::*;

#[test]
fn order_duplicates_and_split_ranges_change_no_byte() {
    let rng = &mut Rng::with_seed(100);
    for codec in variety() {
        let (mut context, info, levels) =
            (codec.context().unwrap(), codec.info(), codec.config().levels);
        let top = levels as u16 - 1;
        for _ in 0..100 {
            let count = up_to(rng, info.cells);
            let (cells, stuck) = (distinct_cells(rng, info.cells, count), rng.u32(..=2 * count));
            let defects = defects_on(rng, levels, &cells, stuck);
            let mut respelled = vec![Defect::new(rng.u32(..info.cells), 0, top)];
            for &defect in &defects {
                let Defect { cell, min_level, max_level, .. } = defect;
                match rng.u8(..3) {
                    0 => respelled.push(defect),
                    1 => respelled.extend([defect; 3]),
                    _ => respelled.extend([
                        Defect::new(cell, min_level, top),
                        Defect::new(cell, 0, max_level),
                    ]),
                }
            }
            rng.shuffle(&mut respelled);

            let payload = random_bytes(rng, sizes(&codec).0);
            let written = write(&mut context, &payload, &defects);
            assert_eq!(write(&mut context, &payload, &respelled), written);
            assert_eq!(context.is_guaranteed(&respelled), context.is_guaranteed(&defects));
            let word = to_levels(&codec, &written.0);
            assert!(defects.iter().all(|defect| holds(defect, &word)));

            let (unmasked, _) = write(&mut context, &payload, &[]);
            let [first, second] = [&defects, &respelled].map(|defects| {
                let mut stored = unmasked.clone();
                (context.repair(&mut stored, defects, None), stored)
            });
            assert_eq!(first, second);
        }
    }
}
