const SECRET_NAME = String.raw`(?:password|passwd|passphrase|secret|token|authorization|(?:api|app|net|device|private)[_-]?key)`;

/** Each pattern's first group is the label, which is kept. A value may be truncated, so no closing mark is required. */
const LABELLED_SECRETS = [
  new RegExp(String.raw`(${SECRET_NAME}\\?"\s*:\s*)(?:"(?:[^"\\]|\\.)*"?|[^,}]*)`, 'gi'),
  new RegExp(String.raw`(<\w{0,32}${SECRET_NAME}>)[^<]*`, 'gi'),
  new RegExp(String.raw`(${SECRET_NAME}=)[^&\s"]*`, 'gi'),
  /(:\/\/)[^/\s"]*(?=@)/g,
];

/** Hides what JSON, XML or a URL labels as a secret. It is for text that others wrote, such as an MQTT payload. */
export function withoutSecrets(text: string): string {
  return LABELLED_SECRETS.reduce((rest, pattern) => rest.replace(pattern, '$1(hidden)'), text);
}
