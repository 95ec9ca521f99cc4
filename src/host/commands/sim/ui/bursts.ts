import { lossyWire } from "../../../../../sim/faults.js";
import { join } from "../../../../transport/words.js";
import type { Session } from "../session.js";

/** Several bytes' time at 9600 baud. */
const SILENCE = 5;

/**
 * The same session, with faults for each burst of bytes from the board's UART. An emulated CPU writes a byte at a
 * time, and with a chance of loss for each of those, hardly a frame would arrive.
 */
export function withFaultsByBurst(session: Session, seed: number): Session {
  const { clock, faults, board } = session;

  function onData(listener: (bytes: Uint8Array) => void): void {
    let burst: Uint8Array = new Uint8Array(0);
    let cancel: (() => void) | undefined;
    board.uart.onData((bytes) => {
      burst = join(burst, bytes);
      cancel?.();
      cancel = clock.after(SILENCE, () => {
        listener(burst);
        burst = new Uint8Array(0);
      });
    });
  }

  return { ...session, stream: lossyWire({ clock, faults, seed }, { write: board.uart.write, onData }) };
}
