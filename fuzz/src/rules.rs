//! What each call on one word must do, with the reference as the judge of what is a codeword.

use psmc::{Codec, Context, Correction, Defect, Layout, Report, Status};

use crate::support::{Judge, distance, holds, read, report, to_levels, to_stored, write};

fn status_of_forced(codec: &Codec, forced: u32) -> Status {
    match codec.info().radius.checked_sub(forced) {
        Some(margin) if margin >= codec.config().errors => Status::Ok,
        Some(_) => Status::Degraded,
        None => Status::Unmaskable,
    }
}

/// Each cell at the nearest level that it can hold.
fn forced_into(defects: &[Defect], codeword: &[u8]) -> Vec<u8> {
    let mut levels = codeword.to_vec();
    for defect in defects {
        let level = &mut levels[defect.cell as usize];
        *level = (*level).clamp(defect.min_level as u8, defect.max_level as u8);
    }
    levels
}

fn has_bad_level(codec: &Codec, stored: &[u8]) -> bool {
    let config = codec.config();
    config.layout == Layout::Levels && stored.iter().any(|&byte| u32::from(byte) >= config.levels)
}

/// Writes a word. It must suit its cells, and its status must match its forced cells.
pub fn checked_write(
    context: &mut Context,
    payload: &[u8],
    defects: &[Defect],
) -> (Vec<u8>, Report) {
    let (stored, written) = write(context, payload, defects);
    let levels = to_levels(context.codec(), &stored);
    assert_eq!(to_stored(context.codec(), &levels), stored, "padding is not zero");
    assert!(defects.iter().all(|defect| holds(defect, &levels)), "{levels:?} in {defects:?}");
    assert_eq!(written.status(), status_of_forced(context.codec(), written.cells()));
    if context.is_guaranteed(defects).unwrap() {
        assert_eq!(written.status(), Status::Ok, "{defects:?} were guaranteed");
    }
    (stored, written)
}

/// A write that is not lost gives a codeword, but for just the forced cells that it reports.
pub fn check_forced(
    codec: &Codec,
    judge: &Judge,
    stored: &[u8],
    defects: &[Defect],
    written: Report,
) {
    if !written.status().is_lost() {
        let levels = to_levels(codec, stored);
        let codeword = judge.nearest(&levels).expect("a write gave no codeword");
        assert_eq!(distance(&codeword, &levels), written.cells());
        assert_eq!(forced_into(defects, &codeword), levels);
    }
}

/// Reads any bytes. Returns the codeword that they read as, or the status of the failure.
pub fn check_read(context: &mut Context, judge: &Judge, stored: &[u8]) -> Result<Vec<u8>, Status> {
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
    let Some(codeword) = judge.nearest(&levels) else { return lost(Status::Uncorrectable) };

    // A codeword whose filler is not zero is refused, and so must every word near it be.
    let (clean_payload, clean) = read(context, &to_stored(codec, &codeword));
    if clean.status() == Status::Uncorrectable {
        return lost(Status::Uncorrectable);
    }
    assert_eq!((clean.status(), clean.cells()), (Status::Ok, 0));
    let errors = distance(&codeword, &levels);
    let status = if errors == 0 { Status::Ok } else { Status::Corrected };
    assert_eq!((result.status(), result.cells(), &payload), (status, errors, &clean_payload));

    // With no mask a payload has one codeword, so any other has filler that a read overlooked.
    if codec.info().mask_rows == 0 && codec.info().stuck == 0 {
        assert_eq!(to_levels(codec, &write(context, &payload, &[]).0), codeword);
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
    stored: &[u8],
    defects: &[Defect],
    found: Result<Vec<u8>, Status>,
) {
    let (word, result, list) = repair(context, stored, defects);
    let codec = context.codec();
    let (changed, unused) =
        list.split_at(if result.status().is_lost() { 0 } else { result.cells() as usize });
    assert!(unused.iter().all(|&entry| entry == Correction::default()));
    let codeword = match found {
        Ok(codeword) => codeword,
        Err(status) => return assert_eq!((result.status(), &*word), (status, stored)),
    };
    let (before, after) = (to_levels(codec, stored), forced_into(defects, &codeword));
    let forced = distance(&codeword, &after);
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
pub fn check_erased(context: &mut Context, stored: &[u8], level: u8) {
    let answer = context.is_erased(stored, level.into());
    let codec = context.codec();
    if has_bad_level(codec, stored) {
        let lost = answer.unwrap_err().lost();
        return assert_eq!(lost.map(|(_, report)| report.status()), Some(Status::BadLevel));
    }
    let others = to_levels(codec, stored).into_iter().filter(|&other| other != level).count();
    assert_eq!(answer.unwrap(), others <= codec.info().radius as usize);
}
