//! Many words with their defects and errors, and what single calls make of each.

use fastrand::Rng;
use psmc::{Batch, Codec, Context, Correction, Defect, Defects, Report};

use crate::support::*;

/// How the words of a workload are damaged.
#[derive(Clone, Copy, Debug)]
pub enum Wear {
    /// No defects, and in every word more errors than the closed form solves, within the radius.
    Heavy,
    /// Clean, dirty and lost words side by side, with defects inside and outside the promise.
    Mixed,
}

/// The bytes and the reports that a call should give.
#[derive(Default)]
pub struct Outcome {
    pub bytes: Vec<u8>,
    pub reports: Vec<Report>,
}

impl Outcome {
    fn push(&mut self, (bytes, report): (Vec<u8>, Report)) {
        self.bytes.extend(bytes);
        self.reports.push(report);
    }
}

#[derive(Default)]
pub struct Workload {
    pub payloads: Vec<u8>,
    pub list: Vec<Defect>,
    pub offsets: Vec<usize>,
    pub written: Outcome,
    pub damaged: Vec<u8>,
    pub read: Outcome,
    pub repaired: Outcome,
    pub corrections: Vec<Correction>,
}

impl Workload {
    pub fn new(rng: &mut Rng, codec: &Codec, count: usize, wear: Wear) -> Self {
        let (mut all, mut context) = (Self::default(), codec.context().unwrap());
        let (info, radius) = (codec.info(), codec.info().radius);
        all.offsets.push(0);
        for _ in 0..count {
            let payload = random_bytes(rng, sizes(codec).0);
            let defects = match (wear, rng.u8(..8)) {
                (Wear::Heavy, _) | (_, 0..3) => Vec::new(),
                (_, 3) => {
                    let count = rng.u32(..2 * (radius + info.fully_stuck) + 4);
                    let cells = distinct_cells(rng, info.cells, count);
                    defects_on(rng, codec.config().levels, &cells, 0)
                }
                _ => promised_defects(rng, codec),
            };
            let (mut stored, written) = write(&mut context, &payload, &defects);
            all.written.push((stored.clone(), written));

            let errors = match wear {
                Wear::Heavy => rng.u32(3..=radius),
                Wear::Mixed => [0, 1, 2, radius, rng.u32(..=radius), radius + 1][rng.usize(..6)],
            };
            damage(rng, codec, &mut stored, errors);
            if written.cells() == 0 && errors <= radius {
                assert_reads(&mut context, &stored, &payload, errors);
            }
            all.damaged.extend(&stored);
            all.read.push(read(&mut context, &stored));

            let mut corrections = vec![Correction::default(); info.max_corrections as usize];
            let repaired = report(context.repair(&mut stored, &defects, Some(&mut corrections)));
            all.repaired.push((stored, repaired));
            all.corrections.extend(corrections);
            all.payloads.extend(payload);
            all.list.extend(defects);
            all.offsets.push(all.list.len());
        }
        all
    }

    pub fn defects(&self) -> Defects<'_> {
        Defects::new(&self.list, &self.offsets)
    }

    /// Asserts that batches of the first `count` words give what single calls gave.
    pub fn check(&self, context: &mut Context, count: usize) {
        let (batch, (payload_bytes, stored_bytes)) = (Batch::new(count), sizes(context.codec()));
        let name = format!("{count} words, {}, {} threads", context.backend(), context.threads());
        let compare = |call, result: Result<_, psmc::Error>, got: Outcome, expected: &Outcome| {
            assert_eq!(got.reports, expected.reports[..count], "{call}, {name}");
            assert!(expected.bytes.starts_with(&got.bytes), "{call}, {name}");
            assert_eq!(
                result.map_err(|error| error.lost()),
                summary(&got.reports),
                "{call}, {name}"
            );
        };
        let prefilled = |bytes| Outcome { bytes, reports: vec![stale_report(); count] };

        let mut got = prefilled(vec![0x5a; count * stored_bytes]);
        let reports = Some(&mut *got.reports);
        let result =
            context.encode_batch(batch, &self.payloads, self.defects(), &mut got.bytes, reports);
        compare("encode", result, got, &self.written);

        let mut got = prefilled(vec![0x5a; count * payload_bytes]);
        let result =
            context.decode_batch(batch, &self.damaged, &mut got.bytes, Some(&mut got.reports));
        compare("decode", result, got, &self.read);

        let mut got = prefilled(self.damaged[..count * stored_bytes].to_vec());
        let mut corrections =
            vec![Correction::default(); count * context.codec().info().max_corrections as usize];
        let (listed, reports) = (Some(&mut *corrections), Some(&mut *got.reports));
        let result = context.repair_batch(batch, &mut got.bytes, self.defects(), listed, reports);
        compare("repair", result, got, &self.repaired);
        assert!(self.corrections.starts_with(&corrections), "corrections, {name}");
    }
}

/// A report that no call gives.
pub fn stale_report() -> Report {
    bytemuck::cast([0x5a5a_5a5a_u32; 4])
}
