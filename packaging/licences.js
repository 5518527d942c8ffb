// Prints the licences of the Rust libraries in linbc, which ask to be passed on with them.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

/**
 * The parts that are used of what `cargo metadata` prints.
 * @typedef {{id: string, name: string, version: string, license: string, manifest_path: string}} Crate
 * @typedef {{id: string, deps: {pkg: string, dep_kinds: {kind: string | null}[]}[]}} Node
 * @typedef {{packages: Crate[], resolve: {root: string, nodes: Node[]}}} Metadata
 */

const options = "--format-version 1 --locked --filter-platform x86_64-unknown-linux-gnu".split(" ");
const printed = execFileSync(process.env.CARGO ?? "cargo", ["metadata", ...options], {
  maxBuffer: 1 << 28,
});
/** @type {Metadata} */
const { packages, resolve } = JSON.parse(String(printed));

// A set's loop also visits what is added during it. Dependencies for tests and builds have a kind.
const linked = new Set([resolve.root]);
for (const id of linked) {
  for (const { pkg, dep_kinds } of resolve.nodes.find((node) => node.id === id)?.deps ?? []) {
    if (dep_kinds.some(({ kind }) => kind === null)) linked.add(pkg);
  }
}
linked.delete(resolve.root);

console.log(`
The linbc command is linked statically with the GNU C Library, which is under the GNU LGPL 2.1 or
later. All of linbc is linked with Rust's standard library, which is under MIT or Apache-2.0.`);
for (const crate of packages.filter(({ id }) => linked.has(id))) {
  const folder = path.dirname(crate.manifest_path);
  console.log(`\n\n==== ${crate.name} ${crate.version}: ${crate.license}`);
  for (const file of fs.readdirSync(folder, { withFileTypes: true })) {
    if (!file.isFile() || !/^(licen[cs]e|copying|copyright|notice)/i.test(file.name)) continue;
    console.log(`\n${fs.readFileSync(path.join(folder, file.name), "utf8").trimEnd()}`);
  }
}
