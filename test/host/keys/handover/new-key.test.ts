import { expect, test } from "vitest";
import { importParcel } from "../../../../host/gateway/state/import.js";
import { buildFirmware } from "../../../../host/index.js";
import { blankBoard, createDesk, opens } from "../../toolchain/flash/desk.js";

test("flash --new-key shuts the sender out of a simulated board whose counter is whole", async () => {
  const firmware = await buildFirmware({ board: "PUCKJS", backend: "builtin", openConsole: true });
  const [sender, recipient, board] = [await createDesk("shed"), await createDesk(), blankBoard()];
  await sender.flash(board, firmware);
  await sender.edit({ nextSecret: "22".repeat(16) });
  const known = sender.entry();
  await importParcel({ devices: [known], seen: {} }, { keyring: recipient.keyring });

  await recipient.flash(board, firmware, { name: "shed", newKey: true });
  const { secret, nextSecret } = recipient.entry("shed");
  const opening = [known.secret, known.nextSecret, secret].map((key) => opens(board, board.aired.at(-1), key));
  expect([opening, nextSecret]).toEqual([[false, false, true], undefined]);
});
