//! What students are asked to hand in, for each language.

use super::programs::{Topic, topics};
use crate::front::Language;

/// What `linbc test --lang` names.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Lang {
    /// A language that we parse, and so make programs and expected results for.
    Source(Language),
    /// Any language that is compiled to the stack machine. The user gives the expected results.
    Vm,
    /// Any other language, likewise.
    Other,
    /// The generator of wrapper functions, which has no source language.
    CriaFunc,
}

impl Lang {
    pub fn all() -> impl Iterator<Item = Lang> {
        ASSIGNMENTS.iter().map(|assignment| assignment.lang)
    }

    pub fn named(name: &str) -> Option<Lang> {
        let source = Language::named(name).map(Lang::Source);
        source.or_else(|| Lang::all().find(|lang| lang.key().eq_ignore_ascii_case(name)))
    }

    /// Its name on the command line and in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Lang::Source(language) => language.row().suffixes[0],
            Lang::Vm => "vm",
            Lang::Other => "other",
            Lang::CriaFunc => "cria_func",
        }
    }

    /// As messages write it.
    pub fn name(self) -> &'static str {
        self.language().map_or(self.key(), |language| language.row().name)
    }

    pub fn language(self) -> Option<Language> {
        if let Lang::Source(language) = self { Some(language) } else { None }
    }
}

pub struct Assignment {
    pub lang: Lang,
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
    /// The function that frees the code, if the student's function allocates it.
    pub release: &'static str,
    /// It stores the entry through its last parameter, and returns nothing.
    pub stores_entry: bool,
    /// An operator, and its spelling in the older assignment whose function allocates its own code.
    pub older_sign: Option<(&'static str, &'static str)>,
}

const fn function(names: &'static [&'static str], release: &'static str) -> Function {
    Function { names, release, stores_entry: false, older_sign: None }
}

const fn at_run_time(language: Language, function: Function) -> Assignment {
    Assignment {
        lang: Lang::Source(language),
        product: Product::Function(function),
        random_programs: 200,
    }
}

pub static ASSIGNMENTS: [Assignment; 11] = [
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
    Assignment {
        lang: Lang::Source(Language::Bpl),
        product: Product::Translator,
        random_programs: 40,
    },
    Assignment {
        lang: Lang::Source(Language::Lpis),
        product: Product::StackMachineCompiler,
        random_programs: 60,
    },
    Assignment {
        lang: Lang::Source(Language::Micro),
        product: Product::Interpreter,
        random_programs: 40,
    },
    Assignment {
        lang: Lang::CriaFunc,
        product: Product::Function(function(&["cria_func"], "libera_func")),
        random_programs: 40,
    },
    Assignment { lang: Lang::Vm, product: Product::StackMachineCompiler, random_programs: 0 },
    Assignment { lang: Lang::Other, product: Product::Interpreter, random_programs: 0 },
];

/// Another language's compiler that is a C function. Its parameters tell its form.
pub static OTHER_FUNCTION: Assignment = Assignment {
    lang: Lang::Other,
    product: Product::Function(function(&[], "libera")),
    random_programs: 0,
};

impl Assignment {
    pub fn of(lang: Lang) -> &'static Assignment {
        ASSIGNMENTS.iter().find(|assignment| assignment.lang == lang).expect("each has a row")
    }

    pub fn function(&self) -> Option<Function> {
        if let Product::Function(function) = self.product { Some(function) } else { None }
    }

    pub fn function_names(&self) -> &'static [&'static str] {
        self.function().map_or(&[], |function| function.names)
    }

    pub fn topics(&self) -> Vec<Topic> {
        let own = topics::of(&self.lang.into()).into_iter().map(|(topic, _)| topic);
        let random = (self.random_programs > 0).then_some(Topic::Random);
        [Topic::Cases].into_iter().chain(own).chain(random).collect()
    }
}

/// The topics of `lang`, or of every language.
pub fn topics_of(lang: Option<Lang>) -> Vec<Topic> {
    let is_meant = |assignment: &&Assignment| lang.is_none_or(|lang| lang == assignment.lang);
    ASSIGNMENTS.iter().filter(is_meant).flat_map(Assignment::topics).collect()
}
