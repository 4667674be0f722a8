// Finds a native cfn-gate for this runner, and runs `cfn-gate action`.
// A release downloads it; any other commit builds it. Nothing here needs more than Node.js.

import { spawn } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import tls from "node:tls";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";

/** @typedef {{url: string, sha256: string}} Asset */

const TRIES = 4;
const FIRST_WAIT_MS = 500;
const MOST_REDIRECTS = 5;
const MOST_BYTES = 128 << 20; // far above any asset
const COULD_NOT_CHECK = 2; // cfn-gate's own status for that

const { env } = process;
const here = path.dirname(fileURLToPath(import.meta.url));
const goos = process.platform === "win32" ? "windows" : process.platform;
const goarch = { x64: "amd64", ia32: "386" }[String(process.arch)] ?? process.arch;
const platform = `${goos}-${goarch}`;
const silenceMs = 1000 * (Number(env.CFN_GATE_DOWNLOAD_TIMEOUT) || 20);

/** A failure that another try would not mend. */
class Final extends Error {}

/** Gives an error's text on one line, in which the runner finds no command. @param {unknown} error */
function describe(error) {
  const causes = error instanceof AggregateError ? error.errors : [error];
  const text = causes.map((cause) => (cause instanceof Error ? cause.message : String(cause))).join("; ");
  return text.replace(/\p{Cc}+/gu, " ").replaceAll("##[", "## [");
}

/** @returns {Asset | undefined} The release's asset for this platform, if this is a release and it has one. */
function readAsset() {
  const file = path.join(here, "release.json");
  if (!fs.existsSync(file)) return undefined;
  try {
    const asset = JSON.parse(fs.readFileSync(file, "utf8")).assets[platform];
    if (asset === undefined || (/^https?:\/\//.test(asset.url) && /^[0-9a-f]{64}$/.test(asset.sha256))) return asset;
    throw new Error(`${platform} needs a url and a sha256`);
  } catch (error) {
    throw new Error(`release.json is not valid: ${describe(error)}`);
  }
}

/** @param {URL} url */
const portOf = (url) => url.port || (url.protocol === "https:" ? "443" : "80");

/** @param {URL} url */
const hostOf = (url) => url.hostname.replace(/^\[|\]$/g, "");

/** @param {URL} url */
const clientOf = (url) => (url.protocol === "https:" ? https : http);

/** @param {URL} url @returns {URL | undefined} */
function proxyFor(url) {
  /** @param {string} name */
  const setting = (name) => env[name] || env[name.toUpperCase()] || "";
  const proxy = setting(`${url.protocol.slice(0, -1)}_proxy`);
  const names = [`.${hostOf(url)}`, `.${url.hostname}:${portOf(url)}`];
  const exempt = setting("no_proxy")
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => entry === "*" || names.some((name) => name.endsWith(`.${entry.replace(/^\*?\./, "")}`)));
  if (!proxy || exempt) return undefined;
  const address = proxy.includes("://") ? proxy : `http://${proxy}`;
  // The address may hold a password, so no message quotes it.
  if (!/^https?:/i.test(address) || !URL.canParse(address)) throw new Final("the proxy is not an http or https address");
  return new URL(address);
}

/** Sends a request to a proxy. @param {URL} proxy @param {string} method @param {string} target @param {string} host @param {AbortSignal} signal */
function askProxy(proxy, method, target, host, signal) {
  const login = Buffer.from(decodeURIComponent(`${proxy.username}:${proxy.password}`)).toString("base64");
  const headers = { host, ...(proxy.username && { "proxy-authorization": `Basic ${login}` }) };
  const servername = net.isIP(hostOf(proxy)) ? "" : proxy.hostname; // or else the header would name it
  const options = { host: hostOf(proxy), port: portOf(proxy), servername, method, path: target, headers, signal };
  return clientOf(proxy)
    .request({ ...options, agent: false })
    .end();
}

/** @param {URL} url @param {AbortSignal} signal @returns {Promise<http.ClientRequest>} */
async function send(url, signal) {
  const proxy = proxyFor(url);
  if (!proxy) return clientOf(url).get(url, { signal, agent: false });
  if (url.protocol === "http:") return askProxy(proxy, "GET", url.href, url.host, signal);
  const target = `${url.hostname}:${portOf(url)}`;
  const [reply, socket] = await once(askProxy(proxy, "CONNECT", target, target, signal), "connect");
  if (reply.statusCode !== 200) {
    socket.destroy();
    throw refusal("the proxy", reply.statusCode);
  }
  const servername = net.isIP(hostOf(url)) ? "" : url.hostname;
  // Node.js 24 refuses a socket that has unread bytes, as this one does if the handshake is quick. A plain stream hides them.
  const tunnel = Duplex.from({ readable: socket, writable: socket });
  const createConnection = () => tls.connect({ socket: tunnel, host: hostOf(url), servername });
  return https.get(url, { signal, defaultPort: 443, createConnection });
}

/** @param {string} who @param {number} status */
function refusal(who, status) {
  const mayPass = status >= 500 || status === 408 || status === 429;
  return new (mayPass ? Error : Final)(`${who} answered ${status}`);
}

/** Tries a download once. It gives up when nothing has arrived for a while. @param {URL} url */
async function get(url) {
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), silenceMs);
  try {
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const request = await send(url, control.signal);
      request.on("error", () => {}); // once there is a response, reading it fails too
      const [response] = /** @type {[http.IncomingMessage]} */ (await once(request, "response"));
      const { statusCode = 0, headers } = response;
      if (statusCode === 200) return await readBody(response, timer);
      response.destroy();
      if (statusCode < 300 || statusCode >= 400 || !headers.location) throw refusal(url.host, statusCode);
      url = new URL(headers.location, url);
    }
    throw new Final("there are too many redirects");
  } catch (error) {
    throw control.signal.aborted ? new Error(`nothing arrived for ${silenceMs / 1000} s`) : error;
  } finally {
    clearTimeout(timer);
  }
}

/** @param {AsyncIterable<Buffer>} response @param {NodeJS.Timeout} timer */
async function readBody(response, timer) {
  const chunks = [];
  let size = 0;
  for await (const chunk of response) {
    timer.refresh();
    chunks.push(chunk);
    size += chunk.length;
    if (size > MOST_BYTES) throw new Final("it is too large");
  }
  return Buffer.concat(chunks);
}

/** @param {Buffer} data */
const sumOf = (data) => createHash("sha256").update(data).digest("hex");

/** @param {Asset} asset */
async function download({ url, sha256 }) {
  for (let attempt = 1; ; attempt++) {
    try {
      const data = await get(new URL(url));
      if (sumOf(data) === sha256) return data;
      throw new Error(`its sha256 is ${sumOf(data)}, and the release's is ${sha256}`);
    } catch (error) {
      if (error instanceof Final || attempt === TRIES) throw new Error(`cannot download ${url}: ${describe(error)}`);
      console.log(`cfn-gate: the download failed (${describe(error)}); trying again.`);
      await sleep(FIRST_WAIT_MS << (attempt - 1));
    }
  }
}

/**
 * Gives an asset's bytes. The cache holds the download itself, since that is what the sum is of,
 * and other jobs can write to it: so it is checked on every use, and nothing is run from it.
 * @param {Asset} asset
 */
async function cached(asset) {
  if (!env.RUNNER_TOOL_CACHE) return download(asset);
  const file = path.join(env.RUNNER_TOOL_CACHE, "cfn-gate", `${asset.sha256}.gz`);
  const kept = await fs.promises.readFile(file).catch(() => undefined);
  if (kept && sumOf(kept) === asset.sha256) return kept;
  const data = await download(asset);
  const partial = `${file}.${randomUUID()}`;
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(partial, data);
    fs.renameSync(partial, file);
  } catch (error) {
    console.log(`cfn-gate: the download is not cached (${describe(error)}).`);
    await fs.promises.unlink(partial).catch(() => {});
  }
  return data;
}

/**
 * Runs a program to its end, and gives its status as a shell would. When the job is cancelled, so is the program.
 * @param {string} program @param {string[]} args @param {import("node:child_process").SpawnOptions} options
 * @returns {Promise<number>}
 */
async function run(program, args, options) {
  /** @param {NodeJS.Signals} signal */
  const forward = (signal) => child.kill(signal);
  process.on("SIGINT", forward).on("SIGTERM", forward); // first, so that no signal finds the child unguarded
  const child = spawn(program, args, { stdio: "inherit", ...options });
  try {
    const [status, signal] = /** @type {[number | null, NodeJS.Signals]} */ (await once(child, "exit"));
    if (child.killed) process.exit(status || 128 + (os.constants.signals[signal] ?? 0));
    return status ?? 128 + os.constants.signals[signal];
  } finally {
    process.off("SIGINT", forward).off("SIGTERM", forward);
  }
}

/** Builds the action's own source, with Go or else with Docker. @param {string} binary */
async function build(binary) {
  const source = path.dirname(here);
  // A build has no use for the token, nor for what the job has set up for its own Go code.
  const outside = Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith("INPUT_")));
  const forGo = { GOOS: goos, GOARCH: goarch, CGO_ENABLED: "0", GOWORK: "off", GOFLAGS: "-buildvcs=false" };
  const target = ["--target", "binary", "--build-arg", `GOOS=${goos}`, "--build-arg", `GOARCH=${goarch}`];
  const builders = [
    { program: "go", args: ["build", "-trimpath", "-ldflags=-s -w", "-o", binary, "."], cwd: source, set: forGo },
    { program: "docker", args: ["build", ...target, "--output", ".", source], cwd: path.dirname(binary), set: { DOCKER_BUILDKIT: "1" } },
  ];
  const failures = [];
  for (const { program, args, cwd, set } of builders) {
    console.log(`cfn-gate: this commit has no released binary for ${platform}; building one with ${program}.`);
    const result = await run(program, args, { cwd, env: { ...outside, ...set } }).catch(describe);
    if (result === 0) return;
    failures.push(typeof result === "number" ? `${program} ended with status ${result}` : result);
  }
  throw new Error(`cannot build it (${failures.join("; ")}). Use a release such as @v1, or set up Go before this step`);
}

async function launch() {
  const folder = fs.mkdtempSync(path.resolve(env.RUNNER_TEMP || os.tmpdir(), "cfn-gate-"));
  process.on("exit", () => {
    try {
      fs.rmSync(folder, { recursive: true });
    } catch {
      // Windows may still hold the binary open. The runner clears its folder after the job.
    }
  });
  const binary = path.join(folder, goos === "windows" ? "cfn-gate.exe" : "cfn-gate");
  const asset = readAsset();
  if (asset) fs.writeFileSync(binary, gunzipSync(await cached(asset)), { mode: 0o755 });
  else await build(binary);
  return run(binary, ["action"], { env: { ...env, CFN_GATE_LAUNCHED: "1" } });
}

try {
  process.exitCode = await launch();
} catch (error) {
  process.exitCode = COULD_NOT_CHECK;
  console.log(`::error title=cfn-gate%3A could not start::${describe(error).replaceAll("%", "%25")}`);
  if (env.GITHUB_OUTPUT) fs.appendFileSync(env.GITHUB_OUTPUT, "verdict=error\n");
}
