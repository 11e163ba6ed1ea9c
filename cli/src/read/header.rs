//! The line that names a table's columns, and shows its delimiter.

pub struct Header {
    pub delimiter: char,
    /// In lower case, with `_` between words.
    pub names: Vec<String>,
}

impl Header {
    /// The header that `line` is, if it has all these columns under some delimiter.
    pub fn find(line: &str, columns: &[&str]) -> Option<Self> {
        let line = line.to_lowercase();
        if !columns.iter().all(|column| line.contains(column)) {
            return None;
        }
        let with = |delimiter| {
            let names = split(line.trim_start_matches('#'), delimiter).into_iter();
            Self { delimiter, names: names.map(|name| name.replace([' ', '-'], "_")).collect() }
        };
        let has_all = |header: &Self| columns.iter().all(|name| header.index(name).is_some());
        ",;\t| ".chars().map(with).find(has_all)
    }

    pub fn index(&self, column: &str) -> Option<usize> {
        self.names.iter().position(|name| name == column)
    }
}

/// A field without its quotes and the space around it.
pub fn clean(field: &str) -> String {
    field.trim().trim_matches('"').trim().to_owned()
}

/// The fields of a line.
pub fn split(line: &str, delimiter: char) -> Vec<String> {
    if delimiter == ' ' {
        return line.split_whitespace().map(clean).collect();
    } else if !line.contains('"') {
        return line.split(delimiter).map(clean).collect();
    }
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter as u8).has_headers(false).buffer_capacity(line.len());
    let record = builder.from_reader(line.as_bytes()).into_records().flatten().next();
    record.iter().flatten().map(clean).collect()
}
