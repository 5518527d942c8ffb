//! The explorer, in a real browser. The checks themselves are in `tests/explorer/checks.js`.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use crate::support::{Folder, LEVELS, find_tool};

const FACTORIAL: &str = "# int factorial(int n) {
    int s = 1;
    for (int i = 2; i <= n; i++)
        s = s * i;
    return s;
}
int n;
scani(n);
printi(factorial(n));
";

/// Opens the page for a program and runs `check` there. Gives its result, or `None` if skipped.
#[track_caller]
fn in_browser(name: &str, program: &str, check: &str) -> Option<String> {
    let browser = find_tool(&["chromium", "chromium-browser", "google-chrome"])?;
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
    folder.write(name, program);
    folder.linbc_args(&["-w", name, "-o", "page.html"]).quiet();
    let checks = include_str!("../explorer/checks.js");
    let script = format!("<script>{checks}\nreport({check});</script></body>");
    folder.write("page.html", folder.read("page.html").replace("</body>", &script));

    let mut command = Command::new(browser);
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]);
    command.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    command.arg(format!("--user-data-dir={}", folder.path("profile").display()));
    // Chromium's sandbox refuses to start for root.
    if folder.path(name).metadata().unwrap().uid() == 0 {
        command.arg("--no-sandbox");
    }
    command.args(["--window-size=1366,768", "--dump-dom"]).arg(folder.path("page.html"));
    let page = folder.execute(&mut command, "").ok();
    let Some((_, result)) = page.split_once("<body>passed ") else { panic!("{page:.3000}") };
    let result = result.split_once("</body>").unwrap().0;
    Some(result.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&"))
}

#[test]
fn pointing_at_an_instruction_lights_its_source_and_ir() {
    in_browser("a.lpis", FACTORIAL, "pointing");
}

#[test]
fn every_view_works_from_the_keyboard() {
    in_browser("a.lpis", FACTORIAL, "keyboard");
}

#[test]
fn each_pass_shows_what_it_changed() {
    in_browser("a.lpis", FACTORIAL, "() => { passes(); differences(); }");
}

#[test]
fn no_wire_or_block_covers_a_block() {
    in_browser("a.lpis", FACTORIAL, "layouts");
}

#[test]
fn a_large_program_opens_at_any_line() {
    let tests = (2..=5000).map(|n| format!("if (n == {n}) {{ printi({n}); }}\n"));
    in_browser(
        "a.lpis",
        &format!("int n; scani(n);\n{}", tests.collect::<String>()),
        "largeProgram",
    );
}

#[test]
fn names_and_comments_stay_text() {
    let name = "<!--<script></script><img src=x>&amp;\".lpis";
    let lines = ["printi(1); // </script><img src=x>", "// <!--<script> \\u0041 ${a} /* data */"];
    if let Some(shown) = in_browser(name, &lines.join("\n"), "hostileText") {
        assert_eq!(shown, format!("{name}|{}", lines.join("|")));
    }
}

#[test]
fn the_bytes_are_those_of_the_object() {
    let program = "v1 <= p1 * p2\nif v1 4\nv1 <= v1 + $300\nret\n";
    let Some(shown) = in_browser("a.linb", program, "machineBytes") else { return };
    let folder = Folder::with(&[("a.linb", program)]);
    let in_object = LEVELS.map(|level| {
        folder.linbc(&format!("-w {level} a.linb -o a.o")).quiet();
        folder.run("objcopy -O binary -j .text a.o a.bin").quiet();
        folder.bytes("a.bin").iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
    });
    assert_eq!(shown, in_object.join("|"));
}

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let page = Folder::with(&[("a.lpis", FACTORIAL)]).linbc("a.lpis --emit html -o -").quiet();
    let page = page.replace("href=\"data:,\"", "").replace("\"http://www.w3.org/2000/svg\"", "");
    for outside in ["href=", "src=", "url(", "import", "fetch(", "://"] {
        assert!(!page.replace("!important", "").contains(outside), "{outside}");
    }
}
