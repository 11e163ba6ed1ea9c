//! The library's controller, on one word whose defects it is told.

use psmc::{Access, Codec, Controller, Defect, Findings, Medium, Status};

use crate::failure::Failure;
use crate::sampling::report;
use crate::stop;

pub struct Writer {
    controller: Controller,
    defects: Vec<Defect>,
    findings: Findings,
    held: Vec<u8>,
}

impl Writer {
    /// The codec must have the levels layout. Unless its code `is_fixed`, writes take the ladder.
    pub fn new(codec: &Codec, is_fixed: bool) -> Result<Self, Failure> {
        let controller = if is_fixed { Controller::new } else { Controller::new_ladder };
        Ok(Self {
            controller: controller(codec, Medium::Rewrite)?,
            defects: Vec::new(),
            findings: Findings::default(),
            held: vec![0; codec.stored_bytes()],
        })
    }

    pub fn codec(&self) -> &Codec {
        self.controller.codec()
    }

    /// What the last write did.
    pub fn access(&self) -> &Access {
        self.controller.last_access()
    }

    pub fn set_defects(&mut self, defects: Vec<Defect>) -> Result<(), Failure> {
        self.findings = Findings::new(self.codec(), &defects)?;
        confine(&mut self.held, &defects);
        self.defects = defects;
        Ok(())
    }

    /// Whether the write kept the promised margin.
    pub fn write(&mut self, payload: &[u8]) -> Result<bool, Failure> {
        stop::check()?;
        let program = |wanted: &[u8], held: &mut [u8]| {
            held.copy_from_slice(wanted);
            confine(held, &self.defects);
        };
        let write = self.controller.write(payload, &mut self.findings, &mut self.held, program);
        Ok(report(write)?.status() == Status::Ok)
    }
}

fn confine(levels: &mut [u8], defects: &[Defect]) {
    for defect in defects {
        let level = &mut levels[defect.cell as usize];
        *level = (*level).clamp(defect.min_level as u8, defect.max_level as u8);
    }
}
