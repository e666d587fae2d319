import { Store } from '../kit/store.ts';

/** As much of JSON Schema as `config.schema.json` uses. */
export interface Schema {
  type?: string;
  title?: string;
  description?: string;
  default?: unknown;
  enum?: (string | number)[];
  examples?: string[];
  writeOnly?: boolean;
  required?: string[];
  properties?: Record<string, Schema>;
  items?: Schema;
}

export type Block = Record<string, unknown>;

/** Hearth's block of `config.json`, with the edits that the Homebridge UI's Save button would write. */
export const block = new Store<Block>({});

let saved: Block[] = [];
let schema: Schema = {};

export async function loadConfig(): Promise<void> {
  const { homebridge } = window;
  const [blocks, file] = await Promise.all([homebridge.getPluginConfig(), homebridge.getPluginConfigSchema()]);
  saved = blocks;
  schema = file.schema as Schema;
  block.set(saved[0] ?? { platform: file.pluginAlias, name: 'Hearth' });
  // On the first run, pressing Save with no edits must still write a block.
  if (isFirstRun()) await homebridge.updatePluginConfig([block.value]);
}

export function isFirstRun(): boolean {
  return saved.length === 0;
}

export function isEdited(): boolean {
  return JSON.stringify(block.value) !== JSON.stringify(saved[0]);
}

export function sections(): [key: string, schema: Schema][] {
  // The Homebridge UI adds its own keys to the schema.
  return Object.entries(schema.properties ?? {}).filter(([key]) => key !== '_bridge' && key !== 'platform');
}

export function schemaOf(section: string): Schema {
  return schema.properties?.[section] ?? {};
}

/** The Homebridge UI replaces the whole block, so each edit copies the old block: `_bridge` and unknown keys stay. */
export function setSection(key: string, value: unknown): void {
  setBlock(withField(block.value, key, value) ?? {});
}

export function discardEdits(): void {
  setBlock(saved[0] ?? block.value);
}

export function setBlock(next: Block): void {
  const { homebridge } = window;
  block.set(next);
  homebridge
    .updatePluginConfig([next, ...saved.slice(1)])
    .catch(() => homebridge.toast.error('The Homebridge UI did not take the change; open the settings again.'));
}

function asBlock(value: unknown): Block {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Block) : {};
}

/** The plugin reads `Time_Zone` as `timeZone`, so the form must find it under that spelling too. */
function keyAsTyped(object: Block, key: string): string {
  const plain = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');
  return key in object ? key : (Object.keys(object).find((typed) => plain(typed) === plain(key)) ?? key);
}

export function fieldOf(parent: unknown, key: string): unknown {
  const object = asBlock(parent);
  return object[keyAsTyped(object, key)] ?? undefined;
}

/** A copy with one field changed, or removed if `value` is undefined. It is undefined when no field is left. */
export function withField(parent: unknown, key: string, value: unknown): Block | undefined {
  const object = asBlock(parent);
  const entries = Object.entries({ ...object, [keyAsTyped(object, key)]: value }).filter(
    ([, each]) => each !== undefined,
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
