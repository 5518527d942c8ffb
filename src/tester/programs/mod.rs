//! The programs that a submission is tested with.
//!
//! They use only what an assignment promises: its grammar, limits and spelling. They read no unset
//! variable, never fault, and end soon. Such a program is called fair. The topics, the random
//! generators, the shrinker and the workarounds only propose a [`Program`]. The oracle refuses it if
//! it is not fair, and otherwise adds the expected results, which makes it a [`TestCase`].

mod adapt;
mod dialect;
mod expected;
mod features;
mod oracle;
pub mod random;
mod shrink;
pub mod spelling;
mod text;
pub mod topics;
mod workarounds;
pub mod wrappers;

pub use dialect::{Changes, Dialect, Limit, Limits, Objection};
pub use expected::Expected;
pub use features::{Feature, Features};

pub use shrink::shrink;
#[cfg(test)]
pub use shrink::shrink_lines;
pub use text::{constants, jump_probe, with_constant_replaced};
pub use topics::Topic;

use super::Lang;
use super::assignments::Product;
use crate::base::locale::{Message, msg};
use crate::front::Start;
use crate::ir::interpreter::Argument;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Program {
    pub source: String,
    /// Each list is the arguments of one call, or the input of one run.
    pub inputs: Vec<Vec<i32>>,
    pub scenario: Scenario,
}

/// What is done with a program, besides compiling and running it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Scenario {
    Plain,
    /// The user supplied it. The submission gets a file's `bytes` exactly as they are.
    Supplied {
        name: String,
        bytes: Option<Vec<u8>>,
        /// Its results, if the user gave those too.
        expected: Option<Expected>,
    },
    /// The same process compiles other programs before it and after it.
    Repeated {
        before: Vec<String>,
        after: Vec<String>,
    },
    /// Finds where this BPL variable lives. The program returns its value, and before that sets
    /// the first two elements of its last array parameter.
    Placement(String),
    /// Finds the same, and compares it with the comments that describe the frame.
    FrameComment(String),
    /// Checks that the last BPL function saves only the parameters that it declares.
    SavedParameters,
    /// Compares where the last BPL function saves registers with the comments.
    SavedRegisterComments,
}

/// A fair program with its expected results.
#[derive(Clone)]
pub struct TestCase {
    pub dialect: Dialect,
    pub program: Program,
    /// There is at least one.
    pub runs: Vec<Run>,
}

#[derive(Clone)]
pub struct Run {
    /// The program's input that it was made from, without what the program never reads.
    pub input: Vec<i32>,
    /// Which function is called, in a language that names them.
    pub function: Option<String>,
    pub arguments: Vec<Argument>,
    /// The text that a user's file gives it to read, in place of `input`.
    pub standard_input: Option<String>,
    pub expected: Answer,
}

impl Run {
    /// With no input of any kind.
    fn expecting(expected: Answer) -> Run {
        let (input, function, arguments, standard_input) = Default::default();
        Run { input, function, arguments, standard_input, expected }
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Answer {
    /// A function's result, and what it left in its arrays.
    Returned(i32, Vec<Vec<i32>>),
    Printed(Vec<i64>),
    /// Output of any kind, which is compared word by word.
    Text(String),
    Forwarded(wrappers::Forwarding),
}

impl Program {
    /// With inputs of every sign and size.
    pub fn new(source: impl Into<String>) -> Program {
        const INPUTS: [[i32; 3]; 8] = [
            [7, 3, 5],
            [0, 1, 2],
            [-5, 11, -9],
            [1, 0, 0],
            [2, -1, 13],
            [100_003, -70_001, 257],
            [i32::MIN, i32::MAX, -1],
            [i32::MAX, 65_536, i32::MIN],
        ];
        Program::given(source, &INPUTS)
    }

    pub fn given(source: impl Into<String>, inputs: &[impl AsRef<[i32]>]) -> Program {
        let inputs = inputs.iter().map(|input| input.as_ref().to_vec()).collect();
        Program { source: source.into(), inputs, scenario: Scenario::Plain }
    }

    /// One of the user's own programs, in a language that is not known yet.
    pub fn supplied(
        name: String,
        source: String,
        bytes: Option<Vec<u8>>,
        input: Option<Vec<i32>>,
    ) -> Program {
        let scenario = Scenario::Supplied { name, bytes, expected: None };
        Program { source, inputs: Vec::from_iter(input), scenario }
    }

    /// One of the user's files, with the files that say what it must give.
    pub fn with_expected(
        name: String,
        source: String,
        bytes: Vec<u8>,
        expected: Expected,
    ) -> Program {
        let scenario = Scenario::Supplied { name, bytes: Some(bytes), expected: Some(expected) };
        Program { source, inputs: Vec::new(), scenario }
    }

    /// What the user calls it. Our own programs have no name.
    pub fn name(&self) -> &str {
        if let Scenario::Supplied { name, .. } = &self.scenario { name } else { "" }
    }

    pub fn expected(&self) -> Option<&Expected> {
        match &self.scenario {
            Scenario::Supplied { expected, .. } => expected.as_ref(),
            _ => None,
        }
    }

    /// The topic in which one of the user's programs counts.
    pub fn topic(&self) -> Topic {
        self.expected().map_or(Topic::Cases, |expected| expected.topic)
    }

    pub fn with(self, scenario: Scenario) -> Program {
        Program { scenario, ..self }
    }

    pub fn with_source(&self, source: String) -> Program {
        Program { source, ..self.clone() }
    }

    /// To be compiled in one process with other programs, before it and after it.
    pub fn with_neighbours(&self, before: &[&Program], after: &[&Program]) -> Program {
        let sources = |programs: &[&Program]| programs.iter().map(|it| it.source.clone()).collect();
        self.clone().with(Scenario::Repeated { before: sources(before), after: sources(after) })
    }

    /// The other programs that the same process compiles, before this one and after it.
    pub fn neighbours(&self) -> [&[String]; 2] {
        match &self.scenario {
            Scenario::Repeated { before, after } => [before, after],
            _ => [&[], &[]],
        }
    }

    /// Those of its neighbours, and then its own.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.neighbours().into_iter().flatten().chain([&self.source]).map(String::as_str)
    }

    /// Applies `edit` to the source and to each neighbour.
    pub fn edited(&self, edit: impl Fn(&str) -> String) -> Program {
        let mut edited = self.with_source(edit(&self.source));
        if let Scenario::Repeated { before, after } = &mut edited.scenario {
            before.iter_mut().chain(after).for_each(|source| *source = edit(source));
        }
        edited
    }

    /// What the submission is given.
    pub fn bytes(&self) -> &[u8] {
        match &self.scenario {
            Scenario::Supplied { bytes: Some(bytes), .. } => bytes,
            _ => self.source.as_bytes(),
        }
    }
}

impl TestCase {
    /// Completes one of the user's programs, with inputs of ours unless the user chose some.
    pub fn supplied(
        dialect: &Dialect,
        product: Product,
        program: &Program,
    ) -> Result<TestCase, Message> {
        if dialect.lang == Lang::CriaFunc {
            let scenario =
                Scenario::Supplied { name: program.name().into(), bytes: None, expected: None };
            return TestCase::new(dialect, program.clone().with(scenario));
        }
        if let Some(expected) = program.expected() {
            return expected.test_case(dialect, product, program);
        }
        let language = dialect.lang.language().ok_or(msg!(unfair_no_expected_output))?;
        let inputs = match (&program.inputs[..], language.row().start) {
            ([_, ..], _) => program.inputs.clone(),
            ([], Start::Statements) => {
                [[3, 7, 2, 5], [1, 0, 4, 9], [6, -2, 0, 8]].map(|input| input.repeat(25)).into()
            }
            ([], _) => Program::new("").inputs,
        };
        let case = |source| {
            TestCase::new(dialect, Program { source, inputs: inputs.clone(), ..program.clone() })
        };
        let text = oracle::in_canonical_form(dialect, &program.source);
        let read = dialect.read(&text).and_then(case);
        match &program.scenario {
            // A program that is no file is respelt for the submission, so it may be in either spelling.
            Scenario::Supplied { bytes: None, .. } => {
                read.or_else(|why| case(text).map_err(|_| why))
            }
            _ => read,
        }
    }

    /// The program in this term's spelling, unless that would be read back as another.
    pub fn source_to_repeat(&self) -> String {
        let spelt = self.as_given().source;
        let is_read_back = self.program.expected().is_some()
            || self.dialect.read(&spelt).is_ok_and(|read| read == self.source());
        if is_read_back { spelt } else { self.source().into() }
    }

    /// The same program and results, in another scenario.
    pub fn with(&self, scenario: Scenario) -> TestCase {
        TestCase { program: self.program.clone().with(scenario), ..self.clone() }
    }

    pub fn source(&self) -> &str {
        &self.program.source
    }
}
