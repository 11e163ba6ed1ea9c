//! The calls for users who keep their own cells, against a device of the test's own.

use fastrand::Rng;
use psmc::{Access, Codec, Controller, Defect, Error, Findings, Layout, Medium, Report};

use crate::*;

/// One word in the levels layout.
struct Device {
    controller: Controller,
    findings: Findings,
    medium: Medium,
    cells: Vec<u8>,
    ranges: Vec<(u8, u8)>,
    /// The chance that a pulse leaves its cell one level too low, and one too high.
    misses: [f64; 2],
    rng: Rng,
    /// Of the last write.
    access: Access,
}

impl Device {
    fn new(codec: &Codec, medium: Medium, seed: u64) -> Self {
        let count = codec.info().cells as usize;
        Self {
            controller: Controller::new(codec, medium).unwrap(),
            findings: Findings::default(),
            medium,
            cells: vec![0; count],
            ranges: vec![(0, 3); count],
            misses: [0.0; 2],
            rng: Rng::with_seed(seed),
            access: Access::default(),
        }
    }

    /// Erases if the medium needs it, writes, and checks that a success reads back as reported.
    fn write(&mut self, payload: &[u8]) -> Result<Report, Error> {
        let flash = self.medium == Medium::Erase;
        for (cell, &(min, max)) in self.cells.iter_mut().zip(&self.ranges) {
            *cell = if flash { min } else { (*cell).clamp(min, max) };
        }
        let report =
            self.controller.write(payload, &mut self.findings, &mut self.cells, |wanted, held| {
                for ((held, &wanted), &(min, max)) in held.iter_mut().zip(wanted).zip(&self.ranges)
                {
                    assert!(!flash || wanted >= *held, "a level was asked to fall");
                    if *held != wanted {
                        let [low, high] =
                            self.misses.map(|chance| u8::from(self.rng.f64() < chance));
                        *held = (wanted + high).saturating_sub(low).clamp(min, max);
                    }
                }
            });
        let (access, mut read) = (*self.controller.last_access(), payload.to_vec());
        assert!(access.passes <= 36, "{access:?}");
        let found = self.controller.read(access.radius, &self.cells, &mut read);
        self.access = access;
        if let Ok(report) = report {
            assert_eq!((found.unwrap().cells(), &*read), (report.cells(), payload));
        } else if self.misses == [0.0; 2] {
            assert!(found.is_err(), "a lost word reads");
        }
        report
    }

    fn with_ladder(self) -> Self {
        Self {
            controller: Controller::new_ladder(self.controller.codec(), self.medium).unwrap(),
            ..self
        }
    }

    fn write_random(&mut self) -> Result<Report, Error> {
        let payload = random_payload(self.controller.codec(), &mut self.rng);
        self.write(&payload)
    }
}

fn line() -> Codec {
    codec(LINE.layout(Layout::Levels))
}

#[test]
fn stuck_cells_use_up_none_of_the_erased_margin() {
    for &layout in Layout::ALL {
        let codec = codec(SECTOR.layout(layout));
        let (mut context, mut page) = (codec.context().unwrap(), vec![0; codec.stored_bytes()]);
        let mut defects: Vec<_> = (0..200).map(|i| Defect::new(10 * i, 1, 3)).collect();
        defects.iter().for_each(|defect| codec.set_level(&mut page, defect.cell, 1).unwrap());
        defects.extend([Defect::new(10, 0, 2), Defect::new(2175, 0, 0)]);
        assert!(!context.is_erased(&page, 0).unwrap());
        for errors in 0..12 {
            assert_eq!(context.is_erased_with_defects(&page, 0, &defects).unwrap(), errors <= 8);
            codec.set_level(&mut page, 10 * errors + 1, 2).unwrap();
        }
        context.encode(&[0xff; 512], &defects, &mut page).unwrap();
        assert!(!context.is_erased_with_defects(&page, 0, &defects).unwrap());
        assert!(context.is_erased_with_defects(&page, 0, &[Defect::new(2176, 1, 3)]).is_err());
    }
}

#[test]
fn written_flash_never_looks_erased() {
    let codec = line();
    let (new, mut context) = (|| Device::new(&codec, Medium::Erase, 1), codec.context().unwrap());
    for mut device in [new(), new().with_ladder()] {
        for worn in 0..40 {
            device.ranges[7 * worn].0 = u8::from(worn > 0);
            device.write(&[0; 64]).unwrap();
            // Not even when all the errors that its code corrects take cells to level 0.
            let risen = device
                .cells
                .iter_mut()
                .zip(&device.ranges)
                .filter(|(cell, range)| **cell > range.0);
            risen.take(device.access.radius as usize).for_each(|(cell, _)| *cell = 0);
            assert!(
                !context
                    .is_erased_with_defects(&device.cells, 0, device.findings.defects())
                    .unwrap()
            );
        }
    }
}

#[test]
fn a_write_that_fails_leaves_a_word_that_no_read_takes() {
    for (seed, medium) in (0..200).zip([Medium::Rewrite, Medium::Erase].into_iter().cycle()) {
        let device = Device::new(&line(), medium, seed);
        let mut device = if seed % 4 < 2 { device } else { device.with_ladder() };
        device.write_random().unwrap();
        for _ in 0..70 {
            let level = device.rng.u8(..4);
            device.ranges[device.rng.usize(..288)] = (level, level);
        }
        (0..2).for_each(|_| assert!(device.write_random().is_err()));
    }
}

#[test]
fn one_write_learns_many_defects_in_few_passes() {
    let codec = codec(SECTOR.layout(Layout::Levels));
    for seed in 0..10 {
        let mut device = Device::new(&codec, Medium::Rewrite, seed);
        for cell in (0..50).map(|i| 40 * i) {
            let level = device.rng.u8(..4);
            device.ranges[cell] = (level, level);
        }
        assert_eq!(device.write_random().unwrap(), Report::default());
        assert!(device.access.passes <= 16, "{:?}", device.access);
        device.write_random().unwrap();
        assert_eq!((device.access.passes, device.access.defects), (1, 50));
    }
}

#[test]
fn a_cell_may_lose_level_0_and_later_stick_there() {
    let codec = line();
    for (seed, medium) in (0..100).zip([Medium::Rewrite, Medium::Erase].into_iter().cycle()) {
        let mut device = Device::new(&codec, medium, seed);
        let cell = device.rng.u32(..288);
        for (min, max) in [(1, 3), (0, 0)] {
            device.ranges[cell as usize] = (min, max);
            (0..150).for_each(|_| assert!(device.write_random().is_ok()));
            assert_eq!(device.findings.defects(), [Defect::new(cell, min.into(), max.into())]);
        }
    }
}

#[test]
fn transient_misses_are_no_defects() {
    for medium in [Medium::Rewrite, Medium::Erase] {
        let (mut device, mut passes) = (Device::new(&line(), medium, 1), 0);
        device.misses = [1e-4, 0.0];
        for _ in 0..20_000 {
            assert_eq!(device.write_random().unwrap(), Report::default());
            passes += device.access.passes;
        }
        assert!(device.findings.defects().is_empty() && passes > 20_200, "{passes}");
    }
}

#[test]
fn erratic_cells_end_a_write_with_the_truth() {
    for medium in [Medium::Rewrite, Medium::Erase] {
        let mut failed = 0;
        for (seed, chance) in (0..200).zip([0.003, 0.03, 0.5].into_iter().cycle()) {
            let mut device = Device::new(&line(), medium, seed);
            device.misses = [chance; 2];
            failed += u32::from(device.write_random().is_err());
        }
        assert!((1..150).contains(&failed), "{failed}");
    }
}

#[test]
fn flash_survives_a_stuck_cell_that_it_does_not_know() {
    let (codec, mut degraded) = (line(), 0);
    for seed in 0..400 {
        let (mut device, level) = (Device::new(&codec, Medium::Erase, seed), seed as u8 % 4);
        let cell = device.rng.usize(..288);
        device.ranges[cell] = (level, level);
        let forced: Vec<_> = (0..8).map(|_| device.write_random().unwrap().cells()).collect();
        // Only a cell at level 0 hides in the erased word, and only until a write finds it.
        let spoilt = forced.iter().filter(|&&errors| errors > 0).count();
        assert!(spoilt <= usize::from(level == 0), "{forced:?} at level {level}");
        degraded += spoilt;
    }
    assert!(degraded > 90);
}

#[test]
fn flash_tells_stuck_cells_from_worn_ones_before_it_commits() {
    let codec = line();
    for seed in 0..100 {
        let mut device = Device::new(&codec, Medium::Erase, seed);
        for i in 0..12 {
            device.ranges[device.rng.usize(..288)] = [(1, 1), (2, 2), (1, 3)][i % 3];
        }
        (0..3).for_each(|_| assert_eq!(device.write_random().unwrap(), Report::default()));
    }
}
