//! With two levels and no mask, the stored form is that of the Linux kernel's BCH library.

use fastrand::Rng;
use psmc::Layout;

use crate::support::*;

#[test]
fn backends_match_the_linux_vectors() {
    let rng = &mut Rng::with_seed(70);
    let lines: Vec<&str> = include_str!("../data/linux-bch.csv").lines().skip(1).collect();
    assert_eq!(lines.len(), 12);
    for line in lines {
        let fields: Vec<&str> = line.split(',').collect();
        let [m, t, payload_bytes] = [0, 1, 2].map(|i| fields[i].parse::<u32>().unwrap());
        let payload = from_hex(fields[3]);
        let expected = [payload.clone(), from_hex(fields[4])].concat();
        let (config, cells) = (any_level(2, payload_bytes, t), 8 * payload_bytes + m * t);
        for codec in [config, config.cells(cells), config.layout(Layout::Packed)].map(build) {
            assert_eq!(codec.info().cells, cells);
            for mut context in contexts(&codec) {
                let (mut stored, _) = write(&mut context, &payload, &[]);
                assert_eq!(stored, expected);
                damage(rng, &codec, &mut stored, t);
                assert_reads(&mut context, &stored, &payload, t);
            }
        }
    }
}
