//! What can be wrong with a submission, as data. Only `report` turns any of it into words.

use super::programs::Answer;
use super::sandbox::ExceededLimit;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rule {
    Builds,
    Result,
    Crash,
    Hang,
    SavedRegisters,
    Alignment,
    Memory,
    Placement,
    FrameComments,
}

impl Rule {
    pub const ALL: [Rule; 9] = [
        Rule::Builds,
        Rule::Result,
        Rule::Crash,
        Rule::Hang,
        Rule::SavedRegisters,
        Rule::Alignment,
        Rule::Memory,
        Rule::Placement,
        Rule::FrameComments,
    ];

    /// Its name in JSON and in tables.
    pub fn name(self) -> &'static str {
        match self {
            Rule::Builds => "builds",
            Rule::Result => "result",
            Rule::Crash => "crash",
            Rule::Hang => "hang",
            Rule::SavedRegisters => "saved-registers",
            Rule::Alignment => "alignment",
            Rule::Memory => "memory",
            Rule::Placement => "placement",
            Rule::FrameComments => "frame-comments",
        }
    }

    pub const ABOUT_ANSWERS: [Rule; 4] = [Rule::Builds, Rule::Result, Rule::Crash, Rule::Hang];

    /// Whether breaking it leaves a program without its right answer.
    pub fn is_about_answers(self) -> bool {
        Rule::ABOUT_ANSWERS.contains(&self)
    }

    /// Whether any program can break it. One such fault would fail every topic, so the rule has a
    /// score of its own and costs no topic anything.
    pub fn has_own_score(self) -> bool {
        matches!(self, Rule::SavedRegisters | Rule::Alignment | Rule::Memory)
    }
}

/// The part of a submission that was running.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Actor {
    Compiler,
    Translator,
    Interpreter,
    /// What the compiler generated.
    Code,
    /// The function that frees that code.
    Release,
}

/// What a test case has shown to be wrong.
#[derive(Clone, PartialEq, Debug)]
pub enum Finding {
    WrongAnswer(Answer),
    /// So many words at its start are the expected ones.
    WrongOutput {
        printed: String,
        right_words: usize,
    },
    WritesOutsideArray,
    /// A wrapper called `f` so many times, and not once.
    CallsFunction {
        times: i64,
    },

    Dies {
        actor: Actor,
        signal: i32,
    },
    Exceeds {
        actor: Actor,
        limit: ExceededLimit,
    },
    Exits {
        actor: Actor,
        status: i32,
    },
    PrintsNothing {
        actor: Actor,
        status: i32,
    },
    /// An interpreter printed no integer at all.
    PrintsNoAnswer,
    ReturnsNull,
    /// The function that it returns is the compiler's own C, or calls that.
    GeneratesNoCode,
    DoesNotAssemble,
    UndefinedFunction(String),
    DoesNotLoad {
        line: u32,
    },
    MachineStops {
        line: u32,
        message: String,
    },

    /// The entry is this byte of the array, which was not written. Code starts at `first_written`.
    NothingAtEntry {
        entry: u64,
        first_written: Option<u64>,
    },
    EntryIsNotCode {
        address: u64,
    },
    RunsPastEnd,
    LeavesCode,
    StackOverflow,

    RegistersChanged(Vec<&'static str>),
    StackPointerMoved {
        bytes: i64,
    },
    WritesCallerStack,
    Misaligned {
        function: String,
        remainder: i64,
    },
    MemoryError(MemoryError),

    Misplaced {
        variable: String,
        wanted: Location,
        found: Location,
    },
    SavesUndeclaredParameter {
        register: &'static str,
    },
    /// `subject` is a variable, or a register that is saved.
    FrameComment {
        subject: String,
        problem: CommentProblem,
    },
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Location {
    Register,
    Stack,
    StaticMemory,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct FrameOffset {
    pub base: &'static str,
    pub offset: i64,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum CommentProblem {
    Missing {
        actual: FrameOffset,
    },
    /// It comes after the frame is allocated.
    Late,
    Wrong {
        claimed: i64,
        actual: FrameOffset,
    },
}

/// What a sanitizer found in the student's own C.
#[derive(Clone, PartialEq, Debug)]
pub struct MemoryError {
    pub kind: MemoryErrorKind,
    pub location: Option<SourceLocation>,
}

#[derive(Clone, PartialEq, Debug)]
pub enum MemoryErrorKind {
    OutOfBounds { is_write: bool, variable: Option<String> },
    BadIndex { index: i64, array_type: String },
    UseAfterFree,
    BadFree,
}

/// A line of the student's C.
#[derive(Clone, PartialEq, Debug)]
pub struct SourceLocation {
    pub function: String,
    pub file: String,
    pub line: u32,
    pub text: String,
}

impl Finding {
    /// Compares two outputs word by word.
    pub fn of_output(printed: &str, expected: &str) -> Option<Finding> {
        let (got, wanted) = (printed.split_whitespace(), expected.split_whitespace());
        let right_words = got.clone().zip(wanted.clone()).take_while(|(a, b)| a == b).count();
        (!got.eq(wanted)).then(|| Finding::WrongOutput { printed: printed.into(), right_words })
    }

    pub fn rule(&self) -> Rule {
        use Finding::*;
        match self {
            WrongAnswer(_) | WrongOutput { .. } | WritesOutsideArray | CallsFunction { .. } => {
                Rule::Result
            }
            Exits { actor: Actor::Code | Actor::Release, .. } => Rule::Crash,
            Exits { .. }
            | PrintsNothing { .. }
            | PrintsNoAnswer
            | ReturnsNull
            | GeneratesNoCode => Rule::Builds,
            DoesNotAssemble | UndefinedFunction(_) | DoesNotLoad { .. } => Rule::Builds,
            Dies { .. } | MachineStops { .. } | NothingAtEntry { .. } | EntryIsNotCode { .. } => {
                Rule::Crash
            }
            RunsPastEnd | LeavesCode | StackOverflow => Rule::Crash,
            Exceeds { .. } => Rule::Hang,
            RegistersChanged(_) | StackPointerMoved { .. } | WritesCallerStack => {
                Rule::SavedRegisters
            }
            Misaligned { .. } => Rule::Alignment,
            MemoryError(_) => Rule::Memory,
            Misplaced { .. } | SavesUndeclaredParameter { .. } => Rule::Placement,
            FrameComment { .. } => Rule::FrameComments,
        }
    }

    /// Whether the student's own C died, as opposed to the code that it generated.
    pub fn is_crash_of_compiler(&self) -> bool {
        matches!(self, Finding::Dies { actor, .. } if *actor != Actor::Code)
    }

    /// Whether generated code ran and gave no right answer. The same wrong bytes give a wrong
    /// result in one program, and a crash or a hang in the next.
    pub fn is_wrong_code(&self) -> bool {
        match self {
            Finding::Dies { actor, .. } | Finding::Exceeds { actor, .. } => *actor == Actor::Code,
            _ => matches!(self.rule(), Rule::Result | Rule::Crash),
        }
    }
}

/// Why a fault happens. Each is proved by an experiment, or read from the run.
#[derive(Clone, PartialEq, Debug)]
pub enum Cause {
    /// The result is a value that the harness had left there.
    Leftover(Leftover),
    /// The offset did not fit in its byte. With `needed` in place of `stored`, the program gives
    /// the right answer.
    OffsetTooLarge {
        needed: i64,
        stored: i64,
    },
    /// The offset is wrong by `bytes`, which is the length of the jump or of its operand.
    /// Corrected, it gives the right answer.
    JumpIsOff {
        bytes: i64,
        length: i64,
    },
    /// The program gives exactly what it should if the constant were `became`.
    ConstantSignExtended {
        constant: i32,
        became: i32,
    },
    ConstantTruncated {
        constant: i32,
        became: i32,
    },
    /// `f` received the address of an `IND` variable, or what that held when the wrapper was made.
    PassesAddress,
    ReadAtGeneration,
    /// A pointer has kept only its low 32 bits.
    PointerTruncated,
    /// The wrapper works when `f` has a 32-bit address near the code.
    FunctionOutOfReach,
    /// It passes in a process of its own.
    StateFromEarlierCompilation,
    SpoiltByLaterCompilation,
    /// The user's file passes once it is plainly spelt.
    Spelling(Spelling),
    MemoryError(MemoryError),
}

impl Cause {
    pub fn memory_error(&self) -> Option<&MemoryError> {
        if let Cause::MemoryError(error) = self { Some(error) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Leftover {
    ScratchRegister,
    Stack,
    CalleeSavedRegister,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Spelling {
    NoFinalNewline,
    CarriageReturns,
    Other,
}

/// What one instruction did wrong.
#[derive(Clone, PartialEq, Debug)]
pub enum Annotation {
    Died,
    DiedInside,
    Invalid,
    LandsInside {
        instruction: u64,
    },
    LeavesCode,
    ExhaustsStack,
    OverwritesSaved(&'static str),
    OverwritesReturnAddress,
    WritesCallerStack,
    ChangesUnsaved(&'static str),
    RestoresFromElsewhere(&'static str),
    ReturnsWithoutRestoring(&'static str),
    /// `%rsp` is so many bytes above the return address.
    UnbalancedReturn(i64),
    MisalignedCall,
    SavesUndeclared,
    WrongOffset,
    WrongConstant,
    /// It is the last to change this register before a wrapper calls `f`.
    SetsArgument(&'static str),
    OverwritesArgument(&'static str),
    ChangesResult,
    Entry,
    /// With the assembler's message.
    Rejected(String),
    DoesNotLoad,
    MachineStopped,
}

/// A line of the student's machine code or assembly.
#[derive(Clone)]
pub struct CodeLine {
    pub content: Content,
    pub annotations: Vec<Annotation>,
}

#[derive(Clone)]
pub enum Content {
    Text(String),
    /// The compiler wrote nothing to these bytes of the array.
    Unwritten {
        first: u64,
        last: u64,
    },
}

impl CodeLine {
    /// The lines of `text`, with each annotation on the line that has its number.
    pub fn all(text: &str, annotations: &[(u32, Annotation)]) -> Vec<CodeLine> {
        let line = |(number, line): (u32, &str)| {
            let own = annotations
                .iter()
                .filter(|(at, _)| *at == number)
                .map(|(_, annotation)| annotation.clone());
            CodeLine {
                content: Content::Text(line.replace('\t', "    ")),
                annotations: own.collect(),
            }
        };
        (1..).zip(text.lines()).map(line).collect()
    }
}

/// What a closer look at a failure has shown.
#[derive(Clone, Default)]
pub struct Evidence {
    pub causes: Vec<Cause>,
    pub code: Vec<CodeLine>,
    /// The active calls of the student's C where it died, innermost first.
    pub backtrace: Vec<SourceLocation>,
    /// The C compiler's warnings about those lines.
    pub warnings: Vec<String>,
}
