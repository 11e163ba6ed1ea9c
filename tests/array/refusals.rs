//! Bad input gets an error that names the cause, and changes nothing.

use psmc::{Array, ArrayConfig, Controller, Defect, Error, ErrorKind, Findings, Medium, Scheme};

use crate::*;

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, Error>, kind: ErrorKind, text: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(text), "{error}");
}

#[test]
fn a_config_out_of_range_is_refused() {
    let (codec, good) = (codec(LINE), ArrayConfig::new(1));
    for (config, text) in [
        (ArrayConfig::new(0), "words is 0"),
        (good.endurance(0.0), "endurance is 0"),
        (good.endurance(f64::INFINITY), "endurance is inf"),
        (good.variation(-0.5), "variation is -0.5"),
        (good.wear_step(f64::NAN), "wear_step is NaN"),
        (good.acceleration(0.5), "acceleration is 0.5"),
        (good.error_rate(1.5), "error_rate is 1.5; it must be from 0 to 1"),
    ] {
        refused(Array::new(&codec, &config), ErrorKind::InvalidConfig, text);
    }
    let mut array = Array::new(&codec, &good.error_rate(1.0)).unwrap();
    array.write(0, None).unwrap();
    refused(array.read(0, None), ErrorKind::Lost, "word 0 is uncorrectable");
}

#[test]
fn a_refused_call_leaves_the_array_as_it_was() {
    let (codec, kind) = (codec(LINE), ErrorKind::InvalidArgument);
    let mut array = Array::new(&codec, &ArrayConfig::new(4).medium(Medium::Erase)).unwrap();
    array.write(1, Some(&[3; 64])).unwrap();
    let before = (array.totals(), *array.last_access(), levels(&array, 1));

    refused(array.write(1, Some(&[3; 64])), kind, "word 1 is already programmed");
    refused(array.write(4, None), kind, "word is 4; the array has 4 words");
    refused(array.write(0, Some(&[0; 63])), kind, "payload has 63 bytes");
    refused(array.read(4, None), kind, "word is 4");
    refused(array.read(1, Some(&mut [0; 65])), kind, "payload has 65 bytes");
    refused(array.erase(1, 4), kind, "first is 1 and count is 4; the array has 4 words");
    refused(array.age(1, u64::MAX, 1), kind, "the array has 4 words");
    refused(array.load_defects(0, &[Defect::new(288, 1, 3)]), kind, "names cell 288");
    refused(array.load_defects(4, &[]), kind, "word is 4");
    refused(array.cells(0, &mut [0; 3]), kind, "stored has 3 bytes");
    refused(array.scrub(3, 2), kind, "first is 3 and count is 2");
    refused(array.advance(-1.0), kind, "seconds is -1");
    refused(array.advance(f64::NAN), kind, "seconds is NaN");
    refused(array.defects(4), kind, "word is 4");
    assert_eq!((array.totals(), *array.last_access(), levels(&array, 1)), before);

    let mut array = Array::new(&codec, &ArrayConfig::new(4)).unwrap();
    refused(array.erase(0, 1), kind, "the rewrite medium has no erase");
}

#[test]
fn a_refused_write_programs_nothing() {
    let (codec, other, kind) = (codec(LINE), codec(LINE), ErrorKind::InvalidArgument);
    refused(Findings::new(&codec, &[Defect::new(0, 2, 1)]), kind, "empty range");
    for medium in [Medium::Rewrite, Medium::Erase] {
        let mut controller = Controller::new(&codec, medium).unwrap();
        let mut write = |payload: &[u8], findings: &mut Findings, held: &mut [u8]| {
            controller.write(payload, findings, held, |_, _| panic!("it programmed"))
        };
        let findings = &mut Findings::default();
        refused(write(&[1; 65], findings, &mut [1; 72]), kind, "payload has 65 bytes");
        refused(write(&[1; 64], findings, &mut [1; 71]), kind, "stored has 71 bytes");
        assert!(findings.defects().is_empty());
        let foreign = &mut Findings::new(&other, &[Defect::new(0, 1, 3)]).unwrap();
        refused(write(&[1; 64], foreign, &mut [1; 72]), kind, "another codec");
    }
}

#[test]
fn a_flash_controller_needs_a_mask() {
    for config in [LINE.scheme(Scheme::None), LINE.cells(0)] {
        for new in [Controller::new, Controller::new_ladder] {
            refused(new(&codec(config), Medium::Erase), ErrorKind::InvalidConfig, "no mask");
            assert!(new(&codec(config), Medium::Rewrite).is_ok());
            assert!(new(&codec(config.scheme(Scheme::Auto).stuck(1)), Medium::Erase).is_ok());
        }
    }
}

#[test]
fn a_read_needs_a_radius_of_the_ladder() {
    let mut controller = Controller::new_ladder(&codec(LINE), Medium::Rewrite).unwrap();
    let mut read = |radius| controller.read(radius, &[0; 72], &mut [0; 64]);
    assert_eq!(Vec::from_iter((0..300).filter(|&radius| read(radius).is_ok())), [2, 3, 4, 6]);
    refused(read(5), ErrorKind::InvalidArgument, "radius is 5, which no code");
}
