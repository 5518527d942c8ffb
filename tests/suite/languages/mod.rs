//! What each language accepts, means and refuses, through `linbc run` at both levels.
//!
//! Expected values are worked out by hand or by Rust, never taken from the compiler.

mod bpl;
mod files;
mod hints;
mod kernels;
mod limits;
mod linb;
mod lpis;
mod lpis_errors;
mod messages;
mod micro;
mod siblings;

use crate::support::{Folder, LEVELS, Ran};

/// A source file, with what it is given when it runs.
struct Program {
    folder: Folder,
    file: &'static str,
    given: String,
}

fn program(file: &'static str, source: impl AsRef<[u8]>) -> Program {
    let folder = Folder::new();
    folder.write(file, source);
    Program { folder, file, given: String::new() }
}

fn linb(source: &str) -> Program {
    program("p.linb", source)
}

fn bpl(source: &str) -> Program {
    program("p.bpl", source)
}

fn lpis(source: &str) -> Program {
    program("p.lpis", source)
}

fn micro(source: &str) -> Program {
    program("p.micro", source)
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

impl Program {
    /// The arguments of a function, or else the input.
    fn given(self, given: &str) -> Program {
        Program { given: given.into(), ..self }
    }

    fn run(&self, options: &str) -> Ran {
        let is_function = ![".lpis", ".micro"].iter().any(|suffix| self.file.ends_with(suffix));
        let (args, input) = if is_function { (&self.given[..], "") } else { ("", &self.given[..]) };
        self.folder.linbc_with(&format!("run {options} {} {args}", self.file), input)
    }

    /// Each message as `LINE:COLUMN: severity: text; LINE:COLUMN: related text; help: text`.
    #[track_caller]
    fn messages(&self, options: &str, status: i32) -> Vec<String> {
        let line = format!("-O0 --error-format json {options} {} -o /dev/null", self.file);
        let one = |line: &str| {
            let found: serde_json::Value = serde_json::from_str(line).expect(line);
            let text = |value: &serde_json::Value| value.as_str().unwrap_or_default().to_owned();
            let place = |at: &serde_json::Value| format!("{}:{}", at["line"], at["column"]);
            let mut whole = format!(
                "{}: {}: {}",
                place(&found),
                text(&found["severity"]),
                text(&found["message"])
            );
            for related in found["related"].as_array().into_iter().flatten() {
                whole += &format!("; {}: {}", place(related), text(&related["message"]));
            }
            format!("{whole}; help: {}", text(&found["help"]))
        };
        self.folder.linbc(&line).fails(status).lines().map(one).collect()
    }

    /// There is one message for each pattern. A pattern starts with the message's place, and
    /// `...` in it stands for any text.
    #[track_caller]
    fn reports(&self, options: &str, status: i32, patterns: &[&str]) -> &Program {
        let fits = |(message, pattern): (&String, &&str)| {
            let mut parts = pattern.split("...");
            let rest = parts.next().and_then(|first| message.strip_prefix(first));
            rest.and_then(|rest| parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)))
                .is_some()
        };
        let messages = self.messages(options, status);
        let source = String::from_utf8_lossy(&self.folder.bytes(self.file))
            .chars()
            .take(600)
            .collect::<String>();
        let all_fit = messages.len() == patterns.len() && messages.iter().zip(patterns).all(fits);
        assert!(all_fit, "{source}\nexpected {patterns:#?}\nfound {messages:#?}");
        self
    }

    #[track_caller]
    fn errors(&self, patterns: &[&str]) {
        self.reports("", 1, patterns);
    }

    #[track_caller]
    fn warns(&self, patterns: &[&str]) -> &Program {
        self.reports("", 0, patterns)
    }

    /// It is within the course's grammar, and has no warnings.
    #[track_caller]
    fn is_strict(&self) -> &Program {
        self.reports("--strict", 0, &[])
    }

    /// It compiles without a word, but `--strict` refuses it for just this rule.
    #[track_caller]
    fn bends(&self, rule: &str) -> &Program {
        self.warns(&[]).reports("--strict", 1, &[&format!("{rule}...(--strict)")])
    }

    #[track_caller]
    fn prints(&self, expected: &str) -> &Program {
        for level in LEVELS {
            assert_eq!(words(&self.run(level).ok()), words(expected), "at {level}");
        }
        self
    }

    /// It prints `before`, and then a check stops it with `FILE:message`.
    #[track_caller]
    fn stops(&self, before: &str, message: &str) {
        for level in LEVELS {
            let ran = self.run(&format!("-w {level}"));
            assert_eq!(words(&ran.stdout), words(before), "at {level}");
            assert_eq!(ran.fails(1), format!("{}:{message}\n", self.file));
        }
    }
}
