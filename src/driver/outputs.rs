//! From a parsed program to each output: runs the back end as that output needs, and hands the
//! result to its writer.

use std::io;
use std::path::PathBuf;

use super::{Driver, Kind, Unit, backend};
use crate::base::locale::{Message, all_of, msg, verbatim};
use crate::base::options::Settings;
use crate::front;
use crate::ir::journal::Snapshot;
use crate::ir::{Linkage, array_lengths};
use crate::output::{assembly, elf, explorer, header, ir, listing};
use crate::vm;
use crate::x64::{Program, runtime};

/// An ELF object, compiled and ready to be written.
pub struct Object<'a> {
    unit: &'a Unit<'a>,
    program: Program,
    debug: Option<PathBuf>,
}

impl Object<'_> {
    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let Unit { module, source, .. } = self.unit;
        elf::write(out, module, source, &self.program, self.debug.as_deref())
    }

    /// Fails only past the limits of the format.
    pub fn bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write(&mut bytes).map(|()| bytes)
    }
}

/// The object that an executable is linked from.
pub struct ExecutableObject {
    pub bytes: Vec<u8>,
    /// Its code, with the source lines by which a failure lists the active calls.
    pub program: Program,
    /// Whether it has the symbol [`Module::INITIALISER`](crate::ir::Module::INITIALISER), which the
    /// start-up code must call.
    pub has_initialiser: bool,
}

impl Driver {
    /// Readies a unit for `run` or an executable. No C code calls it there, so under checks arrays
    /// are passed with their lengths, and every division is checked.
    pub fn make_whole_program(&mut self, unit: &mut Unit) {
        if self.options.settings.checks {
            self.options.all_checks = true;
            array_lengths::pass(&mut unit.module);
        }
    }

    /// The machine code, to be placed in memory.
    pub fn code(&mut self, unit: &Unit) -> Program {
        self.compile(unit, self.options.settings)
    }

    pub fn object<'a>(&mut self, unit: &'a Unit) -> Object<'a> {
        let debug = self.options.debug.clone();
        let settings = Settings { keep_lines: debug.is_some(), ..self.options.settings };
        Object { unit, program: self.compile(unit, settings), debug }
    }

    /// Leaves the initial values to the executable's start-up code, so that they too are computed on
    /// the program's large stack.
    pub fn executable_object(&mut self, unit: &mut Unit) -> io::Result<ExecutableObject> {
        let program = self.compile(unit, Settings { keep_lines: true, ..self.options.settings });
        let initialiser = unit.module.initialiser.take();
        if let Some(id) = initialiser {
            unit.module.functions[id].linkage = Linkage::Exported;
        }
        let object = Object { unit, program, debug: self.options.debug.clone() };
        let (bytes, has_initialiser) = (object.bytes()?, initialiser.is_some());
        Ok(ExecutableObject { bytes, program: object.program, has_initialiser })
    }

    pub fn assembly(&mut self, unit: &Unit) -> String {
        let (program, debug) = (self.compile(unit, self.listed()), self.options.debug.is_some());
        self.journal.time("print", || assembly::text(&unit.module, unit.source, &program, debug))
    }

    /// An output that is text, or else why the program has none of this kind.
    pub fn text(&mut self, unit: &Unit, kind: Kind) -> Result<String, Message> {
        match kind {
            Kind::Assembly => Ok(self.assembly(unit)),
            Kind::Header => Ok(header::text(&unit.module, unit.source)),
            Kind::StackMachine => self.stack_machine(unit),
            Kind::Ir => Ok(self.ir(unit)),
            Kind::Listing => Ok(self.listing(unit)),
            Kind::Explorer => Ok(explorer::page(&self.explorer_data(unit))),
            Kind::Object | Kind::Executable => Err(verbatim("this output is binary")),
        }
    }

    fn stack_machine(&mut self, unit: &Unit) -> Result<String, Message> {
        if !unit.language.row().has_stack_machine {
            let able = front::LANGUAGES.iter().filter(|row| row.has_stack_machine);
            return Err(msg!(no_stack_machine, languages = all_of(able.map(|row| row.name))));
        }
        let checks = self.options.settings.checks;
        Ok(self.journal.time("vm", || vm::emit(&unit.module, unit.source, checks)))
    }

    fn ir(&mut self, unit: &Unit) -> String {
        if !self.options.settings.optimise {
            return ir::as_parsed(&unit.module, unit.source);
        }
        self.journal.final_ir = Some(Default::default());
        let program = self.code(unit);
        let final_ir = self.journal.final_ir.take().unwrap_or_default();
        ir::as_optimised(&unit.module, unit.source, program, final_ir)
    }

    fn listing(&mut self, unit: &Unit) -> String {
        let program = self.compile(unit, self.listed());
        self.journal.time("print", || listing::text(&unit.module, unit.source, &program))
    }

    /// The explorer shows both levels, and opens on the one that was chosen.
    pub fn explorer_data(&mut self, unit: &Unit) -> String {
        let plain = self.compile(unit, Settings { optimise: false, ..self.listed() });
        let (optimised, snapshots) =
            self.compile_in_stages(unit, Settings { optimise: true, ..self.listed() });
        let stages = explorer::Stages {
            plain: &plain,
            optimised: &optimised,
            snapshots: &snapshots,
            is_optimising: self.options.settings.optimise,
        };
        let words = &unit.language.row().words;
        self.journal.time("explorer", || explorer::data(&unit.module, unit.source, words, &stages))
    }

    /// The settings for an output that shows instructions.
    fn listed(&self) -> Settings {
        Settings { keep_lines: true, keep_listing: true, ..self.options.settings }
    }

    fn compile(&mut self, unit: &Unit, settings: Settings) -> Program {
        let Unit { module, source, language } = unit;
        let division_traps = language.row().has_course_translation && !self.options.all_checks;
        let settings = Settings { division_traps, ..settings };
        let mut program =
            backend::compile(module, source, settings, self.threads, &mut self.journal);
        runtime::complete(&mut program, module, source, settings);
        program
    }

    /// Also gives the IR after each pass.
    fn compile_in_stages(&mut self, unit: &Unit, settings: Settings) -> (Program, Vec<Snapshot>) {
        self.journal.snapshots = Some(Vec::new());
        self.journal.abridged_from = explorer::first_abridged(&unit.module);
        let program = self.compile(unit, settings);
        (program, self.journal.snapshots.take().unwrap_or_default())
    }
}
