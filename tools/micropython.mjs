// Runs tests/firmware under the official WebAssembly build of MicroPython.
// Usage: node tools/micropython.mjs FOLDER_OF_THE_NPM_PACKAGE
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const { loadMicroPython } = await import(pathToFileURL(join(process.argv[2], "micropython.mjs")));
const micropython = await loadMicroPython({ heapsize: 16 * 1024 * 1024 });

function copy(from, to) {
  micropython.FS.mkdir(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), `${to}/${entry.name}`];
    if (entry.isDirectory()) copy(source, target);
    else if (entry.name.endsWith(".py")) micropython.FS.writeFile(target, readFileSync(source));
  }
}
copy("firmware", "/firmware");
copy("tests/firmware", "/tests");

micropython.runPython(`
import sys
sys.path[:0] = ["/firmware", "/tests"]
import run_all
good = run_all.main()
`);
process.exit(micropython.globals.get("good") ? 0 : 1);
