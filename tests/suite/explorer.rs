//! The explorer's file. `tests/browser` drives it in Chromium.

use crate::support::Folder;

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let page = Folder::with_samples().linbc("sieve.lpis --emit html -o -").quiet();
    let page = page.replace("href=\"data:,\"", "").replace("\"http://www.w3.org/2000/svg\"", "");
    for outside in ["href=", "src=", "url(", "import", "fetch(", "://"] {
        assert!(!page.replace("!important", "").contains(outside), "{outside}");
    }
}
