//! The files of one run, none of which may take the place of another.

use std::path::{Path, PathBuf};

use psmc::{Codec, Context, Options};
use same_file::Handle;

use crate::failure::Failure;
use crate::sink::resolved;
use crate::source::is_standard;
use crate::sweep;

#[derive(clap::Args)]
pub struct Paths {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,

    /// The file to write, or - for standard output
    #[arg(value_name = "OUT")]
    pub output: PathBuf,

    /// The image's manifest; by default the image's name with .psmc.json added
    #[arg(long, value_name = "FILE")]
    pub manifest: Option<PathBuf>,

    /// A CSV file for the status of each word, such as words.csv, or - for standard output
    #[arg(long, value_name = "FILE.csv")]
    pub report: Option<PathBuf>,

    /// Threads to use, such as 4, or 0 for one a core; the result is the same
    #[arg(long, value_name = "COUNT", default_value = "1")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 0..=1024))]
    threads: u64,
}

/// A file that a run may have, under the name by which the user knows it.
pub struct Role<'a> {
    name: &'static str,
    path: Option<&'a Path>,
    is_written: bool,
}

#[derive(PartialEq)]
enum Identity {
    /// A plain file, under any of its names, or behind a shell's `<` or `>`.
    File(Handle),
    New(PathBuf),
    StandardInput,
    StandardOutput,
}

impl<'a> Role<'a> {
    pub fn read(name: &'static str, path: Option<&'a Path>) -> Self {
        Self { name, path, is_written: false }
    }

    pub fn written(name: &'static str, path: Option<&'a Path>) -> Self {
        Self { name, path, is_written: true }
    }

    /// Devices and named pipes have none, since they may be shared.
    fn identity(&self) -> Option<Identity> {
        let path = self.path?;
        if is_standard(path) {
            let (handle, stream) = match self.is_written {
                true => (Handle::stdout(), Identity::StandardOutput),
                false => (Handle::stdin(), Identity::StandardInput),
            };
            let is_file = |handle: &Handle| handle.as_file().metadata().is_ok_and(|m| m.is_file());
            Some(handle.ok().filter(is_file).map_or(stream, Identity::File))
        } else if path.is_file() {
            Handle::from_path(path).ok().map(Identity::File)
        } else if path.exists() {
            None
        } else {
            resolved(path).ok().map(Identity::New)
        }
    }
}

impl Paths {
    /// Refuses two names for one file, among these paths and the `others`.
    pub fn check_apart(&self, others: Vec<Role>) -> Result<(), Failure> {
        let mut roles = others;
        roles.insert(0, Role::read("IN", Some(&self.input)));
        roles.push(Role::written("OUT", Some(&self.output)));
        roles.push(Role::written("--report", self.report.as_deref()));
        let identities = Vec::from_iter(roles.iter().map(Role::identity));
        for (later, identity) in identities.iter().enumerate().filter(|(_, id)| id.is_some()) {
            if let Some(same) = identities[..later].iter().position(|other| other == identity) {
                let advice = format!("is the same file as {}; give another name", roles[same].name);
                return Err(Failure::flag(roles[later].name, advice));
            }
        }
        Ok(())
    }

    /// The input's length, where its name tells it.
    pub fn input_bytes(&self) -> Option<u64> {
        let about = self.input.metadata().ok()?;
        (about.is_file() && !is_standard(&self.input)).then_some(about.len())
    }

    pub fn context(&self, codec: &Codec) -> Result<Context, Failure> {
        Ok(Context::new(codec, &Options::new().threads(self.threads as usize))?)
    }
}
