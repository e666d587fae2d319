export type BluetoothApi = object;
