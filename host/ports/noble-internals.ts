// What noble 2.8 has no public call for. Each member is optional, so a noble that lacks it is left alone.

type Table = Record<string, unknown>;

interface Internals {
  _peripherals?: Map<string, { state: string }>;
  _cleanupPeriperals?(id: string): void;
  /** These are the HCI socket binding's, which is the one for Linux. */
  _bindings?: {
    onStateChange?(state: string): void;
    _isScanning?: boolean;
    _isScanningStarted?: boolean;
    _addresses?: Table;
    _addresseTypes?: Table;
    _connectable?: Table;
    scannable?: Table;
    _gap?: { _discoveries?: Table } | null;
  };
}

const MOST_ADDRESSES = 1000;

export function usesHciSocket(noble: object): boolean {
  return (noble as Internals)._bindings?._isScanningStarted !== undefined;
}

/** noble prints its advice on a refused or missing adapter to stdout, among our data. Call this before it starts. */
export function muteAdvice(noble: object): void {
  const binding = (noble as Internals)._bindings;
  const onStateChange = binding?.onStateChange;
  if (!onStateChange) return;
  binding.onStateChange = (state): void => {
    const { log } = console;
    console.log = (): void => undefined;
    try {
      onStateChange.call(binding, state);
    } finally {
      console.log = log;
    }
  };
}

/**
 * Makes the next start reach the adapter, as a stop and then a start. noble skips it if it believes that it is
 * scanning, and its own stop does not end that belief where the adapter refuses to stop a scan that is not running.
 */
export function forgetScan(noble: object): void {
  const binding = (noble as Internals)._bindings;
  if (binding && usesHciSocket(noble)) binding._isScanning = binding._isScanningStarted = false;
}

/** noble keeps every address for ever, and phones keep changing theirs. Whoever is still near is soon heard again. */
export function forgetCrowd(noble: object): void {
  const internals = noble as Internals;
  const { _peripherals: peripherals, _bindings: binding = {} } = internals;
  // This one also has those that were heard too briefly to be reported.
  const sightings = binding._gap?._discoveries ?? {};
  if (!peripherals || Math.max(peripherals.size, Object.keys(sightings).length) <= MOST_ADDRESSES) return;
  for (const [id, { state }] of peripherals) {
    if (state === "disconnected" || state === "error") internals._cleanupPeriperals?.(id);
  }
  const { _addresses, _addresseTypes, _connectable, scannable } = binding;
  for (const table of [sightings, _addresses, _addresseTypes, _connectable, scannable]) {
    for (const key in table) if (!peripherals.has(key)) delete table[key];
  }
}
