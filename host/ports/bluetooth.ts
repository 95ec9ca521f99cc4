// What we ask of Bluetooth, whether BlueZ or noble gives it.
import type { Connection } from "./connection.js";

/** A device's advert. noble gives the same object for each, with what earlier adverts left in it. */
export interface Sighting {
  id: string;
  /** Empty or "unknown" where the system hides it. */
  address?: string;
  /** In dBm. */
  rssi?: number;
  /** On macOS and Windows, a missing name is null and missing data is empty. */
  advertisement: {
    localName?: string | null;
    serviceData?: { uuid: string; data: Buffer }[];
    manufacturerData?: Buffer;
  };
}

/** A connection to a board's Nordic UART service. */
export interface Uart extends Omit<Connection, "write"> {
  /** Resolves when the board has the bytes. They must fit one write, and the last piece must be done. */
  writePiece(piece: Uint8Array): Promise<void>;
}

export interface Bluetooth {
  /** Scans until the signal, through any trouble with the adapter. It tells of that once. */
  scan(signal: AbortSignal, onSighting: (sighting: Sighting) => void, onTrouble: (cause: string) => void): void;
  /** Waits for a board, by its address, its advertised name or the system's id for it, and connects. */
  openUart(wanted: string, signal: AbortSignal): Promise<Uart>;
}

/** The trouble is with this computer's Bluetooth, and not with the board. */
export class Unavailable extends Error {}

export function isWanted({ id, address, advertisement }: Sighting, wanted: string): boolean {
  const plain = (text?: string | null): string | undefined => text?.toLowerCase().replace(/[:-]/g, "");
  return [id, address, advertisement.localName].some((known) => plain(known) === plain(wanted));
}
