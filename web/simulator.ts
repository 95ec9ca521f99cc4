// The page as `sensorseal sim --ui` serves it.
import type { Action, Outcome, Update } from "../host/results/page-messages.js";
import { printable } from "../host/results/text.js";
import { toHex } from "../src/transport/hex.js";
import { takeCommands } from "./commands.js";
import { createDisplay } from "./display.js";
import { byId, sentenceOf, setText } from "./dom.js";
import { showGauges } from "./gauges.js";

const GONE = "The simulator does not answer. Start it again with: sensorseal sim --ui";

function elapsedText(time: number): string {
  const [hours, minutes, seconds] = [time / 3_600_000, (time / 60_000) % 60, (time / 1000) % 60].map(Math.floor);
  const parts = hours ? [hours, minutes, seconds] : [minutes, seconds];
  return parts.map((part, index) => String(part).padStart(index ? 2 : 1, "0")).join(":");
}

async function post(action: Action): Promise<Outcome> {
  const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(action) };
  const response = await fetch("action", request).catch(() => Promise.reject(new Error(GONE)));
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function act(action: Action): Promise<void> {
  const text = await post(action).then((outcome) => outcome.text, sentenceOf);
  if (text) setText("outcome", text);
}

/** Sends one command at a time: each holds a connection until it is answered, and a browser has only six. */
function commandSender(): (bytes: Uint8Array) => Promise<boolean> {
  let waiting = false;
  return async (bytes) => {
    if (waiting) throw new Error("the last command is still waiting for the board");
    waiting = true;
    const { acknowledged } = await post({ action: "send", hex: toHex(bytes) }).finally(() => (waiting = false));
    return acknowledged!;
  };
}

/** Gives a function that shows the simulator's own setting. */
function lossSlider(): (loss: number) => void {
  const slider = byId<HTMLInputElement>("loss");
  const label = (): void => setText("loss-text", (slider.ariaValueText = `${slider.value}%`));
  let shown: number | undefined;
  slider.oninput = label;
  slider.onchange = (): Promise<void> => act({ action: "set-loss", loss: slider.valueAsNumber / 100 });
  return (loss) => {
    // The user's hand comes first.
    if (loss === shown || (shown !== undefined && document.activeElement === slider)) return;
    slider.valueAsNumber = Math.round((shown = loss) * 100);
    label();
  };
}

export function watchSimulator(): void {
  const display = createDisplay(elapsedText);
  const showLoss = lossSlider();

  function show({ title, paused, speed, loss, takesCommands, gauges, log, packets, tally }: Update): void {
    setText("status", `Simulated ${title}. ${paused ? "Paused." : `Time runs ${speed} times as fast.`}`);
    setText("pause", paused ? "Resume" : "Pause");
    byId("pause").onclick = (): Promise<void> => act({ action: paused ? "resume" : "pause" });
    byId("commands").hidden = !takesCommands;
    byId("log-box").hidden = !log.length;
    setText("log", log.map(printable).join("\n"));
    showLoss(loss);
    showGauges(gauges);
    display.show(packets, tally);
  }

  for (const action of ["cut-power", "replay", "flip-bit"] as const)
    byId(action).onclick = (): Promise<void> => act({ action });
  takeCommands(commandSender());

  const updates = new EventSource("updates");
  updates.onopen = display.clear;
  updates.onmessage = ({ data }): void => show(JSON.parse(data));
  updates.onerror = (): void => setText("status", GONE);
}
