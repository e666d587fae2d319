import { HearthError } from '../../support/errors.ts';
import { isRecord, readForgivingly } from '../../support/forgiving.ts';
import { parseUserJson, userText } from '../../support/user-json.ts';
import { letters } from '../../devices/parsing.ts';
import { checkFileSize } from '../limits.ts';
import { RULE_TYPES } from '../rule-types/index.ts';
import { placeSchema } from '../schema.ts';
import { type Candidate, MAX_RULES, MAX_SCENES, type Place, type Rule, type Scene } from '../types.ts';
import { dibbyCandidate, dibbyDevices, type IdOfUdn } from './dibby.ts';

const FORMAT = 'hearth-rules';
const FORMAT_VERSION = 1;

export interface RuleFile {
  /** Can be iterated only once: a file's rules are converted as they are asked for. */
  rules: Iterable<Candidate>;
  scenes?: Candidate[];
  place?: Place;
  notes?: string[];
}

const anyPlace = placeSchema.extend({ lat: placeSchema.shape.latitude, lng: placeSchema.shape.longitude });

export function exportRules(rules: readonly Rule[], scenes: readonly Scene[], location: Place): object {
  const portable = ({ version: _version, changedAt: _changedAt, ...item }: Rule | Scene): object => item;
  return {
    format: FORMAT,
    version: FORMAT_VERSION,
    location,
    rules: rules.map(portable),
    scenes: scenes.map(portable),
  };
}

/** Reads Hearth's export, or Dibby's store (`dwmRules`), export (`rules`) or bare list. Throws if it is none of them. */
export function readRuleFile(content: Uint8Array | string, idOf: IdOfUdn): RuleFile {
  checkFileSize(content.length);
  const source = userText(content);
  refuseOtherFormats(source.text);
  const root = parseUserJson(source, 'The file', 'fix it or export it again');
  const keys = new Map(Object.entries(isRecord(root) ? root : {}).map(([key, value]) => [letters(key), value]));
  if (keys.get('format') === FORMAT && Number(keys.get('version')) > FORMAT_VERSION) {
    throw new HearthError('unsupported', 'The file was exported by a newer Hearth; update the plugin to import it.');
  }
  // Dibby's desktop app leaves `dwmRules` out until there is a rule.
  const isEmptyStore =
    keys.has('devices') && ['location', 'devicegroups', 'disabledrules'].some((key) => keys.has(key));
  const single = keys.has('type') ? [root] : undefined;
  const rules = Array.isArray(root) ? root : (keys.get('dwmrules') ?? keys.get('rules') ?? single);
  if (rules === undefined && !isEmptyStore && !keys.has('scenes')) {
    throw new HearthError(
      'invalid',
      "The file holds no rules; use Hearth's export, or Dibby's dibby-wemo.json, wemo-manager.json or dwm-rules.json.",
    );
  }
  const devices = dibbyDevices(keys.get('devices'));
  function* candidates(list: unknown[]): Generator<Candidate> {
    for (const [index, rule] of list.entries()) {
      const name = nameOf(rule, `Rule ${index + 1}`);
      yield keys.has('format') || isHearths(rule)
        ? { name, rule, editable: true }
        : dibbyCandidate(name, rule, devices, idOf);
    }
  }
  const place = readForgivingly(anyPlace, keys.get('location'));
  const { lat, lng, latitude = lat, longitude = lng, timeZone } = place.value ?? {};
  const badPlace = place.problems.find(({ kind }) => kind === 'invalid');
  return {
    rules: candidates(listOf(rules, 'rules', MAX_RULES)),
    scenes: listOf(keys.get('scenes'), 'scenes', MAX_SCENES).map((scene, index) => {
      return { name: nameOf(scene, `Scene ${index + 1}`), rule: scene, editable: true };
    }),
    place: { ...(latitude !== undefined && longitude !== undefined && { latitude, longitude }), timeZone },
    notes: [
      ...(source.encodingWarning
        ? [`The file ${source.encodingWarning}. If names look wrong, save it as UTF-8 and import that.`]
        : []),
      ...(badPlace ? [`The file's location was left out: ${badPlace.path || 'it'} ${badPlace.message}.`] : []),
    ],
  };
}

function refuseOtherFormats(text: string): void {
  const start = text.trimStart().slice(0, 200);
  if (start === '') throw new HearthError('invalid', 'The file is empty.');
  if (/^"?\w[\w ]*"?[,;\t]"?\w/.test(start)) {
    throw new HearthError(
      'invalid',
      "The file looks like CSV, which lacks parts of Dibby's rules; export them as JSON.",
    );
  }
}

function listOf(value: unknown, what: string, most: number): unknown[] {
  if (value === undefined || value === null) return [];
  if (!Array.isArray(value)) throw new HearthError('invalid', `The file's ${what} must be a list in [ ].`);
  if (value.length > most) {
    throw new HearthError('too-large', `The file has more than ${most} ${what}, Hearth's limit.`);
  }
  return value;
}

function nameOf(item: unknown, fallback: string): string {
  const name = Object.entries(isRecord(item) ? item : {}).find(([key]) => letters(key) === 'name')?.[1];
  return ((typeof name === 'string' || typeof name === 'number') && String(name).trim()) || fallback;
}

/** The two programs share some names of types, so the keys decide first. */
function isHearths(rule: unknown): boolean {
  const fields = new Map(Object.entries(isRecord(rule) ? rule : {}).map(([key, value]) => [letters(key), value]));
  const has = (keys: string[]): boolean => keys.some((key) => fields.has(key));
  if (has(['targets', 'start', 'source', 'sources'])) return true;
  if (has(['targetdevices', 'triggerdevice', 'actiondevices', 'starttime', 'countdowntime'])) return false;
  const type = fields.get('type');
  const isOurType = typeof type === 'string' && Object.keys(RULE_TYPES).map(letters).includes(letters(type));
  return isOurType || has(['target', 'seconds']);
}
