// The studio reads and writes no file outside its folder. Every file here is this test's own.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { epdlab, sourceDir, startStudio } from "../support/studio.mjs";
import { BALANCED, PANEL } from "./jobs.mjs";

const lut = readFileSync(`${sourceDir}lut/${PANEL}/full.lut`, "utf8");

// The name of the folder beside it starts like its own.
for (const folder of ["desk/sub", "desk/.private", "desk2"]) mkdirSync(folder, { recursive: true });
for (const path of ["desk/sub/own.lut", "desk/.private/x.lut", "desk2/x.lut"])
  writeFileSync(path, lut);
writeFileSync("desk2/x.panel", readFileSync(`${sourceDir}fixtures/panels/${PANEL}.panel`));
writeFileSync("desk2/x.pgm", "P2 1 1 255 0\n");
symlinkSync("../desk2/x.lut", "desk/link.lut");
symlinkSync("../desk2/new.lut", "desk/dangling.lut");
symlinkSync("../desk2", "desk/door");
symlinkSync(".private/x.lut", "desk/peek.lut");
symlinkSync("loop.lut", "desk/loop.lut");
symlinkSync("sub/own.lut", "desk/inside.lut");
execFileSync("mkfifo", ["desk/pipe.lut"]);

const studio = await startStudio(["desk/new.lut"]);
const waveform = BALANCED;
const { version } = await studio.ask("api/version", { name: "sub/own.lut" });
const uses = (name) => [
  ["api/version", { name }],
  ["api/open", { name }],
  ["api/save", { name, waveform, version, accept_loss: true }],
  ["api/export", { name, waveform }],
  ["api/export", { output: name, waveform, version, format: "c" }],
];

for (const name of ["../desk2/x.lut", "../desk2/new.lut", "sub/../../desk2/x.lut",
  resolve("desk2/x.lut"), "link.lut", "dangling.lut", "door/x.lut", "door/new.lut",
  ".private/x.lut", "peek.lut", "loop.lut", "pipe.lut", "sub", "x".repeat(5000)]) {
  const reason = /outside the studio's folder|cannot reach|not a regular file|shorten it/;

  for (const [path, body] of uses(name))
    assert.match((await studio.ask(path, body)).error?.message ?? "", reason, `${path} ${name}`);
  const filmed = await studio.ask("api/edit", { waveform, film: name });
  assert.match(filmed.error?.message ?? filmed.prediction, reason);
}

// Elsewhere a panel or a picture may be a path. Here it may not.
for (const folder of ["desk2", "../desk2", resolve("desk2")]) {
  assert((await studio.ask("api/edit", { waveform, panel: `${folder}/x.panel` })).error);
  assert((await studio.ask("api/picture", { waveform, name: `${folder}/x.pgm` })).error);
}
assert.deepEqual((await studio.ask("api/files")).names, ["inside.lut"]);

// The same requests work on a file below the folder, and through a link that stays inside.
assert((await studio.ask("api/open", { name: "inside.lut" })).waveform);
assert((await studio.ask(...uses("inside.lut")[2])).written);
assert((await studio.ask(...uses("sub/new.c")[4])).written);
assert.equal(JSON.parse(epdlab("lut", "info", "desk/sub/own.lut", "--json")).frames, 42);
await studio.stop();

assert.deepEqual(readdirSync("desk2"), ["x.lut", "x.panel", "x.pgm"]);
for (const path of ["desk2/x.lut", "desk/.private/x.lut"])
  assert.equal(readFileSync(path, "utf8"), lut);
