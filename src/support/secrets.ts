const SECRET_NAME = String.raw`(?:password|passwd|passphrase|secret|token|authorization|(?:api|app|net|device|private)[_-]?key)`;

/** The first group of each is the label, which stays. A value may be cut short, so none needs its closing mark. */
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
