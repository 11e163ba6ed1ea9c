//! Numbers as testers, data frames and spreadsheets write them.

const NOT_WHOLE: &str = "which is not a whole number from 0 up";

/// What a number shows of its file's use of points and commas.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Plain,
    /// As in `1,234`.
    Thousands,
    /// As in `17.0`.
    Decimals,
    /// As in `1.000`, which is read as a thousand.
    Either,
}

/// A number with a decimal point or a decimal comma.
pub fn real(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok()
}

pub fn whole(text: &str) -> Result<(u64, Form), &'static str> {
    let text = text.trim_start_matches('\'');
    let plain = |number: Option<u64>| number.map(|number| (number, Form::Plain)).ok_or(NOT_WHOLE);
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        return plain(u64::from_str_radix(digits, 16).ok());
    } else if let Some((mantissa, _)) = text.split_once(['e', 'E']) {
        let real = real(text);
        let number = real.filter(|real| real.fract() == 0.0 && (0.0..1e15).contains(real));
        let (number, form) = plain(number.map(|real| real as u64))?;
        // Programs write a small e, and every digit that counts. Spreadsheets round.
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).count();
        if text.contains('E') && digits < number.to_string().len() {
            return Err("which a spreadsheet may have rounded; save plain digits");
        }
        return Ok((number, form));
    } else if let Ok(number) = text.parse() {
        return plain(Some(number));
    }

    let grouped = |text: &str| {
        let groups = Vec::from_iter(text.split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}', '’']));
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        if is_grouped || groups.len() == 1 { groups.concat().parse::<u64>().ok() } else { None }
    };
    let without_decimals = text.rsplit_once(['.', ',']).and_then(|(head, zeros)| {
        let mark = char::from(text.as_bytes()[head.len()]);
        let is_whole = zeros.bytes().all(|digit| digit == b'0') && !head.contains(mark);
        if is_whole { grouped(head) } else { None }
    });
    match (grouped(text), without_decimals) {
        (Some(number), Some(..1000)) => Ok((number, Form::Either)),
        (_, Some(number)) => Ok((number, Form::Decimals)),
        (Some(number), None) => Ok((number, Form::Thousands)),
        (None, None) => Err(NOT_WHOLE),
    }
}

/// Decides from a file's other numbers whether those of [`Form::Either`] were read right.
#[derive(Default)]
pub struct Marks {
    has_thousands: bool,
    has_decimals: bool,
    first_doubt: Option<String>,
}

impl Marks {
    /// `is_clear` says that the number's mark cannot be a decimal one.
    pub fn see(&mut self, form: Form, is_clear: bool, place: impl FnOnce() -> String) {
        self.has_thousands |= form == Form::Thousands;
        self.has_decimals |= form == Form::Decimals;
        if form == Form::Either && !is_clear {
            self.first_doubt.get_or_insert_with(place);
        }
    }

    pub fn check(&self) -> Result<(), String> {
        match &self.first_doubt {
            Some(place) if self.has_decimals || !self.has_thousands => Err(format!(
                "{place}, whose last digits may be thousands or decimals; save plain digits"
            )),
            _ => Ok(()),
        }
    }
}

/// Decides from a file's other real numbers whether the mark in `1,000` or `1.000` is a decimal one.
#[derive(Default)]
pub struct DecimalMarks {
    /// For the point and for the comma: whether it surely came before decimals.
    is_decimal: [bool; 2],
    first_doubts: [Option<String>; 2],
}

impl DecimalMarks {
    pub fn read(&mut self, text: &str, place: impl FnOnce() -> String) -> Option<f64> {
        let text = text.trim_start_matches('\'').replace('−', "-");
        let number = real(&text)?;
        if let Some((head, tail)) = text.trim_start_matches(['-', '+']).split_once(['.', ',']) {
            let mark = usize::from(text.contains(','));
            let is_group = tail.len() == 3 && tail.bytes().all(|digit| digit.is_ascii_digit());
            if is_group && (1..=3).contains(&head.len()) && !head.starts_with('0') {
                self.first_doubts[mark].get_or_insert_with(place);
            } else {
                self.is_decimal[mark] = true;
            }
        }
        Some(number)
    }

    /// A point is a decimal one unless commas are. A comma has to be shown to be one.
    pub fn check(&self) -> Result<(), String> {
        let doubt = match (self.is_decimal, &self.first_doubts) {
            ([_, true], [Some(point), _]) => point,
            ([true, _] | [_, false], [_, Some(comma)]) => comma,
            _ => return Ok(()),
        };
        Err(format!("{doubt}, whose last digits may be thousands or decimals; save plain digits"))
    }
}
