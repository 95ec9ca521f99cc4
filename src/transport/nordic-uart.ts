// The Nordic UART service.
export const [UART_SERVICE, TO_BOARD, FROM_BOARD] = [1, 2, 3].map(
  (part) => `6e40000${part}-b5a3-f393-e0a9-e50e24dcca9e`,
);

/** What fits one write or notification before any MTU is agreed. */
export const BLE_PAYLOAD = 20;
