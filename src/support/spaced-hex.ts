/** Such as `7e 00 04`. */
export function spacedHex(data: Buffer): string {
  return data.toString('hex').replace(/..(?!$)/g, '$& ');
}
