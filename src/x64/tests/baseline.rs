//! The size of the plain translation, on which the C library's 700 bytes depend.

use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::driver::{Driver, Kind, Options};

fn size(text: &str) -> usize {
    let (source, mut driver) =
        (Source::new("test", text), Driver::new(Options::default(), Threads::ONE));
    let unit =
        driver.parse(&source, Some("test.linb".as_ref()), Kind::Object).unwrap().unit.unwrap();
    driver.code(&unit).functions[0].bytes.len()
}

/// A command's size does not depend on its neighbours, so the worst program repeats one. The
/// beginnings give the prologue more variables to zero.
#[test]
fn any_50_linb_commands_fit_in_700_bytes() {
    let operands = ["v1", "v4", "p1", "$1", "$-2000000000"];
    let mut commands = ["ret", "if v4 1", "if p2 50"].map(String::from).to_vec();
    for dst in ["v1", "v2", "p1"] {
        for (lhs, rhs) in operands.iter().flat_map(|lhs| operands.map(|rhs| (lhs, rhs))) {
            commands.extend(["+", "-", "*"].map(|op| format!("{dst} <= {lhs} {op} {rhs}")));
        }
    }
    let beginnings =
        ["", "v2 <= $1000 - v3\n", "v2 <= v3 * v4\n", "v2 <= v2 * v3\nv2 <= $1000 - v4\n"];
    for beginning in beginnings {
        for command in &commands {
            let rest = format!("{command}\n").repeat(50 - beginning.lines().count());
            assert!(size(&format!("{beginning}{rest}")) <= 700, "{beginning}{command}");
        }
    }
}
