// The story that `npm start` tells.
import type { Firmware } from "../../src/hal/profile.js";
import { toHex } from "../../src/transport/hex.js";
import { createReceiver } from "../gateway/receiver/receiver.js";
import { resultText } from "../results/text.js";
import { print } from "../system/terminal.js";
import { firmwareSummary } from "../toolchain/bundler/room.js";
import type { Session } from "./session.js";

function tell(session: Session, firmware: Firmware, lines: string[]): void {
  const { board, clock, key, address } = session;
  const receiver = createReceiver({ key, address });
  const heard: Uint8Array[] = [];
  session.onAdvert((advert) => heard.push(advert));

  function deliver(advert: Uint8Array, expected: string): void {
    const result = receiver.receive(advert);
    lines.push(`  advert    ${toHex(advert)}\n  receiver  ${resultText(result)}\n`);
    if (result.status !== expected) throw new Error(`the receiver should have found that packet ${expected}`);
  }

  function readings(count: number): void {
    while (count--) {
      for (const before = heard.length; heard.length === before;) clock.step();
      const { temperature, voltage } = board.sensors!;
      lines.push(`  sensors   ${temperature.toFixed(2)} °C, ${voltage} V, at ${Math.round(clock.now / 1000)} s`);
      deliver(heard.at(-1)!, "ok");
    }
  }

  lines.push(`${firmwareSummary(firmware)}\n\nThe bundle boots on a simulated board.\n`);
  session.powerOn();
  readings(3);
  lines.push("Power cut, and again in the middle of a flash write. The counter jumps ahead; it never repeats.\n");
  session.cutPower(true);
  readings(2);
  lines.push("Someone replays the first advert.\n");
  deliver(heard[0], "replay");
  lines.push("Someone flips a bit in the last one.\n");
  deliver(
    heard.at(-1)!.map((byte, at) => (at === 9 ? byte ^ 1 : byte)),
    "forged",
  );
  lines.push("That ran in the simulator, with no physical board or radio. Next: docs/puckjs.md");
}

export async function demo(session: Session, firmware: Firmware): Promise<void> {
  const lines: string[] = [];
  try {
    tell(session, firmware, lines);
  } finally {
    await print(lines.join("\n") + "\n");
  }
}
