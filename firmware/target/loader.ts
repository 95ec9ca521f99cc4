export const IS_BEACON: boolean = true;
