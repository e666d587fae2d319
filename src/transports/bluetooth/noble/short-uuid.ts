/** BlueZ and some devices spell a 16-bit UUID out in full. */
export function shortUuid(uuid: string): string {
  const digits = uuid.toLowerCase().replaceAll('-', '');
  return digits.replace(/^0000(.{4})00001000800000805f9b34fb$/, '$1').padStart(4, '0');
}
