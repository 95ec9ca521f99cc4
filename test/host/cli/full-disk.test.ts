// Output under a real limit on file size, and into a device that is always full.
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { keyringText, PORCH, PUBLIC } from "../keys/handover/support.js";
import { bytes, K, M, S } from "../../support/bytes.js";
import { LIMITS, shell } from "../../support/limits.js";
import { linkRig } from "../../support/link.js";
import { nodeMode } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";
import { describeWith, firstOrAll, SLOW, testWith } from "../../support/needs.js";

const IV = "00".repeat(16);
const CTR = `--key ${K} --mode ctr --iv ${IV}`;
const read = (folder, name) => readFileSync(join(folder, name), "latin1");

describeWith(LIMITS)("a full disk", () => {
  test.for(
    firstOrAll(
      [
        `encrypt data --key ${K}`,
        `decrypt data ${CTR} --from raw`,
        `decode packets --key ${K} --address ${M} --json`,
        "keys export porch --recipient public.pem",
        "decode --help",
      ],
      2,
    ),
  )("fails the last write of: %s", async (command) => {
    const folder = scratch({
      data: Buffer.alloc(3000, 200),
      packets: `${S}\n`.repeat(9),
      "keyring.json": keyringText([PORCH]),
      "public.pem": PUBLIC.export({ format: "pem", type: "spki" }),
    });
    const { code, stderr } = await shell(`prlimit --fsize=400 $S ${command} > out`, folder);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/cannot write the output: .*too large/)]);
  });

  testWith(SLOW)("fails the version, and leaves a log as it was", async () => {
    const folder = scratch({ log: "earlier\n" });
    const script = "prlimit --fsize=10 $S --version >> log; echo $?; $S --version > /dev/full; echo $?";
    expect([(await shell(script, folder)).stdout, read(folder, "log")]).toEqual(["1\n1\n", "earlier\n"]);
  });

  test("on stderr lets the work finish, and shows in the exit code", async () => {
    const folder = scratch();
    expect((await shell("$S keygen shed 2> /dev/full", folder)).code).toBe(1);
    expect([readdirSync(folder), read(folder, "keyring.json")]).toEqual([
      ["keyring.json"],
      expect.stringContaining("shed"),
    ]);
  });

  test.for([`encrypt data --key ${K} -o out`, "keys signer release.pem", "keygen shed"])(
    "leaves no part of a file after: %s",
    async (command) => {
      const folder = scratch({ data: Buffer.alloc(3000) });
      const { code, stderr } = await shell(`prlimit --fsize=100 $S ${command}`, folder);
      expect([code, stderr, readdirSync(folder)]).toEqual([1, expect.stringContaining("too large"), ["data"]]);
    },
  );

  test.for(
    firstOrAll([
      ["--json", 40, /^\{"status":"ok".*"data":"c0ffee".*\}\n$/],
      ["--csv", 60, /^(time,[a-z,]*\r\n){2}[^\n]*,data,c0ffee,\r\n$/],
    ]),
  )("costs listen %s no acknowledged reading, and leaves no torn line", async ([format, room, expected]) => {
    const rig = linkRig();
    rig.host.close();
    let acknowledged = false;
    rig.board.send(bytes("c0ffee"), () => (acknowledged = true));
    // The board only answers: a retry written to a process that has ended would cost the acknowledgement on its way.
    const server = createServer((socket) => {
      rig.up.length = 0;
      socket.on("error", () => undefined);
      socket.on("data", (wire) => {
        rig.toBoard(wire);
        rig.clock.advance(300);
        for (const answer of rig.up.splice(0)) socket.write(answer);
      });
    });
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void server.close());
    const earlier = "earlier\n".repeat(1000);
    const folder = scratch({ log: earlier });
    const listen = `$S listen --tcp 127.0.0.1:${server.address().port} --key ${K} ${format}`;

    const first = await shell(`prlimit --fsize=${earlier.length + room} ${listen} --count 1 >> log`, folder);
    expect(first.code).toBe(1);
    await vi.waitUntil(() => acknowledged, { timeout: 10_000 });
    const second = await shell(
      `${listen} >> log & until grep -q 'c0ffee' log; do sleep 0.1; done; kill $!; wait`,
      folder,
    );
    expect(second.stderr).toContain("Delivering 1 result");
    expect(read(folder, "log").slice(earlier.length)).toMatch(expected);
  });
});

describeWith(LIMITS)("an output that the shell has opened", () => {
  test.for([
    ["/dev/fd/2", 2],
    ["/dev/stderr", 2],
    ["/dev/fd/5", 5],
  ])("%s is appended to, never replaced", async ([path, descriptor]) => {
    const folder = scratch({ log: "earlier\n", data: "hello" });
    const { code } = await shell(`$S encrypt data ${CTR} --to hex -o ${path} --force ${descriptor}>> log`, folder);
    const ciphertext = nodeMode("ctr", bytes(K), bytes(IV), Buffer.from("hello"));
    expect([code, read(folder, "log")]).toEqual([0, `earlier\n${ciphertext}\n`]);
  });

  test("is refused if it is the input, which would grow for ever", async () => {
    const folder = scratch({ data: "hello" });
    const { code, stderr } = await shell(`$S encrypt data ${CTR} -o /dev/fd/5 5>> data`, folder);
    expect([code, stderr, read(folder, "data")]).toEqual([1, expect.stringContaining("also the input"), "hello"]);
  });
});
