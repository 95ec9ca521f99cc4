// Brings a parcel into a keyring and a state file.
import { mergeDevices, type Merged } from "../../keys/handover/merge.js";
import type { Parcel } from "../../keys/handover/parcel.js";
import { updateKeyring } from "../../keys/keyring.js";
import { openState } from "./file.js";
import type { ReplayState } from "./replay.js";

export interface Destination {
  keyring: string;
  state: string;
  /** Lets imported devices take the place of entries that they clash with. */
  replace?: boolean;
}

/** Moves counters forward, never back, and gives how many moved. */
export function advanceCounters(state: ReplayState, seen: Parcel["seen"]): number {
  const ahead = Object.entries(seen).filter(([id, { counter }]) => counter > (state.get(id)?.counter ?? -1));
  for (const [id, value] of ahead) {
    const reset = Math.max(state.get(id)?.reset ?? 0, value.reset ?? 0);
    state.set(id, reset ? { ...value, reset } : value);
  }
  state.commit();
  return ahead.length;
}

/** The counters reach the disk before the keys, so no crash leaves a key that would accept old packets. */
export async function importParcel({ devices, seen }: Parcel, to: Destination): Promise<Merged> {
  const state = Object.keys(seen).length ? await openState(to.state) : undefined;
  try {
    let advanced = 0;
    const merged = await updateKeyring(
      to.keyring,
      (ours) => mergeDevices(ours, devices, to.replace),
      () => (advanced = state ? advanceCounters(state, seen) : 0),
    );
    return { ...merged, advanced };
  } finally {
    await state?.close();
  }
}
