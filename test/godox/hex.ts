/** Spaces and line breaks are for the reader. */
export const hex = (text: string) => Buffer.from(text.replace(/\s/g, ''), 'hex');
