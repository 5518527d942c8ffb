//! Opens gdb on the harness. The program that it debugs is a stranger's, and so runs in the sandbox as ever.

use std::path::Path;
use std::process::Command;
use std::{env, io};

use super::harness::Job;
use crate::base::locale::{msg, system_error};
use crate::tester::commands::for_shell;
use crate::tester::submission::Scratch;

/// Stops at the first instruction of the student's code, or else where the compiler died.
const SCRIPT: &str = "\
tbreak *linbc_enter
run < ../given/job > /dev/null 2>&1
if $_isvoid($_exitcode) && $_isvoid($_exitsignal)
  if $pc == &linbc_enter
    stepi
    x/12i $pc
    display/i $pc
  else
    backtrace
  end
end
";

pub fn open(job: &Job, scratch: &Scratch, program: &Path) -> io::Result<()> {
    scratch.give("job", &job.steps)?;
    let linbc = for_shell(&env::current_exe()?.to_string_lossy());
    let script = format!("set exec-wrapper {linbc} test --in-sandbox\n{SCRIPT}");
    let mut gdb = Command::new("gdb");
    gdb.current_dir(&scratch.work).args(["-q", "-iex", "set auto-load off"]);
    gdb.arg("-x").arg(scratch.give("script.gdb", script)?).arg(program);
    match gdb.status() {
        Ok(_) => Ok(()),
        Err(error) => Err(io::Error::other(msg!(tester_no_gdb, reason = system_error(&error)))),
    }
}
