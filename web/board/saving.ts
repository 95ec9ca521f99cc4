// The Save CSV button, and the reminders to press it.
import { byId, setText } from "../dom.js";
import type { Recording } from "./recording.js";

const FULL = "The page is full, so it takes no more messages. Save, then reload it.";

function download(file: Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `sensorseal-${new Date().toISOString().slice(0, 19).replaceAll(":", "")}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Gives a function to call when the recording has grown. */
export function offerSaving(recording: Recording): () => void {
  const button = byId<HTMLButtonElement>("save");

  function refresh(): void {
    const { unsaved } = recording;
    const state = unsaved ? `${unsaved} ${unsaved === 1 ? "message" : "messages"} not saved.` : "All saved.";
    button.disabled = false;
    setText("unsaved", recording.hasRoom() ? state : FULL);
  }

  button.onclick = (): void => {
    download(recording.save());
    refresh();
  };
  addEventListener("beforeunload", (event) => recording.unsaved && event.preventDefault());
  return refresh;
}
