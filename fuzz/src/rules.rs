//! What each call on one word must do, with the reference as the judge of what is a codeword.

use psmc::{Codec, Context, Correction, Defect, Layout, Report, Scheme, Status};

use crate::reference::Reference;
use crate::support::{
    errors_between, forced, holds, read, report, status_of_forced, to_levels, to_stored, write,
};

/// The codeword as its cells hold it. Two defects of one cell count as the range that both allow.
fn forced_into(codec: &Codec, defects: &[Defect], codeword: &[u8]) -> Vec<u8> {
    let mut merged = defects.to_vec();
    merged.sort_by_key(|defect| defect.cell);
    merged.dedup_by(|defect, kept| {
        if defect.cell == kept.cell {
            kept.min_level = kept.min_level.max(defect.min_level);
            kept.max_level = kept.max_level.min(defect.max_level);
        }
        defect.cell == kept.cell
    });
    forced(codec, codeword, &merged)
}

fn has_bad_level(codec: &Codec, stored: &[u8]) -> bool {
    let config = codec.config();
    config.layout == Layout::Levels && stored.iter().any(|&byte| u32::from(byte) >= config.levels)
}

/// The zero bits of a foreign word that has at most t of them. Unless it is clean, it reads as erased.
pub fn erased_flips(codec: &Codec, stored: &[u8]) -> Option<u32> {
    codec.bch_config()?;
    let zeros = stored.iter().map(|byte| byte.count_zeros()).sum();
    (zeros <= codec.info().radius).then_some(zeros)
}

/// The status of a read that corrects so many errors.
pub fn status_of_read(errors: u32) -> Status {
    if errors == 0 { Status::Ok } else { Status::Corrected }
}

/// A read must refuse a word that a write lost, if the code refuses most words and enough cells are sound.
pub fn check_lost(context: &mut Context, stored: &[u8], defects: &[Defect], written: Report) {
    let info = context.codec().info();
    let has_room = info.cells >= defects.len() as u32 + 2 * info.radius + 40;
    if written.status().is_lost() && info.miscorrection() < 0.2 && has_room {
        assert!(read(context, stored).1.status().is_lost(), "{context:?}: {defects:?}");
    }
}

/// A written word must suit its cells, and its status must match its forced errors.
pub fn check_write(context: &mut Context, stored: &[u8], defects: &[Defect], written: Report) {
    let levels = to_levels(context.codec(), stored);
    assert_eq!(to_stored(context.codec(), &levels), stored, "padding is not zero");
    assert!(defects.iter().all(|defect| holds(defect, &levels)), "{levels:?} in {defects:?}");
    // Forcing also loses a foreign word that it makes look erased.
    let may_look_erased = written.cells() > 0
        && context.codec().bch_config().is_some_and(|config| !config.erased_is_codeword);
    if !(may_look_erased && written.status() == Status::Unmaskable) {
        assert_eq!(written.status(), status_of_forced(context.codec(), written.cells()));
    }
    check_lost(context, stored, defects, written);
    if context.is_guaranteed(defects).unwrap() {
        assert_eq!(written.status(), Status::Ok, "{defects:?} were guaranteed");
    }
}

/// A write that is not lost gives a codeword, but for just the forced errors that it reports.
pub fn check_forced(
    codec: &Codec,
    reference: &Reference,
    stored: &[u8],
    defects: &[Defect],
    written: Report,
) {
    if !written.status().is_lost() {
        let levels = to_levels(codec, stored);
        let codeword = reference.nearest(&levels).expect("a write gave no codeword");
        assert_eq!(errors_between(codec, &codeword, &levels), written.cells());
        assert_eq!(forced_into(codec, defects, &codeword), levels);
    }
}

/// Reads any bytes. Returns the codeword that they read as, or the status of the failure.
pub fn check_read(
    context: &mut Context,
    reference: &Reference,
    stored: &[u8],
) -> Result<Vec<u8>, Status> {
    let codec = &context.codec().clone();
    let (payload, result) = read(context, stored);
    let lost = |status| {
        assert_eq!(result.status(), status);
        Err(status)
    };
    if has_bad_level(codec, stored) {
        return lost(Status::BadLevel);
    }
    let levels = to_levels(codec, stored);
    let nearest = reference.nearest(&levels);
    if let Some(flips) = erased_flips(codec, stored)
        && nearest.as_ref() != Some(&levels)
    {
        assert_eq!((result.status(), result.cells()), (status_of_read(flips), flips));
        assert!(payload.iter().all(|&byte| byte == 0xff));
        return Ok(vec![1; levels.len()]);
    }
    let Some(codeword) = nearest else { return lost(Status::Uncorrectable) };

    // A codeword whose filler is not zero is refused, and so must every word near it be.
    let (clean_payload, clean) = read(context, &to_stored(codec, &codeword));
    if clean.status() == Status::Uncorrectable {
        return lost(Status::Uncorrectable);
    }
    assert_eq!((clean.status(), clean.cells()), (Status::Ok, 0));
    let errors = errors_between(codec, &codeword, &levels);
    let status = status_of_read(errors);
    assert_eq!((result.status(), result.cells(), &payload), (status, errors, &clean_payload));

    // With no mask a payload has one codeword, so any other has filler that a read overlooked.
    if codec.info().scheme == Scheme::None {
        let written = write(context, &payload, &[]).0;
        if codec.bch_config().is_some() {
            assert!(written.starts_with(&payload));
            assert_eq!(to_levels(codec, &written), reference.completed(&codeword));
        } else {
            assert_eq!(to_levels(codec, &written), codeword);
        }
    }
    Ok(codeword)
}

/// The word, the report and the corrections of one repair. Unused corrections keep their default.
pub fn repair(
    context: &mut Context,
    stored: &[u8],
    defects: &[Defect],
) -> (Vec<u8>, Report, Vec<Correction>) {
    let mut word = stored.to_vec();
    let mut list = vec![Correction::default(); context.codec().info().max_corrections as usize];
    let result = report(context.repair(&mut word, defects, Some(&mut list)));
    (word, result, list)
}

/// A repair restores what [`check_read`] found and lists its changes, or leaves a lost word alone.
pub fn check_repair(
    context: &mut Context,
    reference: &Reference,
    stored: &[u8],
    mut defects: Vec<Defect>,
    found: Result<Vec<u8>, Status>,
) {
    // Forcing a cell that the code does not use makes no error.
    let unused = reference.unused_cells();
    defects.retain(|defect| !unused.contains(&(defect.cell as usize)));
    let defects = &defects;
    let (word, result, list) = repair(context, stored, defects);
    let codec = context.codec();
    let (changed, unused) =
        list.split_at(if result.status().is_lost() { 0 } else { result.cells() as usize });
    assert!(unused.iter().all(|&entry| entry == Correction::default()));
    let codeword = match found {
        Ok(codeword) => codeword,
        Err(status) => return assert_eq!((result.status(), &*word), (status, stored)),
    };
    let (before, after) = (to_levels(codec, stored), forced_into(codec, defects, &codeword));
    let forced = errors_between(codec, &codeword, &after);
    let status = match status_of_forced(codec, forced) {
        Status::Ok if before != after => Status::Corrected,
        status => status,
    };
    assert_eq!(result.status(), status);
    if status.is_lost() {
        return assert_eq!((result.cells(), &*word), (0, stored));
    }
    assert_eq!(to_levels(codec, &word), after);
    assert!(!has_bad_level(codec, &word));
    let expected = (0..before.len()).filter(|&cell| before[cell] != after[cell]);
    let expected = expected.map(|cell| (cell as u32, before[cell].into(), after[cell].into()));
    let listed = changed.iter().map(|entry| (entry.cell, entry.read_level, entry.restored_level));
    assert_eq!(listed.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

/// A word is erased exactly if at most `radius` cells differ from the level.
pub fn check_erased(context: &mut Context, stored: &[u8], level: u8, defects: &[Defect]) {
    let answer = context.is_erased(stored, level.into());
    let with_defects = context.is_erased_with_defects(stored, level.into(), defects);
    let codec = context.codec();
    if has_bad_level(codec, stored) {
        for lost in [answer, with_defects].map(|answer| answer.unwrap_err().lost()) {
            assert_eq!(lost.map(|(_, report)| report.status()), Some(Status::BadLevel));
        }
        return;
    }
    let mut levels = to_levels(codec, stored);
    let is_near = |levels: &[u8]| {
        levels.iter().filter(|&&other| other != level).count() <= codec.info().radius as usize
    };
    assert_eq!(answer.unwrap(), is_near(&levels));
    let top = codec.config().levels as u16 - 1;
    for worn in defects.iter().filter(|defect| (defect.min_level, defect.max_level) != (0, top)) {
        levels[worn.cell as usize] = level;
    }
    assert_eq!(with_defects.unwrap(), is_near(&levels));
}
