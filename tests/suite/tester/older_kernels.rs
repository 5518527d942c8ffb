//! The tester on a kernel without Landlock, which a seccomp filter stands in for.

use std::os::unix::process::CommandExt;
use std::process::Command;

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter, TargetArch};

use super::guards::doing;
use super::{NO_LANDLOCK, compiler};
use crate::support::{Folder, LINBC, Ran, assert_has};

fn without_landlock(folder: &Folder, line: &str) -> Ran {
    let calls = [(libc::SYS_landlock_create_ruleset, Vec::new())].into();
    let missing = SeccompAction::Errno(libc::ENOSYS as u32);
    let filter = SeccompFilter::new(calls, SeccompAction::Allow, missing, TargetArch::x86_64);
    let filter = BpfProgram::try_from(filter.unwrap()).unwrap();
    let install = move || seccompiler::apply_filter(&filter).map_err(std::io::Error::other);
    let mut command = Command::new(LINBC);
    // SAFETY: installing a filter only makes system calls.
    unsafe { command.pre_exec(install) };
    folder.execute(command.args(line.split(' ')), "")
}

#[test]
fn a_student_is_warned_and_a_class_needs_a_flag() {
    let folder = Folder::with(&[("a.c", &compiler("linb", ""))]);
    for line in ["test a.c --only return", "test --each a.c --only return --unconfined"] {
        let ran = without_landlock(&folder, line);
        assert_eq!(ran.stderr, NO_LANDLOCK);
        assert_has(&ran.ok(), "passed all");
    }
    assert_has(&without_landlock(&folder, "test --each a.c").fails(1), "add --unconfined");
}

#[test]
fn an_abort_is_told_as_one_though_no_signal_may_be_sent() {
    let folder = Folder::with(&[("a.c", &doing("abort()"))]);
    assert_has(&without_landlock(&folder, "test a.c --only return").stdout, "the compiler aborts");
}
