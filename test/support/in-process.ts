// Runs the built CLI inside the test's own process, which spares starting Node and loading the compiler.
import { Socket } from "node:net";
import { Readable } from "node:stream";
import { packageRoot } from "../../host/system/package.js";

/** The CLI takes a socket for a pipe, and leaves its writing alone. */
function pipeInto(chunks) {
  const write = (bytes, _encoding, done) => (chunks.push(Buffer.from(bytes)), done());
  return Object.assign(new Socket({ readable: false }), { _write: write, _writev: null });
}

/** Gives the process these streams, variables and folder. The result puts everything back, listeners included. */
function borrowProcess(streams, env, cwd) {
  const [folder, variables] = [process.cwd(), { ...process.env }];
  const own = Object.keys(streams).map((name) => [name, Object.getOwnPropertyDescriptor(process, name)]);
  const events = ["exit", "SIGINT", "SIGTERM", "SIGHUP"].map((event) => [event, process.listeners(event)]);
  const setVariables = (values) => {
    for (const name in process.env) if (values[name] === undefined) delete process.env[name];
    for (const name in values) if (values[name] !== undefined) process.env[name] = values[name];
  };
  process.chdir(cwd ?? folder);
  setVariables(env);
  for (const name in streams) Object.defineProperty(process, name, { value: streams[name], configurable: true });
  return () => {
    process.chdir(folder);
    setVariables(variables);
    for (const [name, descriptor] of own) Object.defineProperty(process, name, descriptor);
    for (const [event, before] of events) {
      for (const listener of process.listeners(event)) if (!before.includes(listener)) process.off(event, listener);
    }
  };
}

let loading;
let last = Promise.resolve();

async function run(words, { cwd, input, env }) {
  const { main } = await (loading ??= import("./builds/register.mjs").then(
    () => import(`${packageRoot}/dist/lib/host/cli/main.js`),
  ));
  const [output, errors] = [[], []];
  const stdin = Readable.from(input?.length ? [Buffer.from(input)] : [], { objectMode: false });
  const giveBack = borrowProcess({ stdin, stdout: pipeInto(output), stderr: pipeInto(errors) }, env, cwd);
  const code = await main(words).finally(giveBack);
  return { code, output, stderr: Buffer.concat(errors).toString() };
}

/** Commands take turns, since a process has one folder and one stdout. */
export function runInProcess(words, options) {
  const result = last.then(() => run(words, options));
  last = result.catch(() => undefined);
  return result;
}
