//! What students are asked to hand in, for each language.

use super::programs::{Topic, topics};
use crate::front::Language;

pub struct Assignment {
    pub language: Language,
    pub product: Product,
    /// How many random programs it gets by default.
    pub random_programs: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    /// A C function that compiles at run time.
    Function(Function),
    /// A program from source on standard input to x86-64 assembly on standard output.
    Translator,
    /// A program that writes stack-machine code.
    StackMachineCompiler,
    /// A program that runs the source.
    Interpreter,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Function {
    /// As different terms have spelt it.
    pub names: &'static [&'static str],
    /// What frees the code, in the form that allocates it.
    pub release: &'static str,
    /// It stores the entry through its last parameter, and returns nothing.
    pub stores_entry: bool,
    /// A sign, and what the term that set the allocating form wrote in its place.
    pub older_sign: Option<(&'static str, &'static str)>,
}

const fn function(names: &'static [&'static str], release: &'static str) -> Function {
    Function { names, release, stores_entry: false, older_sign: None }
}

const fn at_run_time(language: Language, function: Function) -> Assignment {
    Assignment { language, product: Product::Function(function), random_programs: 200 }
}

pub static ASSIGNMENTS: [Assignment; 8] = [
    at_run_time(
        Language::LinB,
        Function {
            older_sign: Some((" <= ", " = ")),
            ..function(&["compilaLinB", "CompilaLinB"], "LiberaFuncao")
        },
    ),
    at_run_time(
        Language::Lbs,
        Function { stores_entry: true, ..function(&["gera_codigo"], "libera_codigo") },
    ),
    at_run_time(Language::Simples, function(&["gera"], "libera")),
    at_run_time(Language::SBas, function(&["peqcomp"], "libera")),
    at_run_time(Language::Sb, function(&["geraCodigo", "geracod"], "liberacod")),
    Assignment { language: Language::Bpl, product: Product::Translator, random_programs: 40 },
    Assignment {
        language: Language::Lpis,
        product: Product::StackMachineCompiler,
        random_programs: 60,
    },
    Assignment { language: Language::Micro, product: Product::Interpreter, random_programs: 40 },
];

impl Assignment {
    pub fn of(language: Language) -> Option<&'static Assignment> {
        ASSIGNMENTS.iter().find(|assignment| assignment.language == language)
    }

    pub fn function(&self) -> Option<Function> {
        if let Product::Function(function) = self.product { Some(function) } else { None }
    }

    pub fn topics(&self) -> Vec<Topic> {
        let own = topics::of(self.language).into_iter().map(|(topic, _)| topic);
        [Topic::Cases].into_iter().chain(own).chain([Topic::Random]).collect()
    }
}
