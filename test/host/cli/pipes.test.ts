// Limits hold for pipes and devices, which have no size to look at.
import { expect, test } from "vitest";
import { keyringText, PORCH } from "../keys/handover/support.js";
import { K, M, S } from "../../support/bytes.js";
import { LIMITS, shell } from "../../support/limits.js";
import { scratch } from "../../support/scratch.js";
import { describeWith, firstOrAll, SLOW, testWith } from "../../support/needs.js";

describeWith(LIMITS)("a pipe or a device", () => {
  test.for(
    firstOrAll(
      [
        ["decode --key-file <(yes)", "limit of 16384 bytes"],
        ["decode --keyring /dev/zero", "limit of 67108864 bytes"],
        ["send shed --file <(yes) --serial no-such-port", "limit of 1024 bytes"],
        ["keys import /dev/zero", "limit of 134217728 bytes"],
        ["keys export porch --recipient /dev/urandom", "limit of 65536 bytes"],
        ["keys signer new.pem --passphrase-file <(yes)", "limit of 65536 bytes"],
        ["decode --state endless", "not a sensorseal-state file"],
        [`encrypt <(yes) --key ${K} --mode ccm --iv ${"00".repeat(13)} -o out`, "over 65535 bytes"],
      ],
      3,
    ),
  )("that never ends is refused: %s", async ([command, cause]) => {
    const folder = scratch({ "keyring.json": keyringText([PORCH]) });
    const fifo = command.includes("endless") ? "mkfifo endless; yes > endless &" : "";
    const { code, stderr } = await shell(`${fifo} $S ${command}`, folder);
    expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
  });

  testWith(SLOW)("within its limit is read whole, however slowly it comes, and only once", async () => {
    const folder = scratch({ packet: S, theirs: keyringText([PORCH]) });
    const slow = `<(printf ${K.slice(0, 9)}; sleep 1; echo ${K.slice(9)})`;
    const script = `$S decode packet --address ${M} --key-file ${slow} && $S keys import <(cat theirs) && $S keys show porch`;
    expect((await shell(script, folder)).stdout).toMatch(new RegExp(`^ok .*\n${K}\n$`));
  });
});
