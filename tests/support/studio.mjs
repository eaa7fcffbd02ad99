// What the studio's tests share: a server of their own, and Chromium on its page.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const sourceDir = fileURLToPath(new URL("../..", import.meta.url));
export const program = process.env.EPDLAB ?? `${sourceDir}build/bin/epdlab`;

const servers = new Set();
process.on("exit", () => servers.forEach((server) => server.kill()));

export function skip(reason) {
  console.log(`skipped: ${reason}`);
  process.exit(77);
}

/** Runs the command line, and gives what it printed. */
export function epdlab(...args) {
  return execFileSync(program, args, { encoding: "utf8", stdio: "pipe" });
}

/** Asks until the answer is true, and gives it. */
export async function until(ask) {
  for (const end = Date.now() + 120_000; Date.now() < end; await sleep(20)) {
    const answer = await ask();
    if (answer) return answer;
  }
  assert.fail(`never true: ${ask}`);
}

/** Starts `epdlab studio`, by default on a free port. `wrapper` is a command that runs it. */
export async function startStudio(args = [], { cwd, env, wrapper = [], open, port = "0" } = {}) {
  const words = [...wrapper, program, "studio", ...args, "--port", port];
  if (!open) words.push("--no-open");
  const child = spawn(words[0], words.slice(1), { cwd, env: { ...process.env, ...env } });
  const closed = once(child, "close");
  let messages = "";

  servers.add(child);
  child.stderr.on("data", (text) => (messages += text));
  const [url] = await Promise.race([once(createInterface(child.stdout), "line"), closed]);
  assert.match(String(url), /^http:\/\/127\.0\.0\.1:\d+\//, `no studio: ${messages}`);

  return {
    url,
    pid: child.pid,
    /** GET without a body, else POST of JSON or of bytes. Gives the reply, be it an error. */
    async ask(path, body) {
      const sent = body instanceof Uint8Array ? body : JSON.stringify(body);
      return (await fetch(url + path, body ? { method: "POST", body: sent } : {})).json();
    },
    /** Waits until the server and its children are gone, and gives its standard error. */
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      const [, cause] = await closed;
      servers.delete(child);
      assert.equal(cause, signal, messages);
      assert.doesNotMatch(messages, /Sanitizer|runtime error/);
      return messages;
    },
  };
}

/** Playwright's Browser, or else the test is skipped. */
export async function startBrowser() {
  const executablePath = process.env.PATH.split(":")
    .flatMap((folder) => [`${folder}/chromium`, `${folder}/chromium-browser`])
    .find(existsSync);

  if (!executablePath) skip("Chromium is not installed");
  if (!existsSync(`${sourceDir}.ci/node_modules/playwright-core`))
    skip("no playwright-core: run scripts/bootstrap packages");
  return createRequire(`${sourceDir}.ci/`)("playwright-core").chromium.launch({
    executablePath,
    // The resolver rule keeps the browser from reaching anything but the test's own server.
    args: ["--disable-gpu", "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

/** Playwright's Page. An exception in it, or a breach of its security policy, fails the test. */
export async function openPage(browser, url, { width = 1280, height = 720, dark = false } = {}) {
  const context = await browser.newContext({
    viewport: { width, height },
    colorScheme: dark ? "dark" : "light",
  });
  const page = await context.newPage();
  const fail = (text) => {
    console.error(`in the page: ${text}`);
    process.exitCode = 1;
  };

  context.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => fail(error.stack ?? error));
  page.on("console", (line) => /Content Security Policy/i.test(line.text()) && fail(line.text()));
  await page.goto(url);
  return page;
}
