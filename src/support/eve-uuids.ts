/** The UUID of one of the Eve app's services or characteristics, from its first group of digits. */
export function eveUuid(id: string): string {
  return `${id}-079E-48FF-8F27-9C2605A29F52`;
}

export const EVE_HISTORY = eveUuid('E863F007');
