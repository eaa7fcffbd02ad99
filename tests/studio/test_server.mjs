// What the server refuses. Every request goes to a studio that this test started.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { epdlab, startStudio, until } from "../support/studio.mjs";

const studio = await startStudio();
const { port, pathname: home } = new URL(studio.url);

// Unlike fetch(), this sends the path and the headers as they are.
async function send(path, headers = {}, method = "GET") {
  const sent = request({ host: "127.0.0.1", port, path, method, headers, agent: false });
  sent.flushHeaders();
  const [reply] = await once(sent, "response");
  let text = "";
  for await (const piece of reply) text += piece;
  sent.destroy();
  return { status: reply.statusCode, headers: reply.headers, text };
}

async function refused(status, words, ...asked) {
  const reply = await send(...asked);
  assert.equal(reply.status, status, JSON.stringify(asked));
  assert.match(JSON.parse(reply.text).error.message, words);
  assert(!reply.text.includes(home.slice(1, -1)), "a refusal gives the token away");
}

const page = await send(home);
assert.equal(page.status, 200);
assert.match(page.headers["content-security-policy"], /default-src 'none'.*frame-ancestors 'none'/);
assert.doesNotMatch(page.headers["content-security-policy"], /unsafe|\*|http/);
assert.equal((await send(home.slice(0, -1))).headers.location, home);

// The kernel's table has one listener on the port, and its address is 127.0.0.1.
const hexPort = Number(port).toString(16).toUpperCase().padStart(4, "0");
const listeners = readFileSync("/proc/net/tcp", "utf8").matchAll(`(\\w+):${hexPort} 0+:0000 0A`);
assert.deepEqual([...listeners].map((row) => row[1]), ["0100007F"]);

// The token: missing, cut short, too long, one digit wrong, or another studio's.
const other = await startStudio();
const wrong = home.replace(/.\/$/, (end) => (end === "0/" ? "1/" : "0/"));
for (const path of ["/", "/index.html", "/api/studio", home.slice(0, -2), `${home.slice(0, -1)}0/`,
  wrong, new URL(other.url).pathname])
  await refused(403, /token/, path);
await other.stop();

// Host and Origin. A tunnel changes the port in both.
for (const Host of ["other.test", `other.test:${port}`, "localhost.other.test", "127.0.0.1.test",
  "localhost:80@other.test", "localhost:"])
  await refused(403, /SSH tunnel/, home, { Host });
for (const Origin of ["http://other.test", "null", "http://127.0.0.1:1", "http://127.0.0.1",
  `https://127.0.0.1:${port}`])
  await refused(403, /another site/, home, { Origin });
for (const site of ["cross-site", "same-site"])
  await refused(403, /another site/, home, { "Sec-Fetch-Site": site, "Sec-Fetch-Dest": "script" });
for (const Host of ["localhost:9000", "127.0.0.1:9000", "[::1]:9000", "LOCALHOST"])
  assert.equal((await send(home, { Host, Origin: `http://${Host}` })).status, 200, Host);

// Only the page's own files are served.
for (const name of ["../lut/x.js", "%2e%2e/studio/index.html", "/index.html", "none.js", "play"])
  await refused(404, /no file/, home + name);
await refused(405, /GET and POST/, home, {}, "DELETE");

// Size is judged from the headers: none of these bodies is ever sent.
const stop = `${home}api/play/stop`;
for (const size of [4 * 2 ** 20 + 1, 2 ** 32 + 2, 2 ** 53])
  await refused(413, /larger than 4 MiB/, stop, { "Content-Length": size }, "POST");
await refused(413, /32 MiB/, `${home}api/open`, { "Content-Length": 32 * 2 ** 20 + 1 }, "POST");
await refused(413, /larger/, home, { "Content-Length": 1 });
await refused(411, /length/, stop, { "Transfer-Encoding": "chunked" }, "POST");
await refused(403, /token/, "/api/play/stop", { "Content-Length": 2 }, "POST");
await refused(403, /another site/, stop, { "Content-Length": 2, Origin: "null" }, "POST");
await refused(404, /no file/, stop);
await refused(400, /JSON object/, stop, { "Content-Length": 0 }, "POST");
assert.deepEqual(await studio.ask("api/play/stop", { pad: "x".repeat(4 * 2 ** 20 - 10) }), {});

// A port that was asked for and is taken is an error.
assert.throws(() => epdlab("studio", "--no-open", "--port", port), /pass another --port/);

// The browser is started on an address that works once, since any user can read its arguments.
mkdirSync("tools");
writeFileSync("tools/xdg-open", '#!/bin/sh\necho "$1" >part && mv part opened', { mode: 0o755 });
const opener = await startStudio([], { open: true,
  env: { PATH: `${process.cwd()}/tools:${process.env.PATH}`, BROWSER: "any" } });
const opened = await until(() => existsSync("opened") && readFileSync("opened", "utf8").trim());
assert(opened.startsWith(`${new URL(opener.url).origin}/`) && !opener.url.startsWith(opened));
assert.equal((await fetch(opened)).url, opener.url);
assert.equal((await fetch(opened)).status, 403);
await opener.stop();

assert.equal((await send(home)).status, 200);
await studio.stop();
