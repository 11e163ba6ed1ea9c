//! Translates psmc.h to Rust. It reads only the plain C that cbindgen writes, which spares users
//! the libclang that bindgen needs. What it misreads or skips fails to compile.

use std::collections::BTreeMap;

/// Rust for the header's numbers, structs, initialisers and functions, under their C names.
/// The functions go to a macro `functions!`, which the including module defines.
pub fn translate(header: &str) -> String {
    let text = without_comments(header);
    let (directives, code): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with('#'));
    let defines: BTreeMap<_, _> = directives
        .iter()
        .rev()
        .filter_map(|line| line.strip_prefix("#define ")?.split_once(' '))
        .collect();
    let (mut items, mut functions) = (BTreeMap::new(), BTreeMap::new());
    for (&name, value) in &defines {
        if let Ok(number) = value.trim().parse::<i32>() {
            let is_status = number < 0 || name == "PSMC_OK";
            let kind = if is_status { "psmc_status" } else { "u32" };
            items.insert(name, format!("pub const {name}: {kind} = {number};\n"));
        }
    }

    let code = code.join(" ").replace("extern \"C\" {", "");
    let mut inside = false;
    let ends_statement = |letter| {
        inside = letter == '{' || (inside && letter != '}');
        letter == ';' && !inside
    };
    for statement in code.split(ends_statement).map(|text| text.trim_start_matches([' ', '}'])) {
        if let Some(rest) = statement.strip_prefix("typedef ") {
            let (meaning, name) = declaration(rest);
            let initialiser = defines.get(&*format!("{}_INIT", name.to_uppercase()));
            items.entry(name).or_insert_with(|| match between(meaning, '{', '}') {
                Some(fields) => structure(name, fields, initialiser.unwrap_or(&"")),
                None if meaning.starts_with("struct ") => format!("pub enum {name} {{}}\n"),
                None => format!("pub type {name} = {};\n", rust_type(meaning)),
            });
        } else if let Some((head, rest)) = statement.split_once('(')
            // The benchmark calls nothing that takes a callback.
            && !rest.contains('(')
        {
            let (result, name) = declaration(head);
            let parameters = rest.trim_end_matches(')').split(',').filter(|&text| text != "void");
            let types: Vec<_> = parameters.map(|text| rust_type(declaration(text).0)).collect();
            let signature = format!("{name}({}) -> {};\n", types.join(", "), rust_type(result));
            functions.entry(name).or_insert(signature);
        }
    }
    let [items, functions] = [items, functions].map(|map| map.into_values().collect::<String>());
    format!("{items}functions! {{\n{functions}}}\n")
}

fn without_comments(header: &str) -> String {
    let (header, mut text) = (header.replace("\\\n", ""), String::new());
    let mut rest = &*header;
    while let Some(at) = [rest.find("//"), rest.find("/*")].into_iter().flatten().min() {
        text += &rest[..at];
        rest = &rest[at..];
        let end =
            if rest.starts_with("//") { rest.find('\n') } else { rest.find("*/").map(|at| at + 2) };
        rest = &rest[end.unwrap_or(rest.len())..];
    }
    text + rest
}

fn between(text: &str, open: char, close: char) -> Option<&str> {
    Some(text.split_once(open)?.1.rsplit_once(close)?.0)
}

/// Splits `const uint8_t *stored` into its type and its name.
fn declaration(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_at(text.rfind([' ', '*']).map_or(0, |at| at + 1))
}

fn rust_type(c: &str) -> String {
    if let Some((target, _)) = c.rsplit_once('*') {
        let is_const = target.rsplit('*').take(1).any(|last| last.contains("const"));
        return format!("*{} {}", if is_const { "const" } else { "mut" }, rust_type(target));
    }
    match c.split_whitespace().rfind(|&word| word != "const").unwrap_or_default() {
        "void" => "()".into(),
        "char" => "std::ffi::c_char".into(),
        "double" => "f64".into(),
        "float" => "f32".into(),
        "size_t" => "usize".into(),
        name if name.ends_with("_t") => {
            format!("{}{}", &name[..1], name.trim_matches(|c: char| !c.is_ascii_digit()))
        }
        name => name.into(),
    }
}

/// A struct whose `Default` is its initialiser macro, or all zeros.
fn structure(name: &str, fields: &str, initialiser: &str) -> String {
    let mut values = between(initialiser, '{', '}').unwrap_or_default().split(',').map(str::trim);
    let (mut members, mut defaults) = (String::new(), String::new());
    for field in fields.split(';').filter(|field| !field.trim().is_empty()) {
        let (kind, field) = declaration(field);
        let (kind, given) = (rust_type(kind), values.next().unwrap_or_default());
        let (field, kind) = match field.split_once('[') {
            Some((field, length)) => (field, format!("[{kind}; {length}")),
            None => (field, kind),
        };
        let value = match given {
            "" | "0" | "NULL" => "unsafe { std::mem::zeroed() }",
            _ if given.starts_with('{') => "Default::default()",
            _ if given.starts_with("sizeof") => "size_of::<Self>() as _",
            _ => &format!("{given} as _"),
        };
        members += &format!("pub r#{field}: {kind}, ");
        defaults += &format!("r#{field}: {value}, ");
    }
    format!(
        "#[derive(Clone, Copy)] #[repr(C)] pub struct {name} {{ {members}}}\n\
         impl Default for {name} {{ fn default() -> Self {{ Self {{ {defaults}}} }} }}\n"
    )
}
