// The page opened by itself: it connects to a real board.
import { parseKey } from "../../host/input/key-text.js";
import { countIn } from "../../host/results/page-messages.js";
import type { Result } from "../../host/results/result.js";
import { printable } from "../../host/results/text.js";
import type { HostLink } from "../../src/transport/link/host.js";
import { QUEUE_LIMIT } from "../../src/transport/link/queue.js";
import { takeCommands } from "../commands.js";
import { createDisplay } from "../display.js";
import { byId, sentenceOf, setText } from "../dom.js";
import { connectBluetooth, type Bluetooth } from "./bluetooth.js";
import type { Connection } from "./connection.js";
import { linkStarter } from "./link.js";
import { createRecording } from "./recording.js";
import { offerSaving } from "./saving.js";
import { connectSerial, type Serial } from "./serial.js";

const { serial, bluetooth } = navigator as { serial?: Serial; bluetooth?: Bluetooth };

const PATIENCE = 10_000;
const SILENT = "The board has not answered. Check that it runs link firmware and, on a wire, the speed and the pins.";
const WRONG_KEY = "This secret does not open the board's packets. Use keys show with --secret, not the bind key.";

function sayWhatIsMissing(): void {
  const missing = [!bluetooth && "Web Bluetooth", !serial && "Web Serial"].filter(Boolean);
  const advice = isSecureContext
    ? "Use Chrome or Edge. On Linux, Web Bluetooth is behind a flag in chrome://flags."
    : "Open the page as a file, on localhost or over HTTPS.";
  byId("unsupported").hidden = !missing.length;
  setText("unsupported", `This browser has no ${missing.join(" and no ")}. ${advice}`);
}

function showControls(state: "idle" | "connecting" | "connected"): void {
  for (const [id, usable] of Object.entries({ secret: true, baud: serial, serial, bluetooth }))
    byId<HTMLInputElement>(id).disabled = state !== "idle" || !usable;
  byId("serial").hidden = byId("bluetooth").hidden = state === "connected";
  byId("disconnect").hidden = state !== "connected";
}

function pastedSecret(): Uint8Array {
  const { value } = byId<HTMLInputElement>("secret");
  if (!value.trim()) throw new Error("paste the device secret first");
  return parseKey(value);
}

function sendOver(link: HostLink | undefined, bytes: Uint8Array): Promise<boolean> {
  return new Promise((resolve) => {
    if (!link) throw new Error("connect a board first");
    if (!link.send(bytes, resolve)) throw new Error(`${QUEUE_LIMIT} commands are waiting already`);
  });
}

export function offerConnection(): void {
  const display = createDisplay((time) => new Date(time).toTimeString().slice(0, 8));
  const recording = createRecording();
  const showUnsaved = offerSaving(recording);
  const tally = { accepted: 0, duplicate: 0, refused: 0 };
  let link: HostLink | undefined;
  let keyFits = false;

  const startLink = linkStarter(recording.hasRoom, (result: Result) => {
    if (result.status === "ok") {
      recording.add(result, new Date());
      showUnsaved();
      setText("problem", "");
      keyFits = true;
    }
    if (result.status === "forged" && !keyFits) setText("problem", WRONG_KEY);
    countIn(tally, result);
    display.show([{ time: Date.now(), result }], tally);
  });

  async function stayConnected(connection: Connection, secret: Uint8Array): Promise<void> {
    const name = printable(connection.name);
    keyFits = false;
    link = await startLink(connection, secret);
    const silence = setTimeout(() => link!.stats.framesIn || setText("problem", SILENT), PATIENCE);
    setText("status", `Connected to ${name}.`);
    showControls("connected");
    byId("disconnect").onclick = connection.close;
    byId("disconnect").focus();
    await connection.closed;
    clearTimeout(silence);
    link.close();
    link = undefined;
    setText("status", `Disconnected from ${name}.`);
  }

  async function connectBy(button: HTMLElement, open: () => Promise<Connection>): Promise<void> {
    setText("problem", "");
    try {
      const secret = pastedSecret();
      showControls("connecting");
      setText("status", "Connecting…");
      await stayConnected(await open(), secret);
    } catch (error) {
      setText("status", "Not connected.");
      setText("problem", sentenceOf(error));
    }
    showControls("idle");
    // A button that was hidden or disabled has lost the keyboard's focus.
    if (document.activeElement === document.body || document.activeElement === byId("disconnect")) button.focus();
  }

  const baudRate = (): number => Number(byId<HTMLSelectElement>("baud").value);
  byId("serial").onclick = (): Promise<void> => connectBy(byId("serial"), () => connectSerial(serial!, baudRate()));
  byId("bluetooth").onclick = (): Promise<void> => connectBy(byId("bluetooth"), () => connectBluetooth(bluetooth!));
  byId("commands").hidden = false;
  takeCommands((bytes) => sendOver(link, bytes));
  showControls("idle");
  sayWhatIsMissing();
}
